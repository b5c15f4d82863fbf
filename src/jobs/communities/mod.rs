//! `node⇥label`: communities, by label propagation or by the Louvain method.

mod louvain;
mod propagation;

use anyhow::Result;
use clap::{Args, ValueEnum};

use self::louvain::Louvain;
use self::propagation::Propagation;
use super::job::{About, Job, Stage};
use super::options::{self, EDGES, LabelOptions};
use crate::input::{GraphOptions, Reading, Weights};
use crate::steps;
use crate::stream::{Counter, Records, Task};

pub const ABOUT: About = About {
    summary: "Find communities, by label propagation or the Louvain method",
    input: EDGES,
    output: "node<TAB>label; label<TAB>nodes with --sizes",
    example: "edges.tsv --method louvain",
    is_one_pipe: false,
};

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
enum Method {
    /// Each node takes the commonest label among its neighbours
    #[default]
    Propagation,
    /// Raises the modularity, level by level; slower, and finds better communities
    Louvain,
}

#[derive(Args)]
pub struct Options {
    /// How to find them
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// How many rounds of propagation to run [default: 10]
    #[arg(long, value_name = "N")]
    iterations: Option<u32>,
    /// For louvain: add up the weights of all lines between two nodes
    #[arg(long)]
    weighted: bool,
    /// For louvain: higher values give smaller communities [default: 1]
    #[arg(long, value_name = "R", allow_negative_numbers = true, value_parser = parse_resolution)]
    resolution: Option<f64>,
    #[command(flatten)]
    labels: LabelOptions,
    #[command(flatten)]
    graph: GraphOptions,
}

fn parse_resolution(text: &str) -> Result<f64, String> {
    options::number(text, |resolution| (0.0..=1e9).contains(&resolution), "a number from 0 to 1e9")
}

impl Options {
    fn propagation(&self) -> Propagation {
        Propagation { iterations: self.iterations.unwrap_or(10), sizes: self.labels.sizes }
    }

    fn louvain(&self) -> Louvain {
        Louvain { resolution: self.resolution.unwrap_or(1.0), sizes: self.labels.sizes }
    }
}

impl Job for Options {
    fn reading(&self) -> Reading {
        let weights = if self.weighted { Weights::NotNegative } else { Weights::Ignored };
        let undirected = self.graph.undirected && self.method == Method::Propagation;
        let reading = GraphOptions { undirected, ..self.graph.clone() }.reading(weights);
        Reading { counts_direction: false, expects_weights: self.weighted, ..reading }
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        self.labels.flags()
    }

    fn columns(&self) -> Option<&'static str> {
        self.labels.columns()
    }

    fn check(&self) -> Result<(), String> {
        match self.method {
            Method::Propagation if self.weighted || self.resolution.is_some() => {
                Err("--weighted and --resolution need --method louvain".to_owned())
            }
            Method::Louvain if self.iterations.is_some() => {
                Err("--iterations is for --method propagation; louvain stops by itself".to_owned())
            }
            _ => Ok(()),
        }
    }

    fn note(&self, counted: &dyn Fn(Counter) -> Option<u64>) -> Option<String> {
        let figure = counted(Counter::Figure)?;
        Some(match self.method {
            Method::Propagation => "labels still changed in the last round, and may flip for ever; --method louvain settles".to_owned(),
            Method::Louvain => format!("the modularity is {:.6}", louvain::modularity_in(figure)),
        })
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        match self.method {
            Method::Propagation => steps::read(&self.propagation(), self.reading(), task),
            Method::Louvain => steps::read(&self.louvain(), self.reading(), task),
        }
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        let stage = stage.of_runtime()?;
        match self.method {
            Method::Propagation => steps::reduce(&self.propagation(), stage, records, task),
            Method::Louvain => steps::reduce(&self.louvain(), stage, records, task),
        }
    }
}
