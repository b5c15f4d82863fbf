//! Sends what a partition's nodes have to say, directly or along the edges that stream past.

use std::sync::Mutex;

use anyhow::{Result, ensure};
use itertools::izip;

use super::inbox;
use super::listeners::Listeners;
use super::lists::Unpacker;
use super::parcels::{self, Cell, EDGES, MESSAGES, QUESTIONS, VISITS, id_of, place_of};
use super::post::{self, Outlet, Post, Shared};
use super::shortcut::Shortcut;
use crate::base::workers;
use crate::runtime::messages::{self, Groups};
use crate::runtime::{Context, Id, Mode, Program, sums};
use crate::stream::records::Record;
use crate::stream::{Output, Records, Task};

/// What a partition's nodes send along their edges.
pub struct Offers<P: Program> {
    messages: Vec<P::Message>,
    /// For a frontier program, whether each node has one. This stays in the cache.
    are_made: Vec<bool>,
    listeners: Listeners,
}

impl<P: Program> Offers<P> {
    pub fn new(messages: Vec<P::Message>, listeners: Listeners) -> Self {
        let sifted = messages.iter().take_while(|_| P::SCHEDULE.mode == Mode::Frontier);
        let are_made = sifted.map(|&offer| offer != P::Message::default()).collect();
        Self { messages, are_made, listeners }
    }

    /// Drops the edges to a partition that would carry nothing. `places` is room to work in.
    #[inline]
    fn sift(&self, to: u64, edges: &mut Unpacker, places: &mut Vec<u32>) {
        match P::SCHEDULE.mode {
            Mode::Grouped => edges.keep_lists(|target| self.listeners.include(id_of(to, target))),
            Mode::Frontier => edges.keep_members(|sender| self.are_made[sender as usize], places),
            Mode::Dense => {}
        }
    }
}

/// Each thread has one.
pub struct Sender<P: Program> {
    messages: Post,
    /// The messages that take the [`Shortcut`].
    early: Post,
    questions: Post,
    visits: Post,
    groups: Groups<P>,
    /// Whether messages are combined by way of running totals.
    sums: bool,
    tag_bits: u32,
    cell_bits: u32,
    pub totals: P::Totals,
    /// How many messages and questions were sent.
    pub sent: u64,
    /// How many messages left their partition.
    pub crossing: u64,
}

impl<P: Program> Sender<P> {
    pub fn hire(program: &P, task: &Task) -> Result<Vec<Self>> {
        let (tag_bits, cell_bits) = (program.needs().direction.tag_bits(), inbox::cell_bits(task)?);
        let new = |(messages, questions, visits): (Post, _, _)| Self {
            early: messages.clone(),
            messages,
            questions,
            visits,
            groups: Groups::new(program),
            sums: sums::suit(program),
            tag_bits,
            cell_bits,
            totals: P::Totals::default(),
            sent: 0,
            crossing: 0,
        };
        let posts = |kind| Post::for_threads(kind, task);
        Ok(izip!(posts(MESSAGES), posts(QUESTIONS), posts(VISITS)).map(new).collect())
    }

    /// Sends a message from a partition to a node.
    #[inline]
    pub fn send_to(
        &mut self,
        (from, to): (u64, Id),
        message: P::Message,
        out: &mut dyn Outlet,
    ) -> Result<()> {
        if message == P::Message::default() {
            return Ok(());
        }
        self.sent += 1;
        self.crossing += u64::from(from != place_of(to).0);
        self.messages.send(out, place_of(to), message)
    }

    /// Sends a node's direct messages, questions and visits.
    #[inline(always)]
    pub fn send_directly(&mut self, context: &mut Context<P>, out: &mut dyn Outlet) -> Result<()> {
        while let Some((to, message)) = context.sent.pop() {
            self.send_to((place_of(context.id).0, to), message, out)?;
        }
        while let Some((to, asker)) = context.asked.pop() {
            self.sent += 1;
            self.questions.send(out, place_of(to), asker)?;
        }
        while let Some((node, visit)) = context.visits.pop() {
            self.visits.send(out, place_of(node), visit)?;
        }
        Ok(())
    }

    /// Sends each target of a record the combined messages of its senders.
    fn scatter(
        &mut self,
        (from, to): (u64, u64),
        record: Record,
        (offers, shortcut): (&Offers<P>, &Shortcut),
        mut out: Shared,
    ) -> Result<()> {
        let (post, out): (_, &mut dyn Outlet) = match shortcut.leads(from, to) {
            true => (&mut self.early, &mut shortcut.before(out)),
            false => (&mut self.messages, &mut out),
        };
        let mut sent = 0;
        let mut send = |cell, target, message| {
            if message == P::Message::default() {
                return Ok(());
            }
            sent += 1;
            post.send_in(out, (to, cell), target, message)
        };
        let (subtract, mut totals) = (P::SCHEDULE.subtract.filter(|_| self.sums), Vec::new());
        let mut places = Vec::new();
        parcels::unpack(record, |batch| {
            let senders = offers.messages.len() << self.tag_bits;
            ensure!(batch.are_below(senders), "an edge has no sender");
            offers.sift(to, batch, &mut places);
            let offers = &offers.messages[..];
            if subtract.is_some() {
                totals.resize(batch.all().targets.len() + 1, P::Message::default());
                sums::accumulate::<P>(batch.all(), offers, &mut totals[1..]);
            }
            batch.each(
                #[inline(always)]
                |target, senders, span| {
                    if P::SCHEDULE.mode == Mode::Grouped {
                        let cell = Some(u64::from(target) >> self.cell_bits);
                        let groups = self.groups.of(senders, offers);
                        return groups.iter().try_for_each(|&group| send(cell, target, group));
                    }
                    let message = match subtract {
                        Some(subtract) => subtract(totals[span.end], totals[span.start]),
                        None => messages::combined::<P>(senders, offers),
                    };
                    send(None, target, message)
                },
            )
        })?;
        self.sent += sent;
        self.crossing += if from == to { 0 } else { sent };
        Ok(())
    }

    /// Hands over the messages for a partition whose turn has come.
    pub fn flush_early(&mut self, partition: u64, shortcut: &Shortcut, out: Shared) -> Result<()> {
        self.early.flush_one(&mut shortcut.before(out), (partition, None))
    }

    pub fn flush(&mut self, out: &mut Output) -> Result<()> {
        post::flush_all(
            [&mut self.messages, &mut self.early, &mut self.questions, &mut self.visits],
            out,
        )
    }
}

/// Passes the partition's edges on, and sends the offers along those of one set.
pub fn along_edges<P: Program>(
    senders: &mut [Sender<P>],
    (partition, is_second): (u64, bool),
    (offers, shortcut): (&Offers<P>, &Shortcut),
    records: &mut Records,
    task: &mut Task,
) -> Result<()> {
    let out = Mutex::new(&mut task.out);
    parcels::numbered_in_turns(senders, records, EDGES, |sender, cell, record| {
        workers::lock(&out)?.row(record.line)?;
        let cell = Cell::numbered(cell);
        if cell.is_second != is_second {
            return Ok(());
        }
        sender.scatter((partition, cell.partition), record, (offers, shortcut), &out)
    })
}
