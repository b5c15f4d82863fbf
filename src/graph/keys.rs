//! A batch of names to look up in the dictionary.
//!
//! A name of up to eight bytes is its own key. A longer name's key is its hash, and its text is
//! stored separately. A batch of small integers may hold their values in place of keys.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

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

#[inline(always)]
pub fn is_own_key(name: &[u8]) -> bool {
    name.len() <= 8 && !matches!(name, [0xff, ..] | [.., 0] | [])
}

/// A key is never zero, because zero marks an empty slot.
#[inline]
pub fn key_of(name: &[u8]) -> u64 {
    if is_own_key(name) { short_word(name) } else { hashed_key(name) }
}

/// Keys never leave the process, so the hash may differ between machines.
#[inline(always)]
fn hashed_key(name: &[u8]) -> u64 {
    let mut hasher = FixedState::default().build_hasher();
    hasher.write(name);
    hasher.finish() | HASHED
}

#[derive(Default)]
pub struct Keys {
    keys: Vec<u64>,
    /// The text of the names with hashed keys. `spans` gives the position of each.
    text: Vec<u8>,
    spans: Vec<Range<u32>>,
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
        if self.holds_values {
            return self.values.truncate(length);
        }
        let dropped = self.keys.drain(length..).filter(|&key| is_hashed(key)).count();
        self.spans.truncate(self.spans.len() - dropped);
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

    #[cold]
    fn spell(&mut self) {
        self.keys.extend(self.values.drain(..).map(key_of_value));
        self.holds_values = false;
    }

    #[inline(always)]
    fn push_long(&mut self, name: &[u8]) {
        if self.holds_values {
            self.spell();
        }
        let key = hashed_key(name);
        let span = self.repeated(key, name).unwrap_or_else(|| {
            let start = self.text.len() as u32;
            self.text.extend_from_slice(name);
            start..self.text.len() as u32
        });
        self.keys.push(key);
        self.spans.push(span);
    }

    /// Finds the stored text if the name repeats the one before last. A list's key is pushed again
    /// before each item, and copying it each time could take far more memory than the line.
    #[inline(always)]
    fn repeated(&self, key: u64, name: &[u8]) -> Option<Range<u32>> {
        let &[_, item] = self.keys.last_chunk().filter(|&&[earlier, _]| earlier == key)?;
        let span = self.spans.iter().nth_back(usize::from(is_hashed(item)))?;
        (self.name_at(span) == name).then(|| span.clone())
    }

    #[inline]
    fn name_at(&self, span: &Range<u32>) -> &[u8] {
        &self.text[span.start as usize..span.end as usize]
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

    pub fn try_each_name(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let spelled = self.values.iter().map(|&value| (key_of_value(value), &[][..]));
        self.iter().chain(spelled).try_for_each(|(key, name)| {
            let short = key.to_le_bytes();
            visit(if is_hashed(key) { name } else { &short[..short_length(key)] })
        })
    }

    /// Each of [`Self::keys`], with its name if it is hashed and an empty one if not.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let mut spans = self.spans.iter();
        self.keys.iter().map(move |&key| {
            let span = if is_hashed(key) { spans.next() } else { None };
            (key, span.map_or(&[][..], |span| self.name_at(span)))
        })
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
        let (mut keys, mut read_back) = (Keys::default(), Vec::new());
        names.iter().for_each(|name| keys.push(name.as_bytes()));
        assert_eq!(keys.text, b"a-long-keya-long-itemother-key");
        let note = |name: &[u8]| {
            read_back.push(name.to_vec());
            Ok(())
        };
        keys.try_each_name(note).unwrap();
        assert_eq!(read_back, names.map(str::as_bytes));
    }
}
