//! Reads Matrix Market and DIMACS files, which declare nodes 1 to n and how many entries follow.

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use crate::base::error::shown;
use crate::base::number::parse_whole;
use crate::input::bad::at_line;
use crate::input::files::head::{Head, Preamble, Row};
use crate::input::parsed::Parsed;
use crate::input::values::split::{Field, Separator, is_dimacs_comment, trim};
use crate::input::values::weight::Decimal;
use crate::input::{Cause, Reading};

pub const MOST_NODES: u64 = 1 << 36;

#[derive(Serialize, Deserialize)]
pub struct Declared {
    pub nodes: u64,
    pub entries: u64,
    /// If set, each entry also stands for its reverse, with the weight multiplied by this factor.
    mirror: Option<f64>,
    pub has_weights: bool,
    /// The entries start below the head, so they may have weights that the format does not promise.
    may_have_weights: bool,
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

/// Finds the rows, columns and entries of a matrix, and their line. Some collections put them in
/// the last comment, which counts if the first row cannot be the size.
fn matrix_size<'a>(head: &'a Head) -> Result<(Row<'a>, [u64; 3])> {
    let numbers = |text: &[u8]| -> Option<[u64; 3]> {
        let numbers = words(text).into_iter().map(|word| word.parse().ok());
        numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
    };
    let rows = head.rows();
    let above = rows.first().map_or(usize::MAX, |row| row.line as usize - 1);
    let comments = head.lines().zip(1..).take(above).filter(|(text, _)| !trim(text).is_empty());
    let in_comment = comments.last().and_then(|(text, line)| {
        let size = numbers(&text[text.iter().take_while(|&&byte| byte == b'%').count()..])?;
        (size[0] == size[1]).then_some((Row { line, text }, size))
    });
    let in_row = rows.first().and_then(|&row| Some((row, numbers(row.text)?)));
    let fits = |&(_, [nodes, columns, entries]): &(Row, [u64; 3])| {
        let is_node = |end: Field| numbered_node(&end.text, "end", nodes).is_ok();
        let below = rows.len() as u64 - 1;
        nodes == columns
            && below <= entries
            && rows[1..].iter().all(|row| Separator::Blanks.split(row.text).take(2).all(is_node))
            && (!head.is_whole() || head.all_rows().count() as u64 - 1 == entries)
    };
    // A comment that repeats the size does not make the size an entry.
    let differs = |(_, size): &(Row, [u64; 3])| in_row.is_none_or(|(_, other)| other != *size);
    match (in_row.filter(fits).or(in_comment.filter(differs)).or(in_row), rows.first()) {
        (Some(size), _) => Ok(size),
        (None, Some(row)) => bail!(at_line(
            row.line,
            format!("{} should be the rows, columns and entries", shown(row.text))
        )),
        (None, None) => bail!(at_line(1, "the line with the matrix's size is missing")),
    }
}

/// For a file whose edges have no weights. Refuses it or warns if the job wants some.
pub fn note_no_weights(line: u64, reading: &Reading, preamble: &mut Preamble) -> Result<()> {
    if reading.needs_weights() {
        bail!(at_line(line, "the edges have no weights, and this job needs them"));
    } else if reading.wants.expects_weights {
        preamble.warn(line, "there are no weights, so each is 1", "drop --weighted");
    }
    Ok(())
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
        let (row, [nodes, columns, entries]) = matrix_size(head)?;
        if nodes != columns {
            let cause = format!("a graph's matrix is square, but this is {nodes} by {columns}");
            bail!(at_line(row.line, cause));
        }
        preamble.note(format!("Matrix Market, {symmetry}, {nodes} nodes"));
        Self { nodes, entries, mirror, has_weights, may_have_weights: false, letter: None }
            .declared_at(row, head, reading, preamble)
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
        let has_weights = letter == b'a';
        Self { nodes, entries, mirror, has_weights, may_have_weights: false, letter: Some(letter) }
            .declared_at(row, head, reading, preamble)
    }

    /// Where the format promises no weights, the first entry shows whether there are some.
    fn declared_at(
        mut self,
        row: Row,
        head: &Head,
        reading: &Reading,
        preamble: &mut Preamble,
    ) -> Result<Self> {
        preamble.lines = row.line;
        if self.nodes > MOST_NODES {
            bail!(at_line(row.line, format!("more than {MOST_NODES} nodes are declared")));
        }
        let first = head.all_rows().find(|next| next.line > row.line && !self.skips(next.text));
        let place = 2 + usize::from(self.letter.is_some());
        let has_weight = |entry: Row| words(entry.text).len() > place;
        self.may_have_weights = !self.has_weights && first.is_none();
        self.has_weights |= first.is_some_and(has_weight);
        if !self.has_weights && !self.may_have_weights {
            note_no_weights(row.line, reading, preamble)?;
        }
        Ok(self)
    }

    /// DIMACS has comments, and lines on the nodes' weights and places and on how it was made.
    fn skips(&self, line: &[u8]) -> bool {
        let is_aside = matches!(line, [b'n' | b'd' | b'v' | b'x', b' ' | b'\t', ..]);
        self.letter.is_some_and(|letter| is_dimacs_comment(line) || (letter == b'e' && is_aside))
    }

    fn weight(&self, text: &[u8], reading: &Reading) -> Result<f64, Cause> {
        let is_wanted = reading.needs_weights() || reading.wants.expects_weights;
        match text {
            [] if !(self.has_weights || is_wanted && self.may_have_weights) => Ok(1.0),
            _ if self.has_weights || self.may_have_weights => {
                Decimal::Point.read(text, "weight", reading.weights)
            }
            _ => Err("this line has a weight but the file starts without any".to_owned()),
        }
    }

    pub fn parse(&self, line: &[u8], reading: &Reading, parsed: &mut Parsed) -> Result<(), Cause> {
        if self.skips(line) {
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
        let weight = reading.is_weighted().then(|| self.weight(&weight, reading)).transpose()?;
        parsed.push_edge(source, target, weight);
        // Skip the reverse if `--undirected` will add the same edge later.
        if let Some(sign) = self
            .mirror
            .filter(|&sign| source != target && (sign < 0.0 || !reading.options.undirected))
        {
            let weight = weight.map(|weight| sign * weight + 0.0);
            if weight.is_some_and(|weight| weight < reading.weights.least()) {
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
