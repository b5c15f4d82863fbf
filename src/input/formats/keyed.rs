//! Parses keyed lists, such as `1⇥2,4`, `1: 2, 4`, `A -> [B C D]` or `1 2 4`.

use std::borrow::Cow;

use memchr::memmem;
use serde::{Deserialize, Serialize};

use crate::base::Put;
use crate::base::error::shown;
use crate::graph::id::{self, Quoted};
use crate::input::columns::header::HEADER_AGAIN;
use crate::input::files::chunks::Cut;
use crate::input::parsed::Parsed;
use crate::input::values::ids;
use crate::input::values::split::{Field, Separator, content, trim, unquote};
use crate::input::{Cause, Reading};

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Keyed {
    /// If set, this one separator both ends the key and separates the items.
    pub separator: Option<Separator>,
    /// The file's keys end at `: `, so a tab after that only separates items.
    pub colons_lead: bool,
    /// Names contain spaces, so a line without a [`Mark`] is a key with no items.
    pub has_spaced_names: bool,
    /// Lists are in brackets or braces, as Python prints them. If not set, only `: [` and `-> [`
    /// open a bracketed list.
    pub has_brackets: bool,
    /// Keys end at a colon with no space after it.
    pub has_glued_colons: bool,
    /// The hash of the header's line, kept to recognise the header if it comes again.
    pub header: Option<u64>,
    pub no_quotes: bool,
    pub no_comments: bool,
}

/// What ends a line's key.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Tab,
    Colon,
    Arrow,
    Space,
    Given(Separator),
}

impl Mark {
    fn separator(self) -> Separator {
        match self {
            Self::Tab | Self::Colon => Separator::CommasAndTabs,
            Self::Arrow | Self::Space => Separator::CommasAndBlanks,
            Self::Given(separator) => separator,
        }
    }

    fn text(self) -> Vec<u8> {
        match self {
            Self::Tab => b"\t".to_vec(),
            Self::Colon => b": ".to_vec(),
            Self::Arrow => b" -> ".to_vec(),
            Self::Given(Separator::Byte(byte)) => vec![byte],
            Self::Given(Separator::Text(bytes, length)) => bytes[..length].to_vec(),
            Self::Space | Self::Given(_) => b" ".to_vec(),
        }
    }
}

fn past_spaces(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| byte == b' ').count()..]
}

fn has_no_break_space(line: &[u8], after: &str) -> bool {
    !line.is_ascii() && memmem::find(line, format!("{after}\u{a0}").as_bytes()).is_some()
}

/// Whether a colon or arrow fails to end the key only because a no-break space follows it.
pub fn has_glued_mark(line: &[u8]) -> bool {
    has_no_break_space(line, ":") || has_no_break_space(line, "->")
}

pub struct List<'a> {
    pub key: Cow<'a, [u8]>,
    pub mark: Mark,
    /// The rest of the line.
    pub items: &'a [u8],
    has_brackets: bool,
    has_quotes: bool,
}

impl List<'_> {
    pub fn items(&self) -> impl Iterator<Item = Field<'_>> {
        let items = match (self.mark, trim(self.items)) {
            (_, items) if self.is_enclosed() => &items[1..items.len() - 1],
            (Mark::Arrow, items) => {
                let items = items.strip_prefix(b"[").unwrap_or(items);
                items.strip_suffix(b"]").unwrap_or(items)
            }
            _ => self.items,
        };
        self.mark
            .separator()
            .split(items)
            .with_quotes(self.has_quotes)
            .filter(|item| !item.text.is_empty())
    }

    /// Returns the pair of brackets that may enclose the items, if the opening one is there.
    fn brackets(&self) -> Option<[u8; 2]> {
        match (self.mark, trim(self.items)) {
            (Mark::Colon | Mark::Arrow, [b'[', ..]) => Some(*b"[]"),
            (_, [b'[', ..]) if self.has_brackets => Some(*b"[]"),
            (_, [b'{', ..]) if self.has_brackets => Some(*b"{}"),
            _ => None,
        }
    }

    fn is_enclosed(&self) -> bool {
        let items = trim(self.items);
        self.brackets().is_some_and(|pair| closing_place(items, pair) == Some(items.len() - 1))
    }
}

/// Finds where the bracket that opens the text is closed.
fn closing_place(text: &[u8], [open, close]: [u8; 2]) -> Option<usize> {
    let mut depth = 0;
    memchr::memchr2_iter(open, close, text).find(|&at| {
        depth += if text[at] == open { 1 } else { -1 };
        depth == 0
    })
}

impl Keyed {
    pub fn split<'a>(&self, line: &'a [u8]) -> List<'a> {
        let (has_brackets, has_quotes) = (self.has_brackets, !self.no_quotes);
        if let Some(separator) = self.separator {
            let mut fields = separator.split(line).with_quotes(has_quotes);
            let key = fields.next().unwrap_or_default().text;
            let items = fields.next().map_or(&[][..], |first| &line[first.start..]);
            return List { key, mark: Mark::Given(separator), items, has_brackets, has_quotes };
        }
        let line = past_spaces(line);
        if let Some((key, length)) = unquote(line).filter(|_| has_quotes) {
            let after = &line[length..];
            let (mark, items) = match past_spaces(after) {
                [b'\t', items @ ..] => (Some(Mark::Tab), items),
                [b':', items @ ..] => (Some(Mark::Colon), items),
                [b'-', b'>', items @ ..] => (Some(Mark::Arrow), items),
                items => (matches!(after, [] | [b' ' | b',', ..]).then_some(Mark::Space), items),
            };
            if let Some(mark) = mark {
                return List { key, mark, items, has_brackets, has_quotes };
            }
        }
        let (mark, key_end, items_start) = self.find_mark(line);
        List {
            key: trim(&line[..key_end]).into(),
            mark,
            items: &line[items_start..],
            has_brackets,
            has_quotes,
        }
    }

    fn find_mark(&self, line: &[u8]) -> (Mark, usize, usize) {
        let tab = memchr::memchr(b'\t', line).map(|at| (Mark::Tab, at, at + 1));
        if let (Some(tab), false) = (tab, self.colons_lead) {
            return tab;
        }
        let colon =
            memmem::find(line, if self.has_glued_colons { b":" } else { b": " })
                .or(trim(line).strip_suffix(b":").map(<[u8]>::len));
        let arrow = memmem::find_iter(line, b"->")
            .find(|&at| line[..at].ends_with(b" ") || matches!(line[at + 2..], [b' ' | b'[', ..]));
        let marks = [
            tab,
            colon.map(|at| (Mark::Colon, at, at + 1)),
            arrow.map(|at| (Mark::Arrow, at, at + 2)),
        ];
        marks.into_iter().flatten().min_by_key(|&(_, at, _)| at).unwrap_or_else(|| {
            let end =
                memchr::memchr(b' ', line).filter(|_| !self.has_spaced_names).unwrap_or(line.len());
            (Mark::Space, end, end)
        })
    }

    pub fn parse(&self, line: &[u8], reading: &Reading, parsed: &mut Parsed) -> Result<(), Cause> {
        if self.header.is_some_and(|header| header == id::hash(line)) {
            return Err(HEADER_AGAIN.to_owned());
        }
        let list = self.split(line);
        let mut items = list.items().peekable();
        let is_bare = items.peek().is_none();
        if is_bare && list.key.is_empty() {
            return Ok(());
        }
        id::check(&list.key, "key")?;
        if list.mark == Mark::Space && !trim(line).starts_with(b"\"") {
            self.refuse_mistyped_mark(line, is_bare)?;
        }
        if is_bare {
            ids::of(&list.key, "key", Some(0), reading)?
                .iter()
                .for_each(|key| parsed.nodes.push(key));
        }
        for item in items {
            if list.mark == Mark::Given(Separator::COMMA)
                && !self.no_quotes
                && item.has_open_quote()
            {
                return Err(format!(
                    "the quote in {} is not closed on its line",
                    shown(&item.text)
                ));
            }
            let weight = || Ok(reading.is_weighted().then_some(1.0));
            ids::push_edge([&list.key, &item.text], ["key", "item"], weight, reading, parsed)?;
        }
        Ok(())
    }

    fn refuse_mistyped_mark(&self, line: &[u8], is_bare: bool) -> Result<(), Cause> {
        let is_one_word = is_bare && !self.has_spaced_names;
        if has_glued_mark(line) || (is_one_word && has_no_break_space(line, "")) {
            Err("a no-break space separates nothing; replace those with spaces".to_owned())
        } else if self.colons_lead && line.contains(&b':') {
            Err("keys here end at ': '; add the space, or quote a key that holds a colon"
                .to_owned())
        } else {
            Ok(())
        }
    }

    /// Cuts a long line before one of its items. The rest gets the same key and brackets.
    pub fn cut(&self, text: &[u8]) -> Result<Cut, Cause> {
        let Some(line) = content(text, !self.no_comments) else {
            let opening = if trim(text).is_empty() { Vec::new() } else { b"#".to_vec() };
            return Ok(Cut { at: text.len(), closing: None, opening });
        };
        let list = self.split(line);
        id::check(&list.key, "key")?;
        // An item that starts before this offset is complete, even if quoting doubled its length.
        let whole_until = list.items.len().saturating_sub(2 * id::LONGEST + 4);
        let starts = list
            .mark
            .separator()
            .split(list.items)
            .with_quotes(list.has_quotes)
            .map(|item| item.start);
        let at = starts
            .take_while(|&start| start <= whole_until)
            .last()
            .filter(|&start| start > id::LONGEST);
        let at = at.ok_or_else(|| format!("an item is longer than {} KiB", id::LONGEST >> 10))?;
        let at = text.len() - list.items.len() + at;
        let piece = trim(&text[text.len() - list.items.len()..at]);
        let brackets = list.brackets().filter(|&pair| closing_place(piece, pair).is_none());
        let key = if self.no_quotes { list.key.to_vec() } else { Quoted(&list.key).to_bytes() };
        let mut opening = [key, list.mark.text()].concat();
        opening.extend(brackets.map(|[open, _]| open));
        Ok(Cut { at, closing: brackets.map(|[_, close]| close), opening })
    }
}
