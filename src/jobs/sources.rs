//! The nodes that `betweenness` and `closeness` search from.

use clap::Args;

use super::options;
use crate::base::number::Score;
use crate::graph::Block;
use crate::runtime::draw::Draw;
use crate::stream::{Counter, Task, exit};

#[derive(Args)]
pub struct Sources {
    /// Search from K nodes only, and scale the scores by n/K [default: all nodes]
    #[arg(long, value_name = "K", value_parser = options::positive)]
    samples: Option<usize>,
    /// Picks other nodes for --samples
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

/// What a search costs.
#[derive(Clone, Copy)]
pub struct Effort {
    /// How many searches run at once in the plan `rounds`.
    pub lanes: usize,
    /// The number of edge visits that takes about a minute. More than this gets a warning.
    pub long: f64,
}

impl Sources {
    /// A score of 1, in the units in which scores are added up.
    pub const ONE: f64 = (1_u128 << 64) as f64;

    pub fn draw(&self) -> Draw {
        Draw { count: self.samples.map_or(u64::MAX, |count| count as u64), seed: self.seed }
    }

    pub fn count(&self, nodes: u64) -> u64 {
        self.draw().count.min(nodes)
    }

    /// A node's rank for `--top` and its score, from the sum over the sources.
    pub fn ranked(&self, sum: u128, nodes: u64) -> (u64, Score) {
        let score = Score::new(sum as f64 / Self::ONE * nodes as f64 / self.count(nodes) as f64);
        (score.falling(), score)
    }

    /// Warns of a long run on the graph that a mapper holds.
    pub fn forecast_for(&self, effort: Effort, block: &Block, task: &Task) {
        let counted = |counter| match counter {
            Counter::Estimate => Some(block.names.len() as u64),
            Counter::Edges => Some(block.edges.len() as u64),
            _ => None,
        };
        self.forecast(effort, &counted).filter(|_| !task.quiet).into_iter().for_each(exit::say);
    }

    /// Makes a warning if a step's counters predict a long run.
    pub fn forecast(
        &self,
        effort: Effort,
        counted: &dyn Fn(Counter) -> Option<u64>,
    ) -> Option<String> {
        let (nodes, edges) = (counted(Counter::Estimate)?, counted(Counter::Edges)?);
        let (searches, lanes) = (self.count(nodes), effort.lanes as u64);
        let how_long = if counted(Counter::Rounds) > Some(0) && searches > 10 * lanes {
            format!("very many steps in rounds, a few for each hop of every {lanes} searches")
        } else if searches as f64 * (nodes + edges) as f64 > effort.long {
            format!("long on {edges} edges")
        } else {
            return None;
        };
        Some(format!(
            "searching from some {searches} nodes will take {how_long}; --samples with fewer gives an estimate sooner"
        ))
    }
}
