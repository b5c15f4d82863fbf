//! Reads Matrix Market and DIMACS files, which declare nodes 1 to n and how many entries follow.

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use super::bad::at_line;
use super::head::{Head, Preamble, Row};
use super::parsed::Parsed;
use super::split::{Separator, is_dimacs_comment};
use super::weight::Decimal;
use super::{Cause, Reading, Weights};
use crate::stream::exit::shown;
use crate::stream::number::parse_whole;

pub const MOST_NODES: u64 = 1 << 36;

#[derive(Serialize, Deserialize)]
pub struct Declared {
    pub nodes: u64,
    pub entries: u64,
    /// If set, each entry also stands for its reverse, with the weight multiplied by this factor.
    mirror: Option<f64>,
    pub has_weights: bool,
    /// The letter that opens an entry in DIMACS.
    letter: Option<u8>,
}

fn words(line: &[u8]) -> Vec<String> {
    Separator::Blanks
        .split(line)
        .take(8)
        .map(|word| String::from_utf8_lossy(&word.text).to_lowercase())
        .collect()
}

pub fn problem_line<'a>(head: &'a Head) -> Option<Row<'a>> {
    head.all_rows().find(|row| !is_dimacs_comment(row.text))
}

fn banner(head: &Head) -> Vec<String> {
    head.lines().map(words).find(|words| !words.is_empty()).unwrap_or_default()
}

pub fn is_matrix_market(head: &Head) -> bool {
    banner(head).first().is_some_and(|word| {
        word.starts_with('%') && word.trim_start_matches('%').starts_with("matrixmarket")
    })
}

pub fn is_dimacs(head: &Head) -> bool {
    let is_count = |word: &String| word.parse::<u64>().is_ok();
    problem_line(head).is_some_and(|row| {
        matches!(&words(row.text)[..], [p, kind, n, m] if p == "p" && ["sp", "edge", "col", "max", "min"].contains(&kind.as_str()) && is_count(n) && is_count(m))
    })
}

impl Declared {
    pub fn matrix_market(head: &Head, reading: &Reading, preamble: &mut Preamble) -> Result<Self> {
        let banner = banner(head);
        let banner: Vec<&str> = banner.iter().map(String::as_str).collect();
        let (has_weights, symmetry) = match banner[..] {
            _ if !is_matrix_market(head) => {
                bail!(at_line(1, "a Matrix Market file starts with %%MatrixMarket"))
            }
            [_, "matrix", "coordinate", "real" | "double" | "integer", symmetry] => {
                (true, symmetry)
            }
            [_, "matrix", "coordinate", "pattern", symmetry] => (false, symmetry),
            _ => bail!(at_line(
                1,
                "of Matrix Market, only coordinate matrices of real, integer or pattern entries can be read"
            )),
        };
        let mirror = match symmetry {
            "general" => None,
            "symmetric" => Some(1.0),
            "skew-symmetric" => Some(-1.0),
            _ => bail!(at_line(1, format!("{symmetry} matrices cannot be read"))),
        };
        let Some(&row) = head.rows().first() else {
            bail!(at_line(1, "the line with the matrix's size is missing"));
        };
        let sizes: Option<Vec<u64>> =
            words(row.text).iter().map(|word| word.parse().ok()).collect();
        match sizes.as_deref() {
            Some(&[nodes, columns, entries]) if nodes == columns => {
                preamble.note(format!("Matrix Market, {symmetry}, {nodes} nodes"));
                Self { nodes, entries, mirror, has_weights, letter: None }
                    .declared_at(row, reading, preamble)
            }
            Some(&[rows, columns, _]) => bail!(at_line(
                row.line,
                format!("a graph's matrix is square, but this is {rows} by {columns}")
            )),
            _ => bail!(at_line(
                row.line,
                format!("{} should be the rows, columns and entries", shown(row.text))
            )),
        }
    }

    pub fn dimacs(head: &Head, reading: &Reading, preamble: &mut Preamble) -> Result<Self> {
        let Some(row) = problem_line(head).filter(|_| is_dimacs(head)) else {
            bail!(at_line(
                problem_line(head).map_or(1, |row| row.line),
                "a DIMACS file starts with 'p sp NODES ARCS'"
            ));
        };
        let words = words(row.text);
        let (nodes, entries) = (words[2].parse()?, words[3].parse()?);
        let (letter, mirror) = match words[1].as_str() {
            "sp" => (b'a', None),
            "edge" | "col" => (b'e', Some(1.0)),
            _ => bail!(at_line(row.line, "DIMACS flow problems cannot be read")),
        };
        preamble.note(format!("DIMACS, {nodes} nodes"));
        Self { nodes, entries, mirror, has_weights: letter == b'a', letter: Some(letter) }
            .declared_at(row, reading, preamble)
    }

    fn declared_at(self, row: Row, reading: &Reading, preamble: &mut Preamble) -> Result<Self> {
        preamble.lines = row.line;
        if self.nodes > MOST_NODES {
            bail!(at_line(row.line, format!("more than {MOST_NODES} nodes are declared")));
        } else if reading.needs_weights() && !self.has_weights && self.entries > 0 {
            bail!(at_line(row.line, "the entries have no weights, and this job needs them"));
        }
        Ok(self)
    }

    pub fn parse(&self, line: &[u8], reading: &Reading, parsed: &mut Parsed) -> Result<(), Cause> {
        if self.letter.is_some() && is_dimacs_comment(line) {
            return Ok(());
        }
        let mut fields = Separator::Blanks.split(line).map(|field| field.text);
        let mut next = || fields.next().unwrap_or_default();
        if let Some(letter) = self.letter.filter(|&letter| *next() != [letter]) {
            return Err(format!(
                "{} should start with '{}' or 'c'",
                shown(line),
                char::from(letter)
            ));
        }
        parsed.entries += 1;
        let (source, target, weight) = (next(), next(), next());
        let (source, target) = (
            numbered_node(&source, "source", self.nodes)?,
            numbered_node(&target, "target", self.nodes)?,
        );
        let weight = match (reading.is_weighted(), self.has_weights) {
            (true, true) => Some(Decimal::Point.read(&weight, "weight", reading.weights)?),
            (is_weighted, _) => is_weighted.then_some(1.0),
        };
        parsed.push_edge(source, target, weight);
        // Skip the reverse if `--undirected` will add the same edge later.
        if let Some(sign) = self
            .mirror
            .filter(|&sign| source != target && (sign < 0.0 || !reading.options.undirected))
        {
            let weight = weight.map(|weight| sign * weight + 0.0);
            if reading.weights == Weights::NotNegative && weight.is_some_and(|weight| weight < 0.0)
            {
                return Err(
                    "the matrix is skew-symmetric, so the reverse edge's weight is negative"
                        .to_owned(),
                );
            }
            parsed.push_edge(target, source, weight);
        }
        Ok(())
    }
}

/// Returns the number without leading zeros, which is how the declared nodes are named.
pub fn numbered_node<'a>(text: &'a [u8], role: &str, nodes: u64) -> Result<&'a [u8], Cause> {
    match parse_whole::<u64>(text) {
        _ if text.is_empty() => Err(format!("the {role} is missing")),
        Some(number) if (1..=nodes).contains(&number) => {
            Ok(&text[text.iter().take_while(|&&digit| digit == b'0').count()..])
        }
        _ => Err(format!("the {role} {} is not a node from 1 to {}", shown(text), nodes)),
    }
}
