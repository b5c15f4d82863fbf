//! The fast path for simple rows, without quotes, padding or unusual bytes.
//!
//! Vector instructions find every byte that is a separator or needs a closer look. A line whose
//! only such bytes are the expected separators is taken at once; any other goes to
//! [`Table::parse`], so both paths read a file alike.

use serde::{Deserialize, Serialize};
use wide::i8x16;

use super::table::Table;
use crate::base::cpu;
use crate::base::number::{eight_digits, parse_float, parse_whole};
use crate::base::time::Time;
use crate::graph::id;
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

impl Plain {
    pub fn parse(
        self,
        table: &Table,
        text: &[u8],
        reading: &Reading,
        stops: &mut Vec<u32>,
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
        stops: &mut Vec<u32>,
        parsed: &mut Parsed,
    ) {
        let [source, target] = [0, 1].map(|role| table.picks[role].unwrap_or(role));
        let weight = table.picks[2].filter(|_| reading.is_weighted());
        let count = self.find_stops(text, stops);
        let short_ids = ShortIds::of(reading);
        let rows = Rows { plain: self, table, text, stops: &stops[..count], reading, short_ids };
        // Specialise the loop for the common layouts, so that their columns are constants.
        let usual = |fields, weight| Layout { fields, source: 0, target: 1, weight };
        match (self.fields, source, target, weight) {
            (2, 0, 1, None) => rows.parse(usual(2, None), parsed),
            (3, 0, 1, None) => rows.parse(usual(3, None), parsed),
            (3, 0, 1, Some(2)) => rows.parse(usual(3, Some(2)), parsed),
            (fields, ..) => rows.parse(Layout { fields, source, target, weight }, parsed),
        }
    }

    /// Finds the stops, which are the offsets of each separator, line end, quote, control character
    /// and non-ASCII byte. Returns their number.
    #[inline(always)]
    fn find_stops(self, text: &[u8], stops: &mut Vec<u32>) -> usize {
        const STRIDE: usize = 64;
        let [lowest, separator, quote, delete] =
            [if self.has_spaces { b' ' } else { b'!' }, self.separator, b'"', 0x7f]
                .map(|byte| i8x16::splat(byte as i8));
        let (strides, rest) = text.as_chunks::<STRIDE>();
        let mut last = [b'"' + 1 + u8::from(self.separator == b'"' + 1); STRIDE];
        last[..rest.len()].copy_from_slice(rest);

        let mut count = 0;
        for (index, stride) in strides.iter().chain([&last]).enumerate() {
            let mut found = 0;
            for (lane, bytes) in stride.as_chunks::<16>().0.iter().enumerate() {
                let bytes = i8x16::new(bytes.map(|byte| byte as i8));
                let stops = bytes.simd_lt(lowest)
                    | bytes.simd_eq(separator)
                    | bytes.simd_eq(quote)
                    | bytes.simd_eq(delete);
                found |= u64::from(stops.to_bitmask()) << (16 * lane);
            }
            if stops.len() < count + STRIDE {
                stops.resize(2 * (count + STRIDE), 0);
            }
            // Offsets are written sixteen at a time, even if fewer were found, to avoid branches.
            let mut places = stops[count..count + STRIDE].as_chunks_mut::<16>().0.iter_mut();
            count += found.count_ones() as usize;
            while let Some(places) = places.next().filter(|_| found != 0) {
                for place in places {
                    *place = (index * STRIDE) as u32 + found.trailing_zeros();
                    found &= found.wrapping_sub(1);
                }
            }
        }
        count
    }
}

const RUN: usize = 128;

/// A buffer of edges with short ids, which are added together.
struct Run {
    ends: [[u64; 2]; RUN],
    weights: [f64; RUN],
}

struct Rows<'a> {
    plain: Plain,
    table: &'a Table,
    text: &'a [u8],
    stops: &'a [u32],
    reading: &'a Reading,
    short_ids: Option<ShortIds>,
}

impl Rows<'_> {
    #[inline(always)]
    fn parse(&self, layout: Layout, parsed: &mut Parsed) {
        let (mut stops, mut start) = (self.stops, 0);
        let mut run = Run { ends: [[0; 2]; RUN], weights: [1.0; RUN] };
        let (mut lines_to_wait, mut wait) = (if self.plain.has_spaces { usize::MAX } else { 0 }, 0);
        while !stops.is_empty() {
            let used = if lines_to_wait == 0 {
                let lines = self.take_short(layout, start, stops, &mut run);
                parsed.push_short_edges(
                    &mut run.ends[..lines],
                    self.reading.is_weighted().then_some(&run.weights[..lines]),
                );
                // Back off exponentially, so that a file of long ids wastes few attempts.
                wait = if lines == 0 { 2 * wait + 1 } else { 0 };
                lines_to_wait = wait;
                lines * layout.fields
            } else {
                lines_to_wait -= 1;
                match self.take(layout, start, stops, parsed) {
                    Some(()) => layout.fields,
                    None => self.take_with_care(start, stops, parsed),
                }
            };
            start = used.checked_sub(1).map_or(start, |last| stops[last] as usize + 1);
            stops = &stops[used..];
        }
    }

    /// Fills `run` until it meets a line that `short_edge` rejects. Returns the number of lines.
    #[inline(always)]
    fn take_short(&self, layout: Layout, mut start: usize, stops: &[u32], run: &mut Run) -> usize {
        let header_length = self.table.header.as_ref().map_or(0, |names| names.length);
        let mut lines = 0;
        for stops in stops.chunks_exact(layout.fields).take(RUN) {
            let Some(edge) = self.short_edge(layout, header_length, start, stops) else { break };
            (run.ends[lines], run.weights[lines]) = edge;
            (start, lines) = (stops[layout.fields - 1] as usize + 1, lines + 1);
        }
        lines
    }

    /// Parses a line like [`Self::take`], but only if its ids have at most eight bytes. Such an id
    /// is its own key and is read as one word.
    #[inline(always)]
    fn short_edge(
        &self,
        layout: Layout,
        header_length: usize,
        start: usize,
        stops: &[u32],
    ) -> Option<([u64; 2], f64)> {
        let (text, separator) = (self.text, self.plain.separator);
        let stop = |column: usize| stops[column] as usize;
        let span = |column: usize| {
            column.checked_sub(1).map_or(start, |before| stop(before) + 1)..stop(column)
        };
        let word = |column: usize| {
            let (first, length) =
                (span(column).start, stop(column).wrapping_sub(span(column).start));
            let word = u64::from_le_bytes(*text.get(first..)?.first_chunk()?);
            (1..=8).contains(&length).then(|| (word & u64::MAX >> (64 - 8 * length), length))
        };
        let (last, end) = (layout.fields - 1, stop(layout.fields - 1));
        let is_field = |column: usize| {
            let expected = if column == last { b'\n' } else { separator };
            text.get(stop(column)) == Some(&expected) && !span(column).is_empty()
        };
        if !(0..layout.fields).all(is_field)
            || matches!(text.get(start)?, b'#' | b'%' | b' ')
            || (end - start == header_length && self.table.is_header(&text[start..end]))
        {
            return None;
        }

        let mut weight = 1.0;
        if let Some(column) = layout.weight {
            let (digits, length) = word(column).unwrap_or((0, 1));
            weight = match eight_digits(digits, length) {
                (whole, true) => whole.into(),
                _ => self.weight(&text[span(column)])?,
            };
        }
        let (source, target) = (word(layout.source)?, word(layout.target)?);
        match &self.short_ids {
            None => Some(([source.0, target.0], weight)),
            Some(ids) => Some(([ids.key(source, 0)?, ids.key(target, 1)?], weight)),
        }
    }

    /// Takes the line at `start` if the next stops are its separators and its end.
    #[inline(always)]
    fn take(&self, layout: Layout, start: usize, stops: &[u32], parsed: &mut Parsed) -> Option<()> {
        let (text, stops) = (self.text, stops.get(..layout.fields)?);
        let (mut from, mut picked) = (start, [&text[..0]; 3]);
        for (column, &stop) in stops.iter().enumerate() {
            let (field, stop) = (text.get(from..stop as usize)?, stop as usize);
            let expected = if column + 1 == layout.fields { b'\n' } else { self.plain.separator };
            if *text.get(stop)? != expected || field.is_empty() {
                return None;
            }
            for (role, pick) in
                [Some(layout.source), Some(layout.target), layout.weight].into_iter().enumerate()
            {
                if pick == Some(column) {
                    picked[role] = field;
                }
            }
            from = stop + 1;
        }
        let ([source, target, weight], line) = (picked, text.get(start..from - 1)?);
        let header = self.table.header.as_ref();
        if matches!(line, [b'#' | b'%' | b' ', ..])
            || line.len() > id::LONGEST
            || (self.plain.has_spaces && (needs_care(source) || needs_care(target)))
            || header.is_some_and(|names| names.length == line.len() && self.table.is_header(line))
        {
            return None;
        }
        let weight = match layout.weight {
            Some(_) => Some(self.weight(weight)?),
            None => self.reading.is_weighted().then_some(1.0),
        };
        if self.short_ids.is_none() {
            parsed.push_edge(source, target, weight);
        } else {
            ids::push_edge([source, target], [""; 2], || Ok(weight), self.reading, parsed).ok()?;
        }
        parsed.lines += 1;
        Some(())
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

    /// Parses one line by the slow path, and returns how many stops it has.
    #[cold]
    fn take_with_care(&self, start: usize, stops: &[u32], parsed: &mut Parsed) -> usize {
        let last = stops
            .iter()
            .position(|&stop| self.text[stop as usize] == b'\n')
            .unwrap_or(stops.len() - 1);
        let line = &self.text[start..stops[last] as usize];
        parsed.take_line(line, |line, parsed| self.table.parse(line, self.reading, parsed));
        last + 1
    }
}

/// Whether the id is padded, or may be several numbers separated by spaces.
fn needs_care(id: &[u8]) -> bool {
    id.ends_with(b" ") || (id[0] <= b'9' && id.contains(&b' '))
}
