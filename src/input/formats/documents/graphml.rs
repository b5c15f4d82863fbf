//! GraphML. An edge's weight is its attribute `weight`, and igraph's node attribute `name` is a label.

use std::io::BufReader;

use anyhow::{Result, bail};

use super::records::{Edge, Records};
use super::xml::{self, Place, Tag};
use crate::input::bad::at_line;
use crate::input::files::decode::Bytes;

const IGRAPH_NAME: &str = "v_name";

/// NetworkX declares one such key for whole numbers, and another for floats.
fn is_weight_key(tag: &Tag) -> bool {
    tag.name == "key"
        && tag.get("attr.name").is_some_and(|name| name.eq_ignore_ascii_case("weight"))
        && matches!(tag.get("for"), None | Some("edge" | "all"))
}

pub fn read(text: BufReader<Bytes>, records: &mut Records) -> Result<()> {
    let (mut weight_keys, mut default, mut has_names) = (Vec::new(), None, false);
    let (mut weight, mut label, mut graphs) = (None, None, 0);
    xml::walk(text, records.budget, |outer, tag, place| {
        // The elements within a value are another program's own.
        if outer.iter().any(|tag| tag.name == "data") {
            return Ok(());
        }
        let parent = outer.last().map_or("", |parent| &parent.name);
        match (parent, tag.name.as_str(), place) {
            ("", name, _) if name != "graphml" => {
                bail!(at_line(tag.line, "this is XML, but neither GraphML nor GEXF"))
            }
            ("graphml", "graph", Place::Start) => graphs += 1,
            (_, "hyperedge", _) => bail!(at_line(tag.line, "a hyperedge cannot be read")),
            (_, "key", Place::Start) if is_weight_key(tag) => weight_keys.push(tag.need("id")?),
            (_, "key", Place::Start) => has_names |= tag.get("id") == Some(IGRAPH_NAME),
            (_, "default", Place::End(text)) if outer.last().is_some_and(is_weight_key) => {
                default = Some(text.to_owned());
            }
            ("node", "data", Place::End(text)) if tag.get("key") == Some(IGRAPH_NAME) => {
                label = Some(text.to_owned());
            }
            ("edge", "data", Place::End(text)) if weight_keys.contains(&tag.need("key")?) => {
                weight = Some(text.to_owned());
            }
            (_, "node", Place::End(_)) if has_names => {
                records.labelled_node(tag.line, &tag.need("id")?, label.take().as_deref())?;
            }
            (_, "node", Place::End(_)) => records.node(tag.line, &tag.need("id")?)?,
            (_, "edge", Place::End(_)) => {
                let usual = outer.last().and_then(|graph| graph.get("edgedefault"));
                let own = tag.get("directed").map(|directed| matches!(directed, "false" | "0"));
                let is_mutual = own.unwrap_or(usual == Some("undirected"));
                let weight = weight.take().or_else(|| default.clone());
                records.edge(&Edge { line: tag.line, ends: tag.ends()?, weight, is_mutual })?;
            }
            _ => {}
        }
        if graphs > 1 {
            bail!(at_line(tag.line, "the file holds several graphs; save each to its own file"));
        }
        Ok(())
    })
}
