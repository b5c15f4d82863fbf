//! A breadth-first search in one task, with each large level shared among the threads.
//!
//! A level usually *pushes*, by following its nodes' edges. If each node's sources are at hand and
//! the level has many edges compared with the unseen nodes, those nodes *pull* instead. Each stops
//! at its first source that has been seen (Beamer and others, 2012).

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use crate::base::workers;
use crate::graph::{Lists, Node, Reader};

const UNREACHED: u32 = u32::MAX;
const NODES_A_TURN: usize = 1024;
const LOOK_AHEAD: usize = 16;

pub struct Levels {
    pub hops: Vec<u32>,
    /// A bit for each node, since those fit the cache.
    seen: Vec<AtomicU64>,
    /// The nodes that are `depth` hops away.
    level: Vec<Node>,
    depth: u32,
    reached: usize,
}

type Worker<'a> = (Reader<'a>, Vec<Node>);

#[inline]
fn place(node: Node) -> (usize, u64) {
    (node as usize / 64, 1 << (node % 64))
}

impl Levels {
    pub fn new(nodes: usize, sources: Vec<Node>) -> Self {
        let seen = (0..nodes.div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
        let mut levels =
            Self { hops: vec![UNREACHED; nodes], seen, level: sources, depth: 0, reached: 0 };
        for &source in &levels.level {
            levels.see(source);
            levels.hops[source as usize] = 0;
        }
        levels
    }

    pub fn is_over(&self) -> bool {
        self.level.is_empty()
    }

    pub fn hops(&self, node: Node) -> f64 {
        Some(self.hops[node as usize])
            .filter(|&hops| hops != UNREACHED)
            .map_or(f64::INFINITY, f64::from)
    }

    /// The nodes that have been reached, with their hops.
    pub fn reached(&self) -> impl Iterator<Item = (Node, u32)> {
        (0..).zip(self.hops.iter().copied()).filter(|&(_, hops)| hops != UNREACHED)
    }

    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// Goes on to that depth. `progress` is told now and then how many nodes have been reached.
    pub fn search(
        &mut self,
        targets: &Lists,
        sources: Option<&Lists>,
        depth: u64,
        progress: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<()> {
        let mut pushers = workers::hire(|| (targets.reader(), Vec::new()));
        let edges_of = |lists: &Lists, nodes: &[Node]| -> usize {
            nodes.iter().map(|&node| lists.degree(node)).sum()
        };
        let mut unseen_edges = sources.map_or(0, Lists::edge_count);
        while !self.is_over() && u64::from(self.depth) < depth {
            // A pull also looks at a bit for every node.
            let is_heavy = |sources: &&Lists| {
                unseen_edges = unseen_edges.saturating_sub(edges_of(sources, &self.level));
                edges_of(targets, &self.level) > unseen_edges / 8 + self.hops.len() / 64
            };
            match sources.filter(is_heavy) {
                Some(sources) => self.pull(sources)?,
                None => self.push(&mut pushers)?,
            }
            self.depth += 1;
            self.level.iter().for_each(|&node| self.hops[node as usize] = self.depth);
            self.reached += self.level.len();
            if self.reached % NODES_A_TURN < self.level.len() {
                progress(self.reached as u64)?;
            }
        }
        Ok(())
    }

    /// True for the one thread that is first to see the node.
    #[inline]
    fn see(&self, node: Node) -> bool {
        let (word, bit) = place(node);
        self.seen[word].load(Relaxed) & bit == 0
            && self.seen[word].fetch_or(bit, Relaxed) & bit == 0
    }

    fn push(&mut self, workers: &mut [Worker]) -> Result<()> {
        // Lists are read fastest in the order of their nodes. A large level is quicker to find again.
        if self.level.len() < self.hops.len() / 32 {
            self.level.sort_unstable();
        } else {
            self.level = (0..)
                .zip(&self.hops)
                .filter(|&(_, &hops)| hops == self.depth)
                .map(|(node, _)| node)
                .collect();
        }
        let expand = |(reader, next): &mut Worker, nodes: &[Node]| {
            // The nodes of a small level are far apart.
            let (lists, mut later) = (reader.lists(), nodes.windows(2 * LOOK_AHEAD));
            reader.each_row(nodes.iter().copied(), |_, row| {
                if let Some(later) = later.next() {
                    lists.prefetch_span(later[2 * LOOK_AHEAD - 1]);
                    lists.prefetch(later[LOOK_AHEAD]);
                }
                row.targets
                    .iter()
                    .filter(|&&target| self.see(target))
                    .for_each(|&target| next.push(target));
                Ok(())
            })
        };
        if self.level.len() <= 2 * NODES_A_TURN {
            expand(&mut workers[0], &self.level)?;
        } else {
            workers::in_turns(workers, self.level.chunks(NODES_A_TURN), expand)?;
        }
        self.gather(workers);
        Ok(())
    }

    fn pull(&mut self, sources: &Lists) -> Result<()> {
        let before: Vec<u64> = self.seen.iter().map(|word| word.load(Relaxed)).collect();
        let was_seen = |&node: &Node| before[place(node).0] & place(node).1 != 0;
        let (mut workers, end) =
            (workers::hire(|| (sources.reader(), Vec::new())), sources.nodes().end);
        workers::in_turns(
            &mut workers,
            sources.nodes().step_by(4 * NODES_A_TURN),
            |(reader, next), first| {
                let (mut unseen, mut count) = ([0; 4 * NODES_A_TURN], 0);
                for node in (first..end).take(unseen.len()) {
                    unseen[count] = node;
                    count += usize::from(!was_seen(&node) & (sources.degree(node) > 0));
                }
                reader.each_row(unseen[..count].iter().copied(), |node, row| {
                    if row.targets.iter().any(was_seen) {
                        // No other thread has a node of this word.
                        let (word, bit) = (&self.seen[place(node).0], place(node).1);
                        word.store(word.load(Relaxed) | bit, Relaxed);
                        next.push(node);
                    }
                    Ok(())
                })
            },
        )?;
        self.gather(&mut workers);
        Ok(())
    }

    fn gather(&mut self, workers: &mut [Worker]) {
        self.level.clear();
        workers.iter_mut().for_each(|(_, next)| self.level.append(next));
    }
}
