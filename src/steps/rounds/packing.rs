//! How numbers are spelt inside a parcel, alone and in columns.

use anyhow::{Context, Result, ensure};
use bitpacking::{BitPacker, BitPacker1x};

use crate::base::cpu;

/// How many numbers of a column are packed alike.
pub const GROUP: usize = BitPacker1x::BLOCK_LEN;
/// A group is read whole although it may be short, so this many bytes must follow the last one.
pub const PADDING: usize = size_of::<[u32; GROUP]>();

const CUT_SHORT: &str = "a parcel ends within an item";

/// The count of low zero bits in a number's first byte is that of the bytes that follow. So a number
/// is one load or one store, and takes no branch for each byte.
#[inline(always)]
pub fn put_number(number: u64, to: &mut Vec<u8>) {
    if number >> 56 != 0 {
        to.push(0);
        return to.extend_from_slice(&number.to_le_bytes());
    }
    let following = (number | 1).ilog2() / 7;
    let end = to.len() + 1 + following as usize;
    to.extend_from_slice(&((2 * number + 1) << following).to_le_bytes());
    to.truncate(end);
}

/// It reads whole words, so eight bytes must follow the last number.
#[inline(always)]
pub fn next_number(bytes: &mut &[u8]) -> Option<u64> {
    let word = u64::from_le_bytes(*bytes.first_chunk()?);
    let length = word.trailing_zeros() as usize + 1;
    if length > 8 {
        let whole;
        (whole, *bytes) = bytes[1..].split_first_chunk()?;
        return Some(u64::from_le_bytes(*whole));
    }
    *bytes = &bytes[length..];
    Some(word << (64 - 8 * length) >> (64 - 7 * length))
}

#[inline(always)]
pub fn take_number(bytes: &mut &[u8]) -> Result<u64> {
    next_number(bytes).context(CUT_SHORT)
}

/// Each group has its width, its least number, and by how much each number is above that.
#[inline]
pub fn put_column<T: Copy>(items: &[T], number_of: impl Fn(T) -> u32, to: &mut Vec<u8>) {
    cpu::fastest(
        #[inline(always)]
        || {
            let (groups, rest) = items.as_chunks::<GROUP>();
            for items in groups {
                put_group(std::array::from_fn(|at| number_of(items[at])), GROUP, to);
            }
            if let Some(&first) = rest.first() {
                let mut group = [number_of(first); GROUP];
                group.iter_mut().zip(rest).for_each(|(number, &item)| *number = number_of(item));
                put_group(group, rest.len(), to);
            }
        },
    );
}

#[inline(always)]
fn put_group(mut group: [u32; GROUP], count: usize, to: &mut Vec<u8>) {
    let least = group.into_iter().fold(u32::MAX, u32::min);
    group.iter_mut().for_each(|number| *number -= least);
    let width = BitPacker1x::new().num_bits(&group);
    to.push(width);
    put_number(least.into(), to);
    let start = to.len();
    to.extend_from_slice(&[0; PADDING]);
    BitPacker1x::new().compress(&group, &mut to[start..], width);
    to.truncate(start + packed_length(count, width));
}

fn packed_length(count: usize, width: u8) -> usize {
    (count * usize::from(width)).div_ceil(u32::BITS as usize) * size_of::<u32>()
}

/// Adds a column of so many numbers to the others.
pub fn take_column(bytes: &mut &[u8], count: usize, numbers: &mut Vec<u32>) -> Result<()> {
    const GROUPS_AT_ONCE: usize = 8;
    // A group takes two bytes or more.
    ensure!(count / GROUP <= bytes.len() / 2, CUT_SHORT);
    let (start, mut rest, mut left) = (numbers.len(), *bytes, count);
    numbers.resize(start + count.next_multiple_of(GROUP), 0);
    for groups in numbers[start..].as_chunks_mut::<GROUP>().0.chunks_mut(GROUPS_AT_ONCE) {
        let mut leasts = [0; GROUPS_AT_ONCE];
        for (group, least) in groups.iter_mut().zip(&mut leasts) {
            let width = rest.split_off_first().map_or(0, |&width| width.min(u32::BITS as u8));
            *least = take_number(&mut rest)? as u32;
            BitPacker1x::new().decompress(rest.get(..PADDING).context(CUT_SHORT)?, group, width);
            rest = &rest[packed_length(GROUP.min(left), width)..];
            left = left.saturating_sub(GROUP);
        }
        // A vector cannot be loaded at once from numbers that have only just been stored.
        for (group, least) in groups.iter_mut().zip(leasts) {
            group.iter_mut().for_each(|number| *number = number.wrapping_add(least));
        }
    }
    numbers.truncate(start + count);
    *bytes = rest;
    Ok(())
}
