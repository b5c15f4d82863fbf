//! Unpacks Snappy, with a fast path for a column of 64-bit numbers.
//!
//! Snappy's data is a row of *elements*. Each is a literal, which holds its bytes, or a copy of
//! earlier output. Nearly every number below 2³² becomes a *pair*: a literal of its low bytes, and a
//! copy of the rest. A general decoder spends its time waiting to learn where the next element
//! starts, so here vectors first find the length of every pair that the input could hold.

use crate::base::cpu;
use crate::base::number::short_word;

const WORD: usize = size_of::<u64>();
/// Pairs are sought in so much of the input at a time.
const STRETCH: usize = 512;

/// Unpacks into `room`, which grows as needed. None if the input is damaged, or holds more than
/// `most` bytes.
pub fn unpack<'a>(input: &[u8], most: usize, room: &'a mut Vec<u8>) -> Option<&'a [u8]> {
    let read = input.iter().position(u8::is_ascii)? + 1;
    let length = snap::raw::decompress_len(input).ok();
    let length = length.filter(|&length| length <= most)?;
    room.resize(room.len().max(length), 0);
    let output = &mut room[..length];
    cpu::fastest(
        #[inline(always)]
        || Decoder { input, read, output, written: 0 }.run(),
    )?;
    Some(output)
}

struct Decoder<'a> {
    input: &'a [u8],
    read: usize,
    output: &'a mut [u8],
    written: usize,
}

impl Decoder<'_> {
    #[inline(always)]
    fn run(mut self) -> Option<()> {
        let mut lengths = [0; STRETCH];
        while let Some(stretch) = self.input[self.read..].first_chunk() {
            let (start, mut at) = (self.read, 0);
            find_pairs(stretch, &mut lengths);
            while let Some(&length) = lengths.get(at) {
                let pair = u64::from_le_bytes(*stretch[at..].first_chunk()?);
                if length > 0 && self.write_pair(pair).is_some() {
                    at += usize::from(length);
                } else {
                    self.read = start + at;
                    self.take_element()?;
                    at = self.read - start;
                }
            }
            self.read = start + at;
        }
        while self.read < self.input.len() {
            self.take_element()?;
        }
        (self.written == self.output.len()).then_some(())
    }

    /// Takes the whole number from where the copy's bytes are, and puts the literal over its start.
    #[inline(always)]
    fn write_pair(&mut self, pair: u64) -> Option<()> {
        let literal_bits = 8 + 2 * (pair as u32 & 0xc);
        let copy = (pair >> 8 >> literal_bits) as usize;
        let (near, far) = ((copy & 0xe0) << 3 | copy >> 8 & 0xff, copy >> 8 & 0xffff);
        let distance = std::hint::select_unpredictable(copy & 1 == 1, near, far);
        let (done, place) = self.output.get_mut(..self.written + WORD)?.split_last_chunk_mut()?;
        let last = done.len().checked_sub(WORD)?;
        let from = Some(done.len().wrapping_sub(distance)).filter(|&from| from <= last)?;
        let (earlier, copied) =
            (u64::from_le_bytes(*done[from..].first_chunk()?), u64::MAX << literal_bits);
        *place = (earlier & copied | pair >> 8 & !copied).to_le_bytes();
        self.written += WORD;
        Some(())
    }

    #[inline(always)]
    fn take_element(&mut self) -> Option<()> {
        let tag = self.take_number(1)?;
        let (length, distance) = match (tag % 4, tag / 4) {
            (0, short @ ..60) => return self.take_literal(short + 1),
            (0, long) => {
                let length = self.take_number(long - 59)?.checked_add(1)?;
                return self.take_literal(length);
            }
            (1, rest) => (rest % 8 + 4, (rest / 8) << 8 | self.take_number(1)?),
            (2, rest) => (rest + 1, self.take_number(2)?),
            (_, rest) => (rest + 1, self.take_number(4)?),
        };
        let (from, end) = (self.written.checked_sub(distance)?, self.written + length);
        if distance == 0 || end > self.output.len() {
            return None;
        }
        // A copy may reach into its own bytes, which repeats them.
        if distance >= WORD && end + WORD <= self.output.len() {
            for at in (0..length).step_by(WORD) {
                self.output.copy_within(from + at..from + at + WORD, self.written + at);
            }
        } else {
            (0..length).for_each(|at| self.output[self.written + at] = self.output[from + at]);
        }
        self.written = end;
        Some(())
    }

    #[inline(always)]
    fn take_number(&mut self, bytes: usize) -> Option<usize> {
        let digits = self.input[self.read..].get(..bytes)?;
        self.read += bytes;
        Some(short_word(digits) as usize)
    }

    #[inline(always)]
    fn take_literal(&mut self, length: usize) -> Option<()> {
        let (from, to) = (&self.input[self.read..], &mut self.output[self.written..]);
        match (from.first_chunk::<16>(), to.first_chunk_mut()) {
            // A fixed size needs no call, and later elements write over the excess.
            (Some(from), Some(to)) if length <= 16 => *to = *from,
            _ => to.get_mut(..length)?.copy_from_slice(from.get(..length)?),
        }
        (self.read, self.written) = (self.read + length, self.written + length);
        Some(())
    }
}

/// For each byte, the length of the pair that would start there, or zero.
#[inline(always)]
fn find_pairs(stretch: &[u8; STRETCH + WORD], lengths: &mut [u8; STRETCH]) {
    // Masks in place of branches let the compiler use vectors.
    let if_equal = |a: u8, b: u8| u8::from(a == b).wrapping_neg();
    for (at, length) in lengths.iter_mut().enumerate() {
        let with_literal_of = |literal: u8| {
            let (copy, copied) = (stretch[at + usize::from(literal) + 1], WORD as u8 - literal);
            let near = if_equal(copy & 0x1f, 4 * (copied - 4) + 1) & (literal + 3);
            let far = if_equal(copy, 4 * (copied - 1) + 2) & (literal + 4);
            if_equal(stretch[at], 4 * (literal - 1)) & (near | far)
        };
        *length = with_literal_of(1) | with_literal_of(2) | with_literal_of(3) | with_literal_of(4);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpacked(input: &[u8]) -> Option<Vec<u8>> {
        unpack(input, 1 << 24, &mut b"left from before".to_vec()).map(<[u8]>::to_vec)
    }

    /// Numbers of several widths, with repeats, runs and noise between them.
    fn column(random: &mut fastrand::Rng) -> Vec<u8> {
        let (mut bytes, bits) = (Vec::new(), random.u32(1..45));
        for _ in 0..random.usize(..3000) {
            match random.u8(..) {
                0 => bytes.extend(vec![random.u8(..); random.usize(..200)]),
                1 => bytes.extend((0..random.usize(..400)).map(|_| random.u8(..))),
                2..9 => bytes.extend(random.u64(..).to_le_bytes()[random.usize(..8)..].repeat(9)),
                _ => bytes.extend(random.u64(..1 << bits).to_le_bytes()),
            }
        }
        bytes
    }

    #[test]
    fn whole_and_damaged_data_reads_as_in_the_snap_crate() {
        let (random, mut refused) = (&mut fastrand::Rng::with_seed(9), 0);
        for _ in 0..200 {
            let bytes = column(random);
            let packed = snap::raw::Encoder::new().compress_vec(&bytes).unwrap();
            assert_eq!(unpacked(&packed), Some(bytes));
            for _ in 0..20 {
                let (mut damaged, at) = (packed.clone(), random.usize(..packed.len()));
                match random.u8(..8) {
                    0 => damaged.truncate(at + 1),
                    1 => damaged[at] = 0,
                    _ => damaged[at] ^= 1 << random.u8(..8),
                }
                let expected = snap::raw::Decoder::new().decompress_vec(&damaged).ok();
                refused += usize::from(expected.is_none());
                assert_eq!(unpacked(&damaged), expected);
            }
        }
        assert!((1000..3500).contains(&refused), "{refused}");
    }

    #[test]
    fn a_copy_may_have_a_distance_of_four_bytes_and_a_length_may_not_be_absurd() {
        assert_eq!(unpacked(b"\x07\x04ab\x13\x02\0\0\0").unwrap(), b"abababa");
        assert_eq!(unpacked(b"\xff\xff\xff\xff\x0f\x00a"), None);
        assert_eq!([unpacked(b"\0"), unpacked(b"")], [Some(Vec::new()), None]);
    }
}
