//! The nodes that have messages waiting, and which of them compute next.
//!
//! A monotone program takes the nodes with the lowest key first, which for shortest paths is
//! Dijkstra's algorithm. Its inbox keeps the best message so far, so a worse one activates no node.
//! Other programs take all waiting nodes at once.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::program::Program;
use super::schedule::Mode;
use crate::graph::{Lists, Node, Reader, Row};

#[derive(Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Frontier<P: Program> {
    pub inbox: Vec<P::Message>,
    /// For a monotone program, a bound on the high half of each inbox message's key. Most offers
    /// are above it, and are dropped without a look at the inbox, which may not fit the cache.
    ceilings: Vec<u32>,
    is_monotone: bool,
    queue: Queue,
}

impl<P: Program> Frontier<P> {
    pub fn new(program: &P, nodes: usize) -> Self {
        let (inbox, is_monotone) =
            (vec![P::Message::default(); nodes], (P::SCHEDULE.is_monotone)(program));
        let ceilings = vec![u32::MAX; if is_monotone { nodes } else { 0 }];
        Self { inbox, ceilings, is_monotone, queue: Queue::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.queue.length == 0
    }

    #[inline(always)]
    pub fn deliver(&mut self, node: Node, message: P::Message) {
        let held = self.inbox[node as usize];
        let combined = P::combine(held, message);
        if combined != held {
            self.inbox[node as usize] = combined;
            if let Some(ceiling) = self.ceilings.get_mut(node as usize) {
                *ceiling = Self::height(&combined);
            }
            if P::SCHEDULE.mode == Mode::Frontier
                && (self.is_monotone || held == P::Message::default())
            {
                self.wake(node);
            }
        }
    }

    #[inline]
    fn height(message: &P::Message) -> u32 {
        ((P::SCHEDULE.key)(message) >> 32) as u32
    }

    fn wake(&mut self, node: Node) {
        self.queue.push(self.key(node), node);
        // A node is queued again for each better message, so drop duplicates to bound the memory.
        if self.queue.length > self.inbox.len() + self.inbox.len() / 2 {
            let mut nodes = Vec::new();
            self.next(self.queue.length, &mut nodes);
            self.queue = Queue::default();
            nodes.into_iter().for_each(|node| self.queue.push(self.key(node), node));
        }
    }

    fn key(&self, node: Node) -> u64 {
        if self.is_monotone { (P::SCHEDULE.key)(&self.inbox[node as usize]) } else { 0 }
    }

    /// Takes the next nodes, sorted by number. It takes `least` queue entries or more, if it can.
    pub fn next(&mut self, least: usize, nodes: &mut Vec<Node>) {
        nodes.clear();
        while self.queue.pop_lowest(nodes).is_some() && nodes.len() < least {}
        nodes.sort_unstable();
        nodes.dedup();
    }

    /// Takes all waiting nodes, sorted by number. For many, this is quicker than [`Self::next`].
    pub fn waiting(&mut self, nodes: &mut Vec<Node>) {
        let mut is_waiting = vec![false; self.inbox.len()];
        for bucket in std::mem::take(&mut self.queue).buckets {
            bucket.iter().for_each(|&(_, node)| is_waiting[node as usize] = true);
        }
        nodes.clear();
        nodes.extend((0..).zip(is_waiting).filter_map(|(node, is)| is.then_some(node)));
    }

    /// How many nodes are worth taking at once. Lists on disk are best read many at a time, even
    /// though some of their nodes will improve and be read again.
    pub fn batch_size(&self, lists: &Lists) -> usize {
        if lists.is_on_disk() { self.queue.length / 4 } else { 1 }
    }

    /// Takes every node. If none was waiting, a new phase starts, without the old messages.
    pub fn all(&mut self, nodes: &mut Vec<Node>) {
        if self.is_monotone && self.is_empty() {
            self.inbox.fill(P::Message::default());
            self.ceilings.fill(u32::MAX);
        }
        self.queue = Queue::default();
        nodes.clear();
        nodes.extend(0..self.inbox.len() as Node);
    }

    #[inline]
    pub fn take_message(&mut self, node: Node) -> P::Message {
        let message = &mut self.inbox[node as usize];
        if self.is_monotone { *message } else { std::mem::take(message) }
    }

    /// Sends each message in `offers` along the edges of its node.
    pub fn scatter(&mut self, offers: &[(Node, P::Message)], reader: &mut Reader) -> Result<()> {
        let mut at = 0;
        reader.each_row(offers.iter().map(|&(node, _)| node), |node, row| {
            at += usize::from(offers[at].0 != node);
            self.send_along(offers[at].1, row);
            Ok(())
        })
    }

    #[inline]
    fn send_along(&mut self, offer: P::Message, Row { targets, weights, .. }: Row) {
        if weights.is_empty() {
            self.deliver_each(targets, |_| P::along(offer, 1.0));
        } else {
            self.deliver_each(targets, |at| P::along(offer, weights[at]));
        }
    }

    /// For a long list, this first gathers a bit for each message that is within its ceiling. That
    /// takes no branch, so the cache misses overlap.
    #[inline(always)]
    fn deliver_each(&mut self, targets: &[Node], message: impl Fn(usize) -> P::Message) {
        const SHORTEST_SIFTED: usize = 16;
        if targets.len() < SHORTEST_SIFTED || !self.is_monotone {
            return (0..targets.len()).for_each(|at| self.deliver(targets[at], message(at)));
        }
        for (chunk, first) in targets.chunks(64).zip((0..).step_by(64)) {
            let mut hopeful = chunk.iter().enumerate().rfold(0_u64, |bits, (at, &target)| {
                let ceiling = self.ceilings[target as usize];
                2 * bits + u64::from(Self::height(&message(first + at)) <= ceiling)
            });
            while hopeful != 0 {
                let at = hopeful.trailing_zeros() as usize;
                self.deliver(chunk[at], message(first + at));
                hopeful &= hopeful - 1;
            }
        }
    }
}

/// A radix heap (Ahuja and others, 1990). A key below the last one taken counts as equal to it.
///
/// Unlike the existing crates, it pops all the nodes with the same key together.
#[derive(Serialize, Deserialize)]
struct Queue {
    last: u64,
    /// Indexed by the highest bit in which a key differs from `last`, counted from 1.
    buckets: Vec<Vec<(u64, Node)>>,
    /// A bit for each bucket that holds anything.
    filled: u128,
    length: usize,
}

impl Default for Queue {
    fn default() -> Self {
        Self { last: 0, buckets: vec![Vec::new(); 65], filled: 0, length: 0 }
    }
}

impl Queue {
    #[inline]
    fn push(&mut self, key: u64, node: Node) {
        let key = key.max(self.last);
        let bucket = u64::BITS - (key ^ self.last).leading_zeros();
        self.buckets[bucket as usize].push((key, node));
        self.filled |= 1 << bucket;
        self.length += 1;
    }

    fn pop_lowest(&mut self, nodes: &mut Vec<Node>) -> Option<u64> {
        /// Larger buckets are freed once emptied, or every bucket could end up holding memory.
        const MOST_KEPT: usize = 1 << 12;
        let first = self.filled.trailing_zeros() as usize;
        let mut entries = std::mem::take(self.buckets.get_mut(first)?);
        self.filled &= self.filled - 1;
        self.length -= entries.len();
        self.last = entries.iter().map(|&(key, _)| key).min()?;
        for (key, node) in entries.drain(..) {
            if key == self.last { nodes.push(node) } else { self.push(key, node) }
        }
        if entries.capacity() <= MOST_KEPT {
            self.buckets[first] = entries;
        }
        Some(self.last)
    }
}
