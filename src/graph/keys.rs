//! A batch of names to look up in the dictionary.
//!
//! A name of up to eight bytes is its own key. A longer name's key is its hash, and its text is
//! stored separately. A batch of small integers may hold their values in place of keys.

use std::hash::{BuildHasher, Hasher};

use anyhow::Result;
use foldhash::fast::FixedState;

use super::integers::{NO_VALUE, key_of_value, values_of};
use crate::base::number::short_word;

/// The low byte of a hashed key. No name that is its own key starts with it.
pub const HASHED: u64 = 0xff;

#[inline]
pub fn is_hashed(key: u64) -> bool {
    key & HASHED == HASHED
}

/// The length of a name that is its own key.
#[inline]
pub fn short_length(key: u64) -> usize {
    8 - key.leading_zeros() as usize / 8
}

/// Visits the name of a key. Only a name whose key is hashed has to be given.
#[inline]
pub fn with_name_of<T>(key: u64, long_name: &[u8], visit: impl FnOnce(&[u8]) -> T) -> T {
    let short = key.to_le_bytes();
    visit(if is_hashed(key) { long_name } else { &short[..short_length(key)] })
}

/// It looks at all the keys, which lets the compiler use vectors.
#[inline(always)]
pub fn has_key(keys: &[u64], wanted: u64) -> bool {
    keys.iter().fold(false, |found, &key| found | (key == wanted))
}

#[inline(always)]
pub fn is_own_key(name: &[u8]) -> bool {
    name.len() <= 8 && !matches!(name, [0xff, ..] | [.., 0] | [])
}

/// A key is never zero, because zero marks an empty slot.
#[inline(always)]
pub fn key_of(name: &[u8]) -> u64 {
    if is_own_key(name) { short_word(name) } else { hashed_key(name) }
}

/// Keys never leave the process, so the hash may differ between machines. Pieces of a fixed size
/// are hashed inline.
#[inline(always)]
fn hashed_key(name: &[u8]) -> u64 {
    let mut hasher = FixedState::with_seed(name.len() as u64).build_hasher();
    let mut add = |&piece: &[u8; 16]| hasher.write_u128(u128::from_ne_bytes(piece));
    match name.first_chunk().zip(name.last_chunk()) {
        Some((first, last)) if name.len() <= 32 => [first, last].into_iter().for_each(add),
        Some((_, last)) => {
            name[..name.len() - 1].as_chunks().0.iter().for_each(&mut add);
            add(last);
        }
        None => hasher.write(name),
    }
    hasher.finish() | HASHED
}

/// Where a name starts and ends in a text.
pub type Span = [u32; 2];

#[inline(always)]
fn within(text: &[u8], [start, end]: Span) -> &[u8] {
    &text[start as usize..end as usize]
}

#[derive(Default)]
pub struct Keys {
    keys: Vec<u64>,
    /// Holds the names with hashed keys.
    text: Vec<u8>,
    /// One for each key, up to the last that is hashed.
    spans: Vec<Span>,
    /// Used instead of `keys`, until a name comes that has no value.
    values: Vec<u32>,
    holds_values: bool,
    /// Whether to start with `values` after the next [`Self::clear`].
    pub prefers_values: bool,
}

impl Keys {
    pub fn len(&self) -> usize {
        self.keys.len() + self.values.len()
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.text.clear();
        self.spans.clear();
        self.values.clear();
        self.holds_values = self.prefers_values;
    }

    pub fn truncate(&mut self, length: usize) {
        self.values.truncate(length);
        self.keys.truncate(length);
        self.spans.truncate(length);
    }

    #[inline(always)]
    pub fn push(&mut self, name: &[u8]) {
        match is_own_key(name) {
            true if self.holds_values => self.extend_short(&[short_word(name)]),
            true => self.keys.push(short_word(name)),
            false => self.push_long(name),
        }
    }

    /// Adds names that are their own keys.
    #[inline]
    pub fn extend_short(&mut self, keys: &[u64]) {
        if self.holds_values {
            let known = self.values.len();
            self.values.resize(known + keys.len(), 0);
            values_of(keys, &mut self.values[known..]);
            if self.values[known..].iter().fold(true, |all, &value| all & (value != NO_VALUE)) {
                return;
            }
            self.values.truncate(known);
            self.spell();
        }
        self.keys.extend_from_slice(keys);
    }

    /// Adds names that are integers of up to eight digits.
    #[inline(always)]
    pub fn extend_values(&mut self, values: &[u32]) {
        if self.holds_values {
            self.values.extend_from_slice(values);
        } else {
            self.keys.extend(values.iter().map(|&value| key_of_value(value)));
        }
    }

    /// Adds names of any length. One copy of the text that they are in is quicker than one of each.
    #[inline(always)]
    pub fn extend_within(&mut self, text: &[u8], spans: &[Span]) {
        if spans.iter().all(|&span| is_own_key(within(text, span))) {
            return spans.iter().for_each(|&span| self.push(within(text, span)));
        }
        self.ready_spans();
        let (known, offset) = (self.keys.len(), self.text.len() as u32);
        self.text.extend_from_slice(text);
        self.spans.extend(spans.iter().map(|span| span.map(|at| offset + at)));
        self.keys.resize(known + spans.len(), 0);
        for (key, &span) in self.keys[known..].iter_mut().zip(spans) {
            *key = key_of(within(text, span));
        }
    }

    /// Becomes a batch of the names at these places in another.
    pub fn copy_from(&mut self, all: &Self, places: &[u32]) {
        self.clear();
        self.holds_values = all.holds_values;
        let places = places.iter().map(|&at| at as usize);
        if all.holds_values {
            return self.values.extend(places.map(|at| all.values[at]));
        }
        // The last source and target that were copied. A list's key is still held only once.
        let mut copied = [([0; 2], [0; 2]); 2];
        for at in places {
            if is_hashed(all.keys[at]) {
                let (span, copy) = &mut copied[at % 2];
                if *span != all.spans[at] {
                    (*span, *copy) = (all.spans[at], self.store(all.name(at)));
                }
                self.ready_spans();
                self.spans.push(*copy);
            }
            self.keys.push(all.keys[at]);
        }
    }

    #[cold]
    fn spell(&mut self) {
        self.keys.extend(self.values.drain(..).map(key_of_value));
        self.holds_values = false;
    }

    /// Makes the next span that of the next key.
    #[inline(always)]
    fn ready_spans(&mut self) {
        if self.holds_values {
            self.spell();
        }
        self.spans.resize(self.keys.len(), [0; 2]);
    }

    #[inline(always)]
    fn store(&mut self, name: &[u8]) -> Span {
        self.text.extend_from_slice(name);
        [self.text.len() - name.len(), self.text.len()].map(|at| at as u32)
    }

    #[inline(always)]
    fn push_long(&mut self, name: &[u8]) {
        self.ready_spans();
        let key = hashed_key(name);
        let span = self.repeated(key, name).unwrap_or_else(|| self.store(name));
        self.keys.push(key);
        self.spans.push(span);
    }

    /// Finds the stored text if the name repeats the one before last. A list's key is pushed again
    /// before each item, and copying it each time could take far more memory than the line.
    #[inline(always)]
    fn repeated(&self, key: u64, name: &[u8]) -> Option<Span> {
        let at = self.keys.len().checked_sub(2)?;
        (self.keys[at] == key && self.name(at) == name).then(|| self.spans[at])
    }

    /// The name at a place, if its key is hashed.
    #[inline(always)]
    pub fn name(&self, at: usize) -> &[u8] {
        self.spans.get(at).map_or(&[], |&span| within(&self.text, span))
    }

    /// Each [`Self::name`], up to the last that is hashed.
    #[inline(always)]
    pub fn names(&self) -> impl Iterator<Item = &[u8]> {
        self.spans.iter().map(|&span| within(&self.text, span))
    }

    /// Empty if the batch has [`Self::values`].
    pub fn keys(&self) -> &[u64] {
        &self.keys
    }

    pub fn values(&self) -> Option<&[u32]> {
        self.holds_values.then_some(&self.values)
    }

    pub fn has_hashed(&self) -> bool {
        !self.spans.is_empty()
    }

    /// Visits the name at a place, however it is held.
    #[inline]
    pub fn with_name<T>(&self, at: usize, visit: impl FnOnce(&[u8]) -> T) -> T {
        let key = if self.holds_values { key_of_value(self.values[at]) } else { self.keys[at] };
        with_name_of(key, self.name(at), visit)
    }

    pub fn try_each_name(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        (0..self.len()).try_for_each(|at| self.with_name(at, &mut visit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_turn_into_keys_at_the_first_other_name() {
        for other in ["07", "x", "123456789"] {
            let mut keys = Keys { prefers_values: true, ..Keys::default() };
            keys.clear();
            keys.extend_values(&[0, 99_999_999]);
            ["12", "5"].iter().for_each(|name| keys.push(name.as_bytes()));
            keys.truncate(3);
            assert_eq!(keys.values(), Some(&[0, 99_999_999, 12][..]));
            keys.push(other.as_bytes());
            keys.extend_values(&[7]);
            let expected = ["0", "99999999", "12", other, "7"].map(|name| key_of(name.as_bytes()));
            assert_eq!((keys.keys(), keys.values()), (&expected[..], None));
        }
    }

    #[test]
    fn a_list_s_key_is_held_once() {
        let names =
            ["a-long-key", "1", "a-long-key", "a-long-item", "a-long-key", "2", "other-key"];
        let (mut keys, mut some) = (Keys::default(), Keys::default());
        names.iter().for_each(|name| keys.push(name.as_bytes()));
        assert_eq!(keys.text, b"a-long-keya-long-itemother-key");
        assert_eq!(names_in(&keys), names);
        some.copy_from(&keys, &[0, 1, 3, 4]);
        assert_eq!(some.text, b"a-long-keya-long-item");
        assert_eq!(names_in(&some), ["a-long-key", "1", "a-long-item", "a-long-key"]);
    }

    #[test]
    fn names_within_a_text_get_the_keys_that_they_would_alone() {
        let mut keys = Keys { prefers_values: true, ..Keys::default() };
        keys.clear();
        keys.extend_within(b"7 12", &[[0, 1], [2, 4]]);
        assert_eq!(keys.values(), Some(&[7, 12][..]));
        keys.extend_within(b"x,a-name-of-some-length,unused", &[[2, 23], [0, 1]]);
        keys.push(b"y");
        let names = ["7", "12", "a-name-of-some-length", "x", "y"];
        assert_eq!(names_in(&keys), names);
        assert_eq!(keys.keys(), names.map(|name| key_of(name.as_bytes())));
    }

    fn names_in(keys: &Keys) -> Vec<String> {
        let mut names = Vec::new();
        let note = |name: &[u8]| {
            names.push(String::from_utf8(name.to_vec())?);
            Ok(())
        };
        keys.try_each_name(note).unwrap();
        names
    }
}
