//! Runs a program on a graph that one task holds, under the plans `memory` and `disk`.
//!
//! When all nodes compute, each pulls messages from its senders, on all threads. Otherwise the
//! active nodes push their messages. Only the lists know whether the edges are on disk.

use std::ops::Range;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::answers::{self, Answer};
use super::checkpoint::Checkpoint;
use super::frontier::Frontier;
use super::hubs::{self, Hubs};
use super::layout::{Degrees, Layout, NODES_A_TURN};
use super::messages::{self, Groups};
use super::program::{Context, Id, Next, Program, Superstep, Vertex, Visit};
use super::sample::SampleIndexes;
use super::schedule::Mode;
use super::sums;
use crate::base::resources::Meter;
use crate::base::{Resources, workers};
use crate::graph::{Lists, Names, Node, Reader, Subject};
use crate::table::{Report, Results};

/// A program's whole state between two supersteps, which is what a checkpoint saves.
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
    /// The sampled nodes, in the order of the sample.
    sample: Vec<Node>,
}

pub fn solve<P: Program>(
    (program, answer): (&P, Answer<P>),
    graph: Subject,
    resources: &Resources,
    results: &mut Results,
) -> Result<()> {
    let (needs, report) = (program.needs(), &mut results.report);
    let prepared = graph.prepared().map(|selection| selection.graph);
    let (names, layout, degrees) = Layout::new(needs, P::SCHEDULE.mode != Mode::Frontier, graph)?;
    prepared.inspect(|prepared| prepared.give_up_views());
    let mut checkpoint = Checkpoint::new(&names, resources);
    let is_long = needs.most_supersteps.is_some_and(|most| most >= hubs::FEWEST_SUPERSTEPS);
    let has_hubs = P::SCHEDULE.mode == Mode::Dense && is_long && layout.lists.len() == 1;
    let (mut run, layout) = rayon::join(
        || checkpoint.restore(report).unwrap_or_else(|| Run::new(program, &names, &degrees)),
        || layout.with_hubs(if has_hubs { Hubs::choose(&degrees[0]) } else { Hubs::default() }),
    );
    drop(degrees);
    let layout = layout?;
    let resumed = run.superstep;
    let mut meter = resources.meter("running", "supersteps", needs.most_supersteps);
    run.go_on(program, &layout, (&mut checkpoint, &mut meter), report)?;
    drop((layout, run.frontier, meter));
    answers::write((program, answer), &names, (&run.global, &run.states), run.visits, results)?;
    results.report.set("supersteps", run.superstep as f64);
    if resumed > 0 {
        results.report.set("resumed", resumed as f64);
    }
    Ok(())
}

impl<P: Program> Run<P> {
    fn new(program: &P, names: &Names, [degrees, in_degrees]: &Degrees) -> Self {
        let sampled = program.needs().sample.map(|sample| sample.hashes(names)).unwrap_or_default();
        let sample: Vec<Node> = sampled.into_iter().map(|(_, node)| node).collect();
        let indexes = SampleIndexes::new(sample.iter().copied().zip(0..));
        let init = |(node, &degree): (Node, &u32)| {
            let (name, sample_index) = (names.name(node), indexes.of(node));
            let in_degree = in_degrees.get(node as usize).copied().unwrap_or(0);
            program.init(Vertex {
                id: node.into(),
                name,
                degree,
                in_degree,
                has_loop: false,
                sample_index,
            })
        };
        Self {
            superstep: 0,
            next: Next::WakeAll,
            global: program.start(names.len() as u64),
            states: names.nodes().zip(degrees).map(init).collect(),
            frontier: Frontier::new(program, names.len()),
            asked: Vec::new(),
            visits: Vec::new(),
            sample,
        }
    }

    /// Runs until the program halts. It must not contract the graph.
    fn go_on(
        &mut self,
        program: &P,
        layout: &Layout,
        (checkpoint, meter): (&mut Checkpoint, &mut Meter),
        report: &mut Report,
    ) -> Result<()> {
        let pulls = P::SCHEDULE.mode != Mode::Frontier;
        let hire = |lists| workers::hire(|| (Lists::reader(lists), Groups::new(program)));
        let mut readers: Vec<_> = layout.lists.iter().map(|lists| hire(&**lists)).collect();
        let sums: Vec<_> =
            layout.lists.iter().map(|all| sums::suited_turns(program, all)).collect();
        let (mut offers, mut batch, mut sent, mut computed) =
            (Vec::new(), Vec::new(), Vec::new(), 0);
        let mut wakes_only: Option<Range<u64>> = None;
        loop {
            let set = usize::from((P::SCHEDULE.edges)(&self.global).is_second());
            let readers = &mut readers[set];
            let (totals, has_offers) = if pulls {
                let nodes = self.states.len();
                offers.resize(nodes + layout.hubs.len(), P::Message::default());
                self.compute_all(program, &mut offers[..nodes])?
            } else {
                match (self.next, wakes_only) {
                    (Next::WakeAll, Some(places)) => {
                        self.sample[places.start as usize..places.end as usize]
                            .clone_into(&mut batch);
                        batch.sort_unstable();
                    }
                    (Next::WakeAll, None) => self.frontier.all(&mut batch),
                    _ => self.frontier.next(self.frontier.batch_size(&layout.lists[0]), &mut batch),
                }
                (self.push(program, &batch, &mut sent, &mut readers[0].0)?, false)
            };
            let is_active = pulls || !self.frontier.is_empty() || !self.asked.is_empty();
            let done = &mut Superstep {
                number: self.superstep,
                totals,
                is_active,
                report,
                wakes_only: None,
            };
            self.next = program.advance(&mut self.global, done)?;
            wakes_only = done.wakes_only.take();
            if self.next == Next::Halt {
                return Ok(());
            }
            self.superstep += 1;
            if has_offers {
                layout.hubs.copy(&mut offers)?;
                self.pull(program, &offers, &sums[set], readers)?;
            }
            // A superstep of one node is quicker than reading the clock, so check only now and
            // then.
            computed += 1 + offers.len() + batch.len();
            if computed >= NODES_A_TURN {
                computed = 0;
                meter.set(self.superstep)?;
                checkpoint.save_if_due(self)?;
            }
        }
    }

    /// Also says whether any node sends along its edges.
    fn compute_all(&mut self, program: &P, offers: &mut [P::Message]) -> Result<(P::Totals, bool)> {
        let turns = self
            .states
            .chunks_mut(NODES_A_TURN)
            .zip(self.frontier.inbox.chunks_mut(NODES_A_TURN))
            .zip(offers.chunks_mut(NODES_A_TURN));
        let mut contexts =
            workers::hire(|| ((Context::new(self.superstep, self.global), false), Vec::new()));
        workers::in_shares(
            &mut contexts,
            turns.enumerate(),
            |(own, draft), (turn, ((states, inbox), offers))| {
                // On the stack, the totals stay in registers and apart from the other threads'.
                let (mut context, mut has_offers) =
                    std::mem::replace(own, (Context::new(0, own.0.global), false));
                let nodes = ((turn * NODES_A_TURN) as Id..).zip(states).zip(inbox);
                workers::publish(draft, offers, |offers| {
                    for (((id, state), message), offer) in nodes.zip(offers) {
                        context.id = id;
                        *offer = program.compute(&mut context, state, std::mem::take(message));
                        has_offers |= *offer != P::Message::default();
                    }
                });
                *own = (context, has_offers);
                Ok(())
            },
        )?;
        let has_offers = contexts.iter().any(|&((_, has_offers), _)| has_offers);
        self.reply();
        let totals = contexts.into_iter().map(|((context, _), _)| self.take_in(context));
        Ok((totals.fold(P::Totals::default(), P::add_up), has_offers))
    }

    /// Replies to the [`Context::ask`] calls of the previous superstep.
    #[inline]
    fn reply(&mut self) {
        for (node, asker) in self.asked.drain(..) {
            self.frontier
                .deliver(asker as Node, (P::SCHEDULE.reply)(node, &self.states[node as usize]));
        }
    }

    /// Delivers the messages sent directly to nodes, and collects the questions and visits.
    #[inline]
    fn take_in(&mut self, context: Context<P>) -> P::Totals {
        for (node, message) in context.sent {
            self.frontier.deliver(node as Node, message);
        }
        self.asked.extend(context.asked);
        self.visits.extend(context.visits);
        context.totals
    }

    /// `sums` says which turns of nodes [`sums::add`] serves.
    fn pull(
        &mut self,
        program: &P,
        offers: &[P::Message],
        sums: &[bool],
        readers: &mut [(Reader, Groups<P>)],
    ) -> Result<()> {
        let turns = self.frontier.inbox.chunks_mut(NODES_A_TURN).enumerate();
        workers::in_shares(readers, turns, |(reader, groups), (turn, inbox)| {
            let first = (turn * NODES_A_TURN) as Node;
            let nodes = first..first + inbox.len() as Node;
            if sums.get(turn) == Some(&true) {
                return sums::add::<P>(inbox, nodes, reader, offers);
            }
            let listens = |&node: &Node| {
                (P::SCHEDULE.listens)(program, &self.global, &self.states[node as usize])
            };
            reader.each_row(
                nodes.filter(listens),
                #[inline(always)]
                |node, senders| {
                    let message = &mut inbox[(node - first) as usize];
                    *message = if P::SCHEDULE.mode == Mode::Grouped {
                        let state = &self.states[node as usize];
                        let merit = |group: &&P::Message| {
                            (P::SCHEDULE.merit)(program, &self.global, state, group)
                        };
                        *groups.of(senders, offers).iter().max_by_key(merit).unwrap_or(message)
                    } else {
                        P::combine(*message, messages::combined::<P>(senders, offers))
                    };
                    Ok(())
                },
            )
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
        self.reply();
        Ok(self.take_in(context))
    }
}
