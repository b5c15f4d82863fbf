//! A few searches in one task, one after another.
//!
//! Waves gain only where many searches reach a node in the same hop, which a few seldom do.

use anyhow::Result;

use crate::algorithms::bfs::levels::Levels;
use crate::algorithms::sources::{Sources, inverse};
use crate::base::Resources;
use crate::graph::{Cost, Node, Repeats, Side, Subject, View};
use crate::runtime::checkpoint::Checkpoint;
use crate::table::Results;

pub const MOST: usize = 32;
/// Picking the sample takes more than a sum and a search do.
pub const COST: Cost = Cost::LISTS.and_for_each_node(size_of::<(u128, Node)>());

pub fn solve(
    sources: Sources,
    graph: Subject,
    resources: &Resources,
    results: &mut Results,
) -> Result<()> {
    let (names, lists) = graph.view(View::new(Side::Out, Repeats::Keep))?;
    let (sample, mut checkpoint) = (sources.0.hashes(&names), Checkpoint::new(&names, resources));
    let (resumed, mut deepest, mut sums) = checkpoint
        .restore(&mut results.report)
        .unwrap_or_else(|| (0, 0, vec![0_u128; names.len()]));
    let mut meter = resources.meter("searching", "sources", Some(sample.len() as u64));
    for (done, &(_, source)) in sample.iter().enumerate().skip(resumed) {
        let mut levels = Levels::new(names.len(), vec![source]);
        levels.search(&lists, None, u64::MAX, &mut |_| meter.set(done as u64))?;
        for (node, hops) in levels.reached().filter(|&(_, hops)| hops > 0) {
            sums[node as usize] += inverse(hops.into());
        }
        deepest = levels.depth().max(deepest);
        checkpoint.save_if_due(&(done + 1, deepest, &sums))?;
    }
    drop((lists, meter));
    results.report.set("supersteps", deepest.into());
    if resumed > 0 {
        results.report.set("resumed", resumed as f64);
    }
    results
        .values(&names, &sums, |node| Some(sources.score(sums[node as usize], sums.len() as u64)))
}
