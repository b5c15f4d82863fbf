//! A batch of names to look up in the dictionary.
//!
//! A name of up to eight bytes is its own key. A longer name's key is its hash, and its text is
//! stored separately.

use std::ops::Range;

use anyhow::Result;

use crate::base::number::{eight_digits, short_word};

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

/// The value of a key that is a plain decimal integer, or `u32::MAX` for any other key.
#[inline(always)]
pub fn value_of(key: u64) -> usize {
    let length = 8 - (key | 1).leading_zeros() / 8;
    let (value, is_number) = eight_digits(key, length as usize);
    let has_leading_zero = (key as u8 == b'0') & (length > 1);
    (if is_number & !has_leading_zero { value } else { u32::MAX }) as usize
}

#[inline(always)]
pub fn is_own_key(name: &[u8]) -> bool {
    name.len() <= 8 && !matches!(name, [0xff, ..] | [.., 0] | [])
}

/// A key is never zero, because zero marks an empty slot.
#[inline]
pub fn key_of(name: &[u8]) -> u64 {
    if is_own_key(name) { short_word(name) } else { super::id::hash(name) | HASHED }
}

#[derive(Default)]
pub struct Keys {
    keys: Vec<u64>,
    /// The text of the names with hashed keys. `spans` gives the position of each.
    text: Vec<u8>,
    spans: Vec<Range<u32>>,
}

impl Keys {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.text.clear();
        self.spans.clear();
    }

    pub fn truncate(&mut self, length: usize) {
        let dropped = self.keys.drain(length..).filter(|&key| is_hashed(key)).count();
        self.spans.truncate(self.spans.len() - dropped);
    }

    #[inline(always)]
    pub fn push(&mut self, name: &[u8]) {
        if is_own_key(name) { self.keys.push(short_word(name)) } else { self.push_long(name) }
    }

    /// Adds names that are their own keys.
    pub fn extend_short(&mut self, keys: &[u64]) {
        self.keys.extend_from_slice(keys);
    }

    fn push_long(&mut self, name: &[u8]) {
        let key = key_of(name);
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
    fn repeated(&self, key: u64, name: &[u8]) -> Option<Range<u32>> {
        let &[_, item] = self.keys.last_chunk().filter(|&&[earlier, _]| earlier == key)?;
        let span = self.spans.iter().nth_back(usize::from(is_hashed(item)))?;
        (self.name_at(span) == name).then(|| span.clone())
    }

    #[inline]
    fn name_at(&self, span: &Range<u32>) -> &[u8] {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn keys(&self) -> &[u64] {
        &self.keys
    }

    pub fn has_hashed(&self) -> bool {
        !self.spans.is_empty()
    }

    pub fn try_each_name(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.iter().try_for_each(|(key, name)| {
            let short = key.to_le_bytes();
            visit(if is_hashed(key) { name } else { &short[..short_length(key)] })
        })
    }

    /// Each key, with its name if it is hashed and an empty one if not.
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
