//! Splits a line into fields, minding separators, padding and CSV quotes.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::base::error::shown;

pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// Replaces a tab or a newline within a cell. Like them, it is not allowed in an id.
pub const BREAK: u8 = 0x1e;

/// The cell with its line ends put back, for a message.
pub fn as_written(cell: &[u8]) -> Vec<u8> {
    cell.iter().map(|&byte| if byte == BREAK { b'\n' } else { byte }).collect()
}

/// Returns the line if it holds data, without a byte-order mark left by joining files.
pub fn content(line: &[u8], has_comments: bool) -> Option<&[u8]> {
    let line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
    match (line, trim(line)) {
        (_, []) => None,
        ([b'#' | b'%', ..], _) | ([b' ', ..], [b'#' | b'%', b' ', ..]) if has_comments => None,
        _ => Some(line),
    }
}

/// Whether the comment's `#` or `%` could be the start of an id, as in `#rust` or `%C3%89`.
pub fn is_glued_comment(line: &[u8]) -> bool {
    matches!(line, [b'#' | b'%', next, ..] if next.is_ascii_alphanumeric() || !next.is_ascii() || *next == b'_')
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
    /// A separator of several bytes, and its length.
    Text([u8; 8], usize),
    /// Runs of spaces and tabs.
    Blanks,
    CommasAndTabs,
    CommasAndBlanks,
}

impl Separator {
    pub const TAB: Self = Self::Byte(b'\t');
    pub const COMMA: Self = Self::Byte(b',');
    pub const SEMICOLON: Self = Self::Byte(b';');

    /// A space stands for runs of blanks.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let mut text = [0; 8];
        text.get_mut(..bytes.len())?.copy_from_slice(bytes);
        match *bytes {
            [] => None,
            [b' '] => Some(Self::Blanks),
            [byte] => Some(Self::Byte(byte)),
            _ => Some(Self::Text(text, bytes.len())),
        }
    }

    /// Only with these may a quoted cell hold line ends.
    pub fn is_csv(self) -> bool {
        matches!(self, Self::COMMA | Self::SEMICOLON)
    }

    /// The length of the separator at the start of the text, if there is one.
    #[inline]
    fn opening(self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Text(bytes, length) => text.starts_with(&bytes[..length]).then_some(length),
            _ => text.first().filter(|&&byte| self.is(byte)).map(|_| 1),
        }
    }

    #[inline]
    fn is(self, byte: u8) -> bool {
        match self {
            Self::Byte(separator) => byte == separator,
            Self::Text(..) => false,
            Self::Blanks => is_blank(&byte),
            Self::CommasAndTabs => matches!(byte, b',' | b'\t'),
            Self::CommasAndBlanks => matches!(byte, b',' | b'\t' | b' '),
        }
    }

    fn comes_in_runs(self) -> bool {
        matches!(self, Self::Blanks | Self::CommasAndBlanks)
    }

    pub fn split(self, line: &[u8]) -> Splitter<'_> {
        Splitter { line, at: 0, separator: self, has_quotes: true }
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
            Self::Byte(byte) if byte != b'\t' => Some(shown(&[byte])),
            Self::Text(bytes, length) => Some(shown(&bytes[..length])),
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
    pub fn of(text: Vec<u8>) -> Self {
        Self { text: text.into(), start: 0, was_quoted: true }
    }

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
    has_quotes: bool,
}

impl Splitter<'_> {
    pub fn with_quotes(self, has_quotes: bool) -> Self {
        Self { has_quotes, ..self }
    }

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
        if self.has_quotes
            && let Some((text, length)) = unquote_cell(&line[start..], separator)
        {
            for end in [start + length, self.past(start + length, is_padding)] {
                if let Some(width) =
                    separator.opening(&line[end..]).or((end == line.len()).then_some(1))
                {
                    self.at = end + width;
                    return Some(Field { text, start, was_quoted: true });
                }
            }
        }
        let (end, width) = match separator {
            Separator::Text(bytes, length) => {
                let found = memchr::memmem::find(&line[self.at..], &bytes[..length]);
                (found.map_or(line.len(), |at| self.at + at), length)
            }
            _ => (self.past(start, |byte| !separator.is(byte)), 1),
        };
        let start = start.min(end);
        self.at = end + width;
        Some(Field { text: trim(&line[start..end]).into(), start, was_quoted: false })
    }
}

/// Finds where the quote that opens the text is closed.
pub fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Whether the line's first tab-separated field looks like the end of a multi-line quoted cell.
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

/// Like [`unquote`], but in CSV a quote may also be escaped with a backslash, as Spark writes it.
/// That reading is taken only where the usual one would leave a stray quote.
#[inline]
fn unquote_cell(text: &[u8], separator: Separator) -> Option<(Cow<'_, [u8]>, usize)> {
    if text.first() != Some(&b'"') {
        return None;
    }
    let usual = unquote(text);
    let ends_cell =
        |length: usize| trim(&text[length..]).first().is_none_or(|&byte| separator.is(byte));
    let is_sound = usual.as_ref().is_some_and(|&(_, length)| {
        ends_cell(length)
            && (text[length - 2] != b'\\'
                || memchr::memchr_iter(b'"', &text[length..]).count().is_multiple_of(2))
    });
    if is_sound || !separator.is_csv() {
        return usual;
    }
    let Some(end) = closing_unescaped_quote(text).filter(|end| ends_cell(end + 1)) else {
        return usual;
    };
    let (mut bytes, mut cell) = (text[1..end].iter().copied().peekable(), Vec::new());
    while let Some(byte) = bytes.next() {
        cell.push(bytes.next_if(|next| byte == b'\\' && b"\"\\".contains(next)).unwrap_or(byte));
    }
    Some((cell.into(), end + 1))
}

/// Like [`closing_quote`], where a backslash escapes a quote.
pub fn closing_unescaped_quote(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', text.get(at..)?)?;
        if text[at] == b'"' {
            return Some(at);
        }
        at += 2;
    }
}

/// The ids of a comma-separated list.
pub fn list_members(list: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    Separator::COMMA.split(list).map(|member| member.text.into_owned())
}
