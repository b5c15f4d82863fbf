//! Long ids that follow one *pattern*, and so can each be told by a *code* of a fixed size.
//!
//! A pattern is a shared prefix, which may be empty, and then an ending of up to 32 bytes. The code
//! is that ending, so a look-up compares it in one step.

use wide::u8x16;

use super::keys::short_length;

const CODE_BYTES: usize = size_of::<Code>();
const LONGEST_PREFIX: usize = 64;

/// An id and whatever follows it. Vectors are read whole, so they reach beyond the id.
pub type Window = [u8; LONGEST_PREFIX + CODE_BYTES];

/// An ending without zeros of its own, padded with zeros. It never spans two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Code([u64; 4]);

impl Code {
    /// No id has this code.
    pub const NONE: Self = Self([0; _]);

    #[inline(always)]
    pub(super) fn hash(&self) -> u32 {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let [a, b, c, d] = self.0;
        let first = a.wrapping_add(ODD).wrapping_add(c.wrapping_mul(ODD));
        let second = b ^ ODD ^ d.wrapping_mul(ODD).rotate_left(32);
        let product = u128::from(first) * u128::from(second);
        (product ^ product >> 64) as u32
    }
}

impl PartialEq for Code {
    /// It takes no branch.
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).fold(0, |differences, (a, b)| differences | a ^ b) == 0
    }
}

/// Any 32 of these bytes are the mask for an ending of some length.
static MASKS: [[u8; CODE_BYTES]; 2] = [[u8::MAX; _], [0; _]];

/// What follows an id's prefix, and how much of that is the id's.
#[derive(Clone, Copy)]
pub struct Ending<'a> {
    bytes: &'a [u8; CODE_BYTES],
    mask: &'a [u8; CODE_BYTES],
}

impl Ending<'_> {
    /// The ending must hold no zero.
    #[inline(always)]
    pub fn code(self) -> Code {
        let [words, mask]: [[u64; 4]; 2] = bytemuck::cast([*self.bytes, *self.mask]);
        Code(std::array::from_fn(|at| words[at] & mask[at]))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Pattern {
    /// It is padded with zeros, and holds none itself.
    prefix: [u8; LONGEST_PREFIX],
    prefix_length: usize,
}

impl Pattern {
    pub const WITHOUT_PREFIX: Self = Self { prefix: [0; _], prefix_length: 0 };

    pub fn has_prefix(&self) -> bool {
        self.prefix_length > 0
    }

    /// The pattern of nearly all these ids, if they have one. It is quickest without a prefix.
    pub fn of(mut ids: Vec<&[u8]>) -> Option<Self> {
        ids.sort_unstable();
        let strays = ids.len() / 32;
        let (first, last) = (*ids.get(strays)?, ids[ids.len() - 1 - strays]);
        let shared = first.iter().zip(last).take_while(|&(a, b)| a == b && *a != 0).count();
        // The first ids of a sorted file share digits that later ones do not.
        let start = &first[..shared.min(LONGEST_PREFIX)];
        let usual =
            start.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |last| last + 1);
        let patterns = [0, usual].map(|prefix_length| {
            let mut prefix = [0; LONGEST_PREFIX];
            prefix[..prefix_length].copy_from_slice(&start[..prefix_length]);
            Self { prefix, prefix_length }
        });
        let misfits = |pattern: &Self| ids.iter().filter(|id| pattern.code(id).is_none()).count();
        patterns.into_iter().min_by_key(misfits).filter(|best| misfits(best) <= 2 * strays)
    }

    pub fn code(&self, id: &[u8]) -> Option<Code> {
        let mut window = [0; size_of::<Window>()];
        window.get_mut(..id.len())?.copy_from_slice(id);
        self.ending(&window, id.len()).filter(|_| !id.contains(&0)).map(Ending::code)
    }

    /// The ending of the id that has this length and starts the window, if it follows the pattern.
    #[inline(always)]
    pub fn ending<'a>(&self, window: &'a Window, length: usize) -> Option<Ending<'a>> {
        let start = self.prefix_length.min(LONGEST_PREFIX);
        let letters = length.wrapping_sub(start);
        if !(1..=CODE_BYTES).contains(&letters) || (start > 0 && !self.starts(window)) {
            return None;
        }
        let mask = MASKS.as_flattened()[CODE_BYTES - letters..].first_chunk()?;
        Some(Ending { bytes: window[start..].first_chunk()?, mask })
    }

    #[inline(always)]
    fn starts(&self, window: &Window) -> bool {
        let zero = u8x16::splat(0);
        let vectors = self.prefix.as_chunks().0.iter().zip(window.as_chunks().0);
        let faults = vectors.fold(zero, |faults, (&expected, &found)| {
            let (expected, found) = (u8x16::new(expected), u8x16::new(found));
            faults | (expected ^ found) & !expected.simd_eq(zero)
        });
        faults.simd_eq(zero).all()
    }

    /// The id that has this code, written in `room`.
    #[inline]
    pub fn spell<'a>(&self, code: &Code, room: &'a mut Window) -> &'a [u8] {
        let length: usize = code.0.iter().map(|word| short_length(u64::from_le(*word))).sum();
        room[..LONGEST_PREFIX].copy_from_slice(&self.prefix);
        room[self.prefix_length..][..CODE_BYTES].copy_from_slice(bytemuck::bytes_of(&code.0));
        &room[..self.prefix_length + length]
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
        let kinds: [(Id, &str); 7] = [
            (|at| (at << 53).to_string(), "-9223372036854775808"),
            (|at| format!("10.0.{}.{}", at / 256, at % 256), "255.255.255.255"),
            (|at| format!("ENSP{at:011}"), "ENSP99999999999"),
            (|at| format!("https://example.org/W{at}"), "https://example.org/W2741809807"),
            (
                |at| format!("{:016x}", at.wrapping_mul(!0 / 997)),
                "d41d8cd98f00b204e9800998ecf8427e",
            ),
            (|at| format!("watch?v={:011x}", at << 33), "watch?v=dQw4w9WgXcQ"),
            (
                |at| format!("https://works.example.org/id/W{at}"),
                "https://works.example.org/id/W2741809807",
            ),
        ];
        for (kind, later) in kinds {
            let found = pattern_of(kind).and_then(|pattern| pattern.code(later.as_bytes()));
            assert!(found.is_some(), "{later}");
        }
        assert!(pattern_of(|at| format!("{:x<40x}", at.wrapping_mul(!0 / 997))).is_none());
        assert!(Pattern::of(Vec::new()).is_none());
    }

    #[test]
    fn just_the_ids_that_fit_have_codes_and_those_spell_them() {
        let random = &mut fastrand::Rng::with_seed(32);
        for prefix_length in [0, 1, 17, 32, 33, 64] {
            let prefix = std::array::from_fn(|at| if at < prefix_length { b'p' } else { 0 });
            let (pattern, mut fitting) = (Pattern { prefix, prefix_length }, 0);
            for _ in 0..3000 {
                let mut window: Window = std::array::from_fn(|_| random.u8(1..));
                window[..prefix_length].fill(b'p');
                let most = window.len().min(prefix_length + 35);
                let (place, length) = (random.usize(..most), random.usize(..=most));
                window[place] = [0, b'q', random.u8(..)][random.usize(..3)];
                let id = &window[..length];
                let ending = id.strip_prefix(&prefix[..prefix_length]);
                let fits = ending.is_some_and(|ending| (1..=32).contains(&ending.len()));
                assert_eq!(pattern.code(id).is_some(), fits && !id.contains(&0), "{id:?}");
                if let Some(code) = pattern.code(id) {
                    assert_eq!(pattern.ending(&window, length).map(Ending::code), Some(code));
                    assert_eq!(pattern.spell(&code, &mut [0; _]), id);
                    fitting += 1;
                }
            }
            assert!((100..2900).contains(&fitting));
        }
    }
}
