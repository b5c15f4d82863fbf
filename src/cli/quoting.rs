//! Words for a shell.

use std::ffi::OsStr;

use itertools::Itertools;

/// The word in single quotes, and a space.
pub fn quoted(word: &OsStr) -> Vec<u8> {
    let pieces = word.as_encoded_bytes().split(|&byte| byte == b'\'').collect_vec();
    [b"'", &pieces.join(&br"'\''"[..])[..], b"' "].concat()
}
