//! Joins CSV records whose quoted cells contain newlines into one line each.
//!
//! A blank line is added for each newline removed, so that later lines keep their numbers.

use std::io::{self, BufRead, Cursor, Read};

use memchr::{memchr, memchr2, memrchr2};

use super::chunks::LONGEST_LINE;
use super::decode::Bytes;
use crate::input::values::split::{BREAK, closing_quote, closing_unescaped_quote, content};

pub struct Joiner {
    /// `None` once the source has ended.
    source: Option<Bytes>,
    /// A read error, held until the lines before it have been returned.
    failure: Option<io::Error>,
    has_comments: bool,
    held: Vec<u8>,
    joined: Cursor<Vec<u8>>,
}

impl Joiner {
    pub fn new(source: Bytes, has_comments: bool) -> Self {
        Self {
            source: Some(source),
            failure: None,
            has_comments,
            held: Vec::new(),
            joined: Cursor::default(),
        }
    }
}

impl Read for Joiner {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.joined.fill_buf()?.is_empty() {
            let Some(source) = &mut self.source else {
                return self.failure.take().map_or(Ok(0), Err);
            };
            let wanted = self.held.len().max(128 << 10);
            match source.take(wanted as u64).read_to_end(&mut self.held) {
                Ok(read) if read == wanted => {}
                ended => (self.source, self.failure) = (None, ended.err()),
            }
            self.joined.set_position(0);
            self.joined.get_mut().clear();
            let used =
                join(&self.held, self.source.is_none(), self.has_comments, self.joined.get_mut());
            self.held.drain(..used);
        }
        self.joined.read(into)
    }
}

/// Appends the complete records to `joined`, and returns how many bytes of `text` it consumed.
pub fn join(text: &[u8], is_last: bool, has_comments: bool, joined: &mut Vec<u8>) -> usize {
    let after_lines = |text: &[u8]| memrchr2(b'\n', b'\r', text).map_or(0, |last| last + 1);
    // An overlong line is passed on, to be refused later where its line number is known.
    let is_overlong = |from: usize| text.len() - from > LONGEST_LINE;
    let whole = Some(after_lines(text))
        .filter(|&whole| !is_last && !is_overlong(whole))
        .unwrap_or(text.len());
    let (mut copied, mut at) = (0, 0);
    while let Some(quote) = text.get(at..whole).and_then(|rest| memchr(b'"', rest)) {
        let start = at + after_lines(&text[at..at + quote]);
        at = memchr2(b'\n', b'\r', &text[start..]).map_or(text.len(), |end| start + end);
        let line = &text[start..at];
        if line.iter().fold(true, |is_even, &byte| is_even ^ (byte == b'"'))
            || content(line, has_comments).is_none()
        {
            continue;
        }
        joined.extend_from_slice(&text[copied..start]);
        copied = start;
        match record_length(&text[start..], is_last || is_overlong(start)) {
            Some(length) => (copied, at) = (start + length, start + length),
            None => return copied,
        }
        let (record, mut breaks) = (&text[start..at], 0);
        for (place, &byte) in record.iter().enumerate() {
            breaks += usize::from(
                byte == b'\n' || (byte == b'\r' && record.get(place + 1) != Some(&b'\n')),
            );
            joined.push(if matches!(byte, b'\n' | b'\r') { BREAK } else { byte });
        }
        joined.resize(joined.len() + breaks, b'\n');
    }
    joined.extend_from_slice(text.get(copied..whole).unwrap_or_default());
    whole.max(copied)
}

/// The record's length without its newline, or `None` if more text is needed. A cell counts as
/// quoted only if a quote both starts it and ends it.
fn record_length(text: &[u8], is_last: bool) -> Option<usize> {
    let ends_cell = |byte: &u8| b",;\n\r".contains(byte);
    let past_spaces = |at: usize| at + text[at..].iter().take_while(|&&byte| byte == b' ').count();
    let mut at = 0;
    loop {
        at = past_spaces(at);
        if text.get(at) == Some(&b'"') {
            let mut ends = [closing_quote, closing_unescaped_quote]
                .map(|find| find(&text[at..]).map(|quote| past_spaces(at + quote + 1)));
            // A cell that ends in an escaped quote, as in `"5\""`, seems to go on in the usual reading.
            if ends[1].is_some_and(|end| text[..end].ends_with(b"\\\"\"")) {
                ends.reverse();
            }
            match ends.into_iter().flatten().find(|&end| text.get(end).is_none_or(ends_cell)) {
                Some(end) => at = end,
                None if !is_last && ends.contains(&None) => return None,
                None => {}
            }
        }
        at += text[at..].iter().take_while(|byte| !ends_cell(byte)).count();
        match text.get(at) {
            Some(b',' | b';') => at += 1,
            end => return (is_last || end.is_some()).then_some(at),
        }
    }
}
