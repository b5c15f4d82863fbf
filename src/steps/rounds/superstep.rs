//! One superstep, as the reducer of a step.
//!
//! A reducer holds one partition's states while its edges stream past. Every reducer broadcasts its
//! totals to all partitions, so in the next step they all reach the same decision. The step that
//! decides to halt writes the results instead of the graph.

use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context as _, Result, ensure};
use serde::{Deserialize, Serialize};

use super::labels::Answering;
use super::listeners::{self, Listeners};
use super::parcels::{
    self, Cell, DRAFTS, EDGES, HEAD, INNER, NAMES, NO_SUCH_NODE, QUESTIONS, TOTALS, VISITS, id_of,
};
use super::post::Post;
use super::sender::{self, Offers, Sender};
use super::shortcut::Shortcut;
use super::{contraction, inbox, inner, states};
use crate::base::{Sorter, workers};
use crate::graph::{Lists, Node};
use crate::runtime::frontier::Frontier;
use crate::runtime::{Context, Id, Mode, Next, Program, Superstep};
use crate::steps::top::Top;
use crate::stream::{Counter, Records, Task};
use crate::table::Report;

const NODES_A_TURN: usize = 1 << 13;

/// How far a partition has got.
#[derive(Default, Serialize, Deserialize)]
pub struct Head<G> {
    pub nodes: usize,
    pub superstep: u64,
    pub global: G,
}

/// What one reducer's partitions did in a superstep.
#[derive(Default, Serialize, Deserialize)]
pub struct Summary<T> {
    totals: T,
    /// The messages and questions that they sent.
    active: u64,
}

impl<T: Serialize> Summary<T> {
    pub fn send(&self, task: &mut Task) -> Result<()> {
        let mut post = Post::new(TOTALS, task);
        (0..task.aggregate(Counter::Partitions)?)
            .try_for_each(|partition| post.send(&mut task.out, (partition, 0), self))?;
        post.flush(&mut task.out)
    }
}

pub fn save<P: Program>(
    partition: u64,
    head: Head<P::Global>,
    states: &[P::State],
    task: &mut Task,
) -> Result<()> {
    let mut post = Post::new(HEAD, task);
    post.send(&mut task.out, (partition, 0), head)?;
    post.flush(&mut task.out)?;
    states::send::<P>(partition, states, task)
}

pub fn run<P: Program>(
    answering: Answering<P>,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let program = answering.program;
    let shortcut = Shortcut::new((P::SCHEDULE.is_confluent)(program), task);
    let mut reducer =
        Reducer { program, senders: Sender::hire(program, task)?, shortcut, spare_lists: None };
    let (mut states, mut rows) = (Vec::new(), None);
    let (mut top, mut is_running) = (Top::new(answering.top.unwrap_or(0), task), false);
    while let Some(partition) = parcels::next_group(records)? {
        let mut report = Report::default();
        let (head, next) = decide(program, &mut report, records, task)?;
        // Every partition comes to the same figures.
        let report = if partition == 0 { report } else { Report::default() };
        task.counters.add_figures(&report);
        is_running = next != Next::Halt;
        states.resize(head.nodes, P::State::default());
        if is_running {
            records.pass_on(NAMES, &mut task.out)?;
            states::read::<P>(&mut states, records, task)?;
            reducer.superstep(partition, (&head, next), &mut states, records, task)?;
            let head = Head { superstep: head.superstep.saturating_add(1), ..head };
            save::<P>(partition, head, &states, task)?;
        } else {
            let names = parcels::read_names(records, NAMES)?;
            states::read::<P>(&mut states, records, task)?;
            ensure!(names.len() == states.len(), "some names are missing");
            if answering.is_final(task) {
                let rows = rows.get_or_insert_with(|| Sorter::new(0));
                answering.add_rows(&names, (&head.global, &states), rows)?;
                while records.next()?.is_some() {}
                continue;
            }
            answering.send_measures(&report, task)?;
            answering.send(
                (partition, &names),
                (&head.global, &states),
                &mut top,
                records,
                task,
            )?;
        }
    }
    reducer.shortcut.flush(task)?;
    let mut summary = Summary::default();
    for sender in &mut reducer.senders {
        sender.flush(&mut task.out)?;
        summary.totals = P::add_up(summary.totals, sender.totals);
        summary.active += sender.sent;
        task.counters.add(Counter::Crossing, sender.crossing);
    }
    if is_running {
        summary.send(task)?;
    }
    task.counters.add(Counter::Running, is_running.into());
    task.counters.add(Counter::Active, summary.active);
    if let Some(mut rows) = rows {
        task.counters.add(Counter::Answered, 1);
        rows.drain(|row| task.out.row(row))?;
    }
    top.send(&mut task.out)
}

/// Decides what follows the last superstep. An empty partition has no head record at first.
fn decide<P: Program>(
    program: &P,
    report: &mut Report,
    records: &mut Records,
    task: &mut Task,
) -> Result<(Head<P::Global>, Next)> {
    let (mut totals, mut is_active, mut head) = (P::Totals::default(), false, Head::default());
    parcels::each_value(records, TOTALS, |_, summary: Summary<P::Totals>| {
        totals = P::add_up(totals, summary.totals);
        is_active |= summary.active > 0;
        Ok(())
    })?;
    parcels::each_value(records, HEAD, |_, found| {
        head = found;
        Ok(())
    })?;
    let Some(number) = head.superstep.checked_sub(1) else {
        head.global = program.start(task.aggregate(Counter::Nodes)?);
        return Ok((head, Next::WakeAll));
    };
    let is_active = is_active || P::SCHEDULE.mode != Mode::Frontier;
    let next = program.advance(
        &mut head.global,
        &mut Superstep { number, totals, is_active, report, wakes_only: None },
    )?;
    Ok((head, next))
}

struct Reducer<'a, P: Program> {
    program: &'a P,
    senders: Vec<Sender<P>>,
    shortcut: Shortcut,
    /// The inner edges of an earlier partition, whose memory the next one takes over.
    spare_lists: Option<Lists>,
}

impl<P: Program> Reducer<'_, P> {
    fn superstep(
        &mut self,
        partition: u64,
        (head, next): (&Head<P::Global>, Next),
        states: &mut [P::State],
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        let contracts = (P::SCHEDULE.contracts)(&head.global);
        if contracts {
            contraction::draft::<P>(states, records, task)?;
        }
        let is_second = (P::SCHEDULE.edges)(&head.global).is_second();
        let frontier = inbox::receive(self.program, (&head.global, states), records, task)?;
        let (offers, offering) = if P::SCHEDULE.mode == Mode::Frontier {
            self.compute_frontier((partition, head, next), states, frontier, records, task)?
        } else {
            self.compute_all((partition, head), states, frontier.inbox, task)?
        };
        self.reply(partition, states, records, task)?;
        while let Some((kind, _)) = parcels::next_cell(records, INNER)? {
            records.pass_on(kind, &mut task.out)?;
        }
        listeners::announce::<P>(partition, (&head.global, states), task)?;
        let listeners = Listeners::read(records)?;
        if parcels::next_cell(records, DRAFTS)?.is_some() {
            ensure!(offering == 0, "the contracted edges are not ready");
            contraction::finish(partition, states.len(), records, task)?;
        }
        if offering > 0 {
            let (edges, offers) = ((partition, is_second), Offers::new(offers, listeners));
            sender::along_edges(
                &mut self.senders,
                edges,
                (&offers, &self.shortcut),
                records,
                task,
            )?;
        }
        while let Some((kind, cell)) = parcels::next_cell(records, EDGES)? {
            if contracts && Cell::numbered(cell).is_second {
                while records.next_of(&kind)?.is_some() {}
            }
            records.pass_on(kind, &mut task.out)?;
        }
        records.pass_on(VISITS, &mut task.out)
    }

    /// Puts each node's offer in place of its message. Also returns how many nodes have one.
    fn compute_all(
        &mut self,
        (partition, head): (u64, &Head<P::Global>),
        states: &mut [P::State],
        mut messages: Vec<P::Message>,
        task: &mut Task,
    ) -> Result<(Vec<P::Message>, u64)> {
        let (out, offering) = (Mutex::new(&mut task.out), AtomicU64::new(0));
        let turns = states.chunks_mut(NODES_A_TURN).zip(messages.chunks_mut(NODES_A_TURN));
        workers::in_turns(
            &mut self.senders,
            turns.enumerate(),
            |sender, (turn, (states, messages))| {
                let (mut context, mut count) = (Context::new(head.superstep, head.global), 0);
                let nodes = (turn * NODES_A_TURN) as Node..;
                for ((node, state), message) in nodes.zip(states).zip(messages) {
                    context.id = id_of(partition, node);
                    *message = self.program.compute(&mut context, state, *message);
                    count += u64::from(*message != P::Message::default());
                    sender.send_directly(&mut context, &mut &out)?;
                }
                sender.totals = P::add_up(sender.totals, context.totals);
                offering.fetch_add(count, Relaxed);
                Ok(())
            },
        )?;
        Ok((messages, offering.into_inner()))
    }

    /// Like [`Self::compute_all`], for the nodes that are awake.
    fn compute_frontier(
        &mut self,
        (partition, head, next): (u64, &Head<P::Global>, Next),
        states: &mut [P::State],
        mut frontier: Frontier<P>,
        records: &mut Records,
        task: &mut Task,
    ) -> Result<(Vec<P::Message>, u64)> {
        let (none, mut batch) = (P::Message::default(), Vec::new());
        // Most messages from other partitions improve nothing, so their priority is ignored.
        if next == Next::WakeAll {
            frontier.all(&mut batch)
        } else {
            frontier.waiting(&mut batch)
        }
        let mut context = Context::new(head.superstep, head.global);
        let (mut offers, mut inner, mut sent) = (vec![none; states.len()], None, Vec::new());
        for sender in &mut self.senders {
            sender.flush_early(partition, &self.shortcut, &Mutex::new(&mut task.out))?;
        }
        let mut early = self.shortcut.take(partition, task)?;
        // This repeats only for a confluent program, which runs until its partition has converged.
        while !batch.is_empty() || early.is_some() {
            for &node in &batch {
                context.id = id_of(partition, node);
                let message = frontier.take_message(node);
                let offer = self.program.compute(&mut context, &mut states[node as usize], message);
                self.senders[0].send_directly(&mut context, &mut task.out)?;
                if offer != none {
                    offers[node as usize] = P::combine(offers[node as usize], offer);
                    sent.extend((P::SCHEDULE.is_confluent)(self.program).then_some((node, offer)));
                }
            }
            // Replies tell of the states before any node has run ahead.
            if inner.is_none() && (early.is_some() || !sent.is_empty()) {
                self.reply(partition, states, records, task)?;
            }
            if inner.is_none() && !sent.is_empty() {
                let is_second = (P::SCHEDULE.edges)(&head.global).is_second();
                let spare = self.spare_lists.take();
                inner = Some(inner::read(states.len(), is_second, spare, records, &mut task.out)?);
            }
            inner.iter().try_for_each(|inner| frontier.scatter(&sent, &mut inner.reader()))?;
            sent.clear();
            if let Some(mut early) = early.take() {
                inbox::deliver(&mut frontier, &mut early, task)?;
                frontier.waiting(&mut batch);
            } else {
                frontier.next(1, &mut batch);
            }
        }
        self.spare_lists = inner.or(self.spare_lists.take());
        self.senders[0].totals = P::add_up(self.senders[0].totals, context.totals);
        let offering = offers.iter().filter(|&&offer| offer != none).count() as u64;
        task.counters.add(Counter::Awake, offering);
        Ok((offers, offering))
    }

    fn reply(
        &mut self,
        partition: u64,
        states: &[P::State],
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        let out = Mutex::new(&mut task.out);
        parcels::in_turns(&mut self.senders, records, QUESTIONS, |sender, record| {
            parcels::each_value_of(record, |node, asker: Id| {
                let state = states.get(node as usize).context(NO_SUCH_NODE)?;
                let reply = (P::SCHEDULE.reply)(id_of(partition, node), state);
                sender.send_to((partition, asker), reply, &mut &out)
            })
        })
    }
}
