//! How lists are spelt inside a parcel.
//!
//! Most lists are short, and the processor cannot predict where one ends. So a *batch* of them is
//! stored in columns: their nodes, their lengths, all their members, and all their weights.
//! A batch of *pairs*, which are lists of one member, has no lengths.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::packing::{GROUP, PADDING, put_column, put_number, take_column, take_number};
use crate::base::number::{from_compact, from_whole, to_compact, to_whole};
use crate::graph::{Edges, Node, Row};

// A batch starts with eight times the number of its lists, plus one of these, and perhaps `PAIRS`.
const NO_WEIGHTS: u64 = 0;
const WHOLE_WEIGHTS: u64 = 1;
const OTHER_WEIGHTS: u64 = 2;
const PAIRS: u64 = 4;

/// Each pair's node and member, and their weights if they have any.
pub type Pairs<'a> = (&'a [[Node; 2]], &'a [f64]);

/// Collects lists until they are worth a batch.
#[derive(Clone, Default)]
pub struct Packer {
    /// Each list's node and length.
    heads: Vec<[u32; 2]>,
    members: Vec<Node>,
    weights: Vec<f64>,
}

impl Packer {
    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        let words = 2 * self.heads.capacity() + self.members.capacity();
        words * size_of::<Node>() + self.weights.capacity() * size_of::<f64>()
    }

    /// Writes a batch once it has `enough` members. No list is empty, and all have weights or none.
    #[inline]
    pub fn add(&mut self, node: Node, list: Row, enough: usize, to: &mut Vec<u8>) {
        let head = [node, list.targets.len() as u32];
        if list.targets.len() >= enough {
            return put_batch(&[head], list, to);
        }
        self.heads.push(head);
        // These lists are too short to be worth a call to copy memory.
        list.targets.iter().for_each(|&member| self.members.push(member));
        list.weights.iter().for_each(|&weight| self.weights.push(weight));
        if self.members.len() >= enough {
            self.finish(to);
        }
    }

    /// Like [`Self::add`], for pairs of a node and a member.
    pub fn add_pairs(&mut self, pairs: Pairs, enough: usize, to: &mut Vec<u8>) {
        let (ends, weights) = pairs;
        if ends.len() >= enough.min(GROUP) {
            return put_pairs(pairs, to);
        }
        self.heads.extend(ends.iter().map(|&[node, _]| [node, 1]));
        self.members.extend(ends.iter().map(|&[_, member]| member));
        self.weights.extend(weights.iter().copied());
        if self.members.len() >= enough {
            self.finish(to);
        }
    }

    /// Writes the lists that are waiting.
    pub fn finish(&mut self, to: &mut Vec<u8>) {
        if !self.heads.is_empty() {
            put_batch(&self.heads, Row::new(&self.members, &self.weights), to);
        }
        self.heads.clear();
        self.members.clear();
        self.weights.clear();
    }
}

fn put_batch(heads: &[[u32; 2]], Row { targets: members, weights, .. }: Row, to: &mut Vec<u8>) {
    let (form, are_pairs) = (form_of(weights), heads.len() == members.len());
    put_number(8 * heads.len() as u64 + form + if are_pairs { PAIRS } else { 0 }, to);
    put_column(heads, |[node, _]| node, to);
    if !are_pairs {
        put_column(heads, |[_, length]| length, to);
    }
    put_column(members, |member| member, to);
    put_weights(weights, form, to);
}

fn put_pairs((ends, weights): Pairs, to: &mut Vec<u8>) {
    let form = form_of(weights);
    put_number(8 * ends.len() as u64 + form + PAIRS, to);
    put_column(ends, |[node, _]| node, to);
    put_column(ends, |[_, member]| member, to);
    put_weights(weights, form, to);
}

fn form_of(weights: &[f64]) -> u64 {
    let is_whole = |&weight: &f64| from_whole(to_whole(weight)).to_bits() == weight.to_bits();
    match weights {
        [] => NO_WEIGHTS,
        _ if weights.iter().fold(true, |all, weight| all & is_whole(weight)) => WHOLE_WEIGHTS,
        _ => OTHER_WEIGHTS,
    }
}

fn put_weights(weights: &[f64], form: u64, to: &mut Vec<u8>) {
    if form == WHOLE_WEIGHTS {
        return put_column(weights, to_whole, to);
    }
    for weight in weights {
        // No weight's own code is 0, so that can mark a negative one.
        if *weight < 0.0 {
            put_number(0, to);
        }
        put_number(to_compact(weight.abs().to_bits()), to);
    }
}

/// Unpacks batches one after the other, so that a reader of one list can prefetch for the next.
#[derive(Default)]
pub struct Unpacker {
    nodes: Vec<Node>,
    /// Where each list ends.
    ends: Vec<u32>,
    members: Vec<Node>,
    weights: Vec<f64>,
    /// Room to work in.
    spare: Vec<u32>,
}

impl Unpacker {
    /// So many members stay in the nearest cache.
    const ENOUGH: usize = 1 << 11;

    /// Replaces the lists with the next ones.
    pub fn refill(&mut self, bytes: &mut &[u8]) -> Result<()> {
        self.nodes.clear();
        self.ends.clear();
        self.members.clear();
        self.weights.clear();
        while bytes.len() > PADDING && self.members.len() < Self::ENOUGH {
            self.take_batch(bytes)?;
        }
        let is_even = self.weights.is_empty() || self.weights.len() == self.members.len();
        ensure!(is_even, "only some lists of a parcel have weights");
        // With this margin, the last lists have members ahead of them too.
        self.members.extend([0; Row::LOOK_AHEAD]);
        Ok(())
    }

    fn take_batch(&mut self, bytes: &mut &[u8]) -> Result<()> {
        let head = take_number(bytes)?;
        let (lists, form, known) = ((head / 8) as usize, head % PAIRS, self.members.len() as u32);
        take_column(bytes, lists, &mut self.nodes)?;
        if head & PAIRS == 0 {
            let first = self.ends.len();
            take_column(bytes, lists, &mut self.ends)?;
            self.ends[first..].iter_mut().fold(known, |start, length| {
                *length = start.saturating_add(*length);
                *length
            });
        } else {
            self.ends.extend((0..lists as u32).map(|at| known + at + 1));
        }
        let end = self.ends.last().map_or(0, |&end| end);
        let count = (end - known) as usize;
        take_column(bytes, count, &mut self.members)?;
        match form {
            NO_WEIGHTS => Ok(()),
            WHOLE_WEIGHTS => {
                self.spare.clear();
                take_column(bytes, count, &mut self.spare)?;
                self.weights.extend(self.spare.iter().copied().map(from_whole));
                Ok(())
            }
            _ => (0..count).try_for_each(|_| {
                self.weights.push(match take_number(bytes)? {
                    0 => -f64::from_bits(from_compact(take_number(bytes)?)),
                    code => f64::from_bits(from_compact(code)),
                });
                Ok(())
            }),
        }
    }

    /// All the lists, one after the other.
    #[inline]
    pub fn all(&self) -> Row<'_> {
        Row::within(
            &self.members,
            &self.weights,
            0..self.ends.last().map_or(0, |&end| end as usize),
        )
    }

    #[inline]
    pub fn are_below(&self, limit: usize) -> bool {
        let limit = Node::try_from(limit).unwrap_or(Node::MAX);
        self.all().targets.iter().fold(true, |all, &member| all & (member < limit))
    }

    /// Visits each list that has members, with its span in [`Self::all`].
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(Node, Row, Range<usize>) -> Result<()>) -> Result<()> {
        let mut start = 0;
        for (&node, &end) in self.nodes.iter().zip(&self.ends) {
            let span = std::mem::replace(&mut start, end as usize)..end as usize;
            if !span.is_empty() {
                visit(node, Row::within(&self.members, &self.weights, span.clone()), span)?;
            }
        }
        Ok(())
    }

    /// Adds a pair of its node and itself for each member, and returns the highest node plus 1.
    pub fn add_to(&self, pairs: &mut Edges) -> usize {
        let Row { targets: members, weights, .. } = self.all();
        pairs.weights.extend_from_slice(weights);
        if self.nodes.len() == members.len() {
            pairs
                .ends
                .extend(self.nodes.iter().zip(members).map(|(&node, &member)| [node, member]));
        } else {
            let mut start = 0;
            for (&node, &end) in self.nodes.iter().zip(&self.ends) {
                let list = &members[std::mem::replace(&mut start, end as usize)..end as usize];
                pairs.ends.extend(list.iter().map(|&member| [node, member]));
            }
        }
        self.nodes.iter().copied().fold(0, Node::max) as usize + 1
    }

    /// Empties the lists of the nodes that are not wanted.
    #[inline]
    pub fn keep_lists(&mut self, is_wanted: impl Fn(Node) -> bool) {
        let (mut start, mut kept) = (0, 0);
        for (&node, end) in self.nodes.iter().zip(&mut self.ends) {
            let span = std::mem::replace(&mut start, *end as usize)..*end as usize;
            if is_wanted(node) {
                self.members.copy_within(span.clone(), kept);
                if !self.weights.is_empty() {
                    self.weights.copy_within(span.clone(), kept);
                }
                kept += span.len();
            }
            *end = kept as u32;
        }
    }

    /// Drops the members that are not wanted. That takes no branch for each. `room` is to work in.
    #[inline]
    pub fn keep_members(&mut self, is_wanted: impl Fn(Node) -> bool, room: &mut Vec<u32>) {
        let count = self.all().targets.len();
        room.resize(room.len().max(2 * count + 1), 0);
        // For each place, how many members before it are kept. Then the places of those.
        let ((before, kept), mut length) = (room.split_at_mut(count + 1), 0);
        for (at, (&member, before)) in self.members.iter().zip(&mut before[1..]).enumerate() {
            kept[length] = at as u32;
            length += usize::from(is_wanted(member));
            *before = length as u32;
        }
        if length == 0 {
            return self.ends.clear();
        }
        fn gather<T: Copy>(items: &mut [T], places: &[u32]) {
            (0..).zip(places).for_each(|(to, &from)| items[to] = items[from as usize]);
        }
        gather(&mut self.members, &kept[..length]);
        if !self.weights.is_empty() {
            gather(&mut self.weights, &kept[..length]);
        }
        self.ends.iter_mut().for_each(|end| *end = before[*end as usize]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type List = (Node, Vec<(Node, f64)>);

    /// Packs lists with weights of each form, and gives them with what `sift` leaves of them.
    fn round_trips(sift: impl Fn(&mut Unpacker)) -> [(Vec<List>, Vec<List>); 3] {
        let random = &mut fastrand::Rng::with_seed(5);
        let odd = [0.5, -3.0, 4_294_967_296.0, f64::MAX, f64::MIN_POSITIVE];
        [NO_WEIGHTS, WHOLE_WEIGHTS, OTHER_WEIGHTS].map(|form| {
            let (mut packer, mut bytes, mut sent) = (Packer::default(), Vec::new(), Vec::new());
            for node in 0..2000 {
                let (count, shift) = (random.usize(1..70), random.u32(..=32));
                let mut number = |_| (u64::from(random.u32(..)) >> shift) as u32;
                let members: Vec<Node> = (0..count).map(&mut number).collect();
                let mut weights: Vec<_> = (0..count).map(number).map(f64::from).collect();
                match form {
                    NO_WEIGHTS => weights.clear(),
                    OTHER_WEIGHTS if random.bool() => weights[0] = odd[random.usize(..odd.len())],
                    _ => {}
                }
                packer.add(node, Row::new(&members, &weights), 64, &mut bytes);
                sent.push((node, Row::new(&members, &weights).edges().collect()));
            }
            packer.finish(&mut bytes);
            bytes.extend([0; PADDING]);
            let (mut rest, mut unpacker, mut read) = (&bytes[..], Unpacker::default(), Vec::new());
            while rest.len() > PADDING {
                unpacker.refill(&mut rest).unwrap();
                sift(&mut unpacker);
                let note = |node, row: Row, _| {
                    read.push((node, row.edges().collect()));
                    Ok(())
                };
                unpacker.each(note).unwrap();
            }
            assert_eq!(rest.len(), PADDING);
            read.sort_by_key(|&(node, _)| node);
            (sent, read)
        })
    }

    #[test]
    fn lists_read_back() {
        round_trips(|_| ()).iter().for_each(|(sent, read)| assert_eq!(read, sent));
    }

    #[test]
    fn pairs_and_lists_read_back_as_pairs() {
        let random = &mut fastrand::Rng::with_seed(6);
        for weights in [&[][..], &[0.0, 7.0, 4_294_967_295.0], &[1.0, 0.5, -2.0, 4_294_967_296.0]] {
            let (mut packer, mut bytes, mut sent) = (Packer::default(), Vec::new(), Vec::new());
            for turn in 0..600 {
                let (count, is_list) = (random.usize(1..70), turn > 300 && random.bool());
                let mut ends: Vec<_> =
                    (0..count).map(|_| [random.u32(..99), random.u32(..)]).collect();
                let weights: Vec<_> =
                    (0..count).filter_map(|_| random.choice(weights).copied()).collect();
                if is_list {
                    ends.iter_mut().for_each(|ends| ends[0] = 99);
                    let members: Vec<_> = ends.iter().map(|ends| ends[1]).collect();
                    packer.add(99, Row::new(&members, &weights), 64, &mut bytes);
                } else {
                    packer.add_pairs((&ends, &weights), 64, &mut bytes);
                }
                sent.extend(described(&Edges { ends, weights }));
            }
            packer.finish(&mut bytes);
            bytes.extend([0; PADDING]);
            let (mut rest, mut unpacker, mut read) =
                (&bytes[..], Unpacker::default(), Edges::default());
            let mut bound = 0;
            while rest.len() > PADDING {
                unpacker.refill(&mut rest).unwrap();
                bound = unpacker.add_to(&mut read).max(bound);
            }
            sent.sort_unstable();
            assert_eq!((described(&read), bound), (sent, 100));
        }
    }

    /// Batches overtake each other, so the pairs are sorted.
    fn described(pairs: &Edges) -> Vec<([Node; 2], Option<u64>)> {
        let weight = |at: usize| pairs.weights.get(at).map(|weight| weight.to_bits());
        let mut all: Vec<_> = (0..pairs.len()).map(|at| (pairs.ends[at], weight(at))).collect();
        all.sort_unstable();
        all
    }

    #[test]
    fn only_the_wanted_lists_and_members_are_left() {
        let sift = |lists: &mut Unpacker| {
            lists.keep_lists(|node| node % 3 > 0);
            lists.keep_members(|member| member % 5 == 1, &mut Vec::new());
        };
        for (mut sent, read) in round_trips(sift) {
            sent.iter_mut().for_each(|(_, list)| list.retain(|(member, _)| member % 5 == 1));
            sent.retain(|(node, list)| node % 3 > 0 && !list.is_empty());
            assert_eq!(read, sent);
        }
    }
}
