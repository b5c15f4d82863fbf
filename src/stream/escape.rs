//! Percent-encoding, which carries any text through Hadoop's command strings and configuration.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode, percent_encode};

/// As a binary's first argument, says that the others are encoded.
pub const FLAG: &str = "--percent-encoded";

const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'=').remove(b'.').remove(b'_');

pub fn encode(text: &[u8]) -> String {
    percent_encode(text, ENCODED).to_string()
}

pub fn decode(text: &[u8]) -> Vec<u8> {
    percent_decode(text).collect()
}
