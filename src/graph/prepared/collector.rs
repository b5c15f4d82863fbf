//! Keeps a graph that is to be prepared within the budget while it arrives.

use anyhow::Result;

use crate::base::Error;
use crate::graph::block::NODES_SHARE;
use crate::graph::sketch::Sketch;
use crate::graph::{Block, Cost, EdgeList};

/// Weights are counted whether or not there are any.
pub const COST: Cost = Cost::LISTS.weighted().and_for_each_node(size_of::<u64>());

pub struct Collector {
    budget: usize,
    /// Once the nodes do not fit, the rest is only measured, to say what budget would do.
    overflow: Option<Sketch>,
}

impl Collector {
    /// Also returns the block to fill.
    pub fn new(budget: usize) -> (Self, Block) {
        (Self { budget, overflow: None }, Block::new(COST))
    }

    /// Call this whenever the block holds more than the budget.
    pub fn make_room(&mut self, block: &mut Block) -> Result<()> {
        if self.overflow.is_none()
            && COST.of_nodes(&block.names) as f64 <= NODES_SHARE * self.budget as f64
        {
            return block.edges.spill();
        }
        self.overflow.get_or_insert_default().count(&block.take());
        Ok(())
    }

    pub fn finish(self, block: Block) -> Result<EdgeList> {
        let Some(mut sketch) = self.overflow else { return block.into_edge_list(self.budget) };
        sketch.count(&block);
        let needed = 1.05 * sketch.size().least_budget(COST).max(self.budget as f64);
        Err(Error::too_many_nodes(needed as usize).into())
    }
}
