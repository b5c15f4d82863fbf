//! Runs a program on a graph that one task holds: the plans `memory` and `disk`.
//!
//! When all nodes compute, each pulls from its list of senders, on all threads. Otherwise the
//! nodes that have something to send push it. Only the lists know where the edges are.

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::answers;
use super::checkpoint::Checkpoint;
use super::frontier::Frontier;
use super::messages::{self, Groups};
use super::program::{
    Context, Direction, Id, Next, Program, Schedule, Superstep, Vertex, Visit, Weighting,
};
use crate::graph::weights::{Outflow, WeightSum};
use crate::graph::{Edges, Graph, Lists, Names, Node, Reader, Repeats, workers};
use crate::stream::progress::Progress;
use crate::stream::{Counter, Task};

const NODES_A_TURN: usize = 1024;

/// All that a program has done, between two supersteps.
#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
struct Run<P: Program> {
    superstep: u64,
    next: Next,
    global: P::Global,
    states: Vec<P::State>,
    frontier: Frontier<P>,
    asked: Vec<(Id, Id)>,
    visits: Vec<(Id, Visit)>,
}

pub fn solve<P: Program>(program: &P, graph: Graph, task: &mut Task) -> Result<()> {
    let (names, lists, degrees) = arrange(program, graph)?;
    let mut checkpoint = Checkpoint::new(&names, task);
    let mut run = checkpoint.restore().unwrap_or_else(|| Run::new(program, &names, &degrees));
    drop(degrees);
    if run.superstep > 0 {
        task.counters.add(Counter::Resumed, run.superstep);
    }
    run.finish(program, &lists, &mut checkpoint, task)?;
    task.counters.add(Counter::Supersteps, run.superstep);
    drop((lists, run.frontier));
    answers::print(program, &names, (&run.global, &run.states), run.visits, task)
}

/// Each node's list of those that it pulls from or pushes to, and its degree.
fn arrange<P: Program>(program: &P, mut graph: Graph) -> Result<(Names, Lists, Vec<u32>)> {
    let pulls = P::SCHEDULE != Schedule::Frontier;
    let places = program.compares_ids().then(|| graph.number_in_id_order());
    let renumbered = |node: Node| places.as_ref().map_or(node, |places| places[node as usize]);
    let mut outflows: Vec<Outflow> = Vec::new();
    if program.weighting() == Weighting::Shares {
        let mut sums = vec![WeightSum::default(); graph.names.len()];
        graph.each_chunk(|edges| {
            for (&[source, _], &weight) in edges.ends.iter().zip(&edges.weights) {
                sums[renumbered(source) as usize].add(weight);
            }
        })?;
        outflows = sums.iter().map(WeightSum::outflow).collect();
    }
    // A message sent twice does a monotone search no harm, and costs less than finding the repeat.
    let keeps_repeats = program.weighting() != Weighting::Ignored || program.is_monotone();
    let repeats = if keeps_repeats { Repeats::Keep } else { Repeats::DropUnsorted };
    let (names, lists) = graph.into_lists(repeats, |edges: &mut Edges| {
        places.iter().for_each(|places| edges.renumber(places));
        if !outflows.is_empty() {
            edges.weights.par_iter_mut().zip(&edges.ends).for_each(|(weight, [source, _])| {
                *weight = outflows[*source as usize].share(*weight);
            });
        }
        match P::DIRECTION {
            Direction::Forward if pulls => edges.reverse(),
            Direction::Forward => {}
            Direction::Either => edges.ignore_direction(),
            Direction::Both => edges.mirror_with_tags(),
        }
    })?;
    let degrees = if program.weighting() == Weighting::Shares {
        outflows.iter().map(|outflow| u32::from(!outflow.is_zero())).collect()
    } else if pulls && P::DIRECTION == Direction::Forward {
        lists.in_degrees()?
    } else {
        lists.nodes().map(|node| lists.degree(node).try_into().unwrap_or(u32::MAX)).collect()
    };
    Ok((names, lists, degrees))
}

impl<P: Program> Run<P> {
    fn new(program: &P, names: &Names, degrees: &[u32]) -> Self {
        let init = |(node, &degree): (Node, &u32)| {
            program.init(Vertex { id: node.into(), name: names.name(node), degree })
        };
        Self {
            superstep: 0,
            next: Next::WakeAll,
            global: program.start(names.len() as u64),
            states: names.nodes().zip(degrees).map(init).collect(),
            frontier: Frontier::new(program, names.len()),
            asked: Vec::new(),
            visits: Vec::new(),
        }
    }

    fn finish(
        &mut self,
        program: &P,
        lists: &Lists,
        checkpoint: &mut Checkpoint,
        task: &Task,
    ) -> Result<()> {
        let pulls = P::SCHEDULE != Schedule::Frontier;
        let mut progress =
            Progress::new(task, "running".to_owned(), "supersteps", program.most_supersteps());
        let mut readers = workers::hire(|| (lists.reader(), Groups::new()));
        let (mut offers, mut batch, mut sent, mut computed) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        loop {
            let totals = if pulls {
                self.compute_all(program, &mut offers)
            } else {
                match self.next {
                    Next::WakeAll => self.frontier.all(&mut batch),
                    _ => self.frontier.next(self.frontier.batch_size(lists), &mut batch),
                }
                self.push(program, &batch, &mut sent, &mut readers[0].0)?
            };
            let is_active = pulls || !self.frontier.is_empty() || !self.asked.is_empty();
            let done = Superstep { number: self.superstep, totals, is_active };
            self.next = program.advance(&mut self.global, done)?;
            if self.next == Next::Halt {
                return Ok(());
            }
            if pulls {
                self.pull(program, &offers, &mut readers)?;
            }
            self.superstep += 1;
            // A superstep may be a single node, which is quicker than a look at the clock.
            computed += 1 + offers.len() + batch.len();
            if computed >= NODES_A_TURN {
                computed = 0;
                progress.set(self.superstep);
                checkpoint.save_if_due(self)?;
            }
        }
    }

    fn compute_all(&mut self, program: &P, offers: &mut Vec<P::Message>) -> P::Totals {
        offers.resize(self.states.len(), P::Message::default());
        let turns = self
            .states
            .par_chunks_mut(NODES_A_TURN)
            .zip(self.frontier.inbox.par_chunks_mut(NODES_A_TURN))
            .zip(offers.par_chunks_mut(NODES_A_TURN));
        let totals = turns.enumerate().map(|(turn, ((states, inbox), offers))| {
            let mut context = Context::new(self.superstep, self.global);
            for (at, ((state, message), offer)) in
                states.iter_mut().zip(inbox).zip(offers).enumerate()
            {
                context.id = (turn * NODES_A_TURN + at) as Id;
                *offer = program.compute(&mut context, state, std::mem::take(message));
            }
            context.totals
        });
        totals.reduce(P::Totals::default, P::add_up)
    }

    fn pull(
        &mut self,
        program: &P,
        offers: &[P::Message],
        readers: &mut [(Reader, Groups<P>)],
    ) -> Result<()> {
        let turns = self.frontier.inbox.chunks_mut(NODES_A_TURN).enumerate();
        workers::in_turns(readers, turns, |(reader, groups), (turn, inbox)| {
            let first = (turn * NODES_A_TURN) as Node;
            reader.each_row(first..first + inbox.len() as Node, |node, senders| {
                let message = &mut inbox[(node - first) as usize];
                *message = if P::SCHEDULE == Schedule::Grouped {
                    let state = &self.states[node as usize];
                    let merit = |group: &&P::Message| program.merit(&self.global, state, group);
                    *groups.of(senders, offers).iter().max_by_key(merit).unwrap_or(message)
                } else {
                    P::combine(*message, messages::combined::<P>(senders, offers))
                };
                Ok(())
            })
        })
    }

    fn push(
        &mut self,
        program: &P,
        batch: &[Node],
        offers: &mut Vec<(Node, P::Message)>,
        reader: &mut Reader,
    ) -> Result<P::Totals> {
        let mut context = Context::new(self.superstep, self.global);
        offers.clear();
        for &node in batch {
            context.id = node.into();
            let message = self.frontier.take_message(node);
            let offer = program.compute(&mut context, &mut self.states[node as usize], message);
            if offer != P::Message::default() {
                offers.push((node, offer));
            }
        }
        self.frontier.scatter(offers, reader)?;
        let questions = std::mem::replace(&mut self.asked, context.asked).into_iter();
        let replies =
            questions.map(|(node, asker)| (asker, P::reply(node, &self.states[node as usize])));
        for (node, message) in replies.chain(context.sent) {
            self.frontier.deliver(node as Node, message);
        }
        self.visits.extend(context.visits);
        Ok(context.totals)
    }
}
