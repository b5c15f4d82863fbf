//! Finds triangles in a graph that one task cannot hold, for `triangles`, `clustering`,
//! `common-friends` and `actor-triplets`.
//!
//! `orient` builds each node's list, `cells` sends the lists out, `close` checks them against the
//! edges, and `finds` collects the results.

use anyhow::Result;

use super::finds::{self, Verdicts};
use super::standings::{self, CHEAP_COPIES, DegreeSums, STANDINGS};
use super::{cells, close, orient};
use crate::algorithms::triangles::want::{Total, Want};
use crate::algorithms::triangles::whole;
use crate::algorithms::{Algorithm, CommonFriends};
use crate::graph::sketch::Size;
use crate::graph::subject::Origin;
use crate::graph::{Block, Dictionary, EdgeList, Node, Subject};
use crate::steps::packs::{self, Packs};
use crate::steps::plan::{self, Feed};
use crate::steps::program::{READ, TOP, WHOLE, unknown_stage};
use crate::steps::{pairs, top};
use crate::stream::{Counter, Records, Task};
use crate::table::Schema;

pub const STAGES: &[(&str, &str)] = &[
    ("costars", "paired the actors of each movie"),
    ("orient", "listed each node's neighbours"),
    ("propose", "listed the possible triangles"),
    ("close", "found the triangles"),
    ("overlap", "compared the neighbours' lists"),
    ("sum", "added up the counts"),
    ("total", "added up the counts"),
    ("pairs", "put the rows in order"),
];

pub struct Search<'a> {
    pub want: Want,
    /// Propose every pair in a list through `sort`, whether or not the graph fits.
    pub by_wedges: bool,
    pub schema: Schema,
    pub top: Option<usize>,
    /// If any ids are named, only the pairs with one of them get rows.
    pub named: Vec<(&'static str, &'a str)>,
}

impl Search<'_> {
    pub fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![
            ("wedges", self.by_wedges),
            ("per-node", self.want.is_per_node()),
            ("listing", self.want.is_listing()),
        ]
    }

    pub fn read(&self, feed: impl Feed, task: &mut Task) -> Result<()> {
        task.sole &= !self.by_wedges;
        let mut degrees = DegreeSums::new();
        match packs::read(feed, (self.want.cost(), &self.named), task, |name, degree| {
            degrees.add(name, degree)
        })? {
            Some(block) => self.solve(block.into_edge_list(task.budget())?, task),
            None => degrees.send(task),
        }
    }

    pub fn map(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            "orient" => orient::split(self.want, records, task),
            "close" => cells::propose(
                self.proposer(task.aggregate(Counter::Partitions)?, task),
                records,
                task,
            ),
            "pairs" if !self.named.is_empty() => pairs::select(&self.named, records, task),
            _ => records.forward(&mut task.out),
        }
    }

    pub fn reduce(&self, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => self.plan(records, task),
            WHOLE => {
                task.counters.add(Counter::Answered, 1);
                self.solve(self.gather(records, task)?, task)
            }
            "propose" => {
                cells::propose_whole(self.proposer(1, task), self.gather(records, task)?, task)
            }
            "orient" => orient::make_lists(
                self.proposer(task.aggregate(Counter::Partitions)?, task),
                records,
                task,
            ),
            "close" if self.by_wedges => close::wedges(self.want, records, task),
            "close" => close::lists(self.want, records, task),
            "sum" => finds::sum(self.verdicts(task), records, task),
            TOP => top::print(self.top, records, task),
            "total" => task.out.row(self.want.measure(&Total::gather(records)?)),
            "pairs" if self.want == Want::List => pairs::print_triples(records, task),
            "pairs" => pairs::print_lists(records, task),
            _ => Err(unknown_stage()),
        }
    }

    pub fn verdicts(&self, task: &Task) -> Verdicts<'_> {
        Verdicts::new(self.want, (&self.schema, self.top), task)
    }

    fn proposer(&self, colours: u64, task: &Task) -> cells::Proposer {
        cells::Proposer::new(self.want, self.by_wedges, colours, task)
    }

    fn gather(&self, records: &mut Records, task: &mut Task) -> Result<EdgeList> {
        plan::gather::<Block>(Packs(records), self.want.cost(), task)?.into_edge_list(task.budget())
    }

    fn solve(&self, graph: EdgeList, task: &mut Task) -> Result<()> {
        let graph = Subject { is_undirected: false, origin: Origin::Read(graph) };
        task.write_rows((&self.schema, self.top), |resources, results| {
            if self.named.is_empty() {
                return whole::solve(self.want, graph, resources, results);
            }
            // Only `common-friends` names nodes.
            let asked = self.named.iter().map(|&(_, id)| id.to_owned()).collect();
            CommonFriends { r#for: asked }.solve(graph, resources, results)
        })
    }

    /// The reducer of `read`.
    fn plan(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        while let Some(group) = records.next_group()? {
            if group == standings::GROUP.as_bytes() {
                task.out.row((group, STANDINGS, DegreeSums::gather(records)?.into_standings()))?;
                task.broadcast_first_record();
            } else if let Some(size) =
                packs::pass_on(&group, (self.want.cost(), &self.named), records, task)?
            {
                self.share_out(&size, task);
            }
        }
        Ok(())
    }

    /// Chooses the number of colours, so that a cell's nodes and edges fit in a task, and the
    /// number of slices, so that a slice's nodes fit with all their edges.
    fn share_out(&self, size: &Size, task: &mut Task) {
        let weight = if self.want.is_directed() { size_of::<f64>() } else { 0 };
        let named_node = size.name + Dictionary::MOST_INDEX_BYTES as f64;
        let node = named_node + (size_of::<[usize; 2]>() + self.want.counter_bytes()) as f64;
        let [nodes, edges] = [size.nodes * node, size.edges * (size_of::<Node>() + weight) as f64]
            .map(|bytes| bytes / task.budget() as f64);
        // Whatever the budget, what a task holds is numbered in 32 bits.
        let colours = (nodes + (nodes * nodes + 2.0 * edges).sqrt()).max(size.nodes / 5e8);

        let friend = (self.want.cost().edge + orient::FRIEND_BYTES) as f64 + size.name;
        let [wanted, worthwhile] = [task.budget(), task.resources.overflow_size()]
            .map(|budget| (size.edges * friend + size.nodes * named_node) / budget as f64);
        // Each slice gets a copy of the standings, so avoid making many tiny slices.
        let slices = wanted.min(worthwhile.max(CHEAP_COPIES as f64)).max(size.edges / 5e8);
        task.counters.add(Counter::Partitions, (colours.ceil() as u64).clamp(1, u32::MAX.into()));
        task.counters.add(Counter::Slices, (slices.ceil() as u64).max(1));
    }
}
