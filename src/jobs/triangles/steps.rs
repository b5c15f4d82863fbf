//! Finds triangles, for `triangles`, `clustering`, `common-friends` and `actor-triplets`.
//!
//! Each edge is stored at its end of lower degree. That gives every node a short list, even a hub,
//! and each triangle is found once: at the node whose list holds the other two.
//!
//! `block` does this for a graph that fits. Otherwise `orient` builds the lists, `cells` sends them
//! out, `close` checks them against the edges, and `finds` collects the results. Both paths count
//! with `kernel`.

use anyhow::Result;

use super::finds::{self, Verdicts};
use super::standings::{self, CHEAP_COPIES, DegreeSums, STANDINGS};
use super::want::Want;
use super::{block, cells, close, orient};
use crate::graph::{Block, Cost, Dictionary, Graph, Node};
use crate::jobs::job::{READ, Stage, TOP, WHOLE, unknown_stage};
use crate::steps::packs::{self, Packs};
use crate::steps::plan::{self, Feed};
use crate::steps::statistics::Size;
use crate::steps::total::Total;
use crate::steps::{pairs, top};
use crate::stream::{Counter, Records, Task};

#[derive(Clone, Copy)]
pub struct Triangles {
    pub want: Want,
    /// Propose every pair in a list through `sort`, whether or not the graph fits.
    pub by_wedges: bool,
    pub top: Option<usize>,
}

impl Triangles {
    pub const fn wanting(want: Want) -> Self {
        Self { want, by_wedges: false, top: None }
    }

    pub fn flags(self) -> Vec<(&'static str, bool)> {
        let want = self.want;
        vec![
            ("wedges", self.by_wedges),
            ("per-node", want.is_per_node()),
            ("listing", want.is_listing()),
            ("one-row", want.is_one_row()),
        ]
    }

    pub fn read(self, feed: impl Feed, task: &mut Task) -> Result<()> {
        task.sole &= !self.by_wedges;
        let mut degrees = DegreeSums::new();
        match packs::read(feed, self.cost(), task, |name, degree| degrees.add(name, degree))? {
            Some(block) => self.solve(block.into_graph(task.budget)?, task),
            None => degrees.send(task),
        }
    }

    pub fn map(self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Orient => orient::split(self.want, records, task),
            Stage::Close => cells::propose(
                self.proposer(task.aggregate(Counter::Partitions)?, task),
                records,
                task,
            ),
            _ => records.forward(&mut task.out),
        }
    }

    #[inline(always)]
    pub fn reduce(self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ | Stage::Costars => self.plan(records, task),
            WHOLE => {
                task.counters.add(Counter::Answered, 1);
                self.solve(self.gather(records, task)?, task)
            }
            Stage::Propose => {
                block::propose(self.proposer(1, task), self.gather(records, task)?, task)
            }
            Stage::Orient => {
                let proposer = self.proposer(task.aggregate(Counter::Partitions)?, task);
                orient::make_lists(proposer, records, task)
            }
            Stage::Close if self.by_wedges => close::wedges(self.want, records, task),
            Stage::Close => close::lists(self.want, records, task),
            Stage::Sum => finds::sum(self.verdicts(task), records, task),
            TOP => top::print(self.top, records, task),
            Stage::Total => self.want.print_total(&Total::gather(records)?, task),
            Stage::Pairs if self.want == Want::List => pairs::print_triples(records, task),
            Stage::Pairs => pairs::print_lists(records, task),
            _ => Err(unknown_stage()),
        }
    }

    pub fn verdicts(self, task: &Task) -> Verdicts {
        Verdicts::new(self.want, self.top, task)
    }

    fn proposer(self, colours: u64, task: &Task) -> cells::Proposer {
        cells::Proposer::new(self.want, self.by_wedges, colours, task)
    }

    /// The bytes per node of all the threads' counters together.
    fn counter_bytes(self) -> usize {
        let credit = if self.want.is_per_node() { size_of::<u64>() } else { 0 };
        (size_of::<u8>() + credit) * rayon::current_num_threads()
    }

    fn cost(self) -> Cost {
        let lists = match self.want {
            want if want.is_directed() => Cost::LISTS.weighted(),
            want if want.is_listing() => Cost::LISTS.mirrored(),
            _ => Cost::LISTS,
        };
        // Doubled, because a counter's length is rounded up to a power of two.
        lists.and_for_each_node(2 * self.counter_bytes())
    }

    fn gather(self, records: &mut Records, task: &mut Task) -> Result<Graph> {
        plan::gather::<Block>(Packs(records), self.cost(), task)?.into_graph(task.budget)
    }

    fn solve(self, graph: Graph, task: &mut Task) -> Result<()> {
        if self.want.is_listing() {
            block::list(self.want, graph, task)
        } else {
            block::count(self.want, self.top, graph, task)
        }
    }

    /// The reducer of `read`.
    fn plan(self, records: &mut Records, task: &mut Task) -> Result<()> {
        while let Some(group) = records.next_group()? {
            if group == standings::GROUP.as_bytes() {
                task.out.row((group, STANDINGS, DegreeSums::gather(records)?.into_standings()))?;
                task.broadcast_first_record();
            } else if let Some(size) = packs::pass_on(&group, self.cost(), records, task)? {
                self.share_out(&size, task);
            }
        }
        Ok(())
    }

    /// Chooses the number of colours, so that a cell's nodes and edges fit in a task, and the
    /// number of slices, so that a slice's nodes fit with all their edges.
    fn share_out(self, size: &Size, task: &mut Task) {
        let weight = if self.want.is_directed() { size_of::<f64>() } else { 0 };
        let named_node = size.name + Dictionary::MOST_INDEX_BYTES as f64;
        let node = named_node + (size_of::<[usize; 2]>() + self.counter_bytes()) as f64;
        let [nodes, edges] = [size.nodes * node, size.edges * (size_of::<Node>() + weight) as f64]
            .map(|bytes| bytes / task.budget as f64);
        // Whatever the budget, what a task holds is numbered in 32 bits.
        let colours = (nodes + (nodes * nodes + 2.0 * edges).sqrt()).max(size.nodes / 5e8);

        let friend = (self.cost().edge + orient::FRIEND_BYTES) as f64 + size.name;
        let [wanted, worthwhile] = [task.budget, task.overflow_size()]
            .map(|budget| (size.edges * friend + size.nodes * named_node) / budget as f64);
        // Each slice gets a copy of the standings, so avoid making many tiny slices.
        let slices = wanted.min(worthwhile.max(CHEAP_COPIES as f64)).max(size.edges / 5e8);
        task.counters.add(Counter::Partitions, (colours.ceil() as u64).clamp(1, u32::MAX.into()));
        task.counters.add(Counter::Slices, (slices.ceil() as u64).max(1));
    }
}
