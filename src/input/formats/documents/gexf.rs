//! GEXF, which is Gephi's own format. Its edges are undirected unless it says otherwise.

use std::io::BufReader;

use anyhow::Result;

use super::records::{Edge, Records};
use super::xml::{self, Place};
use crate::input::files::decode::Bytes;

pub fn read(text: BufReader<Bytes>, records: &mut Records) -> Result<()> {
    xml::walk(text, records.budget, |outer, tag, place| match (tag.name.as_str(), place) {
        ("node", Place::Start) => records.node(tag.line, &tag.need("id")?),
        ("edge", Place::Start) => {
            let usual = outer.iter().find_map(|graph| graph.get("defaultedgetype"));
            records.edge(&Edge {
                line: tag.line,
                ends: tag.ends()?,
                weight: tag.get("weight").map(str::to_owned),
                is_mutual: tag.get("type").or(usual) != Some("directed"),
            })
        }
        _ => Ok(()),
    })
}
