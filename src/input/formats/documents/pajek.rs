//! Pajek's networks. The nodes are numbered from 1, and sections of edges follow them.

use std::io::BufReader;

use anyhow::{Result, bail};

use super::records::{Edge, Records};
use crate::base::error::shown;
use crate::input::bad::at_line;
use crate::input::files::chunks::{self, Chunk, Chunks};
use crate::input::files::decode::Bytes;
use crate::input::formats::declared::{MOST_NODES, numbered_node};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    None,
    Nodes,
    Edges { is_mutual: bool, are_lists: bool },
}

struct Network<'a, 'b> {
    records: &'a mut Records<'b>,
    section: Section,
    nodes: u64,
    /// The nodes up to this number have been declared.
    declared: u64,
}

pub fn read(text: BufReader<Bytes>, records: &mut Records) -> Result<()> {
    let mut network = Network { records, section: Section::None, nodes: 0, declared: 0 };
    let (mut chunks, mut chunk, mut line) =
        (Chunks::new(Box::new(text), None), Chunk::default(), 0);
    while chunks
        .fill(&mut chunk, 64 << 10)
        .map_err(|error| at_line(line + 1, format!("{error:#}")))?
        > 0
    {
        for bytes in chunks::lines(chunk.text()) {
            line += 1;
            let cause = "this is not UTF-8; name the file's code page with --encoding";
            match str::from_utf8(bytes).map_err(|_| at_line(line, cause))?.trim() {
                row if row.is_empty() || row.starts_with('%') => {}
                row if row.starts_with('*') => network.begin(&row.to_lowercase(), line)?,
                row => network.take(row, line)?,
            }
        }
    }
    network.declare_up_to(network.nodes, line)
}

impl Network<'_, '_> {
    fn begin(&mut self, heading: &str, line: u64) -> Result<()> {
        let mut words = heading.split_whitespace();
        self.section = match (words.next().unwrap_or_default(), self.section) {
            ("*network", Section::None) => Section::None,
            ("*vertices", Section::None) => {
                let count = words.next().and_then(|count| count.parse().ok());
                let count = count.filter(|&count| count <= MOST_NODES);
                self.nodes = count.ok_or_else(|| at_line(line, "*Vertices needs their number"))?;
                Section::Nodes
            }
            (word @ ("*arcs" | "*edges" | "*arcslist" | "*edgeslist"), _) => {
                self.declare_up_to(self.nodes, line)?;
                Section::Edges {
                    is_mutual: word.contains("edges"),
                    are_lists: word.contains("list"),
                }
            }
            (word, _) => {
                let cause = "cannot be read here; a file must hold one network of arcs or edges";
                bail!(at_line(line, format!("{} {cause}", shown(word.as_bytes()))))
            }
        };
        Ok(())
    }

    /// A node that has no line of its own has no label.
    fn declare_up_to(&mut self, last: u64, line: u64) -> Result<()> {
        let first = std::mem::replace(&mut self.declared, last) + 1;
        (first..=last)
            .try_for_each(|node| self.records.labelled_node(line, &node.to_string(), None))
    }

    fn take(&mut self, row: &str, line: u64) -> Result<()> {
        let (mut words, nodes) = (row.split_whitespace(), self.nodes);
        let number = |word: Option<&str>, role| {
            let node = numbered_node(word.unwrap_or_default().as_bytes(), role, nodes);
            node.map(|node| String::from_utf8_lossy(node).into_owned())
                .map_err(|cause| at_line(line, cause))
        };
        match self.section {
            Section::None => bail!(at_line(line, "*Vertices should come first")),
            Section::Nodes => {
                let node = number(words.next(), "node")?;
                let place: u64 = node.parse()?;
                if place <= self.declared {
                    bail!(at_line(line, "the nodes must come in the order of their numbers"));
                }
                self.declare_up_to(place - 1, line)?;
                self.declared = place;
                let rest = row.split_once(char::is_whitespace).map(|(_, rest)| rest.trim_start());
                let label = rest.map(|rest| label(rest, line)).transpose()?;
                self.records.labelled_node(line, &node, label.as_deref())
            }
            Section::Edges { is_mutual, are_lists } => {
                let source = number(words.next(), "source")?;
                let mut add = |target, weight| {
                    let ends = [source.clone(), number(target, "target")?];
                    self.records.edge(&Edge { line, ends, weight, is_mutual })
                };
                if are_lists {
                    return words.try_for_each(|target| add(Some(target), None));
                }
                // Settings for drawing, such as `c Red`, may stand where the weight would.
                let is_weight = |word: &&str| {
                    !word.starts_with(char::is_alphabetic) || word.parse::<f64>().is_ok()
                };
                add(words.next(), words.next().filter(is_weight).map(str::to_owned))
            }
        }
    }
}

/// The first word, or the text in quotes. igraph spells a quote within as XML does.
fn label(text: &str, line: u64) -> Result<String> {
    let Some(quoted) = text.strip_prefix('"') else {
        return Ok(text.split_whitespace().next().unwrap_or_default().to_owned());
    };
    let is_end =
        |&(at, _): &(usize, &str)| quoted[at + 1..].chars().next().is_none_or(char::is_whitespace);
    let end = quoted.match_indices('"').find(is_end);
    let (end, _) = end.ok_or_else(|| at_line(line, "this quote is not closed"))?;
    Ok(quoted[..end].replace("&#34;", "\""))
}
