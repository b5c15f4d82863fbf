//! A file's dialect is all that is needed to parse any of its lines.
//!
//! It is sniffed once, from the file's start, and can be passed to a mapper that gets only the
//! file's middle.

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::bad::{Warning, at_line};
use super::files::chunks::{self, Cutter};
use super::files::head::{Head, Preamble};
use super::formats::declared::{self, Declared};
use super::formats::json::{self, Object};
use super::formats::keyed::Mark;
use super::formats::matrix::Matrix;
use super::formats::metis::Metis;
pub(super) use super::formats::shape::{Shape, converted};
use super::formats::stops::Stops;
use super::formats::{documents, nodes, packed};
use super::options::Format;
use super::parsed::Parsed;
use super::sniff::{self, foreign};
use super::values::split::is_glued_comment;
use super::{Cause, Layout, Reading, Weights};

/// How databases write a missing value, and what to do about each.
const NULLS: [(&str, &str); 2] = [
    (r"\N", r"give --null '\N' if it stands for a missing value"),
    ("NULL", "give --null NULL if it stands for a missing value"),
];

#[derive(Serialize, Deserialize)]
pub struct Dialect {
    pub preamble: Preamble,
    pub(super) shape: Shape,
    /// In JSON Lines, the keys whose values make the row that the shape reads.
    pub(super) keys: Option<json::Keys>,
    /// Whether the text may have lines of packed edges.
    pub(super) is_packed: bool,
}

impl Dialect {
    pub(super) fn sniff(head: &Head, reading: &Reading, preamble: &mut Preamble) -> Result<Self> {
        foreign::refuse_containers(head)?;
        if reading.layout != Layout::Lines {
            foreign::refuse_binary(head)?;
        }
        let (shape, keys) = match reading.layout {
            Layout::Lines => (Shape::Lines, None),
            Layout::Words => (Shape::Words, None),
            _ if foreign::is_json_lines(head) && !reading.is_literal() => {
                json::sniff(head, reading, preamble)?
            }
            Layout::Nodes => (Shape::Nodes(nodes::sniff(head, reading, preamble)?), None),
            Layout::Graph | Layout::Purchases { .. } => (graph(head, reading, preamble)?, None),
        };
        preamble.bytes = head.bytes_in(preamble.lines);
        Ok(Self { preamble: std::mem::take(preamble), shape, keys, is_packed: false })
    }

    /// Whether a quoted cell may hold line ends.
    pub(super) fn is_csv(&self) -> bool {
        match &self.shape {
            Shape::Table(table, _) | Shape::Nodes(Some(table)) => {
                table.separator.is_csv() && table.has_quotes
            }
            _ => false,
        }
    }

    /// Whether the edges have weights. It is unknown if there are none, or if each may do without.
    pub(super) fn has_weights(&self) -> Option<bool> {
        match &self.shape {
            Shape::Table(table, _) if table.has_dictionaries || table.widths[1] == 0 => None,
            Shape::Table(table, _) => Some(table.picks[2].is_some()),
            Shape::Declared(Declared { has_weights, .. })
            | Shape::Document { has_weights }
            | Shape::Metis(Metis { has_weights, .. }) => Some(*has_weights),
            _ => None,
        }
    }

    /// Whether the times are dates, if there are times.
    pub(super) fn has_dates(&self) -> Option<bool> {
        self.shape.table()?.has_dates
    }

    /// The names of the cells that each row carries. A column without a header has an empty one.
    pub(super) fn carried_names(&self) -> Vec<String> {
        let carried = self.shape.table().into_iter().flat_map(|table| &table.further.carried);
        carried
            .map(|(_, name)| String::from_utf8_lossy(name).replace(char::is_control, " "))
            .collect()
    }

    /// Whether a job that needs weights finds them.
    pub(super) fn offers_weights(&self) -> bool {
        match &self.shape {
            Shape::Matrix(_) => true,
            Shape::Table(table, _) if table.has_dictionaries => true,
            _ => self.has_weights() == Some(true),
        }
    }

    /// A file cannot be split if a line's meaning depends on the lines before it or their number.
    pub fn can_be_split(&self) -> bool {
        !matches!(self.shape, Shape::Declared(_) | Shape::Matrix(_) | Shape::Metis(_))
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
        stops: &mut Stops,
        parsed: &mut Parsed,
    ) {
        let mut parse_rows = |text: &[u8], parsed: &mut Parsed| {
            self.parse_rows(text, reading, stops, parsed);
        };
        if self.is_packed {
            packed::parse(text, reading, parsed, parse_rows);
        } else {
            parse_rows(text, parsed);
        }
        if !reading.is_literal() {
            self.warn(text, parsed);
        }
    }

    fn parse_rows(&self, text: &[u8], reading: &Reading, stops: &mut Stops, parsed: &mut Parsed) {
        match (&self.shape, &self.keys) {
            (_, Some(keys)) => {
                let mut row = Vec::new();
                for line in chunks::lines(text) {
                    parsed.take_line(line, |line, parsed| {
                        row.clear();
                        Object::parse(line)?.put_row(keys, &mut row)?;
                        self.parse_line(&row, reading, parsed)
                    });
                }
            }
            (Shape::Table(table, Some(plain)), _) => {
                plain.parse(table, text, reading, stops, parsed)
            }
            (Shape::Metis(_) | Shape::Document { .. }, _) => chunks::lines(text).for_each(|line| {
                parsed.take(Some(line).filter(|line| !line.starts_with(b"%")), |line, parsed| {
                    self.parse_line(line, reading, parsed)
                });
            }),
            _ => chunks::lines(text).for_each(|line| {
                parsed.take_line(line, |line, parsed| self.parse_line(line, reading, parsed))
            }),
        }
    }

    fn parse_line(&self, line: &[u8], reading: &Reading, parsed: &mut Parsed) -> Result<(), Cause> {
        match &self.shape {
            Shape::Table(table, _) => table.parse(line, reading, parsed),
            Shape::Keyed(keyed) => keyed.parse(line, reading, parsed),
            Shape::Declared(declared) => declared.parse(line, reading, parsed),
            Shape::Matrix(matrix) => matrix.parse(line, reading, parsed),
            Shape::Metis(metis) => metis.parse(line, reading, parsed),
            Shape::Document { .. } => documents::parse(line, reading, parsed),
            Shape::Nodes(table) => nodes::parse(line, table.as_ref(), reading, parsed),
            Shape::Lines | Shape::Words => Ok(()),
        }
    }

    /// Warns of problems that sniffing the head could miss. The chunk is scanned again only if
    /// parsing saw a sign of one.
    fn warn(&self, text: &[u8], parsed: &mut Parsed) {
        let lines = || chunks::lines(text).zip(1..);
        let is_like_a_record = |line: &[u8]| match &self.shape {
            Shape::Table(table, _) => {
                (table.widths[0].max(2)..=table.widths[1]).contains(&table.split(line).count())
                    && !table.is_header(&line[1..])
            }
            Shape::Keyed(keyed) => {
                keyed.split(line).mark != Mark::Space && keyed.split(line).items().next().is_some()
            }
            _ => false,
        };
        if parsed.has_glued_comment
            && let Some((text, line)) =
                lines().find(|&(line, _)| is_glued_comment(line) && is_like_a_record(line))
        {
            let evidence = sniff::like_a_row(text);
            parsed.warnings.push(Warning { line, evidence, remedy: sniff::NO_COMMENTS.into() });
        }
        for (null, remedy) in NULLS
            .into_iter()
            .filter(|(null, _)| parsed.has_end(null.as_bytes()))
            .collect::<Vec<_>>()
        {
            let has_it =
                |(line, _): &(&[u8], u64)| memchr::memmem::find(line, null.as_bytes()).is_some();
            let evidence =
                format!("{null} is read as a node, which joins all the rows that have it");
            parsed.warnings.push(Warning {
                line: lines().find(has_it).map_or(1, |(_, line)| line),
                evidence,
                remedy: remedy.into(),
            });
        }
    }

    /// A count that differs from the declared one means a truncated file, or two joined files.
    pub(super) fn check_entries(&self, found: u64) -> Result<()> {
        match &self.shape {
            Shape::Declared(Declared { entries, .. }) | Shape::Metis(Metis { entries, .. })
                if *entries != found =>
            {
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
    let format = match reading.format {
        Format::Auto if declared::is_matrix_market(head) => Format::Mtx,
        Format::Auto if declared::is_dimacs(head) => Format::Dimacs,
        Format::Mtx | Format::Dimacs | Format::Metis if head.lines().next().is_none() => {
            Format::Edges
        }
        format => format,
    };
    if !head.is_whole() && head.rows().is_empty() {
        bail!("there is no data in the first {} MiB", chunks::LONGEST_LINE >> 20);
    }
    if !reading.is_literal() {
        foreign::refuse_documents(head)?;
    }
    preamble.view.form = Some(match format {
        Format::Auto | Format::Edges => "an edge list",
        Format::Adjacency => "keyed lists",
        Format::Matrix => "a matrix",
        Format::Mtx => "Matrix Market",
        Format::Dimacs => "DIMACS",
        Format::Metis => "METIS",
    });
    let has_cells = matches!(format, Format::Auto | Format::Edges | Format::Adjacency);
    ensure!(
        has_cells || !reading.changes_ids(),
        "--null, --numeric-ids and --prefix apply only to tables and keyed lists"
    );
    let is_table = matches!(format, Format::Auto | Format::Edges);
    ensure!(
        is_table || (reading.conditions.is_empty() && !reading.carries_rows),
        "--where and --rows apply only to tables"
    );
    ensure!(
        format != Format::Adjacency || reading.weights != Weights::Times,
        "keyed lists have no times"
    );
    Ok(match format {
        Format::Metis => Shape::Metis(Metis::sniff(head, reading, preamble)?),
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

/// A dialect that a cluster's driver has sniffed. It ships a list of these to the mappers.
#[derive(Serialize, Deserialize)]
pub struct Sniffed {
    /// The [`Self::key_of`] the file's path on the cluster, or the end of a copy's path.
    pub path: String,
    /// The user's name for the file, which messages show.
    pub name: String,
    pub dialect: Dialect,
    /// Whether mappers read the stored file itself instead of a converted copy.
    pub is_in_place: bool,
}

impl Sniffed {
    /// The part of a path that every mapper sees alike. In some locales Java turns non-ASCII
    /// characters into `?`.
    pub fn key_of(path: &str) -> String {
        path.chars().filter(|&letter| letter.is_ascii() && letter != '?').collect()
    }
}
