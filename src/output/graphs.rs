//! A result whose rows are edges, as GraphML or as Graphviz's DOT.

use std::fs::File;
use std::io::{BufWriter, Write};

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use quick_xml::escape::escape;

use super::typed::{Column, Type, Typed};
use crate::base::error::shown;
use crate::base::{Sorter, scratch};

pub struct Drawing {
    /// Each row is an id and its attributes.
    pub nodes: Typed,
    /// Each row is two ids and their edge's attributes.
    pub edges: Typed,
    pub is_directed: bool,
}

/// A row for each distinct end of the edges.
pub fn ends(edges: &mut Typed, budget: usize) -> Result<File> {
    let (mut ids, mut rows) =
        (Sorter::new(budget / 2).distinct(), BufWriter::new(scratch::file()?));
    edges.each_row(|_, row| row[..2].iter().try_for_each(|id| ids.push(id.as_bytes())))?;
    ids.drain(|id| rows.write_all(&[id, b"\n"].concat()).with_context(scratch::failed))?;
    rows.into_inner().with_context(scratch::failed)
}

/// The number, the column and the cell of each attribute that a row has.
fn attributes<'a>(
    columns: &'a [Column],
    row: &'a [String],
    ids: usize,
) -> impl Iterator<Item = (usize, &'a Column, &'a str)> {
    let cells = columns.iter().zip(row).enumerate().skip(ids);
    cells
        .filter(|(_, (_, cell))| !cell.is_empty())
        .map(|(at, (column, cell))| (at, column, &**cell))
}

fn xml(text: &str) -> Result<String> {
    let is_barred = |letter: char| letter < ' ' || matches!(letter, '\u{fffe}' | '\u{ffff}');
    ensure!(!text.contains(is_barred), "{} has a character that XML bars", shown(text.as_bytes()));
    Ok(escape(text).into_owned())
}

/// Within quotes, DOT has no way to end with one backslash, so all are doubled, as a label needs.
fn dot(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

impl Drawing {
    pub fn write_graphml(&mut self, out: &mut impl Write) -> Result<()> {
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
        let mut parts = [
            ("node", &["id"][..], &mut self.nodes),
            ("edge", &["source", "target"], &mut self.edges),
        ];
        for (element, ids, table) in &parts {
            for (at, column) in table.columns.iter().enumerate().skip(ids.len()) {
                let (name, cells) = match column.cells {
                    Type::Whole => (xml(&column.name)?, "long"),
                    Type::Real => (xml(&column.name)?, "double"),
                    Type::Text | Type::Date => (xml(&column.name)?, "string"),
                };
                writeln!(
                    out,
                    r#"  <key id="{element}{at}" for="{element}" attr.name="{name}" attr.type="{cells}"/>"#
                )?;
            }
        }
        writeln!(
            out,
            r#"  <graph edgedefault="{}directed">"#,
            if self.is_directed { "" } else { "un" }
        )?;
        for (element, ids, table) in &mut parts {
            table.each_row(|columns, row| {
                write!(out, "    <{element}")?;
                for (name, id) in ids.iter().zip(row) {
                    write!(out, r#" {name}="{}""#, xml(id)?)?;
                }
                write!(out, ">")?;
                for (at, column, cell) in attributes(columns, row, ids.len()) {
                    // GraphML takes its numbers from Java.
                    let cell = if column.cells == Type::Real {
                        &cell.replace("inf", "Infinity")
                    } else {
                        cell
                    };
                    write!(out, r#"<data key="{element}{at}">{}</data>"#, xml(cell)?)?;
                }
                Ok(writeln!(out, "</{element}>")?)
            })?;
        }
        Ok(writeln!(out, "  </graph>\n</graphml>")?)
    }

    pub fn write_dot(&mut self, out: &mut impl Write) -> Result<()> {
        let (kind, arrow) = if self.is_directed { ("digraph", " -> ") } else { ("graph", " -- ") };
        writeln!(out, "{kind} {{")?;
        for (ids, table) in [(1, &mut self.nodes), (2, &mut self.edges)] {
            table.each_row(|columns, row| {
                // Graphviz would show `&lt;` in an id as `<`.
                let label =
                    (ids == 1 && row[0].contains('&')).then(|| row[0].replace('&', "&amp;"));
                let own =
                    attributes(columns, row, ids).map(|(_, column, cell)| (&*column.name, cell));
                let all = label.iter().map(|label| ("label", &**label)).chain(own);
                let list =
                    all.map(|(name, cell)| format!("{}={}", dot(name), dot(cell))).join(", ");
                let list = if list.is_empty() { list } else { format!(" [{list}]") };
                Ok(writeln!(out, "  {}{list};", row[..ids].iter().map(|id| dot(id)).format(arrow))?)
            })?;
        }
        Ok(writeln!(out, "}}")?)
    }
}
