//! A document's nodes and edges, checked and written as `n⇥id` and `e⇥source⇥target⇥weight`.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use anyhow::{Context, Result, bail};
use foldhash::{HashMap, HashSet};

use crate::base::error::shown;
use crate::base::number::parse_whole;
use crate::base::scratch;
use crate::graph::id;
use crate::input::bad::at_line;
use crate::input::files::unpack::{room, too_large};
use crate::input::parsed::Parsed;
use crate::input::values::weight::Decimal;
use crate::input::{Cause, Reading};

/// What the tables of labels take for a node, besides its texts.
const LABEL_BYTES: usize = 160;

pub struct Edge {
    pub line: u64,
    pub ends: [String; 2],
    pub weight: Option<String>,
    /// Whether it runs both ways.
    pub is_mutual: bool,
}

pub struct Records<'a> {
    out: BufWriter<File>,
    reading: &'a Reading,
    pub budget: usize,
    pub has_weights: bool,
    /// The names by the ids that edges use, in a document whose nodes may have labels.
    names: HashMap<String, String>,
    taken: HashSet<String>,
    held_bytes: usize,
    has_early_edges: bool,
}

impl<'a> Records<'a> {
    pub fn new(reading: &'a Reading, budget: usize) -> Result<Self> {
        let (has_weights, names, taken, held_bytes, has_early_edges) = Default::default();
        let out = BufWriter::new(scratch::file()?);
        Ok(Self { out, reading, budget, has_weights, names, taken, held_bytes, has_early_edges })
    }

    pub fn has_labels(&self) -> bool {
        self.names.iter().any(|(id, name)| id != name)
    }

    pub fn node(&mut self, line: u64, id: &str) -> Result<()> {
        id::check(id.as_bytes(), "node").map_err(|cause| at_line(line, cause))?;
        writeln!(self.out, "n\t{id}").with_context(scratch::failed)
    }

    /// Declares a node that goes by its label, if it has one. Edges may then use only such nodes.
    pub fn labelled_node(&mut self, line: u64, id: &str, label: Option<&str>) -> Result<()> {
        if self.reading.options.numeric_ids {
            return self.node(line, id);
        }
        let name = label.filter(|label| !label.is_empty()).unwrap_or(id);
        let remedy = "--numeric-ids takes the file's own ids instead of its labels";
        self.held_bytes += LABEL_BYTES + id.len() + 2 * name.len();
        let fault = if self.held_bytes > room(self.budget) {
            too_large("the labels take", None, self.budget)
        } else if self.has_early_edges {
            "this node comes after an edge".to_owned()
        } else if self.names.insert(id.to_owned(), name.to_owned()).is_some() {
            bail!(at_line(line, format!("the id {} is declared twice", shown(id.as_bytes()))));
        } else if !self.taken.insert(name.to_owned()) {
            format!("two nodes have the label {}", shown(name.as_bytes()))
        } else {
            return self.node(line, name);
        };
        bail!(at_line(line, format!("{fault}; {remedy}")))
    }

    pub fn edge(&mut self, edge: &Edge) -> Result<()> {
        let fault = |cause: Cause| at_line(edge.line, cause);
        let mut ends = edge.ends.each_ref();
        self.has_early_edges |= self.names.is_empty();
        for (end, role) in ends.iter_mut().zip(["source", "target"]) {
            id::check(end.as_bytes(), role).map_err(fault)?;
            if !self.names.is_empty() {
                let unknown = format!("the {role} {} is not a node above", shown(end.as_bytes()));
                *end = self.names.get(*end).ok_or_else(|| fault(unknown))?;
            }
        }
        self.has_weights |= edge.weight.is_some();
        let weight = edge.weight.as_ref().filter(|_| self.reading.is_weighted());
        let read = |text: &String| {
            Decimal::Point.read(text.trim().as_bytes(), "weight", self.reading.weights)
        };
        let weight = weight.map_or(Ok(1.0), read).map_err(fault)?.to_bits();
        // `--undirected` will add the reverse itself.
        let is_mirrored = edge.is_mutual && ends[0] != ends[1] && !self.reading.options.undirected;
        for [source, target] in &[ends, [ends[1], ends[0]]][..1 + usize::from(is_mirrored)] {
            writeln!(self.out, "e\t{source}\t{target}\t{weight}").with_context(scratch::failed)?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<File> {
        let mut file = self.out.into_inner().with_context(scratch::failed)?;
        file.rewind().map(|()| file).with_context(scratch::failed)
    }
}

pub fn parse(line: &[u8], reading: &Reading, parsed: &mut Parsed) -> Result<(), Cause> {
    let mut fields = line.split(|&byte| byte == b'\t');
    match [(); 4].map(|()| fields.next()) {
        [Some(b"n"), Some(node), None, None] => parsed.nodes.push(node),
        [Some(b"e"), Some(source), Some(target), Some(weight)] => {
            let weight = parse_whole(weight).map(f64::from_bits).ok_or("the weight is damaged")?;
            parsed.push_edge(source, target, reading.is_weighted().then_some(weight));
        }
        _ => return Err("the converted document is damaged".to_owned()),
    }
    Ok(())
}
