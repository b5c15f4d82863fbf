//! The fast path for simple rows, without quotes, padding or unusual bytes.
//!
//! Vector instructions find every byte that is a separator or needs a closer look. A line whose
//! only such bytes are the expected separators is taken at once; any other goes to
//! [`Table::parse`], so both paths read a file alike.

mod coded;

use serde::{Deserialize, Serialize};

use super::stops::{Bits, Nearby, Stops};
use super::table::Table;
use crate::base::cpu;
use crate::base::number::{eight_digits, parse_float, parse_whole};
use crate::base::time::Time;
use crate::graph::id;
use crate::graph::keys::Span;
use crate::input::parsed::Parsed;
use crate::input::values::ids::{self, ShortIds};
use crate::input::values::weight::Decimal;
use crate::input::{Reading, Weights};

/// What most of a file's lines look like.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Plain {
    pub separator: u8,
    pub fields: usize,
    /// Fields hold spaces, so a space does not send a line to the slow path.
    pub has_spaces: bool,
}

#[derive(Clone, Copy)]
struct Layout {
    fields: usize,
    source: usize,
    target: usize,
    weight: Option<usize>,
}

impl Layout {
    /// Keeps what was found in a column if that is the source's, the target's or the weight's.
    #[inline(always)]
    fn pick<T: Copy>(self, column: usize, found: T, [source, target, weight]: &mut [T; 3]) {
        *source = if column == self.source { found } else { *source };
        *target = if column == self.target { found } else { *target };
        *weight = if Some(column) == self.weight { found } else { *weight };
    }
}

impl Plain {
    pub fn parse(
        self,
        table: &Table,
        text: &[u8],
        reading: &Reading,
        stops: &mut Stops,
        parsed: &mut Parsed,
    ) {
        cpu::fastest(
            #[inline(always)]
            || self.parse_rows(table, text, reading, stops, parsed),
        );
    }

    #[inline(always)]
    fn parse_rows(
        self,
        table: &Table,
        text: &[u8],
        reading: &Reading,
        stops: &mut Stops,
        parsed: &mut Parsed,
    ) {
        let [source, target] = [0, 1].map(|role| table.picks[role].unwrap_or(role));
        let weight = table.picks[2].filter(|_| reading.is_weighted());
        stops.mark(text, self.separator, self.has_spaces);
        let short_ids = ShortIds::of(reading);
        let rows = Rows { plain: self, table, text, stops: stops.bits(), reading, short_ids };
        // Specialise the loop for the common layouts, so that their columns are constants.
        let usual = |fields, weight| Layout { fields, source: 0, target: 1, weight };
        match (self.fields, source, target, weight) {
            (2, 0, 1, None) => rows.parse(|| usual(2, None), parsed),
            (3, 0, 1, None) => rows.parse(|| usual(3, None), parsed),
            (3, 0, 1, Some(2)) => rows.parse(|| usual(3, Some(2)), parsed),
            (fields, ..) => rows.parse(|| Layout { fields, source, target, weight }, parsed),
        }
    }
}

const RUN: usize = 128;

/// Where a field starts, and where its stop is.
type Field = (usize, usize);

/// A buffer of edges that are added together. Their ends are keys, or spans of the text.
struct Run<T> {
    ends: [[T; 2]; RUN],
    weights: [f64; RUN],
}

impl<T: Copy> Run<T> {
    #[inline(always)]
    fn new(blank: T) -> Self {
        Self { ends: [[blank; 2]; RUN], weights: [1.0; RUN] }
    }
}

/// An edge's ends and its weight, and the length of its line.
type Line<T> = ([T; 2], f64, usize);

struct Rows<'a> {
    plain: Plain,
    table: &'a Table,
    text: &'a [u8],
    stops: Bits<'a>,
    reading: &'a Reading,
    short_ids: Option<ShortIds>,
}

impl Rows<'_> {
    /// The layout comes from a closure, so that a function which is not inlined is specialised too.
    #[inline(always)]
    fn parse(&self, layout_of: impl Fn() -> Layout + Copy, parsed: &mut Parsed) {
        let layout = layout_of();
        let (mut short, mut long) = (Run::new(0), Run::new([0; 2]));
        let (mut lines_to_wait, mut wait) = (if self.plain.has_spaces { usize::MAX } else { 0 }, 0);
        let (pattern, mut start) = (parsed.coded.pattern.filter(|_| self.short_ids.is_none()), 0);
        // Options change the ids of a whole run at once, until that meets an id that needs care.
        let (is_weighted, mut has_odd_ids) = (self.reading.is_weighted(), false);
        while start < self.text.len() {
            let lines;
            if lines_to_wait > 0 {
                (lines, start) = self.take_long(layout, (start, lines_to_wait), &mut long, parsed);
                lines_to_wait -= lines;
                continue;
            }
            if let Some(pattern) = &pattern {
                (lines, start) =
                    self.take_coded((layout_of, start), pattern, &mut long.weights, parsed);
            } else {
                let next;
                (lines, next) = match &self.short_ids {
                    Some(ids) if has_odd_ids => {
                        self.take_short(layout, Some(ids), start, &mut short)
                    }
                    _ => self.take_short(layout, None, start, &mut short),
                };
                if let Some(ids) = &self.short_ids
                    && !has_odd_ids
                    && !ids.change_all(&mut short.ends[..lines])
                {
                    has_odd_ids = true;
                    continue;
                }
                start = next;
                let weights = is_weighted.then_some(&short.weights[..lines]);
                parsed.push_short_edges(&mut short.ends[..lines], weights);
            }
            // Back off exponentially, so that a file of other ids wastes few attempts.
            wait = if lines == 0 { 2 * wait + 1 } else { 0 };
            lines_to_wait = wait;
        }
    }

    /// Gives `keep` the ends of up to a run of lines, until it meets one that `edge_at` rejects.
    /// Returns the number of lines, and where the next one starts.
    #[inline(always)]
    fn fill<T>(
        &self,
        (layout, mut start): (Layout, usize),
        weights: &mut [f64; RUN],
        mut edge_at: impl FnMut(usize) -> Option<Line<T>>,
        mut keep: impl FnMut(usize, [T; 2]),
    ) -> (usize, usize) {
        let header_length = self.table.header.as_ref().map_or(0, |names| names.length);
        for (lines, kept_weight) in weights.iter_mut().enumerate() {
            let Some((ends, weight, length)) = edge_at(start) else {
                return (lines, start);
            };
            if length == header_length && self.table.is_header(&self.text[start..][..length]) {
                return (lines, start);
            }
            keep(lines, ends);
            if layout.weight.is_some() {
                *kept_weight = weight;
            }
            start += length + 1;
        }
        (RUN, start)
    }

    /// Takes short lines whose ids have at most eight bytes. Such an id is its own key and is read
    /// as one word.
    #[inline(always)]
    fn take_short(
        &self,
        layout: Layout,
        ids: Option<&ShortIds>,
        start: usize,
        run: &mut Run<u64>,
    ) -> (usize, usize) {
        self.fill(
            (layout, start),
            &mut run.weights,
            #[inline(always)]
            |start| {
                // With room for a word after the farthest stop, no index needs a check.
                let line: &[u8; 80] = self.text.get(start..)?.first_chunk()?;
                let (fields, weight, length) = self.split(layout, line, self.stops.near(start)?)?;
                let (source, target) = (word(line, fields[0])?, word(line, fields[1])?);
                let ends = match ids {
                    None => [source.0, target.0],
                    Some(ids) => [ids.key(source, 0)?, ids.key(target, 1)?],
                };
                Some((ends, weight, length))
            },
            |line, ends| run.ends[line] = ends,
        )
    }

    /// Parses a line like [`Self::edge`], but only if it ends among these stops.
    #[inline(always)]
    fn split(&self, layout: Layout, line: &[u8], mut stops: impl Nearby) -> Option<Line<Field>> {
        let (mut from, mut spans) = (0, [(0, 0); 3]);
        for column in 0..layout.fields {
            let (stop, is_last) = (stops.first(), column + 1 == layout.fields);
            let expected = if is_last { b'\n' } else { self.plain.separator };
            if line[stop] != expected || stop == from || (is_last && stops.is_empty()) {
                return None;
            }
            layout.pick(column, (from, stop), &mut spans);
            (from, stops) = (stop + 1, stops.rest());
        }
        if line[0] <= b'%' && matches!(line[0], b'#' | b'%' | b' ') {
            return None;
        }
        let mut weight = 1.0;
        if layout.weight.is_some() {
            let (digits, length) = word(line, spans[2]).unwrap_or((0, 1));
            weight = match eight_digits(digits, length) {
                (whole, true) => whole.into(),
                _ => self.weight(line.get(spans[2].0..spans[2].1)?)?,
            };
        }
        Some(([spans[0], spans[1]], weight, from - 1))
    }

    /// Takes at least one line and at most `most`, with ids of any length. Returns how many, and
    /// where the next one starts.
    #[inline(always)]
    fn take_long(
        &self,
        layout: Layout,
        (start, most): (usize, usize),
        run: &mut Run<Span>,
        parsed: &mut Parsed,
    ) -> (usize, usize) {
        let (text, mut lines, mut next) = (&self.text[start..], 0, start);
        let is_weighted = self.reading.is_weighted();
        while lines < most.min(RUN)
            && let Some((ends, weight, after)) = self.edge(layout, next)
        {
            if self.short_ids.is_none() {
                run.ends[lines] =
                    ends.map(|(from, stop)| [from, stop].map(|at| (at - start) as u32));
                run.weights[lines] = weight;
            } else {
                let ends = ends.map(|(from, stop)| &self.text[from..stop]);
                let weight = || Ok(is_weighted.then_some(weight));
                if ids::push_edge(ends, [""; 2], weight, self.reading, parsed).is_err() {
                    break;
                }
                parsed.lines += 1;
            }
            (lines, next) = (lines + 1, after);
        }
        if lines == 0 {
            return (1, self.take_with_care(start, parsed));
        }
        if self.short_ids.is_none() {
            let weights = is_weighted.then_some(&run.weights[..lines]);
            parsed.push_edges_within(&text[..next - start], &mut run.ends[..lines], weights);
        }
        (lines, next)
    }

    /// Parses the line at `start` if the next stops are its separators and its end. Returns where
    /// its ids are, its weight, and where the next line starts.
    #[inline(always)]
    fn edge(&self, layout: Layout, start: usize) -> Option<([Field; 2], f64, usize)> {
        let text = self.text;
        // Most lines have all their stops in one read, so no field waits for the one before it.
        let (mut from, mut spans, mut stops) = (start, [(0, 0); 3], self.stops.farther(start));
        for column in 0..layout.fields {
            let stop = match stops {
                0 => self.stops.next(from)?,
                _ => start + stops.first(),
            };
            stops = stops.rest();
            let expected = if column + 1 == layout.fields { b'\n' } else { self.plain.separator };
            if *text.get(stop)? != expected || stop == from {
                return None;
            }
            layout.pick(column, (from, stop), &mut spans);
            from = stop + 1;
        }
        let field = |role: usize| &text[spans[role].0..spans[role].1];
        let (line, header) = (text.get(start..from - 1)?, self.table.header.as_ref());
        if matches!(line, [b'#' | b'%' | b' ', ..])
            || line.len() > id::LONGEST
            || (self.plain.has_spaces && (needs_care(field(0)) || needs_care(field(1))))
            || header.is_some_and(|names| names.length == line.len() && self.table.is_header(line))
        {
            return None;
        }
        let weight = if layout.weight.is_some() { self.weight(field(2))? } else { 1.0 };
        Some(([spans[0], spans[1]], weight, from))
    }

    #[inline(always)]
    fn weight(&self, text: &[u8]) -> Option<f64> {
        if !matches!(self.table.decimal, Decimal::Point | Decimal::GroupedPoint) {
            return parse_whole::<u32>(text).map(f64::from);
        }
        if self.reading.weights == Weights::Times {
            return Time::parse(text).ok().filter(|time| !time.is_date()).map(|time| time.0);
        }
        parse_float(text)
            .filter(|weight| (self.reading.weights.least()..=f64::MAX).contains(weight))
    }

    /// Parses one line by the slow path, and returns where the next one starts.
    #[cold]
    fn take_with_care(&self, start: usize, parsed: &mut Parsed) -> usize {
        let rest = &self.text[start..];
        let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        parsed.take_line(line, |line, parsed| self.table.parse(line, self.reading, parsed));
        start + line.len() + 1
    }
}

/// A field of up to eight bytes as a word, and its length.
#[inline(always)]
fn word(line: &[u8], (from, stop): Field) -> Option<(u64, usize)> {
    let (word, length) = (*line.get(from..)?.first_chunk()?, stop.wrapping_sub(from));
    let is_short = (1..=8).contains(&length);
    is_short.then(|| (u64::from_le_bytes(word) & u64::MAX >> (64 - 8 * length), length))
}

/// Whether the id is padded, or may be several numbers separated by spaces.
fn needs_care(id: &[u8]) -> bool {
    id.ends_with(b" ") || (id[0] <= b'9' && id.contains(&b' '))
}
