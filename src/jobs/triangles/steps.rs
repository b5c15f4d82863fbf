//! Finding triangles, for `triangles`, `clustering`, `common-friends` and `actor-triplets`.
//!
//! Each edge is given to its end of lower degree. That leaves every node a short list, even a
//! hub, and each triangle is found once: at the node whose list holds the other two.
//!
//! `block` does this for a graph that fits. Otherwise `orient` makes the lists, `cells` sends them
//! out, and `close` checks them against the edges. Both count with `kernel`, and hand their finds
//! to `finds`.

use anyhow::Result;

use crate::graph::{Block, Cost};
use crate::jobs::job::{READ, Stage, WHOLE, unknown_stage};
use crate::output::pairs;
use crate::output::total::Total;
use crate::runtime::packs::{self, Feed, GraphJob, Shape};
use crate::runtime::standings::CHEAP_COPIES;
use crate::runtime::statistics::{Shares, Size};
use crate::stream::{Records, Task};

use super::{block, cells, close, finds, orient};

/// What is to be made of the triangles.
#[derive(Clone, Copy, PartialEq)]
pub enum Want {
    Total,
    PerNode,
    Coefficients { directed: bool, average: bool },
    List,
    CommonFriends,
}

impl Want {
    pub fn is_directed(self) -> bool {
        matches!(self, Self::Coefficients { directed: true, .. })
    }

    pub fn is_per_node(self) -> bool {
        matches!(self, Self::PerNode | Self::Coefficients { .. })
    }

    pub fn is_listing(self) -> bool {
        matches!(self, Self::List | Self::CommonFriends)
    }

    pub fn is_one_row(self) -> bool {
        matches!(self, Self::Total | Self::Coefficients { average: true, .. })
    }

    pub fn print_total(self, total: &Total, task: &mut Task) -> Result<()> {
        if self == Self::Total {
            task.out.row(("triangles", total.amount))
        } else {
            task.out.row(("average", total.average()))
        }
    }
}

#[derive(Clone, Copy)]
pub struct Triangles {
    pub want: Want,
    /// Propose every pair in a list through `sort`, whether or not the graph fits.
    pub by_wedges: bool,
}

impl Triangles {
    pub const fn wanting(want: Want) -> Self {
        Self { want, by_wedges: false }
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

    pub fn read(self, feed: Feed, task: &mut Task) -> Result<()> {
        task.sole &= !self.by_wedges;
        packs::read(&self, feed, task)
    }

    pub fn map(self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Orient => orient::split(self, records, task),
            Stage::Close => cells::propose(self, records, task),
            _ => records.forward(&mut task.out),
        }
    }

    pub fn reduce(self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ | Stage::Costars => packs::plan(&self, records, task),
            WHOLE => packs::whole(&self, records, task),
            Stage::Propose => block::propose(self, packs::gather(self.shape(), records)?, task),
            Stage::Orient => orient::make_lists(self, records, task),
            Stage::Close if self.by_wedges => close::wedges(self.want, records, task),
            Stage::Close => close::lists(self.want, records, task),
            Stage::Sum => finds::sum(self.want, records, task),
            Stage::Total => self.want.print_total(&Total::gather(records)?, task),
            Stage::Pairs if self.want == Want::List => pairs::print_triples(records, task),
            Stage::Pairs => pairs::print_lists(records, task),
            _ => Err(unknown_stage()),
        }
    }
}

impl GraphJob for Triangles {
    type Held = Block;

    fn shape(&self) -> Shape {
        let edge = if self.want.is_directed() { 56 } else { 24 };
        let cost = Cost { edge, node: 64 + 10 * rayon::current_num_threads() };
        Shape { cost, needs_standings: true, ..Shape::PLAIN }
    }

    /// The parts are colours. A cell holds the nodes of two, and the edges both ways between them.
    fn shares(&self, size: &Size, task: &Task) -> Shares {
        let counter = if self.want.is_per_node() { 9 } else { 1 };
        let node = size.named_node + (16 + counter * rayon::current_num_threads()) as f64;
        let edge = if self.want.is_directed() { 12.0 } else { 4.0 };
        let [nodes, edges] =
            [size.nodes * node, size.edges * edge].map(|bytes| bytes / task.budget as f64);
        // Each slice gets a copy of the standings, which tiny slices are not worth.
        let [wanted, worthwhile] = [task.budget, task.overflow_size()]
            .map(|budget| size.shares(self.shape(), budget).slices);
        Shares {
            parts: nodes + (nodes * nodes + 2.0 * edges).sqrt(),
            slices: wanted.min(worthwhile.max(CHEAP_COPIES as f64)),
        }
    }

    fn solve(&self, graph: Block, task: &mut Task) -> Result<()> {
        if self.want.is_listing() {
            block::list(self.want, graph, task)
        } else {
            block::count(self.want, graph, task)
        }
    }
}
