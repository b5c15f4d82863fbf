//! One superstep, as the reducer of a step.
//!
//! A reducer holds one partition's states while its edges stream past. Every reducer broadcasts its
//! totals to all partitions, so in the next step they all reach the same decision. The step that
//! decides to halt writes the results instead of the graph.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::inbox;
use super::kept::Kept;
use super::labels::Answering;
use super::listeners::{self, Listeners};
use super::parcels::{
    self, Cell, EDGES, HEAD, INNER, MESSAGES, NAMES, Post, QUESTIONS, STATES, TOTALS, VISITS, at,
    id_of, place_of,
};
use crate::base::workers;
use crate::graph::{Csr, Edges, Lists, Node, Repeats, Row};
use crate::runtime::messages::{self, Groups};
use crate::runtime::{Context, Direction, Id, Mode, Next, Program, Superstep};
use crate::steps::top::Top;
use crate::stream::records::Record;
use crate::stream::{Counter, Output, Records, Task};
use crate::table::Report;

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
    states: impl Iterator<Item = P::State>,
    task: &mut Task,
) -> Result<()> {
    let (mut heads, mut post) = (Post::new(HEAD, task), Post::new(STATES, task));
    heads.send(&mut task.out, (partition, 0), head)?;
    (0..)
        .zip(states)
        .try_for_each(|(node, state)| post.send(&mut task.out, (partition, node), state))?;
    heads.flush(&mut task.out)?;
    post.flush(&mut task.out)
}

pub fn run<P: Program>(
    answering: Answering<P>,
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let program = answering.program;
    let mut reducer = Reducer {
        program,
        summary: Summary::default(),
        crossing: 0,
        cell_bits: task.aggregate(Counter::Partitions)?.max(1).ilog2().min(24) + 6,
        messages: Post::new(MESSAGES, task),
        questions: Post::new(QUESTIONS, task),
        visits: Post::new(VISITS, task),
        kept: Kept::default(),
    };
    let (mut top, mut is_running) = (Top::new(answering.top.unwrap_or(0), task), false);
    while let Some(partition) = parcels::next_group(records)? {
        let mut report = Report::default();
        let (head, next) = decide(program, &mut report, records, task)?;
        // Every partition comes to the same figures.
        let report = if partition == 0 { report } else { Report::default() };
        task.counters.add_figures(&report);
        reducer.kept.open(head.superstep, records, task)?;
        is_running = next != Next::Halt;
        if is_running {
            records.pass_on(NAMES, reducer.kept.out(task))?;
            let mut states = read_states::<P>(head.nodes, records)?;
            reducer.superstep(partition, (&head, next), &mut states, records, task)?;
            let head = Head { superstep: head.superstep.saturating_add(1), ..head };
            save::<P>(partition, head, states.into_iter(), task)?;
        } else {
            let names = parcels::read_names(records, NAMES)?;
            let states = read_states::<P>(head.nodes, records)?;
            ensure!(names.len() == states.len(), "some names are missing");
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
    reducer.kept.close()?;
    if is_running {
        reducer.summary.send(task)?;
    }
    task.counters.add(Counter::Running, is_running.into());
    task.counters.add(Counter::Active, reducer.summary.active);
    task.counters.add(Counter::Crossing, reducer.crossing);
    [reducer.messages, reducer.questions, reducer.visits]
        .iter_mut()
        .try_for_each(|post| post.flush(&mut task.out))?;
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

fn read_states<P: Program>(nodes: usize, records: &mut Records) -> Result<Vec<P::State>> {
    let (mut states, mut count) = (vec![P::State::default(); nodes], 0);
    parcels::each_value(records, STATES, |node, state| {
        *at(&mut states, node)? = state;
        count += 1;
        Ok(())
    })?;
    ensure!(count == nodes, "some states are missing");
    Ok(states)
}

struct Reducer<'a, P: Program> {
    program: &'a P,
    summary: Summary<P::Totals>,
    crossing: u64,
    /// Each cell of messages covers 2^`cell_bits` nodes.
    cell_bits: u32,
    messages: Post,
    questions: Post,
    visits: Post,
    kept: Kept,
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
        let none = P::Message::default();
        let contracts = (P::SCHEDULE.contracts)(&head.global);
        if contracts {
            contract::<P>(states, records, task)?;
        }
        let is_second = (P::SCHEDULE.edges)(&head.global).is_second();
        let mut frontier = inbox::receive(self.program, (&head.global, states), records, task)?;
        let mut batch = Vec::new();
        if next == Next::WakeAll || P::SCHEDULE.mode != Mode::Frontier {
            frontier.all(&mut batch);
        } else {
            frontier.next(1, &mut batch);
        }
        let mut context = Context::new(head.superstep, head.global);
        let (mut offers, mut inner, mut sent) = (vec![none; states.len()], None, Vec::new());
        // This repeats only for a confluent program, which runs until its partition has converged.
        while !batch.is_empty() {
            for &node in &batch {
                context.id = id_of(partition, node);
                let offer = self.program.compute(
                    &mut context,
                    &mut states[node as usize],
                    frontier.take_message(node),
                );
                self.send_directly(&mut context, task)?;
                if offer != none {
                    offers[node as usize] = P::combine(offers[node as usize], offer);
                    sent.extend((P::SCHEDULE.is_confluent)(self.program).then_some((node, offer)));
                }
            }
            if inner.is_none() && !sent.is_empty() {
                self.reply(partition, states, records, task)?;
                inner = Some(read_inner(states.len(), is_second, records, self.kept.out(task))?);
            }
            inner.iter().try_for_each(|inner| frontier.scatter(&sent, &mut inner.reader()))?;
            sent.clear();
            frontier.next(1, &mut batch);
        }
        drop((frontier, inner));
        let senders = offers.iter().filter(|&&offer| offer != none).count();
        if P::SCHEDULE.mode == Mode::Frontier {
            task.counters.add(Counter::Awake, senders as u64);
        }
        self.summary.totals = P::add_up(self.summary.totals, context.totals);
        self.reply(partition, states, records, task)?;
        while let Some((kind, _)) = parcels::next_cell(records, INNER)? {
            records.pass_on(kind, self.kept.out(task))?;
        }
        listeners::announce::<P>(partition, (&head.global, states), task)?;
        let listeners = Listeners::read(records)?;
        while let Some((kind, cell)) = parcels::next_cell(records, EDGES)? {
            let cell = Cell::numbered(cell);
            if contracts && cell.is_second {
                while records.next_of(&kind)?.is_some() {}
            } else if cell.is_second == is_second && senders > 0 {
                self.scatter((partition, cell), (&offers, &listeners), (records, &kind), task)?;
            } else {
                records.pass_on(kind, self.out_for(cell, task))?;
            }
        }
        records.pass_on(VISITS, &mut task.out)
    }

    /// Where an edge block goes on to. Contracted edges are replaced, so they cannot be kept.
    fn out_for<'a>(&'a mut self, cell: Cell, task: &'a mut Task) -> &'a mut Output {
        let is_contracted =
            cell.is_second && self.program.needs().direction != Direction::Reversible;
        if is_contracted { &mut task.out } else { self.kept.out(task) }
    }

    /// Only a message along an edge may need a `cell`, since the others are not grouped.
    #[inline]
    fn send(
        &mut self,
        from: u64,
        (to, cell): ((u64, Node), Option<u64>),
        message: P::Message,
        task: &mut Task,
    ) -> Result<()> {
        if message == P::Message::default() {
            return Ok(());
        }
        self.summary.active += 1;
        self.crossing += u64::from(from != to.0);
        self.messages.send_in(&mut task.out, (to.0, cell), to.1, message)
    }

    /// Sends a node's direct messages, questions and visits.
    #[inline]
    fn send_directly(&mut self, context: &mut Context<P>, task: &mut Task) -> Result<()> {
        let (partition, _) = place_of(context.id);
        while let Some((to, message)) = context.sent.pop() {
            self.send(partition, (place_of(to), None), message, task)?;
        }
        while let Some((to, asker)) = context.asked.pop() {
            self.summary.active += 1;
            self.questions.send(&mut task.out, place_of(to), asker)?;
        }
        while let Some((node, visit)) = context.visits.pop() {
            self.visits.send(&mut task.out, place_of(node), visit)?;
        }
        Ok(())
    }

    fn reply(
        &mut self,
        partition: u64,
        states: &mut [P::State],
        records: &mut Records,
        task: &mut Task,
    ) -> Result<()> {
        parcels::each_value(records, QUESTIONS, |node, asker: Id| {
            let reply = (P::SCHEDULE.reply)(id_of(partition, node), at(states, node)?);
            self.send(partition, (place_of(asker), None), reply, task)
        })
    }

    /// Passes an edge block on, and sends each target the combined messages of its senders here.
    fn scatter(
        &mut self,
        (partition, cell): (u64, Cell),
        (offers, listeners): (&[P::Message], &Listeners),
        (records, kind): (&mut Records, &[u8]),
        task: &mut Task,
    ) -> Result<()> {
        let (mut groups, mut batch) = (Groups::new(self.program), Vec::new());
        let tag_bits = self.program.needs().direction.tag_bits();
        let batch_size = (task.budget() / 32 / task.line_size()).clamp(1, 64);
        loop {
            let record = records.next_of(kind)?;
            if let Some(record) = record {
                self.out_for(cell, task).row(record.line)?;
            }
            let mut send = |target: Node, message| {
                let nodes = (P::SCHEDULE.mode == Mode::Grouped)
                    .then(|| u64::from(target) >> self.cell_bits);
                self.send(partition, ((cell.partition, target), nodes), message, task)
            };
            match record {
                // A record may give a message for each edge, which is too many to hold a batch of.
                Some(record) if P::SCHEDULE.mode == Mode::Grouped => {
                    each_target(record, offers.len() << tag_bits, |target, senders| {
                        if !listeners.include(id_of(cell.partition, target)) {
                            return Ok(());
                        }
                        groups.of(senders, offers).iter().try_for_each(|&group| send(target, group))
                    })?;
                }
                Some(record) => batch.push((record.line.to_vec(), Vec::new())),
                None => {}
            }
            if batch.len() == batch_size || record.is_none() {
                workers::each(batch.iter_mut(), |(line, messages)| {
                    combine_all::<P>(Record::new(line), offers).map(|all| *messages = all)
                })?;
                batch
                    .drain(..)
                    .flat_map(|(_, all)| all)
                    .try_for_each(|(to, message)| send(to, message))?;
            }
            if record.is_none() {
                return Ok(());
            }
        }
    }
}

/// Visits each target of an edge block's record, with its senders.
#[inline]
fn each_target(
    record: Record,
    senders: usize,
    mut visit: impl FnMut(Node, Row) -> Result<()>,
) -> Result<()> {
    parcels::each_list(record, |target, list| {
        let last = list.targets.last();
        ensure!(last.is_none_or(|&last| senders > last as usize), "an edge has no sender");
        visit(target, list)
    })
}

/// The one message for each target of a record that gets any.
fn combine_all<P: Program>(
    record: Record,
    offers: &[P::Message],
) -> Result<Vec<(Node, P::Message)>> {
    let mut all = Vec::new();
    each_target(record, offers.len(), |target, senders| {
        let message = messages::combined::<P>(senders, offers);
        all.extend((message != P::Message::default()).then_some((target, message)));
        Ok(())
    })?;
    Ok(all)
}

/// Builds the edges of a contraction. Repeats are kept, since grouping combines them later.
fn contract<P: Program>(
    states: &mut [P::State],
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let mut edges = Post::new(EDGES, task);
    inbox::each_group::<P>(
        records,
        task.budget(),
        |_| Ok(true),
        |node, group| {
            let [(partition, target), (other, sender)] =
                [(P::SCHEDULE.merged_into)(at(states, node)?), (P::SCHEDULE.key)(&group)]
                    .map(place_of);
            if (partition, target) == (other, sender) {
                return Ok(());
            }
            let to = (other, Cell { partition, is_second: true }.number());
            edges.send_list(
                &mut task.out,
                to,
                target,
                Row::new(&[sender], &[(P::SCHEDULE.weight)(&group)]),
            )
        },
    )?;
    edges.flush(&mut task.out)
}

/// Reads the edges within the partition into lists by sender, and passes their records on.
fn read_inner(
    nodes: usize,
    is_second: bool,
    records: &mut Records,
    out: &mut Output,
) -> Result<Lists> {
    let mut edges = Edges::default();
    while let Some((kind, cell)) = parcels::next_cell(records, INNER)? {
        if Cell::numbered(cell).is_second != is_second {
            records.pass_on(&kind, out)?;
        }
        while let Some(record) = records.next_of(&kind)? {
            out.row(record.line)?;
            parcels::each_list(record, |target, list| {
                edges.ends.extend(list.targets.iter().map(|&sender| [sender, target]));
                edges.weights.extend_from_slice(list.weights);
                Ok(())
            })?;
        }
    }
    ensure!(
        edges.ends.as_flattened().iter().all(|&end| (end as usize) < nodes),
        "an edge has no end"
    );
    Ok(Lists::Memory(Csr::build(nodes, edges, Repeats::Keep)?))
}
