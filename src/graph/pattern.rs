//! Long ids that follow one *pattern*, and so can each be told by a *code* of twelve bytes.
//!
//! A pattern is a shared prefix, which may be empty, and then a short text or a long number. Unlike
//! a hash, a code stands for exactly one id, so a look-up need not compare any text.

use wide::{u8x16, u64x2};

const CODE_BYTES: usize = 12;
const LONGEST_PREFIX: usize = 64;

/// An id and whatever follows it. Vectors are read whole, so they reach beyond the id.
pub type Window = [u8; LONGEST_PREFIX + CODE_BYTES + size_of::<u8x16>()];

/// Twelve bytes that stand for an id, and then four zeros.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Code(pub(super) [u64; 2]);

impl Code {
    /// No id has this code.
    pub const NONE: Self = Self([0; 2]);
}

/// What follows the prefix. Each letter is stored as how far it is above `base`, which leaves
/// zero for padding.
#[derive(Clone, Copy, PartialEq)]
struct Ending {
    base: u8,
    highest: u8,
    longest: usize,
}

impl Ending {
    const TEXT: Self = Self { base: 0, highest: u8::MAX, longest: CODE_BYTES };
    /// Digits and `-./:;`. The second twelve take the high halves of the code's bytes.
    const NUMBER: Self = Self { base: b',', highest: 15, longest: 2 * CODE_BYTES };
}

/// For each length of an ending, its letters among the first twelve and among the second.
const MASKS: [[[u8; 16]; 2]; 2 * CODE_BYTES + 1] = {
    let (mut masks, mut length) = ([[[0; 16]; 2]; 2 * CODE_BYTES + 1], 0);
    while length < 2 * CODE_BYTES {
        masks[length + 1] = masks[length];
        masks[length + 1][length / CODE_BYTES][length % CODE_BYTES] = u8::MAX;
        length += 1;
    }
    masks
};

#[derive(Clone, Copy, PartialEq)]
pub struct Pattern {
    /// It is padded with zeros, and holds none itself.
    prefix: [u8; LONGEST_PREFIX],
    prefix_length: usize,
    ending: Ending,
}

impl Pattern {
    /// The pattern of nearly all these ids, if they have one.
    pub fn of(mut ids: Vec<&[u8]>) -> Option<Self> {
        ids.sort_unstable();
        let strays = ids.len() / 32;
        let (first, last) = (*ids.get(strays)?, ids[ids.len() - 1 - strays]);
        let shared = first.iter().zip(last).take_while(|&(a, b)| a == b && *a != 0).count();
        // The first ids of a sorted file share digits that later ones do not.
        let start = &first[..shared.min(LONGEST_PREFIX)];
        let usual =
            start.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |last| last + 1);
        let patterns = [(0, Ending::NUMBER), (usual, Ending::NUMBER), (usual, Ending::TEXT)];
        let patterns = patterns.map(|(prefix_length, ending)| {
            let mut prefix = [0; LONGEST_PREFIX];
            prefix[..prefix_length].copy_from_slice(&start[..prefix_length]);
            Self { prefix, prefix_length, ending }
        });
        let misfits = |pattern: &Self| ids.iter().filter(|id| pattern.code(id).is_none()).count();
        patterns.into_iter().min_by_key(misfits).filter(|best| misfits(best) <= 2 * strays)
    }

    pub fn code(&self, id: &[u8]) -> Option<Code> {
        let mut window = [0; size_of::<Window>()];
        window.get_mut(..id.len())?.copy_from_slice(id);
        self.code_within(&window, id.len())
    }

    /// The code of the id that has this length and starts the window.
    #[inline(always)]
    pub fn code_within(&self, window: &Window, length: usize) -> Option<Code> {
        let (start, zero) = (self.prefix_length.min(LONGEST_PREFIX), u8x16::splat(0));
        let letters = length.wrapping_sub(start);
        let masks =
            MASKS[1..=self.ending.longest.min(2 * CODE_BYTES)].get(letters.wrapping_sub(1))?;
        let vector = |bytes: &[u8], at: usize| Some(u8x16::new(*bytes[at..].first_chunk()?));
        let difference = |at: usize| {
            let expected = vector(&self.prefix, at)?;
            Some((expected ^ vector(window, at)?) & !expected.simd_eq(zero))
        };
        let mut faults = zero;
        if start > 0 {
            faults = difference(0)? | difference(16)?;
            if start > 32 {
                faults |= difference(32)? | difference(48)?;
            }
        }
        let (least, most) = (self.ending.base + 1, self.ending.highest - 1);
        let mut halves = [u64x2::splat(0); 2];
        for (half, mask) in masks.map(u8x16::new).into_iter().enumerate() {
            let bytes = vector(window, start + half * CODE_BYTES)?;
            let above_least = (bytes - u8x16::splat(least)) & mask;
            faults |= above_least.saturating_sub(u8x16::splat(most));
            // A byte of the mask is -1.
            halves[half] = bytemuck::cast(above_least - mask);
        }
        let code = Code((halves[0] | halves[1] << 4_u32).to_array().map(u64::from_le));
        faults.simd_eq(zero).all().then_some(code)
    }

    /// The id that has this code, written in `room`.
    #[inline]
    pub fn spell<'a>(&self, Code([first, last]): Code, room: &'a mut Window) -> &'a [u8] {
        const ONES: u128 = u128::from_ne_bytes([1; 16]);
        let Ending { base, highest, longest } = self.ending;
        let (code, mut end) = (u128::from(last) << 64 | u128::from(first), self.prefix_length);
        room[..LONGEST_PREFIX].copy_from_slice(&self.prefix);
        for half in 0..longest / CODE_BYTES {
            let letters = (code >> (4 * half)) & (ONES * u128::from(highest));
            room[end..end + 16].copy_from_slice(&(letters + ONES * u128::from(base)).to_le_bytes());
            end += 16 - letters.leading_zeros() as usize / 8;
        }
        &room[..end]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern_of(id: impl Fn(u64) -> String) -> Option<Pattern> {
        let ids: Vec<_> = (1000..1500).map(id).chain(["stray".to_owned()]).collect();
        Pattern::of(ids.iter().map(String::as_bytes).collect())
    }

    #[test]
    fn a_pattern_has_room_for_later_ids_of_its_kind() {
        type Id = fn(u64) -> String;
        let kinds: [(Id, &str); 5] = [
            (|at| (at << 53).to_string(), "-9223372036854775808"),
            (|at| format!("10.0.{}.{}", at / 256, at % 256), "255.255.255.255"),
            (|at| format!("ENSP{at:011}"), "ENSP99999999999"),
            (|at| format!("https://example.org/W{at}"), "https://example.org/W2741809807"),
            (|at| format!("watch?v={:011x}", at << 33), "watch?v=dQw4w9WgXcQ"),
        ];
        for (kind, later) in kinds {
            let found = pattern_of(kind).and_then(|pattern| pattern.code(later.as_bytes()));
            assert!(found.is_some(), "{later}");
        }
        assert!(pattern_of(|at| format!("{:016x}", at.wrapping_mul(!0 / 997))).is_none());
        assert!(Pattern::of(Vec::new()).is_none());
    }

    #[test]
    fn just_the_ids_that_fit_have_codes_and_those_spell_them() {
        let random = &mut fastrand::Rng::with_seed(32);
        for (prefix_length, is_number) in
            itertools::iproduct!([0, 1, 17, 32, 33, 64], [false, true])
        {
            let prefix = std::array::from_fn(|at| if at < prefix_length { b'p' } else { 0 });
            let ending = if is_number { Ending::NUMBER } else { Ending::TEXT };
            let (pattern, mut fitting) = (Pattern { prefix, prefix_length, ending }, 0);
            for _ in 0..3000 {
                let mut window: Window = std::array::from_fn(|_| random.u8(b'-'..=b';'));
                window[..prefix_length].fill(b'p');
                let (place, length) = [(); 2].map(|()| random.usize(..prefix_length + 27)).into();
                window[place] = [0, b',', b'<', 0xff, b'7', random.u8(..)][random.usize(..6)];
                let id = &window[..length];
                let fits = id.strip_prefix(&prefix[..prefix_length]).is_some_and(|rest| {
                    let is_digit = |byte| b"-./0123456789:;".contains(byte);
                    match is_number {
                        true => (1..=24).contains(&rest.len()) && rest.iter().all(is_digit),
                        false => (1..=12).contains(&rest.len()) && !rest.contains(&0),
                    }
                });
                let code = pattern.code_within(&window, length);
                assert_eq!((code.is_some(), code), (fits, pattern.code(id)), "{id:?}");
                if let Some(code) = code {
                    assert_eq!(pattern.spell(code, &mut [0; _]), id);
                    fitting += 1;
                }
            }
            assert!((100..2900).contains(&fitting));
        }
    }
}
