//! How numbers and lists are spelt inside a parcel.

use std::ops::Range;

use anyhow::{Context, Result, bail};

use crate::base::number::{from_compact, to_compact};
use crate::graph::{Node, Row};

/// Numbers are unpacked so many at a time, since the end of a loop is hard to predict.
const GROUP: usize = 8;
/// A group may reach beyond its list, so this many bytes must follow the last one.
pub const PADDING: usize = GROUP * size_of::<u32>() + size_of::<u64>();

// A list starts with four times its length, plus one of these.
const NO_WEIGHTS: u64 = 0;
const WHOLE_WEIGHTS: u64 = 1;
const OTHER_WEIGHTS: u64 = 2;

#[inline]
pub fn put_number(mut number: u64, to: &mut Vec<u8>) {
    while number >= 0x80 {
        to.push(number as u8 | 0x80);
        number >>= 7;
    }
    to.push(number as u8);
}

#[inline]
pub fn take_number(bytes: &mut &[u8]) -> Result<u64> {
    let mut number = 0;
    for (at, &byte) in bytes.iter().take(10).enumerate() {
        number |= u64::from(byte & 0x7f) << (7 * at);
        if byte < 0x80 {
            *bytes = &bytes[at + 1..];
            return Ok(number);
        }
    }
    bail!("a parcel ends within a number")
}

/// Writes the gaps between the members, and then their weights.
#[inline]
pub fn put_list(Row { targets: members, weights, .. }: Row, to: &mut Vec<u8>) {
    let is_whole = |weight: &f64| f64::from(*weight as u32).to_bits() == weight.to_bits();
    let form = match weights {
        [] => NO_WEIGHTS,
        _ if weights.iter().all(is_whole) => WHOLE_WEIGHTS,
        _ => OTHER_WEIGHTS,
    };
    put_number(4 * members.len() as u64 + form, to);
    let gap = |last: &mut Node, &member| {
        Some(Node::wrapping_sub(member, std::mem::replace(last, member)))
    };
    put_bits(members.iter().scan(0, gap), to);
    if form == WHOLE_WEIGHTS {
        return put_bits(weights.iter().map(|&weight| weight as u32), to);
    }
    for weight in weights {
        // No weight's own code is 0, so that can mark a negative one.
        to.extend((*weight < 0.0).then_some(0));
        put_number(to_compact(weight.abs().to_bits()), to);
    }
}

/// Unpacks lists one after the other, so that a reader of one can prefetch for the next.
#[derive(Default)]
pub struct Unpacker {
    /// Each list's node, and where its members and its weights end.
    lists: Vec<(Node, usize, usize)>,
    /// These may be longer than the lists.
    members: Vec<Node>,
    weights: Vec<f64>,
}

impl Unpacker {
    /// So many members stay in the nearest cache.
    const ENOUGH: usize = 1 << 11;

    /// Moves past a list, and keeps it if it has a node.
    #[inline(always)]
    pub fn take(&mut self, bytes: &mut &[u8], node: Option<Node>) -> Result<()> {
        let head = take_number(bytes)?;
        let (count, form) = ((head / 4) as u32 as usize, head % 4);
        let (_, members, weights) = self.lists.last().copied().unwrap_or_default();
        let gaps = Bits::take(count, bytes)?;
        let whole = if form == WHOLE_WEIGHTS { Some(Bits::take(count, bytes)?) } else { None };
        if form == OTHER_WEIGHTS {
            for weight in &mut room(&mut self.weights, weights, count).as_flattened_mut()[..count] {
                *weight = match take_number(bytes)? {
                    0 => -f64::from_bits(from_compact(take_number(bytes)?)),
                    code => f64::from_bits(from_compact(code)),
                };
            }
        }
        let Some(node) = node else { return Ok(()) };
        let mut last = 0;
        gaps.unpack(room(&mut self.members, members, count), |gap| {
            last = gap.wrapping_add(last);
            last
        });
        if let Some(whole) = whole {
            whole.unpack(room(&mut self.weights, weights, count), f64::from);
        }
        self.lists.push((node, members + count, weights + count * usize::from(form != NO_WEIGHTS)));
        Ok(())
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.lists.last().is_some_and(|&(_, members, _)| members >= Self::ENOUGH)
    }

    /// The members of all the lists, one list after the other.
    #[inline]
    pub fn members(&self) -> Row<'_> {
        Row::within(&self.members, &[], 0..self.lists.last().map_or(0, |&(_, end, _)| end))
    }

    /// Visits each list, with its span in [`Self::members`].
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(Node, Row, Range<usize>) -> Result<()>) -> Result<()> {
        let mut start = (0, 0);
        for &(node, members, weights) in &self.lists {
            let row = Row::within(&self.members, &[], start.0..members);
            visit(node, Row { weights: &self.weights[start.1..weights], ..row }, start.0..members)?;
            start = (members, weights);
        }
        Ok(())
    }

    #[inline]
    pub fn clear(&mut self) {
        self.lists.clear();
    }
}

/// Whole groups for `count` values from `start` on.
#[inline(always)]
fn room<T: Copy + Default>(values: &mut Vec<T>, start: usize, count: usize) -> &mut [[T; GROUP]] {
    let end = start + count.next_multiple_of(GROUP);
    if values.len() < end {
        values.resize(2 * end, T::default());
    }
    values[start..end].as_chunks_mut().0
}

/// Packs numbers at the width of the largest. Unlike numbers of variable length, they can be read
/// without branches, and skipped at once.
#[inline]
fn put_bits(numbers: impl Iterator<Item = u32> + Clone, to: &mut Vec<u8>) {
    let width = u32::BITS - numbers.clone().fold(0, |all, number| all | number).leading_zeros();
    to.push(width as u8);
    let (mut bits, mut count) = (0_u64, 0);
    for number in numbers {
        bits |= u64::from(number) << count;
        count += width;
        if count >= 32 {
            to.extend_from_slice(&(bits as u32).to_le_bytes());
            (bits, count) = (bits >> 32, count - 32);
        }
    }
    let end = to.len() + count.div_ceil(8) as usize;
    to.extend_from_slice(&(bits as u32).to_le_bytes());
    to.truncate(end);
}

/// What [`put_bits`] wrote.
#[derive(Clone, Copy)]
struct Bits<'a> {
    packed: &'a [u8],
    width: usize,
}

impl<'a> Bits<'a> {
    #[inline(always)]
    fn take(count: usize, bytes: &mut &'a [u8]) -> Result<Self> {
        let mut take = || {
            let width = usize::from(*bytes.split_off_first()?).min(32);
            let length = (count * width).div_ceil(8);
            let packed = bytes.get(..length + PADDING)?;
            *bytes = &bytes[length..];
            Some(Self { packed, width })
        };
        take().context("a parcel ends within a list")
    }

    #[inline(always)]
    fn unpack<T>(self, groups: &mut [[T; GROUP]], mut convert: impl FnMut(u32) -> T) {
        let (width, mask) = (self.width.min(32), (1_u64 << self.width) - 1);
        // A group takes as many bytes as a number has bits.
        let window = |group: usize| self.packed.get(group * width..)?.first_chunk::<PADDING>();
        for (values, window) in groups.iter_mut().zip((0..).map_while(window)) {
            for (at, value) in values.iter_mut().enumerate() {
                let word = window[at * width / 8..].first_chunk().copied().unwrap_or_default();
                *value = convert((u64::from_le_bytes(word) >> (at * width % 8) & mask) as u32);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_read_back_whichever_are_skipped() {
        let random = &mut fastrand::Rng::with_seed(5);
        let odd = [0.5, -3.0, 4_294_967_296.0, f64::MAX, f64::MIN_POSITIVE];
        let list = |_| {
            let (count, shift, form) = (random.usize(1..40), random.u32(..=32), random.u8(..3));
            let mut number = |_| (u64::from(random.u32(..)) >> shift) as u32;
            let members: Vec<Node> = (0..count).map(&mut number).collect();
            let mut weights: Vec<_> = (0..count).map(number).map(f64::from).collect();
            match form {
                0 => weights.clear(),
                1 => weights[random.usize(..count)] = odd[random.usize(..odd.len())],
                _ => {}
            }
            (members, weights, random.bool())
        };
        let (lists, mut bytes) = ((0..2000).map(list).collect::<Vec<_>>(), Vec::new());
        lists.iter().for_each(|(all, weights, _)| put_list(Row::new(all, weights), &mut bytes));
        bytes.extend([0; PADDING]);
        let (mut rest, mut unpacker) = (&bytes[..], Unpacker::default());
        let (mut read, mut expected) = (Vec::new(), Vec::new());
        let mut note = |node, row: Row, _| {
            read.push((node, row.targets.to_vec(), row.weights.to_vec()));
            Ok(())
        };
        for (node, (members, weights, is_wanted)) in (0..).zip(lists) {
            unpacker.take(&mut rest, is_wanted.then_some(node)).unwrap();
            expected.extend(is_wanted.then_some((node, members, weights)));
            if unpacker.is_full() {
                unpacker.each(&mut note).unwrap();
                unpacker.clear();
            }
        }
        unpacker.each(&mut note).unwrap();
        assert_eq!(read, expected);
        assert_eq!(rest.len(), PADDING);
    }
}
