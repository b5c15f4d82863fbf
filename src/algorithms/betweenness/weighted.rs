//! Betweenness by weighted paths, which only one task can find.

use anyhow::Result;

use super::wide::{Wide, turn_back};
use crate::algorithms::dijkstra::Dijkstra;
use crate::algorithms::sources::Sources;
use crate::base::{Resources, workers};
use crate::graph::{Cost, Lists, Names};

pub fn cost() -> Cost {
    Dijkstra::cost(size_of::<(Wide, f64)>(), size_of::<u128>()).in_one_task()
}

/// Each node's score, summed over the sources.
pub fn from_all(
    names: &Names,
    lists: &Lists,
    sources: Sources,
    resources: &Resources,
) -> Result<Vec<u128>> {
    // A node's path count, which the way back replaces with its credit.
    let scratch = || (vec![Wide::default(); names.len()], Vec::new());
    Dijkstra::from_all(
        (names, lists),
        sources,
        resources,
        scratch,
        |search, (numbers, shares), sums| {
            let Dijkstra { reader, distances, reached, .. } = search;
            let is_next = |node: u32, &(target, weight): &(u32, f64)| {
                distances[node as usize].beyond(weight) == distances[target as usize]
            };
            reached.iter().for_each(|&node| numbers[node as usize] = Wide::default());
            numbers[reached[0] as usize] = Wide::ONE;
            reader.each_row(reached.iter().copied(), |node, row| {
                let paths = numbers[node as usize].carried();
                numbers[node as usize] = paths;
                for (target, _) in row.edges().filter(|edge| is_next(node, edge)) {
                    numbers[target as usize] = numbers[target as usize].plus(paths);
                }
                Ok(())
            })?;
            reader.each_row(reached[1..].iter().rev().copied(), |node, row| {
                let next = row.edges().filter(|edge| is_next(node, edge));
                let beyond = next
                    .fold(Wide::default(), |sum, (target, _)| sum.plus(numbers[target as usize]));
                let share;
                (share, numbers[node as usize]) = turn_back(numbers[node as usize], beyond);
                shares.push(share);
                Ok(())
            })?;
            let mut sums = workers::lock(sums)?;
            reached
                .iter()
                .rev()
                .zip(shares.drain(..))
                .for_each(|(&node, share)| sums[node as usize] += share as u128);
            Ok(())
        },
    )
}
