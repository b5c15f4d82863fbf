//! The Louvain method in one task: its tries, their passes, and the levels of each.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::level::{Level, Links, firsts_of};
use super::method::{Louvain, PLAIN_PASSES, tries};
use crate::base::Resources;
use crate::base::resources::Meter;
use crate::graph::groups::Groups;
use crate::graph::{Cost, Lists, Names, Node, Repeats, Side, Subject, View, id};
use crate::runtime::checkpoint::Checkpoint;
use crate::runtime::{Program, lists_for};
use crate::table::Results;

/// The given edges stay beside two levels of merged ones. Most of a node's bytes are those of the
/// first level, since the later ones are far smaller.
pub fn cost(method: &Louvain, is_weighted: bool) -> Cost {
    let given = if is_weighted { Cost::LISTS.weighted() } else { Cost::LISTS };
    let merged = size_of::<Node>() + size_of::<f64>();
    // Two volumes, and a hash, a place, a community and a share of the moves. Refining keeps the
    // pieces too.
    let node = size_of::<[i64; 2]>() + size_of::<[Node; 4]>();
    let pieces = if method.refines { size_of::<[Node; 3]>() } else { 0 };
    Cost { edge: given.mirrored().edge + 2 * merged, ..given }
        .working_with(node + pieces + Links::NODE_BYTES)
}

/// Each thread needs [`Links`] of its own. The cost allows for one, and the others take what is spare.
fn threads(cost: Cost, (names, lists): (&Names, &Lists), budget: usize) -> usize {
    let edges = if lists.is_on_disk() { 0 } else { cost.of_edges(lists.edge_count() / 2, 0) };
    let spare = budget.saturating_sub(names.bytes() + names.len() * cost.node + edges);
    (1 + spare / (names.len() * Links::NODE_BYTES).max(1)).min(rayon::current_num_threads())
}

/// All that a checkpoint saves, between two passes.
#[derive(Default, Serialize, Deserialize)]
struct Progress {
    passes: usize,
    levels: u32,
    labels: Vec<Node>,
    best: Option<(f64, Vec<Node>)>,
}

pub fn solve(
    method: &Louvain,
    is_weighted: bool,
    graph: Subject,
    resources: &Resources,
    results: &mut Results,
) -> Result<()> {
    let (names, lists) = match is_weighted {
        true => lists_for(method.needs(), graph)?,
        false => graph.view(View::new(Side::Either, Repeats::DropUnsorted).in_id_order())?,
    };
    let threads = threads(cost(method, is_weighted), (&names, &lists), resources.budget);
    let hashes = names.nodes().map(|node| id::hash(names.name(node)) as u32).collect();
    let given = Level { hashes, volumes: Level::weights_of(&lists)?, lists };
    let mut checkpoint = Checkpoint::new(&names, resources);
    let mut progress: Progress = checkpoint.restore(&mut results.report).unwrap_or_default();
    if progress.passes > 0 {
        results.report.set("resumed", progress.passes as f64);
    }
    let mut meter = resources.meter("merging", "levels", None);
    while progress.passes < usize::from(tries(names.len() as u64)) * method.passes() {
        if progress.passes.is_multiple_of(method.passes()) {
            progress.labels = names.nodes().collect();
        }
        let modularity = progress.pass(method, &given, threads, &mut meter)?;
        let is_best = progress.best.as_ref().is_none_or(|(best, _)| modularity > *best);
        if progress.passes.is_multiple_of(method.passes()) && is_best {
            progress.best = Some((modularity, std::mem::take(&mut progress.labels)));
        }
        checkpoint.save_if_due(&progress)?;
    }
    drop((given, meter));
    let (modularity, labels) = progress.best.unwrap_or_default();
    results.report.set("passes", progress.passes as f64);
    results.report.set("modularity", modularity);
    results.labels(&names, &labels)
}

impl Progress {
    /// Improves the labels, and returns their modularity.
    fn pass(
        &mut self,
        method: &Louvain,
        given: &Level,
        threads: usize,
        meter: &mut Meter,
    ) -> Result<f64> {
        let mut links: Vec<_> = (0..threads).map(|_| Links::new(given.hashes.len())).collect();
        let mut communities = std::mem::take(&mut self.labels);
        // What each given node has been merged into, at the present level.
        let (mut places, mut merged): (Vec<Node>, _) = (given.lists.nodes().collect(), None);
        let (refines, levels_before) = (self.passes % method.passes() >= PLAIN_PASSES, self.levels);
        loop {
            let level: &Level = merged.as_ref().unwrap_or(given);
            self.levels += 1;
            meter.set(self.levels.into())?;
            let stage = (self.passes % method.passes(), self.levels);
            let pieces = Groups::of(level.improve(method, stage, communities, &mut links)?);
            if pieces.all().len() == level.hashes.len() {
                break;
            }
            let clusters = refines.then(|| level.refine(method, self.levels, &pieces, &mut links));
            let clusters = clusters.transpose()?.flatten();
            let groups = clusters.as_ref().unwrap_or(&pieces);
            places.iter_mut().for_each(|place| *place = groups.of_node[*place as usize]);
            let first_of_piece = |group| pieces.first(pieces.of_node[groups.first(group) as usize]);
            communities =
                groups.all().map(|group| groups.of_node[first_of_piece(group) as usize]).collect();
            merged = Some(level.merge(groups, &mut links)?);
        }
        self.levels = if refines { levels_before } else { self.levels };
        let last = merged.as_ref().unwrap_or(given);
        (self.labels, self.passes) = (firsts_of(places), self.passes + 1);
        let between = Level::weights_of(&last.lists)?.iter().sum();
        let squares = last.volumes.iter().map(|&volume| (volume as u128).pow(2)).sum();
        Ok(match last.volumes.iter().sum() {
            0 => 0.0,
            volume => method.modularity(between, squares, volume),
        })
    }
}
