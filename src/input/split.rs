//! Splits a line into fields, minding separators, padding and CSV quotes.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::decode::BYTE_ORDER_MARK;

/// Returns the line if it holds data, without a byte-order mark left by joining files.
pub fn content(line: &[u8]) -> Option<&[u8]> {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    match (line, trim(line)) {
        ([b'#' | b'%', ..], _) | (_, []) | ([b' ', ..], [b'#' | b'%', b' ', ..]) => None,
        _ => Some(line),
    }
}

pub fn is_dimacs_comment(line: &[u8]) -> bool {
    matches!(line, [b'c'] | [b'c', b' ' | b'\t', ..])
}

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

pub fn trim(text: &[u8]) -> &[u8] {
    let start = text.iter().position(|byte| !is_blank(byte)).unwrap_or(text.len());
    let end = text.iter().rposition(|byte| !is_blank(byte)).map_or(start, |last| last + 1);
    &text[start..end]
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Separator {
    Byte(u8),
    /// Runs of spaces and tabs.
    Blanks,
    CommasAndTabs,
    CommasAndBlanks,
}

impl Separator {
    pub const TAB: Self = Self::Byte(b'\t');
    pub const COMMA: Self = Self::Byte(b',');
    pub const SEMICOLON: Self = Self::Byte(b';');

    pub fn from_option(delimiter: u8) -> Self {
        if delimiter == b' ' { Self::Blanks } else { Self::Byte(delimiter) }
    }

    #[inline]
    fn is(self, byte: u8) -> bool {
        match self {
            Self::Byte(separator) => byte == separator,
            Self::Blanks => is_blank(&byte),
            Self::CommasAndTabs => matches!(byte, b',' | b'\t'),
            Self::CommasAndBlanks => matches!(byte, b',' | b'\t' | b' '),
        }
    }

    fn comes_in_runs(self) -> bool {
        matches!(self, Self::Blanks | Self::CommasAndBlanks)
    }

    pub fn split(self, line: &[u8]) -> Splitter<'_> {
        Splitter { line, at: 0, separator: self }
    }

    /// Returns the first fields, which are enough to sniff a file's dialect.
    pub fn sample(self, line: &[u8]) -> Vec<Field<'_>> {
        self.split(line).take(4096).collect()
    }

    /// Names the separator for a note on stderr. Tabs and blanks need no note.
    pub fn describe(self) -> Option<String> {
        match self {
            Self::COMMA => Some("commas".to_owned()),
            Self::SEMICOLON => Some("semicolons".to_owned()),
            Self::Byte(byte) if byte != b'\t' => Some(format!("'{}'", char::from(byte))),
            _ => None,
        }
    }
}

#[derive(Clone, Default)]
pub struct Field<'a> {
    pub text: Cow<'a, [u8]>,
    /// Where it starts in the line.
    pub start: usize,
    pub was_quoted: bool,
}

impl Field<'_> {
    pub fn has_space(&self) -> bool {
        !self.was_quoted && self.text.contains(&b' ')
    }

    pub fn has_open_quote(&self) -> bool {
        !self.was_quoted && self.text.starts_with(b"\"") && closing_quote(&self.text).is_none()
    }
}

pub struct Splitter<'a> {
    line: &'a [u8],
    at: usize,
    separator: Separator,
}

impl Splitter<'_> {
    fn past(&self, from: usize, skipped: impl Fn(u8) -> bool) -> usize {
        from + self.line[from..].iter().take_while(|&&byte| skipped(byte)).count()
    }
}

impl<'a> Iterator for Splitter<'a> {
    type Item = Field<'a>;

    #[inline]
    fn next(&mut self) -> Option<Field<'a>> {
        let (line, separator) = (self.line, self.separator);
        if self.at > line.len() {
            return None;
        }
        let is_padding = |byte| is_blank(&byte) && !separator.is(byte);
        let start = if separator.comes_in_runs() {
            Some(self.past(self.at, |byte| separator.is(byte)))
                .filter(|&start| start < line.len())?
        } else {
            self.past(self.at, is_padding)
        };
        if let Some((text, length)) = unquote(&line[start..]) {
            let end = self.past(start + length, is_padding);
            if line.get(end).is_none_or(|&byte| separator.is(byte)) {
                self.at = end + 1;
                return Some(Field { text, start, was_quoted: true });
            }
        }
        let end = self.past(start, |byte| !separator.is(byte));
        self.at = end + 1;
        Some(Field { text: trim(&line[start..end]).into(), start, was_quoted: false })
    }
}

/// Finds where the quote that opens the text is closed.
fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Whether the line's first tab-separated field reads as the last line of a quoted one.
pub fn closes_quote(line: &[u8]) -> bool {
    let Field { text, was_quoted, .. } = Separator::TAB.split(line).next().unwrap_or_default();
    !was_quoted && closing_quote(&[b"\"", &*text].concat()) == Some(text.len())
}

/// The quoted text that opens `text`, and how long it is with its quotes.
#[inline]
pub fn unquote(text: &[u8]) -> Option<(Cow<'_, [u8]>, usize)> {
    if text.first() != Some(&b'"') {
        return None;
    }
    let inside = &text[1..closing_quote(text)?];
    if !inside.contains(&b'"') {
        return Some((inside.into(), inside.len() + 2));
    }
    let mut is_second = true;
    let undoubled = inside.iter().copied().filter(|&byte| {
        is_second ^= byte == b'"';
        byte != b'"' || is_second
    });
    Some((undoubled.collect::<Vec<_>>().into(), inside.len() + 2))
}

/// The ids of a comma-separated list.
pub fn list_members(list: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    Separator::COMMA.split(list).map(|member| member.text.into_owned())
}
