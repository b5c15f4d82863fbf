//! `node⇥label`: label propagation, as LDBC Graphalytics defines it.
//!
//! In each round all nodes at once take the commonest label among their neighbours. A block that
//! holds the graph runs all the rounds. On the grid each is a step: a state is a label, and a
//! cell's message is a pack of `node⇥label⇥votes…`. Votes for different labels cannot be combined,
//! so an early round shuffles about twice the graph, and later ones less.

use anyhow::Result;
use clap::Args;
use rayon::prelude::*;

use super::job::{About, Job, LINK, READ, ROWS, Stage, WHOLE, unknown_stage};
use crate::graph::edges::arcs;
use crate::graph::id::Ordered;
use crate::graph::pack::each_target;
use crate::graph::{Address, Block, Cost, Csr, Node, Repeats, Sink};
use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::options::EDGES;
use crate::output::rows;
use crate::runtime::grid::{self, MESSAGES, Part, own_node};
use crate::runtime::packs::{self, Feed, GraphJob, Neighbours, Shape};
use crate::stream::Counter;
use crate::stream::fields::{Joined, unjoin};
use crate::stream::progress::Progress;
use crate::stream::{Fields, Records, Sorter, Task};

pub const ABOUT: About = About {
    summary: "Find communities by label propagation",
    input: EDGES,
    output: "node<TAB>label",
    example: "edges.tsv --iterations 5",
    is_one_pipe: false,
};

const SHAPE: Shape = Shape {
    neighbours: Neighbours::Marked,
    cost: Cost { edge: 56, node: 56 },
    state_bytes: 64,
    ..Shape::PLAIN
};

#[derive(Args)]
pub struct Options {
    /// How many rounds to run
    #[arg(long, value_name = "N", default_value_t = 10)]
    iterations: u32,
    #[command(flatten)]
    graph: GraphOptions,
}

/// Counts votes that come in the id order of their labels, so that the first of a tie wins.
#[derive(Default)]
struct Election<L> {
    current: (L, u64),
    best: (L, u64),
}

impl<L: Clone + PartialEq> Election<L> {
    fn vote(&mut self, label: L, votes: u64) {
        let earlier = if label == self.current.0 { self.current.1 } else { 0 };
        self.current = (label, earlier.saturating_add(votes));
        if self.current.1 > self.best.1 {
            self.best.clone_from(&self.current);
        }
    }
}

fn next_label(
    neighbours: &Csr,
    labels: &[Node],
    node: Node,
    ballots: &mut Vec<(Node, u8)>,
) -> Node {
    ballots.clear();
    ballots.extend(
        neighbours
            .edges(node)
            .map(|(neighbour, directions)| (labels[neighbour as usize], arcs(directions))),
    );
    ballots.sort_unstable_by_key(|&(label, _)| label);
    let mut election = Election::default();
    ballots.iter().for_each(|&(label, votes)| election.vote(label, votes.into()));
    if ballots.is_empty() { labels[node as usize] } else { election.best.0 }
}

impl GraphJob for Options {
    type Held = Block;

    fn shape(&self) -> Shape {
        SHAPE
    }

    fn solve(&self, mut graph: Block, task: &mut Task) -> Result<()> {
        graph.number_in_id_order();
        let repeats = SHAPE.symmetrise(&mut graph);
        let (names, neighbours) = graph.into_lists(repeats);
        let mut labels: Vec<Node> = names.nodes().collect();
        let mut progress =
            Progress::new(task, "propagating".to_owned(), "rounds", Some(self.iterations.into()));
        for round in 1..=self.iterations {
            let nodes = names.nodes().into_par_iter().with_max_len(1024);
            let next: Vec<Node> = nodes
                .map_init(Vec::new, |ballots, node| next_label(&neighbours, &labels, node, ballots))
                .collect();
            if next == labels {
                break;
            }
            labels = next;
            progress.set(round.into());
        }
        rows::write_values(&names, task, |node| Some(names.field(labels[node as usize])))
    }
}

impl Options {
    fn link(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        task.counters.add(Counter::Round, 0);
        task.broadcast(Counter::Rounds, u64::from(self.iterations) + 1);
        Part::<()>::link(SHAPE, records, task, |_, _, _| (), |part| part.save_as(|(), name| name))
    }

    fn round(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        let round = task.aggregate(Counter::Round)?;
        let is_last = round >= self.iterations.into();
        task.broadcast(Counter::Round, round.saturating_add(1));
        task.broadcast(Counter::Active, (!is_last).into());
        let mut ballots = Sorter::new(task.budget / 3);
        Part::<Vec<u8>>::each(SHAPE, records, task, |part| {
            count_votes(part, &mut ballots)?;
            if !is_last {
                send_votes(part)?;
                return part.save();
            }
            part.drop_edges()?;
            part.names.nodes().zip(&part.states).try_for_each(|(node, label)| {
                rows::send(&mut part.task.out, (part.names.field(node), label))
            })
        })
    }
}

/// A hub may get more labels than memory holds, so the votes go through a sorter.
fn count_votes(part: &mut Part<Vec<u8>>, ballots: &mut Sorter) -> Result<()> {
    while let Some(mut record) = part.records.next_of(MESSAGES)? {
        while !record.payload.is_empty() {
            let node = own_node(&part.names, record.payload.id()?)?;
            each_target(&mut record.payload, true, |label, votes| {
                ballots.push(Joined((node, Ordered(label), votes.unwrap_or(0.0) as u64)))
            })?;
        }
    }
    let (mut voted_on, mut election) = (None, Election::<Vec<u8>>::default());
    ballots.drain(|ballot| {
        let (node, vote) = unjoin(ballot);
        let (label, votes) = unjoin(vote);
        let node: usize = Fields(node).take()?;
        if voted_on.replace(node) != Some(node) {
            election = Election::default();
        }
        election.vote(Ordered::id_in(label).to_vec(), Fields(votes).take()?);
        part.states[node].clone_from(&election.best.0);
        Ok(())
    })
}

fn send_votes(part: &mut Part<Vec<u8>>) -> Result<()> {
    while let Some(to) = part.next_cell()? {
        let mut votes = Block::default();
        part.read_cell(|names, labels, mut payload| {
            while !payload.is_empty() {
                let label = votes.names.add(&labels[own_node(names, payload.id()?)? as usize]);
                each_target(&mut payload, true, |target, directions| {
                    let target = votes.names.add(target);
                    votes.add(&[[target, label]], &[arcs(directions.unwrap_or(1.0)).into()]);
                    Ok(())
                })?;
            }
            Ok(())
        })?;
        let (names, votes) = votes.into_lists(Repeats::Add);
        for node in votes.nodes().filter(|&node| !votes.targets(node).is_empty()) {
            let labels = (&*names, votes.targets(node), votes.weights(node));
            part.outbox.send_edges(
                &mut part.task.out,
                Address::new(to, MESSAGES),
                names.field(node),
                labels,
            )?;
        }
    }
    Ok(())
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(Weights::Ignored)
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        packs::read(self, Feed::Files(self.reading()), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            LINK => grid::split(SHAPE, records, task),
            _ => records.forward(&mut task.out),
        }
    }

    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            READ => packs::plan(self, records, task),
            WHOLE => packs::whole(self, records, task),
            LINK => self.link(records, task),
            Stage::Round => self.round(records, task),
            ROWS => rows::print(records, task),
            _ => Err(unknown_stage()),
        }
    }
}
