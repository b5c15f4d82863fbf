//! Which ids are valid, how they are ordered, and how they are quoted in lists.

use std::cmp::Ordering;

use xxhash_rust::xxh3::xxh3_64;

use crate::base::error::shown;
use crate::base::{JOIN, Put};

pub const LONGEST: usize = 16 << 10;

/// Checks that the text is a valid id. `role` is what the error message calls it.
pub fn check(id: &[u8], role: &str) -> Result<(), String> {
    let fault = if id.is_empty() {
        return Err(format!("the {role} is empty"));
    } else if id.len() > LONGEST {
        format!("is longer than {} KiB", LONGEST >> 10)
    } else if id.iter().all(|byte| (b' '..=b'~').contains(byte)) {
        return Ok(());
    } else {
        match str::from_utf8(id) {
            // Hadoop would strip the mark if this id happened to come first in a file.
            Ok(text) if text.starts_with('\u{feff}') => "starts with a byte-order mark".to_owned(),
            Ok(text) if !text.contains(char::is_control) => return Ok(()),
            Ok(_) => "holds a control character".to_owned(),
            Err(_) => "is not UTF-8; name the file's code page with --encoding".to_owned(),
        }
    };
    Err(format!("the {role} {} {fault}", shown(id)))
}

#[inline]
pub fn is_integer(id: &[u8]) -> bool {
    matches!(id, [b'0'] | [b'1'..=b'9', ..]) && id.iter().all(u8::is_ascii_digit)
}

/// Id order: plain decimal integers by value, then all other ids by bytes.
pub fn compare(a: &[u8], b: &[u8]) -> Ordering {
    let width = |id: &[u8]| if is_integer(id) { id.len() } else { usize::MAX };
    width(a).cmp(&width(b)).then_with(|| a.cmp(b))
}

/// This hash must be the same on every machine, since it decides where records go.
pub fn hash(id: &[u8]) -> u64 {
    xxh3_64(id)
}

/// Assigns the id to one of `partitions` partitions by its hash.
pub fn partition(id: &[u8], partitions: u64) -> u64 {
    partition_of_hash(hash(id), partitions)
}

/// Scales the hash to a partition number, so that a larger hash never gets a smaller number.
pub fn partition_of_hash(hash: u64, partitions: u64) -> u64 {
    ((u128::from(hash) * u128::from(partitions)) >> 64) as u64
}

/// Writes an id with a prefix, so that sorting by bytes gives id order.
pub struct Ordered<'a>(pub &'a [u8]);

impl Ordered<'_> {
    /// The prefix of ids that are not integers.
    pub const TEXT: u8 = b'~';
    const WIDE_INTEGER: u8 = b'x';

    pub fn id_in(text: &[u8]) -> &[u8] {
        let prefix = if text.first() == Some(&Self::WIDE_INTEGER) { 6 } else { 1 };
        text.get(prefix..).unwrap_or_default()
    }
}

impl Put for Ordered<'_> {
    #[inline]
    fn put(&self, to: &mut Vec<u8>) {
        match self.0.len() {
            _ if !is_integer(self.0) => to.push(Self::TEXT),
            width @ ..64 => to.push(b'0' + width as u8),
            width => {
                to.push(Self::WIDE_INTEGER);
                format!("{width:05}").put(to);
            }
        }
        to.extend_from_slice(self.0);
    }
}

/// Two ids in id order, as one compound field.
pub struct Pair<'a>(pub &'a [u8], pub &'a [u8]);

impl Put for Pair<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        let Self(a, b) = *self;
        let (first, second) = if compare(a, b).is_le() { (a, b) } else { (b, a) };
        first.put(to);
        to.push(JOIN);
        second.put(to);
    }
}

/// An id in CSV quotes.
pub struct Quoted<'a>(pub &'a [u8]);

impl Put for Quoted<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        to.push(b'"');
        for &byte in self.0 {
            to.extend(std::iter::repeat_n(byte, if byte == b'"' { 2 } else { 1 }));
        }
        to.push(b'"');
    }
}

/// Whether the id starts or ends with a space, which a reader would trim unless it is quoted.
fn is_padded(id: &[u8]) -> bool {
    id.starts_with(b" ") || id.ends_with(b" ")
}

/// An id as a member of a comma-separated list.
pub struct Listed<'a>(pub &'a [u8]);

impl Listed<'_> {
    pub fn needs_quotes(id: &[u8]) -> bool {
        is_padded(id) || id.iter().any(|byte| matches!(byte, b',' | b'"'))
    }
}

impl Put for Listed<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        if Self::needs_quotes(self.0) { Quoted(self.0).put(to) } else { self.0.put(to) }
    }
}

/// An id as the key of a row that must read back as a keyed list.
pub struct ListKey<'a>(pub &'a [u8]);

impl ListKey<'_> {
    pub fn needs_quotes(id: &[u8]) -> bool {
        matches!(id, [b'#' | b'%' | b'"', ..]) || is_padded(id)
    }
}

impl Put for ListKey<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        if Self::needs_quotes(self.0) { Quoted(self.0).put(to) } else { self.0.put(to) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_come_first_by_value() {
        let (wide, wider) = ("9".repeat(64), "1".repeat(100));
        let ids =
            ["0", "7", "10", "18446744073709551616", &wide, &wider, "-1", "007", "B", "a", "é"];
        for pair in ids.map(str::as_bytes).windows(2) {
            assert!(compare(pair[0], pair[1]).is_lt());
            assert!(Ordered(pair[0]).to_bytes() < Ordered(pair[1]).to_bytes());
            assert_eq!(Ordered::id_in(&Ordered(pair[0]).to_bytes()), pair[0]);
        }
    }
}
