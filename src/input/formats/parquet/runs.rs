//! Decodes Parquet's runs of small numbers, in which it stores levels and places in a dictionary.
//!
//! A run is one number repeated, or groups of eight numbers with their bits packed together.

use crate::base::cpu;
use crate::base::number::short_word;

const GROUP: usize = 8;
/// Two numbers of this width fit a word, at whichever bit of its first byte they start.
const WIDEST: usize = 28;

/// A group of any width, and the rest of the word that its last number starts.
type Window = [u8; WIDEST + size_of::<u64>()];

/// Fills `values` with what each number of `width` bits stands for. None if the numbers are too
/// few, or if one stands for nothing.
#[inline(always)]
pub fn decode(
    mut bytes: &[u8],
    width: u32,
    mut values: &mut [u32],
    meaning: impl Fn(u32) -> Option<u32> + Copy,
) -> Option<()> {
    let width = Some(width as usize).filter(|&width| width <= WIDEST)?;
    while !values.is_empty() {
        let header = take_varint(&mut bytes)?;
        let (is_packed, length) = (header % 2 == 1, header / 2);
        let count = values.len().min(length.checked_mul(if is_packed { GROUP } else { 1 })?);
        let run = values.split_off_mut(..count).filter(|run| !run.is_empty())?;
        if is_packed {
            // Some writers leave out the end of the last group.
            bytes.get(..(count * width).div_ceil(GROUP))?;
            cpu::fastest(
                #[inline(always)]
                || unpack(bytes, width, run, meaning),
            )?;
            bytes = bytes.get(count.div_ceil(GROUP) * width..).unwrap_or_default();
        } else {
            run.fill(meaning(short_word(bytes.split_off(..width.div_ceil(8))?) as u32)?);
        }
    }
    Some(())
}

/// Whether the numbers, for each of which `room` has a place, are all this one. It is not zero.
pub fn are_all(number: u32, bytes: &[u8], room: &mut [u32]) -> bool {
    let (mut rest, width) = (bytes, number.ilog2() + 1);
    let is_one_run = take_varint(&mut rest) == Some(2 * room.len());
    let room = if is_one_run { &mut [0][..] } else { room };
    decode(bytes, width, room, |found| (found == number).then_some(0)).is_some()
}

fn take_varint(bytes: &mut &[u8]) -> Option<usize> {
    let length = bytes.iter().take(5).position(u8::is_ascii)? + 1;
    Some(
        bytes
            .split_off(..length)?
            .iter()
            .rfold(0, |number, &digit| number << 7 | usize::from(digit & 0x7f)),
    )
}

#[inline(always)]
fn unpack(
    bytes: &[u8],
    width: usize,
    values: &mut [u32],
    meaning: impl Fn(u32) -> Option<u32> + Copy,
) -> Option<()> {
    let mut done = 0;
    for group in values.as_chunks_mut::<GROUP>().0 {
        let Some(window) = bytes.get(done * width..).and_then(<[u8]>::first_chunk) else { break };
        unpack_group(window, width, group, meaning)?;
        done += 1;
    }
    for (group, number) in values[done * GROUP..].chunks_mut(GROUP).zip(done..) {
        let mut window: Window = [0; _];
        window.iter_mut().zip(&bytes[number * width..]).for_each(|(to, &byte)| *to = byte);
        unpack_group(&window, width, group, meaning)?;
    }
    Some(())
}

#[inline(always)]
fn unpack_group(
    window: &Window,
    width: usize,
    values: &mut [u32],
    meaning: impl Fn(u32) -> Option<u32>,
) -> Option<()> {
    let (width, mut word) = (width.min(WIDEST), 0);
    for (at, value) in values.iter_mut().enumerate() {
        word = match at % 2 {
            0 => u64::from_le_bytes(*window[at * width / 8..].first_chunk()?) >> (at * width % 8),
            _ => word >> width,
        };
        *value = meaning(word as u32 & !(u32::MAX << width))?;
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8], width: u32, count: usize) -> Option<Vec<u32>> {
        let mut values = vec![99; count];
        decode(bytes, width, &mut values, Some).map(|()| values)
    }

    /// The packed group is the example in Parquet's specification.
    #[test]
    fn runs_of_both_kinds_follow_each_other() {
        let bytes = [0b11, 0b1000_1000, 0b1100_0110, 0b1111_1010, 0x82, 0x01, 5];
        assert_eq!(decoded(&bytes, 3, 73), Some((0..8).chain([5; 65]).collect()));
        assert_eq!(decoded(&bytes[..3], 3, 5), Some((0..5).collect()));
        assert_eq!(decoded(&[6], 0, 3), Some(vec![0; 3]));
        for (bytes, width, count) in
            [(&bytes[..], 3, 74), (&bytes[..3], 3, 6), (&bytes, 29, 1), (&[0, 0, 2, 1], 1, 1)]
        {
            assert_eq!(decoded(bytes, width, count), None);
        }
    }

    #[test]
    fn packed_numbers_of_every_width_read_back() {
        let random = &mut fastrand::Rng::with_seed(4);
        for width in 0..=WIDEST as u32 {
            let numbers: Vec<_> = (0..400).map(|_| random.u64(..1 << width) as u32).collect();
            let bits = numbers
                .iter()
                .flat_map(|number| (0..width).map(move |bit| (number >> bit) as u8 & 1));
            let bits: Vec<_> = bits.collect();
            let packed =
                bits.chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| byte << 1 | bit));
            let bytes: Vec<_> = [2 * 50 + 1].into_iter().chain(packed).collect();
            assert_eq!(decoded(&bytes, width, 397).unwrap(), numbers[..397]);
        }
    }
}
