//! A file's dialect is all that is needed to parse any of its lines.
//!
//! It is sniffed once, from the file's start, and can be passed to a mapper that gets only the
//! file's middle.

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use super::bad::at_line;
use super::chunks::{self, Cutter};
use super::declared::{self, Declared};
use super::decode::Bytes;
use super::head::{Head, Preamble};
use super::keyed::Keyed;
use super::matrix::Matrix;
use super::options::Format;
use super::parsed::Parsed;
use super::plain::Plain;
use super::split::Separator;
use super::table::Table;
use super::{Cause, Layout, Reading, sniff};
use crate::graph::id;
use crate::stream::exit::shown;

#[derive(Serialize, Deserialize)]
pub(super) enum Shape {
    Lines,
    Words,
    Nodes,
    Table(Table, Option<Plain>),
    Keyed(Keyed),
    Declared(Declared),
    Matrix(Matrix),
}

#[derive(Serialize, Deserialize)]
pub struct Dialect {
    pub preamble: Preamble,
    pub(super) shape: Shape,
}

impl Dialect {
    /// Sniffing never reads more of a text than this.
    pub const MOST_BYTES_READ: u64 = 2 * chunks::LONGEST_LINE as u64;

    /// Sniffs the dialect from the start of the text, and leaves the rest unread.
    pub fn of_text(text: &mut Bytes, reading: &Reading) -> Result<Self> {
        Self::sniff(&Head::read(text)?, reading, true)
    }

    pub(super) fn sniff(head: &Head, reading: &Reading, is_at_start: bool) -> Result<Self> {
        head.refuse_archives()?;
        if reading.layout != Layout::Lines {
            head.refuse_binary()?;
        }
        let mut preamble = Preamble { is_at_start, ..Preamble::default() };
        let shape = match reading.layout {
            Layout::Lines => Shape::Lines,
            Layout::Words => Shape::Words,
            Layout::Nodes => nodes(head, &mut preamble)?,
            Layout::Graph | Layout::Purchases { .. } => graph(head, reading, &mut preamble)?,
        };
        preamble.bytes = head.bytes_in(preamble.lines);
        Ok(Self { preamble, shape })
    }

    /// A file cannot be split if a line's meaning depends on the lines before it or their number.
    pub fn can_be_split(&self) -> bool {
        !matches!(self.shape, Shape::Declared(_) | Shape::Matrix(_))
    }

    pub(super) fn cutter(&self) -> Option<Cutter> {
        match self.shape {
            Shape::Keyed(keyed) => Some(Box::new(move |text| keyed.cut(text))),
            Shape::Words => Some(Box::new(chunks::cut_between_words)),
            _ => None,
        }
    }

    /// Parses a chunk of whole lines. `stops` is scratch space for the fast path.
    pub(super) fn parse(
        &self,
        text: &[u8],
        reading: &Reading,
        stops: &mut Vec<u32>,
        parsed: &mut Parsed,
    ) {
        // A very long line skips the fast path, whose `stops` could take many times its size.
        if let Shape::Table(table, Some(plain)) = &self.shape
            && text.len() <= chunks::LONGEST_PIECE
        {
            return plain.parse(table, text, reading, stops, parsed);
        }
        for line in chunks::lines(text) {
            parsed.take_line(line, |line, parsed| match &self.shape {
                Shape::Table(table, _) => table.parse(line, reading, parsed),
                Shape::Keyed(keyed) => keyed.parse(line, reading, parsed),
                Shape::Declared(declared) => declared.parse(line, reading, parsed),
                Shape::Matrix(matrix) => matrix.parse(line, reading, parsed),
                Shape::Nodes | Shape::Lines | Shape::Words => parse_node(line, parsed),
            });
        }
    }

    /// A count that differs from the declared one means a truncated file, or two joined files.
    pub(super) fn check_entries(&self, found: u64) -> Result<()> {
        match &self.shape {
            Shape::Declared(Declared { entries, .. }) if *entries != found => {
                bail!(at_line(
                    self.preamble.lines,
                    format!("{entries} entries are declared, but the file has {found}")
                ))
            }
            Shape::Matrix(Matrix { labels, .. }) if found != labels.len() as u64 => {
                bail!("the matrix is not square: it has {} columns but {found} rows", labels.len())
            }
            _ => Ok(()),
        }
    }
}

fn graph(head: &Head, reading: &Reading, preamble: &mut Preamble) -> Result<Shape> {
    let format = match reading.options.format {
        Format::Auto if declared::is_matrix_market(head) => Format::Mtx,
        Format::Auto if declared::is_dimacs(head) => Format::Dimacs,
        Format::Mtx | Format::Dimacs if head.lines().next().is_none() => Format::Edges,
        format => format,
    };
    if !head.is_whole() && head.rows().is_empty() {
        bail!("there is no data in the first {} MiB", chunks::LONGEST_LINE >> 20);
    }
    Ok(match format {
        Format::Auto | Format::Edges => {
            let (table, plain) = sniff::table(head, reading, preamble)?;
            Shape::Table(table, plain)
        }
        Format::Adjacency => Shape::Keyed(sniff::lists::keyed(head, reading, preamble)?),
        Format::Matrix => Shape::Matrix(Matrix::sniff(head, reading, preamble)?),
        Format::Mtx => Shape::Declared(Declared::matrix_market(head, reading, preamble)?),
        Format::Dimacs => Shape::Declared(Declared::dimacs(head, reading, preamble)?),
    })
}

fn nodes(head: &Head, preamble: &mut Preamble) -> Result<Shape> {
    let is_name = |name: &[u8]| {
        ["id", "node", "node_id", "nodes"]
            .iter()
            .any(|usual| name.eq_ignore_ascii_case(usual.as_bytes()))
    };
    match head.rows().first() {
        Some(&row) if is_name(row.text) => preamble.skip_header(row, 0),
        Some(row) if row.text.split(|byte| b",;".contains(byte)).next().is_some_and(is_name) => {
            bail!(at_line(
                row.line,
                "this is a table of several columns, but --nodes takes one id a line"
            ))
        }
        _ => {}
    }
    Ok(Shape::Nodes)
}

fn parse_node(line: &[u8], parsed: &mut Parsed) -> Result<(), Cause> {
    let mut fields = Separator::TAB.split(line).filter(|field| !field.text.is_empty());
    match (fields.next(), fields.next()) {
        (Some(node), None) => id::check(&node.text, "node").map(|()| parsed.nodes.push(&node.text)),
        (Some(_), Some(_)) => {
            Err(format!("{} has several fields, but --nodes takes one id a line", shown(line)))
        }
        (None, _) => Ok(()),
    }
}

/// A dialect that the Hadoop driver has sniffed. It ships these to the mappers, one on each line.
#[derive(Serialize, Deserialize)]
pub struct Sniffed {
    /// The end of the file's path on the cluster.
    pub path: String,
    /// The user's name for the file, which messages show.
    pub name: String,
    pub dialect: Dialect,
}
