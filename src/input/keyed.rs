//! Keyed lists: `1⇥2,4`, `1: 2, 4`, `A -> [B C D]` or `1 2 4`.

use std::borrow::Cow;

use anyhow::{Result, bail};
use memchr::memmem;
use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::detect::separator::{rows_and_given, rows_parted_by};
use super::form::{Preamble, at_line};
use super::head::{Head, Row};
use super::header::{self, are_list_names};
use super::split::{Field, Separator, content, trim, unquote};
use super::{Cause, Reading, Weights};
use crate::graph::id::{self, Quoted};
use crate::stream::Put;
use crate::stream::exit::shown;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Keyed {
    /// Parts the key and all the items alike.
    separator: Option<Separator>,
    /// The file's keys end at `: `, so a tab after one only parts items.
    colons_lead: bool,
    /// Names hold spaces, so a line without a mark is a key alone.
    has_spaced_names: bool,
}

/// What ends a line's key.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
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
            Self::Space | Self::Given(_) => b" ".to_vec(),
        }
    }
}

struct List<'a> {
    key: Cow<'a, [u8]>,
    mark: Mark,
    /// The rest of the line.
    items: &'a [u8],
}

impl List<'_> {
    fn items(&self) -> impl Iterator<Item = Field<'_>> {
        let items = match (self.mark, trim(self.items)) {
            (Mark::Colon, [b'[', inside @ .., b']']) if !inside.contains(&b'[') => inside,
            (Mark::Arrow, items) => {
                let items = items.strip_prefix(b"[").unwrap_or(items);
                items.strip_suffix(b"]").unwrap_or(items)
            }
            _ => self.items,
        };
        self.mark.separator().split(items).filter(|item| !item.text.is_empty())
    }
}

impl Keyed {
    pub fn detect(head: &Head, reading: &Reading, preamble: &mut Preamble) -> Result<Self> {
        let (rows, given) = rows_and_given(head, reading, preamble);
        if let (Some(first), Weights::Required) = (rows.first(), reading.weights) {
            bail!(at_line(first.line, "adjacency lists have no weights, and this job needs them"));
        }
        let marks: Vec<Mark> =
            rows.iter().map(|row| Self::default().split(row.text).mark).collect();
        let is_mostly_unmarked =
            2 * marks.iter().filter(|&&mark| mark == Mark::Space).count() > rows.len();
        let mut keyed = Self { separator: given, ..Self::default() };
        if given.is_none() && is_mostly_unmarked {
            keyed.separator = guess_separator(&rows)?;
            if let Some(name) = keyed.separator.and_then(Separator::describe) {
                preamble.note(format!("fields are parted by {name}"));
            }
        }
        keyed.colons_lead = marks.contains(&Mark::Colon);
        keyed.has_spaced_names = rows.iter().map(|row| keyed.split(row.text)).any(|list| {
            matches!(list.mark, Mark::Tab | Mark::Colon)
                && (list.key.contains(&b' ') || list.items().any(|item| item.has_space()))
        });

        let options = reading.list();
        let separators = [keyed.separator.unwrap_or(Separator::TAB)];
        let is_header = |names: &[Field]| matches!(names, [key, item, ..] if are_list_names(&key.text, &item.text));
        // In the output of `adjacency` such words are nodes, and so the item is a key too.
        let is_key = |name: &[u8]| rows.iter().any(|row| *keyed.split(row.text).key == *name);
        let named = header::find(&rows, &separators, is_header)
            .filter(|header| !is_key(&header.names[1].text));
        let named = named.map(|header| header.index);
        let index = named
            .or(options.header.then_some(0))
            .filter(|_| !options.no_header && preamble.is_at_start);
        if let Some((index, &row)) = index.and_then(|index| Some((index, rows.get(index)?))) {
            preamble.skip_header(row, index);
        }
        Ok(keyed)
    }

    fn split<'a>(&self, line: &'a [u8]) -> List<'a> {
        if let Some(separator) = self.separator {
            let mut fields = separator.split(line);
            let key = fields.next().unwrap_or_default().text;
            let items = fields.next().map_or(&[][..], |first| &line[first.start..]);
            return List { key, mark: Mark::Given(separator), items };
        }
        let line = &line[line.iter().take_while(|&&byte| byte == b' ').count()..];
        if let Some((key, length)) = unquote(line) {
            let after = &line[length..];
            let (mark, items) = match &after
                [after.iter().take_while(|&&byte| byte == b' ').count()..]
            {
                [b'\t', items @ ..] => (Some(Mark::Tab), items),
                [b':', items @ ..] => (Some(Mark::Colon), items),
                [b'-', b'>', items @ ..] => (Some(Mark::Arrow), items),
                items => (matches!(after, [] | [b' ' | b',', ..]).then_some(Mark::Space), items),
            };
            if let Some(mark) = mark {
                return List { key, mark, items };
            }
        }
        let (mark, key_end, items_start) = self.find_mark(line);
        List { key: trim(&line[..key_end]).into(), mark, items: &line[items_start..] }
    }

    fn find_mark(&self, line: &[u8]) -> (Mark, usize, usize) {
        let tab = memchr::memchr(b'\t', line).map(|at| (Mark::Tab, at, at + 1));
        if let (Some(tab), false) = (tab, self.colons_lead) {
            return tab;
        }
        let colon = memmem::find(line, b": ").or(trim(line).strip_suffix(b":").map(<[u8]>::len));
        let arrow = memmem::find(line, b"->").filter(|&at| {
            line[..at].ends_with(b" ") || matches!(line[at + 2..], [b' ' | b'[', ..])
        });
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

    pub fn parse(&self, line: &[u8], reading: &Reading, batch: &mut Batch) -> Result<(), Cause> {
        let list = self.split(line);
        let mut items = list.items().peekable();
        let is_bare = items.peek().is_none();
        if is_bare && list.key.is_empty() {
            return Ok(());
        }
        id::check(&list.key, "key")?;
        if is_bare {
            batch.nodes.push(&list.key);
        }
        for item in items {
            id::check(&item.text, "item")?;
            if list.mark == Mark::Given(Separator::COMMA) && item.has_open_quote() {
                return Err(format!(
                    "the quote in {} is not closed on its line",
                    shown(&item.text)
                ));
            }
            batch.push_edge(&list.key, &item.text, reading.is_weighted().then_some(1.0));
        }
        Ok(())
    }

    /// Cuts a long line before one of its items. The rest gets the same key.
    pub fn cut(&self, text: &[u8]) -> Result<(usize, Vec<u8>), Cause> {
        let Some(line) = content(text) else {
            return Ok((
                text.len(),
                if trim(text).is_empty() { Vec::new() } else { b"#".to_vec() },
            ));
        };
        let list = self.split(line);
        id::check(&list.key, "key")?;
        // An item that starts before this is whole, even in quotes with each quote doubled.
        let whole_until = list.items.len().saturating_sub(2 * id::LONGEST + 4);
        let starts = list.mark.separator().split(list.items).map(|item| item.start);
        let at = starts
            .take_while(|&start| start <= whole_until)
            .last()
            .filter(|&start| start > id::LONGEST);
        let at = at.ok_or_else(|| format!("an item is longer than {} KiB", id::LONGEST >> 10))?;
        Ok((
            text.len() - list.items.len() + at,
            [Quoted(&list.key).to_bytes(), list.mark.text()].concat(),
        ))
    }
}

/// For lines without a tab, colon or arrow: a spreadsheet's separator, or none for spaces.
fn guess_separator(rows: &[Row]) -> Result<Option<Separator>> {
    let prevails = |byte: u8| 2 * rows_parted_by(Separator::Byte(byte), rows) > rows.len();
    let opens_with_comma = |row: &Row| matches!(&Separator::COMMA.sample(row.text)[..], [key, _, ..] if !key.has_space());
    let has_spaced_items =
        |row: &Row| Separator::COMMA.split(row.text).skip(1).any(|item| item.has_space());
    let is_url = |row: &Row| memmem::find(row.text, b"://").is_some();
    let is_one_word = |row: &Row| !trim(row.text).contains(&b' ');
    let rival = b"/|"
        .iter()
        .chain(rows.iter().all(is_one_word).then_some(&b':'))
        .find(|&&byte| prevails(byte));
    let doubt = if let Some(&rival) = rival.filter(|_| !rows.iter().any(is_url) && !prevails(b';'))
    {
        char::from(rival)
    } else if prevails(b';') {
        return Ok(Some(Separator::SEMICOLON));
    } else if rows.iter().any(opens_with_comma) {
        return Ok(Some(Separator::COMMA));
    } else if rows.iter().any(has_spaced_items) {
        ','
    } else {
        return Ok(None);
    };
    bail!(at_line(
        rows[0].line,
        format!("'{doubt}' may part the fields; give --delimiter '{doubt}' or --delimiter space")
    ))
}
