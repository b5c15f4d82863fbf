//! The records of one chunk, parsed but not yet looked up.

use super::bad::{BadLines, Warning};
use super::values::split::{content, is_glued_comment};
use super::{Cause, Reading};
use crate::graph::Keys;

#[derive(Default)]
pub struct Parsed {
    /// The source and the target of each edge, alternating.
    pub ends: Keys,
    pub weights: Vec<f64>,
    /// Nodes named without an edge.
    pub nodes: Keys,
    pub lines: u64,
    /// How many entries were read, to check against the number that the file declares.
    pub entries: u64,
    pub bad: BadLines,
    pub warnings: Vec<Warning>,
    /// Whether a comment such as `#rust` was seen, which may have been meant as a record.
    pub has_glued_comment: bool,
    has_comments: bool,
    only_end: Option<usize>,
}

impl Parsed {
    pub fn begin(&mut self, reading: &Reading) {
        self.only_end = reading.only_end;
        (self.has_comments, self.has_glued_comment) = (!reading.options.no_comments, false);
        self.ends.clear();
        self.weights.clear();
        self.nodes.clear();
        (self.lines, self.entries) = (0, 0);
    }

    #[inline(always)]
    pub fn push_edge(&mut self, source: &[u8], target: &[u8], weight: Option<f64>) {
        let (source, target) = match self.only_end {
            None => (source, target),
            Some(0) => (source, source),
            Some(_) => (target, target),
        };
        self.ends.push(source);
        self.ends.push(target);
        if let Some(weight) = weight {
            self.weights.push(weight);
        }
    }

    /// Adds edges whose ids are short enough to be their own keys, and counts a line for each.
    #[inline]
    pub fn push_short_edges(&mut self, ends: &mut [[u64; 2]], weights: Option<&[f64]>) {
        if let Some(end) = self.only_end {
            ends.iter_mut().for_each(|ends| *ends = [ends[end]; 2]);
        }
        self.ends.extend_short(ends.as_flattened());
        self.weights.extend_from_slice(weights.unwrap_or_default());
        self.lines += ends.len() as u64;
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
