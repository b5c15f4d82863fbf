//! A batch of names on their way to the name table.
//!
//! A name of up to eight bytes is its own key. A longer one has its hash for a key, and its text
//! travels beside it.

use anyhow::Result;

use crate::stream::number::short_word;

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
fn is_own_key(name: &[u8]) -> bool {
    name.len() <= 8 && !matches!(name, [0xff, ..] | [.., 0] | [])
}

/// Never zero, which marks an empty slot.
#[inline]
pub fn key_of(name: &[u8]) -> u64 {
    if is_own_key(name) { short_word(name) } else { super::id::hash(name) | HASHED }
}

#[derive(Default)]
pub struct Keys {
    keys: Vec<u64>,
    /// The names behind the hashed keys, and where each ends.
    text: Vec<u8>,
    ends: Vec<u32>,
}

impl Keys {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.text.clear();
        self.ends.clear();
    }

    pub fn truncate(&mut self, length: usize) {
        let dropped = self.keys.drain(length..).filter(|&key| is_hashed(key)).count();
        self.ends.truncate(self.ends.len() - dropped);
        self.text.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }

    #[inline(always)]
    pub fn push(&mut self, name: &[u8]) {
        if is_own_key(name) { self.keys.push(short_word(name)) } else { self.push_long(name) }
    }

    fn push_long(&mut self, name: &[u8]) {
        self.keys.push(key_of(name));
        self.text.extend_from_slice(name);
        self.ends.push(self.text.len() as u32);
    }

    pub fn keys(&self) -> &[u64] {
        &self.keys
    }

    pub fn has_hashed(&self) -> bool {
        !self.ends.is_empty()
    }

    pub fn try_each_name(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.iter().try_for_each(|(key, name)| {
            let short = key.to_le_bytes();
            visit(if is_hashed(key) { name } else { &short[..short_length(key)] })
        })
    }

    /// Each key, with its name if it is hashed and an empty one if not.
    pub fn iter(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let (mut ends, mut start) = (self.ends.iter(), 0);
        self.keys.iter().map(move |&key| {
            let end =
                if is_hashed(key) { ends.next().map_or(start, |&end| end as usize) } else { start };
            (key, &self.text[std::mem::replace(&mut start, end)..end])
        })
    }
}
