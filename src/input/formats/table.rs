//! Parses the rows of an edge list or a table of purchases.

use serde::{Deserialize, Serialize};

use crate::base::Put;
use crate::base::error::shown;
use crate::base::time::Time;
use crate::graph::id::Quoted;
use crate::input::bad::unclosed;
use crate::input::columns::folder_columns::FolderColumns;
use crate::input::columns::further::Further;
use crate::input::columns::header::{HEADER_AGAIN, Picks};
use crate::input::columns::names::id_column;
use crate::input::files::head::Preamble;
use crate::input::parsed::Parsed;
use crate::input::values::split::{BREAK, Field, Separator, Splitter, closes_quote, trim};
use crate::input::values::weight::{self, Decimal, are_numbers, is_number};
use crate::input::values::{date, ids};
use crate::input::{Cause, Layout, Reading, Weights};

pub const MIXED_BLANKS: &str = "numbers are separated by both tabs and spaces; give --delimiter space, or --delimiter tab if names hold spaces";

#[derive(Serialize, Deserialize)]
pub struct Table {
    pub separator: Separator,
    /// A line without a tab splits at spaces.
    pub spaces_stand_in: bool,
    /// A line like `1 2⇥3` is refused, because it is unclear whether its space is a separator.
    pub checks_blanks: bool,
    pub picks: Picks,
    pub further: Further,
    /// Whether the first time is a date, if there are times. All must be of one kind.
    pub has_dates: Option<bool>,
    pub folders: FolderColumns,
    /// The file starts without weights, so a later weight is refused instead of silently dropped.
    pub forbids_weights: bool,
    pub header: Option<HeaderNames>,
    /// Most lines have a tab, so a line without one may continue a quoted cell.
    pub has_tabs: bool,
    pub has_quotes: bool,
    /// A row with more fields than this must have an unquoted separator in a name or a number.
    pub most_fields: usize,
    pub decimal: Decimal,
    /// The first currency sign among the weights. Amounts with another cannot be compared to them.
    pub currency: Option<char>,
    /// The weight is in a Python dictionary, which takes up the rest of the line.
    pub has_dictionaries: bool,
    /// The fewest and the most fields in the first rows.
    pub widths: [usize; 2],
}

/// A header's names, kept to recognise the header if it comes again.
#[derive(Serialize, Deserialize)]
pub struct HeaderNames {
    names: Vec<Vec<u8>>,
    /// The names are well-known ones, so they match in any letter case and any order.
    are_usual: bool,
    /// Their length as a line without quotes or padding.
    pub length: usize,
}

impl HeaderNames {
    /// Returns `None` if all names are numbers, as pandas writes, since a real row may match them.
    pub fn of(fields: &[Field], are_usual: bool) -> Option<Self> {
        let names: Vec<Vec<u8>> = fields.iter().map(|field| field.text.to_vec()).collect();
        let length = names.join(&b' ').len();
        (!names.iter().all(|name| is_number(name))).then_some(Self { names, are_usual, length })
    }

    fn come_again(&self, line: &[u8], separator: Separator) -> bool {
        // Most rows do not contain the header's first letter, and so need not be split.
        if let Some(letter) = self.names.first().and_then(|name| name.first())
            && memchr::memchr2(letter.to_ascii_lowercase(), letter.to_ascii_uppercase(), line)
                .is_none()
        {
            return false;
        }
        let fields = || separator.split(line).map(|field| field.text);
        if self.are_usual {
            self.names.iter().all(|name| fields().any(|field| field.eq_ignore_ascii_case(name)))
        } else {
            fields().eq(self.names.iter().map(Vec::as_slice))
        }
    }
}

impl Table {
    /// The table for the rows that [`put_cell`] writes.
    pub fn converted(picks: Picks, decimal: Decimal) -> Self {
        Self {
            separator: Separator::TAB,
            spaces_stand_in: false,
            checks_blanks: false,
            picks,
            further: Further::default(),
            has_dates: None,
            folders: FolderColumns::default(),
            forbids_weights: false,
            header: None,
            has_tabs: false,
            has_quotes: true,
            most_fields: usize::MAX,
            decimal,
            currency: None,
            has_dictionaries: false,
            widths: [0; 2],
        }
    }

    /// Picks the column of ids, and says which it is.
    pub fn of_nodes(
        names: &[Field],
        width: usize,
        reading: &Reading,
        preamble: &mut Preamble,
    ) -> anyhow::Result<Self> {
        let folders = preamble.folders.after(width);
        let all = folders.named_after(names);
        // pandas writes its row numbers first, without a name.
        let first = names.iter().position(|name| !name.text.is_empty());
        let column = id_column(names).or(id_column(&all)).or(first).unwrap_or(0);
        let name = all.get(column).map(|name| format!(" {}", shown(&name.text)));
        preamble.note(format!("the ids are column {}{}", column + 1, name.unwrap_or_default()));
        let mut further = Further::of(&all, width.max(all.len()), reading)?;
        // A column without a name in a header holds row numbers.
        further
            .carried
            .retain(|(other, name)| *other != column && (names.is_empty() || !name.is_empty()));
        Ok(Self {
            folders,
            further,
            ..Self::converted([Some(column), None, None, None], Decimal::Point)
        })
    }

    /// Whether the fast path does all that the job asks of a row.
    pub fn may_be_plain(&self, reading: &Reading) -> bool {
        self.picks.iter().flatten().all(|&column| self.folders.value(column).is_none())
            && self.further.is_empty()
            && self.has_dates != Some(true)
            && reading.weights != Weights::Positive
    }

    pub fn split<'a>(&self, line: &'a [u8]) -> Splitter<'a> {
        self.separator_of(line).split(line).with_quotes(self.has_quotes)
    }

    /// Gives `look` a way to get any cell of the line.
    pub fn with_cells<T>(
        &self,
        line: &[u8],
        look: impl for<'a> FnOnce(&'a dyn Fn(usize) -> &'a [u8]) -> T,
    ) -> T {
        let cells: Vec<Field> = self.split(line).collect();
        let own = |column: usize| cells.get(column).map(|cell| &*cell.text);
        look(&|column| self.folders.value(column).or(own(column)).unwrap_or_default())
    }

    pub fn is_header(&self, line: &[u8]) -> bool {
        self.header.as_ref().is_some_and(|names| names.come_again(line, self.separator_of(line)))
    }

    pub fn separator_of(&self, line: &[u8]) -> Separator {
        if self.spaces_stand_in && !line.contains(&b'\t') {
            Separator::Blanks
        } else {
            self.separator
        }
    }

    /// Returns the picked fields and the number of fields. With `counts_empty`, an empty source or
    /// target at the end of the line counts too, since it may be a null.
    fn pick<'a>(
        &'a self,
        line: &'a [u8],
        counts_empty: bool,
    ) -> Result<([Field<'a>; 4], usize), Cause> {
        let is_csv = self.has_quotes && self.separator_of(line).describe().is_some();
        let (mut picked, mut filled) = (<[Field; 4]>::default(), 0);
        for (column, field) in self.split(line).enumerate() {
            if field.text.is_empty() {
                if counts_empty && self.picks[..2].contains(&Some(column)) {
                    filled = column + 1;
                }
                continue;
            }
            filled = column + 1;
            if is_csv && field.has_open_quote() {
                return Err(unclosed(&field.text));
            }
            if self.forbids_weights && column == 2 {
                return Err("this line has a weight but the file starts without any; --columns 1,2 ignores them".to_owned());
            }
            for (slot, _) in
                picked.iter_mut().zip(self.picks).filter(|(_, pick)| *pick == Some(column))
            {
                slot.clone_from(&field);
            }
        }
        for (slot, pick) in picked.iter_mut().zip(self.picks) {
            if let Some(value) = pick.and_then(|column| self.folders.value(column)) {
                *slot = Field { text: value.into(), start: 0, was_quoted: true };
            }
        }
        Ok((picked, filled))
    }

    pub fn parse(&self, line: &[u8], reading: &Reading, parsed: &mut Parsed) -> Result<(), Cause> {
        let ([source, target, weight, time], filled) =
            self.pick(line, reading.options.null.iter().any(String::is_empty))?;
        let roles = match reading.layout {
            Layout::Purchases { .. } => ["user", "product", "price"],
            _ => ["source", "target", "weight"],
        };
        let is_missing = |&role: &usize| {
            self.picks[role]
                .is_some_and(|column| column >= filled && self.folders.value(column).is_none())
        };
        if filled == 0 {
            return Ok(());
        } else if self.is_header(line) {
            return Err(HEADER_AGAIN.to_owned());
        } else if self.is_end_of_cell(line) {
            return Err("a quoted field ends here, but a record must be one line".to_owned());
        } else if self.checks_blanks && are_numbers_parted_both_ways(&source, &target, line) {
            return Err(MIXED_BLANKS.to_owned());
        }
        let is_admitted = reading.conditions.is_empty()
            || filled > self.most_fields
            || self.with_cells(line, |cell| self.further.admits(cell, self.decimal))?;
        if !is_admitted {
            parsed.unmatched += 1;
            let ends = [&source.text, &target.text].into_iter().enumerate();
            for (side, end) in ends.filter(|(_, end)| reading.options.keep_ends && !end.is_empty())
            {
                ids::of(end, roles[side], Some(side), reading)?
                    .iter()
                    .for_each(|node| parsed.nodes.push(node));
            }
            return Ok(());
        } else if let Some(role) = (0..2).find(is_missing) {
            let column = self.picks[role].unwrap_or(role);
            return Err(if self.split(line).count() > column {
                ids::empty(roles[role])
            } else if filled == 1 {
                self.lone_field(trim(line), roles[1])
            } else {
                format!("the line has {filled} fields, so column {} is missing", column + 1)
            });
        } else if filled > self.most_fields {
            return Err(format!(
                "the row has {filled} fields but the header has {}; quote fields that hold the separator, or give --columns",
                self.most_fields
            ));
        }
        let weight = || match self.picks[2] {
            _ if !reading.is_weighted() => Ok(None),
            Some(_) if self.has_dictionaries => {
                let text = weight::in_dictionary(&line[weight.start..])
                    .ok_or("the line does not end in a dictionary")?;
                self.decimal.read(text, roles[2], reading.weights).map(Some)
            }
            Some(_) if self.has_dates.is_some() => self.time(&weight.text, reading).map(Some),
            Some(_) => match (weight::currency(&weight.text), self.currency) {
                (Some(sign), Some(usual)) if sign != usual => Err(format!(
                    "the {} {} is not in {usual}, as the first ones are",
                    roles[2],
                    shown(&weight.text)
                )),
                _ => self.decimal.read(&weight.text, roles[2], reading.weights).map(Some),
            },
            None => Ok(Some(1.0)),
        };
        if let (Layout::Purchases { year }, Some(_)) = (reading.layout, self.picks[3])
            && !date::is_kept(self.whole_time(line, &time, filled)?, year)?
        {
            // Validate rows of other years too, so that errors do not depend on `--year`.
            ids::of(&source.text, roles[0], None, reading).and(ids::of(
                &target.text,
                roles[1],
                None,
                reading,
            ))?;
            return weight().map(drop);
        }
        let before = parsed.ends.len();
        ids::push_edge(
            [&source.text, &target.text],
            [roles[0], roles[1]],
            weight,
            reading,
            parsed,
        )?;
        if reading.carries_rows && parsed.ends.len() > before {
            self.carry(line, parsed);
        }
        Ok(())
    }

    pub fn carry(&self, line: &[u8], parsed: &mut Parsed) {
        self.with_cells(line, |cell| self.further.put_row(cell, &mut parsed.rows));
        parsed.rows.push(b'\n');
    }

    fn time(&self, cell: &[u8], reading: &Reading) -> Result<f64, Cause> {
        let time = self.decimal.read(cell, "time", reading.weights)?;
        if Some(Time(time).is_date()) == self.has_dates {
            return Ok(time);
        }
        let kind = if self.has_dates == Some(true) { "date" } else { "number" };
        Err(format!("the time {} is not a {kind}, as the first one is", shown(cell)))
    }

    fn is_end_of_cell(&self, line: &[u8]) -> bool {
        self.has_tabs
            && self.has_quotes
            && self.spaces_stand_in
            && line.ends_with(b"\"")
            && !line.contains(&b'\t')
            && closes_quote(line)
    }

    /// Returns the time, rejoining a date that the separator split. Fails if the separator seems to
    /// have split the price instead, which shifts the date.
    fn whole_time<'a>(
        &self,
        line: &'a [u8],
        time: &'a Field,
        filled: usize,
    ) -> Result<&'a [u8], Cause> {
        let separator = self.separator_of(line);
        if self.picks[3].is_none_or(|column| column + 1 >= filled) || time.was_quoted {
            return Ok(&time.text);
        }
        let rest = trim(&line[time.start..]);
        if date::is_written_date(rest) {
            return Ok(rest);
        }
        let next = separator.split(rest).nth(1).unwrap_or_default();
        let is_seconds = next.text.len() > 8 && next.text.iter().all(u8::is_ascii_digit);
        let stands_before_time =
            date::is_written_date(&next.text) || (is_seconds && time.text.len() <= 3);
        if is_number(&time.text) && time.text.len() < 8 && stands_before_time {
            return Err(format!(
                "the time {} stands before a date; quote a price that holds the separator, or leave that column out",
                shown(&time.text)
            ));
        }
        Ok(&time.text)
    }

    fn lone_field(&self, line: &[u8], missing: &str) -> Cause {
        let hint =
            if self.separator == Separator::TAB && !self.spaces_stand_in && line.contains(&b' ') {
                " (names in this file hold spaces, so only tabs part its fields)"
            } else if line
                .iter()
                .any(|byte| b"|:;,/".contains(byte) && Separator::Byte(*byte) != self.separator)
            {
                "; if another character separates the fields, give --delimiter"
            } else {
                ""
            };
        format!("{} has one field, so the {missing} is missing{hint}", shown(line))
    }
}

fn are_numbers_parted_both_ways(source: &Field, target: &Field, line: &[u8]) -> bool {
    (source.has_space() || target.has_space())
        && are_numbers(&source.text)
        && are_numbers(&target.text)
        && line.contains(&b'\t')
}

/// Writes one cell of a row converted from JSON or Parquet, and the tab after it.
#[inline]
pub fn put_cell(cell: &[u8], row: &mut Vec<u8>) {
    let start = row.len();
    let is_plain = !matches!(cell, [b'#' | b'%' | b'"' | b' ' | 0xef, ..] | [.., b' ']);
    if is_plain {
        cell.put(row)
    } else {
        Quoted(cell).put(row)
    }
    for byte in &mut row[start..] {
        *byte = if matches!(byte, b'\t' | b'\n' | b'\r') { BREAK } else { *byte };
    }
    row.push(b'\t');
}

/// Ends a converted row. Without it, a row of empty cells would look like a blank line.
pub const LAST_CELL: u8 = b'.';
