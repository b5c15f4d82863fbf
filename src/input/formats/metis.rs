//! Reads METIS files, in which line i lists the neighbours of node i.

use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, bail};
use serde::{Deserialize, Serialize};

use super::declared::{MOST_NODES, note_no_weights, numbered_node};
use crate::base::Put;
use crate::base::number::parse_whole;
use crate::input::bad::at_line;
use crate::input::files::head::{Head, Preamble};
use crate::input::parsed::Parsed;
use crate::input::values::split::Separator;
use crate::input::values::weight::Decimal;
use crate::input::{Cause, Reading};

#[derive(Serialize, Deserialize)]
pub struct Metis {
    pub nodes: u64,
    /// Each edge is listed at both of its ends.
    pub entries: u64,
    /// How many numbers at the start of each line describe the node itself.
    node_fields: usize,
    pub has_weights: bool,
    /// A line's position names its node, so one thread reads the lines, in order.
    #[serde(skip)]
    lines_read: AtomicU64,
}

impl Metis {
    pub fn sniff(head: &Head, reading: &Reading, preamble: &mut Preamble) -> Result<Self> {
        let first = head.all_rows().next();
        let (line, text) = first.map_or((1, &[][..]), |row| (row.line, row.text));
        let numbers: Option<Vec<u64>> =
            Separator::Blanks.split(text).map(|word| parse_whole(&word.text)).collect();
        let (nodes, edges, flags, node_weights) = match numbers.unwrap_or_default()[..] {
            [nodes, edges] => (nodes, edges, 0, 1),
            [nodes, edges, flags] => (nodes, edges, flags, 1),
            [nodes, edges, flags, node_weights] => (nodes, edges, flags, node_weights.max(1)),
            _ => bail!(at_line(
                line,
                "a METIS file starts with its nodes and edges, and maybe its flags"
            )),
        };
        let [has_sizes, has_node_weights, has_weights] = [flags / 100, flags / 10 % 10, flags % 10];
        if has_sizes.max(has_node_weights).max(has_weights) > 1 {
            bail!(at_line(line, "METIS flags are up to three digits, each 0 or 1"));
        } else if nodes > MOST_NODES {
            bail!(at_line(line, format!("more than {MOST_NODES} nodes are declared")));
        } else if has_weights == 0 && edges > 0 {
            note_no_weights(line, reading, preamble)?;
        }
        preamble.lines = line;
        preamble.note(format!("METIS, {nodes} nodes"));
        Ok(Self {
            nodes,
            entries: edges.saturating_mul(2),
            node_fields: has_sizes.saturating_add(has_node_weights * node_weights) as usize,
            has_weights: has_weights == 1,
            lines_read: AtomicU64::new(0),
        })
    }

    /// A blank line is a node without neighbours.
    pub fn parse(&self, line: &[u8], reading: &Reading, parsed: &mut Parsed) -> Result<(), Cause> {
        let node = self.lines_read.fetch_add(1, Ordering::Relaxed) + 1;
        let mut words = Separator::Blanks.split(line).map(|word| word.text).peekable();
        if node > self.nodes && words.peek().is_some() {
            return Err(format!("{} nodes are declared, but the file has more lines", self.nodes));
        }
        let (source, mut words) = (node.to_bytes(), words.skip(self.node_fields));
        while let Some(target) = words.next() {
            parsed.entries += 1;
            let weight =
                if self.has_weights { words.next().unwrap_or_default() } else { b"1".into() };
            let weight = Decimal::Point.read(&weight, "weight", reading.weights)?;
            parsed.push_edge(
                &source,
                numbered_node(&target, "neighbour", self.nodes)?,
                reading.is_weighted().then_some(weight),
            );
        }
        Ok(())
    }
}
