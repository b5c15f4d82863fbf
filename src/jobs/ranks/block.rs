//! All the rounds of PageRank, within one block. Each node pulls from its in-neighbours.

use anyhow::Result;
use rayon::prelude::*;

use super::Ranking;
use super::arithmetic::{Fraction, Update, WeightSum, first_rank, share};
use crate::graph::{Block, Csr, Dictionary, Edges, Node, Repeats};
use crate::stream::Counter;
use crate::stream::Task;
use crate::stream::progress::Progress;

const NODES_A_TURN: usize = 1024;

pub fn rank(
    ranking: &Ranking,
    mut graph: Block,
    task: &mut Task,
) -> Result<(Dictionary, Vec<u64>)> {
    let count = graph.names.len();
    let weighted_ways_out =
        ranking.weighted.then(|| turn_weights_into_parts(&mut graph.edges, count));
    graph.edges.reverse();
    let (names, sources) =
        graph.into_lists(if ranking.weighted { Repeats::Keep } else { Repeats::DropUnsorted });
    // With weights a node offers its whole rank, and each edge takes its own part.
    let divisors = weighted_ways_out.unwrap_or_else(|| sources.in_degrees());

    let mut takes_jumps = vec![ranking.favoured.is_empty(); count];
    for node in ranking.favoured.iter().filter_map(|id| names.find(id.as_bytes())) {
        takes_jumps[node as usize] = true;
    }
    let mut ranks = vec![first_rank(count as u64); count];
    let mut offers = vec![0; count];
    let mut progress =
        Progress::new(task, "ranking".to_owned(), "rounds", Some(ranking.most_rounds()));
    let (mut rounds, mut change) = (0, 0);
    while count > 0 && !ranking.is_done(rounds, change)? {
        let offer = |(offer, (&rank, &divisor)): (&mut u64, (&u64, &u32))| {
            *offer = share(rank, divisor.into());
            if divisor == 0 { rank } else { 0 }
        };
        let sunk = offers
            .par_iter_mut()
            .zip(ranks.par_iter().zip(&divisors))
            .with_min_len(NODES_A_TURN)
            .map(offer)
            .sum();
        let update = Update::new(ranking, count as u64, sunk);
        let pull = |(turn, ranks): (usize, &mut [u64])| {
            let changes = (turn * NODES_A_TURN..).zip(ranks).map(|(node, rank)| {
                let next =
                    update.rank(received(&sources, node as Node, &offers), takes_jumps[node]);
                next.abs_diff(std::mem::replace(rank, next))
            });
            changes.sum::<u64>()
        };
        change = ranks.par_chunks_mut(NODES_A_TURN).enumerate().with_max_len(1).map(pull).sum();
        rounds += 1;
        progress.set(rounds);
    }
    task.counters.add(Counter::Rounds, rounds);
    Ok((names, ranks))
}

#[inline]
fn received(sources: &Csr, node: Node, offers: &[u64]) -> u64 {
    let offered = sources.targets(node).iter().map(|&source| offers[source as usize]);
    match sources.weights(node) {
        [] => offered.sum(),
        parts => offered.zip(parts).map(|(offer, &part)| Fraction::new(part).of(offer)).sum(),
    }
}

/// Returns 0 for each sink and 1 for each other node.
fn turn_weights_into_parts(edges: &mut Edges, nodes: usize) -> Vec<u32> {
    let mut sums = vec![WeightSum::default(); nodes];
    for ([source, _], &weight) in edges.ends.iter().zip(&edges.weights) {
        sums[*source as usize].add(weight);
    }
    let outflows: Vec<_> = sums.iter().map(WeightSum::outflow).collect();
    edges.weights.par_iter_mut().zip(&edges.ends).for_each(|(weight, [source, _])| {
        *weight = outflows[*source as usize].part(*weight);
    });
    outflows.iter().map(|outflow| u32::from(!outflow.is_sink())).collect()
}
