//! Converts values to tab-separated fields and back.

use anyhow::{Result, bail};

/// Joins the parts of a compound field. No id holds it, and it sorts below every byte of an id,
/// as a tab does.
pub const JOIN: u8 = 0x1f;

/// A value that can be written as one or more fields. A tuple is its members with tabs between.
pub trait Put {
    fn put(&self, to: &mut Vec<u8>);

    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.put(&mut bytes);
        bytes
    }
}

/// A value that can be read from the fields that [`Put`] wrote.
pub trait Take: Sized {
    fn take(fields: &mut Fields) -> Result<Self>;
}

/// The rest of a record, read from the left.
#[derive(Clone, Copy)]
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The next field, or an empty one past the end, so that Hadoop's trailing tab is harmless.
    #[inline]
    pub fn text(&mut self) -> &'a [u8] {
        let end = first_tab(self.0);
        let field = &self.0[..end];
        self.0 = self.0.get(end + 1..).unwrap_or_default();
        field
    }

    #[inline]
    pub fn id(&mut self) -> Result<&'a [u8]> {
        match self.text() {
            [] => bail!("a field is missing"),
            id => Ok(id),
        }
    }

    pub fn take<T: Take>(&mut self) -> Result<T> {
        T::take(self)
    }

    /// The fields up to the next empty one.
    pub fn run(&mut self) -> impl Iterator<Item = &'a [u8]> {
        std::iter::from_fn(|| Some(self.text()).filter(|field| !field.is_empty()))
    }
}

/// Most fields end within eight bytes, where testing one word is faster than calling `memchr`.
#[inline]
fn first_tab(text: &[u8]) -> usize {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    if let Some(word) = text.first_chunk() {
        let word = u64::from_le_bytes(*word) ^ (ONES * u64::from(b'\t'));
        let tabs = word.wrapping_sub(ONES) & !word & (ONES << 7);
        if tabs != 0 {
            return tabs.trailing_zeros() as usize / 8;
        }
    }
    memchr::memchr(b'\t', text).unwrap_or(text.len())
}

/// Writes a tuple as one compound field.
pub struct Joined<T>(pub T);

impl<T: Put> Put for Joined<T> {
    fn put(&self, to: &mut Vec<u8>) {
        let start = to.len();
        self.0.put(to);
        replace(&mut to[start..], b'\t', JOIN);
    }
}

/// Writes a compound field as the fields that it joins.
pub struct Parted<'a>(pub &'a [u8]);

impl Put for Parted<'_> {
    fn put(&self, to: &mut Vec<u8>) {
        let start = to.len();
        to.extend_from_slice(self.0);
        replace(&mut to[start..], JOIN, b'\t');
    }
}

/// Splits a compound field at its first [`JOIN`].
pub fn unjoin(field: &[u8]) -> (&[u8], &[u8]) {
    match memchr::memchr(JOIN, field) {
        Some(at) => (&field[..at], &field[at + 1..]),
        None => (field, &[]),
    }
}

pub fn replace(text: &mut [u8], old: u8, new: u8) {
    for byte in text {
        *byte = if *byte == old { new } else { *byte };
    }
}

impl Put for [u8] {
    #[inline]
    fn put(&self, to: &mut Vec<u8>) {
        to.extend_from_slice(self);
    }
}

impl Put for Vec<u8> {
    fn put(&self, to: &mut Vec<u8>) {
        to.extend_from_slice(self);
    }
}

impl Put for str {
    fn put(&self, to: &mut Vec<u8>) {
        to.extend_from_slice(self.as_bytes());
    }
}

impl<T: Put + ?Sized> Put for &T {
    #[inline]
    fn put(&self, to: &mut Vec<u8>) {
        (**self).put(to);
    }
}

impl Take for Vec<u8> {
    fn take(fields: &mut Fields) -> Result<Self> {
        Ok(fields.text().to_vec())
    }
}

macro_rules! tuple_fields {
    ($first:ident $(, $member:ident $index:tt)+) => {
        impl<$first: Put, $($member: Put),+> Put for ($first, $($member),+) {
            #[inline]
            fn put(&self, to: &mut Vec<u8>) {
                self.0.put(to);
                $(to.push(b'\t'); self.$index.put(to);)+
            }
        }

        impl<$first: Take, $($member: Take),+> Take for ($first, $($member),+) {
            fn take(fields: &mut Fields) -> Result<Self> {
                Ok((fields.take()?, $($member::take(fields)?),+))
            }
        }
    };
}
tuple_fields!(A, B 1);
tuple_fields!(A, B 1, C 2);
tuple_fields!(A, B 1, C 2, D 3);
