//! Weighted searches from many sources in one task, for `betweenness` and `closeness`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;

use anyhow::Result;

use super::sources::Sources;
use super::sssp::distance::Distance;
use crate::base::{Resources, workers};
use crate::graph::{Cost, Lists, Names, Node, Reader};

pub struct Dijkstra<'a> {
    pub reader: Reader<'a>,
    pub distances: Vec<Distance>,
    /// The nodes that were reached, nearest first.
    pub reached: Vec<Node>,
    heap: BinaryHeap<Reverse<(Distance, Node)>>,
}

impl<'a> Dijkstra<'a> {
    /// Each thread has a search, with `own_bytes` more for each node.
    pub fn cost(own_bytes: usize, shared_bytes: usize) -> Cost {
        let search = size_of::<(Distance, [Node; 2])>() + size_of::<(Distance, Node)>() + own_bytes;
        Cost::LISTS
            .weighted()
            .and_for_each_node(shared_bytes)
            .working_with(search * rayon::current_num_threads())
    }

    /// Searches from each source, and lets `visit` add that search to the sums.
    pub fn from_all<W: Send, S: Default + Clone + Send>(
        (names, lists): (&Names, &'a Lists),
        sources: Sources,
        resources: &Resources,
        scratch: impl Fn() -> W,
        visit: impl Fn(&mut Self, &mut W, &Mutex<Vec<S>>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let sums = Mutex::new(vec![S::default(); names.len()]);
        let sources: Vec<Node> =
            sources.0.hashes(names).into_iter().map(|(_, node)| node).collect();
        let meter = Mutex::new(resources.meter("searching", "sources", Some(sources.len() as u64)));
        let mut searches = workers::hire(|| {
            let distances = vec![Distance::UNREACHED; names.len()];
            (
                Self {
                    reader: lists.reader(),
                    distances,
                    reached: Vec::new(),
                    heap: BinaryHeap::new(),
                },
                scratch(),
            )
        });
        workers::in_turns(&mut searches, (0..).zip(sources), |(search, own), (done, source)| {
            workers::lock(&meter)?.set(done)?;
            search.run(source)?;
            search
                .reached
                .last()
                .map_or(Ok(0.0), |&last| search.distances[last as usize].value(names.name(last)))?;
            visit(search, own, &sums)
        })?;
        Ok(std::mem::take(&mut *workers::lock(&sums)?))
    }

    fn run(&mut self, source: Node) -> Result<()> {
        let Self { reader, distances, reached, heap } = self;
        reached.drain(..).for_each(|node| distances[node as usize] = Distance::UNREACHED);
        distances[source as usize] = Distance::ZERO;
        heap.push(Reverse((Distance::ZERO, source)));
        while let Some(Reverse((distance, node))) = heap.pop() {
            if distance != distances[node as usize] {
                continue;
            }
            reached.push(node);
            for (target, weight) in reader.row(node, std::iter::empty())?.edges() {
                if distance.beyond(weight) < distances[target as usize] {
                    distances[target as usize] = distance.beyond(weight);
                    heap.push(Reverse((distance.beyond(weight), target)));
                }
            }
            // A node has an entry for each improvement, so drop the old ones to bound the memory.
            if heap.len() > 2 * distances.len() {
                heap.retain(|&Reverse((distance, node))| distance == distances[node as usize]);
            }
        }
        Ok(())
    }
}
