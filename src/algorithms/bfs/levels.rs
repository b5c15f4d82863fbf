//! A breadth-first search in one task, with each large level shared among the threads.
//!
//! A bit for each node says whether it has been seen. The bits fit the cache, so an edge costs
//! about as much as reading it, and searching backwards as well would gain nothing.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use crate::base::{Resources, workers};
use crate::graph::{Lists, Node, Reader};

pub const UNREACHED: u32 = u32::MAX;
const NODES_A_TURN: usize = 256;

/// Each node's hops from the nearest source.
pub fn hops(
    lists: &Lists,
    sources: Vec<Node>,
    most: u64,
    resources: &Resources,
) -> Result<Vec<u32>> {
    let seen: Vec<_> = (0..lists.len().div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
    let is_new = |&node: &Node| {
        let (word, bit) = (&seen[node as usize / 64], 1 << (node % 64));
        word.load(Relaxed) & bit == 0 && word.fetch_or(bit, Relaxed) & bit == 0
    };
    let expand = |(reader, next): &mut (Reader, Vec<Node>), nodes: &[Node]| {
        reader.each_row(nodes.iter().copied(), |_, row| {
            row.targets.iter().copied().filter(is_new).for_each(|target| next.push(target));
            Ok(())
        })
    };
    let mut level: Vec<Node> = sources.into_iter().filter(is_new).collect();
    let (mut hops, mut workers) =
        (vec![UNREACHED; lists.len()], workers::hire(|| (lists.reader(), Vec::new())));
    let (mut meter, mut reached) =
        (resources.meter("searching", "nodes", Some(lists.len() as u64)), 0);
    for depth in 0.. {
        level.iter().for_each(|&node| hops[node as usize] = depth);
        if level.is_empty() || u64::from(depth) == most {
            break;
        }
        if level.len() <= 8 * NODES_A_TURN {
            level.sort_unstable();
            expand(&mut workers[0], &level)?;
        } else {
            sort(&mut level, &hops, depth);
            workers::in_turns(&mut workers, level.chunks(NODES_A_TURN), expand)?;
        }
        let before = reached;
        reached += level.len();
        if reached / NODES_A_TURN > before / NODES_A_TURN {
            meter.set(reached as u64)?;
        }
        level.clear();
        workers.iter_mut().for_each(|(_, next)| level.append(next));
    }
    Ok(hops)
}

/// Lists are read fastest in the order of their nodes. A large level is quicker to find again.
fn sort(level: &mut Vec<Node>, hops: &[u32], depth: u32) {
    if level.len() < hops.len() / 32 {
        return level.sort_unstable();
    }
    level.clear();
    level.extend((0..).zip(hops).filter(|&(_, &hops)| hops == depth).map(|(node, _)| node));
}
