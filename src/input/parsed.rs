//! The records of one chunk, parsed but not yet looked up.

use super::bad::{BadLines, Warning};
use super::values::split::{content, is_glued_comment};
use super::{Cause, Reading};
use crate::base::cpu;
use crate::graph::Keys;
use crate::graph::coded::Coded;
use crate::graph::keys::{Span, has_key, key_of};
use crate::graph::pattern::Code;

#[derive(Default)]
pub struct Parsed {
    /// The source and the target of each edge, alternating, except for those in `coded`.
    pub ends: Keys,
    pub coded: Coded,
    pub weights: Vec<f64>,
    /// Nodes named without an edge.
    pub nodes: Keys,
    /// If the job carries rows, a line with the cells of each edge, or of each node of a node table.
    pub rows: Vec<u8>,
    pub lines: u64,
    /// The rows that failed `--where`.
    pub unmatched: u64,
    /// How many entries were read, to check against the number that the file declares.
    pub entries: u64,
    pub bad: BadLines,
    pub warnings: Vec<Warning>,
    /// Whether a comment such as `#rust` was seen, which may have been meant as a record.
    pub has_glued_comment: bool,
    has_comments: bool,
    /// Which ends of a row are the source and the target, unless they are its own.
    ends_taken: Option<[usize; 2]>,
}

impl Parsed {
    pub fn begin(&mut self, reading: &Reading) {
        let sides = if reading.options.reverse { [1, 0] } else { [0, 1] };
        let taken = reading.only_end.map_or(sides, |end| [sides[end]; 2]);
        self.ends_taken = Some(taken).filter(|&taken| taken != [0, 1]);
        self.rows.clear();
        (self.has_comments, self.has_glued_comment) = (!reading.options.no_comments, false);
        self.ends.clear();
        self.coded.clear();
        self.weights.clear();
        self.nodes.clear();
        (self.lines, self.entries, self.unmatched) = (0, 0, 0);
    }

    #[inline(always)]
    pub fn push_edge(&mut self, source: &[u8], target: &[u8], weight: Option<f64>) {
        let ends = [source, target];
        let [source, target] = self.ends_taken.map_or(ends, |taken| taken.map(|end| ends[end % 2]));
        self.ends.push(source);
        self.ends.push(target);
        if let Some(weight) = weight {
            self.weights.push(weight);
        }
    }

    /// Adds edges whose ids are short enough to be their own keys, and counts a line for each.
    #[inline]
    pub fn push_short_edges(&mut self, ends: &mut [[u64; 2]], weights: Option<&[f64]>) {
        self.count_edges(ends, weights);
        self.ends.extend_short(ends.as_flattened());
    }

    /// Like [`Self::push_short_edges`], for ids that are integers of up to eight digits.
    #[inline(always)]
    pub fn push_integer_edges(&mut self, ends: &mut [[u32; 2]], weights: Option<&[f64]>) {
        self.count_edges(ends, weights);
        self.ends.extend_values(ends.as_flattened());
    }

    /// Like [`Self::push_short_edges`], for ids of any length within a text.
    #[inline(always)]
    pub fn push_edges_within(
        &mut self,
        text: &[u8],
        ends: &mut [[Span; 2]],
        weights: Option<&[f64]>,
    ) {
        self.count_edges(ends, weights);
        self.ends.extend_within(text, ends.as_flattened());
    }

    /// Room for the codes of so many edges.
    #[inline(always)]
    pub fn room_for_codes(&mut self, edges: usize) -> &mut [[Code; 2]] {
        self.coded.room(2 * edges, &self.ends).as_chunks_mut().0
    }

    /// Like [`Self::push_short_edges`], for the first edges in [`Self::room_for_codes`]. None of
    /// their ids has fewer bytes than `shortest`.
    #[inline(always)]
    pub fn keep_coded_edges(&mut self, edges: usize, shortest: usize, weights: Option<&[f64]>) {
        take_ends(self.ends_taken, self.room_for_codes(edges));
        self.coded.keep(2 * edges, shortest);
        self.count_lines(edges, weights);
    }

    pub fn edges(&self) -> usize {
        (self.ends.len() + self.coded.len()) / 2
    }

    /// Whether an end has this id, which is short and no number.
    pub fn has_end(&self, id: &[u8]) -> bool {
        cpu::fastest(
            #[inline(always)]
            || has_key(self.ends.keys(), key_of(id)),
        ) || self.coded.contains(id)
    }

    #[inline(always)]
    fn count_edges<T: Copy>(&mut self, ends: &mut [[T; 2]], weights: Option<&[f64]>) {
        take_ends(self.ends_taken, ends);
        self.count_lines(ends.len(), weights);
    }

    #[inline(always)]
    fn count_lines(&mut self, edges: usize, weights: Option<&[f64]>) {
        self.weights.extend_from_slice(weights.unwrap_or_default());
        self.lines += edges as u64;
    }

    /// Counts the line and parses it. Anything that a bad line added is rolled back.
    pub fn take_line(
        &mut self,
        line: &[u8],
        parse: impl FnOnce(&[u8], &mut Self) -> Result<(), Cause>,
    ) {
        let content = content(line, self.has_comments);
        self.has_glued_comment |= content.is_none() && is_glued_comment(line);
        self.take(content, parse);
    }

    /// Like [`Self::take_line`], for a reader with its own rules for blank lines and comments.
    pub fn take(
        &mut self,
        content: Option<&[u8]>,
        parse: impl FnOnce(&[u8], &mut Self) -> Result<(), Cause>,
    ) {
        self.lines += 1;
        let before = (self.ends.len(), self.weights.len(), self.nodes.len());
        if let Some(Err(cause)) = content.map(|line| parse(line, self)) {
            self.ends.truncate(before.0);
            self.weights.truncate(before.1);
            self.nodes.truncate(before.2);
            self.bad.add(self.lines, cause);
        }
    }
}

/// Leaves the ends that are to be taken.
#[inline(always)]
fn take_ends<T: Copy>(taken: Option<[usize; 2]>, ends: &mut [[T; 2]]) {
    match taken {
        None => {}
        Some([0, _]) => ends.iter_mut().for_each(|ends| ends[1] = ends[0]),
        Some([_, 0]) => ends.iter_mut().for_each(|ends| ends.reverse()),
        Some(_) => ends.iter_mut().for_each(|ends| ends[0] = ends[1]),
    }
}
