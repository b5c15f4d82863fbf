//! Marks the *stops* of a text, which are the bytes that end a field or need a closer look.

use wide::i8x16;

const STRIDE: usize = 32;

/// A bit for each byte of the text, set at each separator, control character, quote and non-ASCII
/// byte.
#[derive(Default)]
pub struct Stops {
    words: Vec<u32>,
}

impl Stops {
    /// Spaces are stops too, unless fields hold them.
    #[inline(always)]
    pub fn mark(&mut self, text: &[u8], separator: u8, has_spaces: bool) {
        let [lowest, separator, quote, delete] =
            [if has_spaces { b' ' } else { b'!' }, separator, b'"', 0x7f]
                .map(|byte| i8x16::splat(byte as i8));
        let (strides, rest) = text.as_chunks::<STRIDE>();
        let mut last = [0; STRIDE];
        last[..rest.len()].copy_from_slice(rest);
        // The spare words let a read start at any byte.
        self.words.resize(strides.len() + 3, 0);
        let mark = |stride: &[u8; STRIDE]| {
            let mut found = 0;
            for (lane, bytes) in stride.as_chunks::<16>().0.iter().enumerate() {
                let bytes = i8x16::new(bytes.map(|byte| byte as i8));
                let stops = bytes.simd_lt(lowest)
                    | bytes.simd_eq(separator)
                    | bytes.simd_eq(quote)
                    | bytes.simd_eq(delete);
                found |= stops.to_bitmask() << (16 * lane);
            }
            u32::to_le(found)
        };
        for (word, stride) in self.words.iter_mut().zip(strides) {
            *word = mark(stride);
        }
        self.words[strides.len()] = mark(&last);
    }

    #[inline(always)]
    pub fn bits(&self) -> Bits<'_> {
        Bits(bytemuck::cast_slice(&self.words))
    }
}

#[derive(Clone, Copy)]
pub struct Bits<'a>(&'a [u8]);

impl Bits<'_> {
    /// How many bytes [`Self::near`] is sure to cover.
    pub const REACH: usize = 56;

    /// The bits of the bytes from `start` on. It may stop short of 64.
    #[inline(always)]
    pub fn near(self, start: usize) -> Option<u64> {
        Some(u64::from_le_bytes(*self.0.get(start / 8..)?.first_chunk()?) >> (start % 8))
    }

    /// Like [`Self::near`], for twice as many bytes. It has no bits at the end of the text.
    #[inline(always)]
    pub fn farther(self, start: usize) -> u128 {
        let bytes = self.0.get(start / 8..).and_then(<[u8]>::first_chunk);
        bytes.map_or(0, |&bytes| u128::from_le_bytes(bytes) >> (start % 8))
    }

    /// The stops from `start` on, if so many groups of eight bytes have none. It is quicker than
    /// [`Self::farther`], and covers [`Self::REACH`] bytes after those.
    #[inline(always)]
    pub fn beyond(self, start: usize, eights: usize) -> Option<Beyond> {
        let (eights, skipped) = (eights.min(6), 8 * eights.min(6));
        let window: &[u8; 14] = self.0.get(start / 8..)?.first_chunk()?;
        let word =
            |at: usize| Some(u64::from_le_bytes(*window[at..].first_chunk()?) >> (start % 8));
        (word(0)? & !(u64::MAX << skipped) == 0).then_some(Beyond { skipped, bits: word(eights)? })
    }

    /// The offset of the first stop from `start` on.
    #[inline(always)]
    pub fn next(self, mut start: usize) -> Option<usize> {
        loop {
            match self.near(start)? {
                0 => start += Self::REACH,
                bits => return Some(start + bits.trailing_zeros() as usize),
            }
        }
    }
}

/// The stops from some byte on.
pub trait Nearby: Copy {
    /// How far the first is. If there is none, this is one more than any can be.
    fn first(self) -> usize;
    fn rest(self) -> Self;
    fn is_empty(self) -> bool;
}

macro_rules! nearby {
    ($($number:ty),+) => {$(
        impl Nearby for $number {
            #[inline(always)]
            fn first(self) -> usize {
                self.trailing_zeros() as usize
            }

            #[inline(always)]
            fn rest(self) -> Self {
                self & self.wrapping_sub(1)
            }

            #[inline(always)]
            fn is_empty(self) -> bool {
                self == 0
            }
        }
    )+};
}

nearby!(u64, u128);

#[derive(Clone, Copy)]
pub struct Beyond {
    skipped: usize,
    bits: u64,
}

impl Nearby for Beyond {
    #[inline(always)]
    fn first(self) -> usize {
        self.skipped + self.bits.first()
    }

    #[inline(always)]
    fn rest(self) -> Self {
        Self { bits: self.bits.rest(), ..self }
    }

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.bits.is_empty()
    }
}
