//! The part of the fast path for lines whose ids follow a [`Pattern`].

use super::{Field, Layout, RUN, Rows};
use crate::base::cpu;
use crate::graph::pattern::{Ending, Pattern, Window};
use crate::input::formats::stops::{Bits, Nearby};
use crate::input::parsed::Parsed;

/// How far from the start of a line its codes may be read.
const REACH: usize = 130 + size_of::<Window>();

impl Rows<'_> {
    /// Takes lines of up to 120 bytes. Returns how many, and where the next one starts.
    #[inline(always)]
    pub(super) fn take_coded(
        &self,
        (layout_of, start): (impl Fn() -> Layout, usize),
        pattern: &Pattern,
        weights: &mut [f64; RUN],
        parsed: &mut Parsed,
    ) -> (usize, usize) {
        let (mut lines, mut next) = (0, start);
        if !pattern.has_prefix() {
            (lines, next) = self.take_alike((&layout_of, start), weights, parsed);
        }
        if lines < RUN {
            let line_at = |start: usize| {
                Some((self.text.get(start..)?.first_chunk()?, self.stops.farther(start)))
            };
            let more;
            (more, next) = self.take_run((layout_of(), next), pattern, line_at, weights, parsed);
            lines += more;
        }
        (lines, next)
    }

    /// Takes lines that are about as long as the first, so that one word has all the stops of each.
    /// In a function of its own, the loop has all the registers.
    #[inline(never)]
    fn take_alike(
        &self,
        (layout_of, start): (impl Fn() -> Layout, usize),
        weights: &mut [f64; RUN],
        parsed: &mut Parsed,
    ) -> (usize, usize) {
        cpu::fastest(
            #[inline(always)]
            move || {
                let (text, stops) = (self.text, self.stops);
                let first_line = memchr::memchr(b'\n', &text[start..]).unwrap_or(0);
                let eights = (first_line + 4).saturating_sub(Bits::REACH).div_ceil(8);
                let line_at = |start: usize| {
                    Some((text.get(start..)?.first_chunk()?, stops.beyond(start, eights)?))
                };
                self.take_run(
                    (layout_of(), start),
                    &Pattern::WITHOUT_PREFIX,
                    line_at,
                    weights,
                    parsed,
                )
            },
        )
    }

    /// `line_at` gives the bytes and the stops from the start of a line on.
    #[inline(always)]
    fn take_run<'t, S: Nearby>(
        &self,
        (layout, start): (Layout, usize),
        pattern: &Pattern,
        line_at: impl Fn(usize) -> Option<(&'t [u8; REACH], S)>,
        weights: &mut [f64; RUN],
        parsed: &mut Parsed,
    ) -> (usize, usize) {
        let (codes, mut shortest) = (parsed.room_for_codes(RUN), usize::MAX);
        let (lines, next) = self.fill(
            (layout, start),
            weights,
            #[inline(always)]
            |start| {
                let (line, stops) = line_at(start)?;
                let ([source, target], weight, length) = self.split(layout, line, stops)?;
                let endings = [ending(pattern, line, source)?, ending(pattern, line, target)?];
                shortest = shortest.min(source.1 - source.0).min(target.1 - target.0);
                Some((endings, weight, length))
            },
            #[inline(always)]
            |line, [source, target]| codes[line] = [source.code(), target.code()],
        );
        let weights = self.reading.is_weighted().then_some(&weights[..lines]);
        parsed.keep_coded_edges(lines, shortest, weights);
        (lines, next)
    }
}

#[inline(always)]
fn ending<'a>(pattern: &Pattern, line: &'a [u8], (from, stop): Field) -> Option<Ending<'a>> {
    pattern.ending(line.get(from..)?.first_chunk()?, stop.wrapping_sub(from))
}
