//! Reads GraphML, GEXF, GML and Pajek, in which a record need not be one line.
//!
//! A document is read as a stream and checked, and its nodes and edges go to a scratch file as one
//! line each. So an error has the document's own line, and it is known in time whether any edge has
//! a weight.

mod gexf;
mod gml;
mod graphml;
mod pajek;
mod records;
mod xml;

use std::io::BufReader;

use anyhow::{Result, ensure};

use self::records::Records;
pub use self::records::parse;
use super::declared::note_no_weights;
use crate::input::files::decode::Bytes;
use crate::input::files::head::{Head, Preamble};
use crate::input::sniff::foreign;
use crate::input::{Format, Layout, Reading};

pub struct Document {
    name: &'static str,
    read: fn(BufReader<Bytes>, &mut Records) -> Result<()>,
}

impl Document {
    pub fn of(head: &Head, reading: &Reading) -> Option<Self> {
        if reading.layout != Layout::Graph || reading.format != Format::Auto {
            return None;
        }
        let name = foreign::document(head)?;
        let read = match name {
            "GraphML" => graphml::read,
            "GEXF" => gexf::read,
            "GML" => gml::read,
            "Pajek" => pajek::read,
            _ => return None,
        };
        Some(Self { name, read })
    }

    /// Returns the lines that [`parse`] takes, and whether the edges have weights.
    pub fn convert(
        &self,
        text: Bytes,
        (reading, budget): (&Reading, usize),
        preamble: &mut Preamble,
    ) -> Result<(Bytes, bool)> {
        let options = &reading.options;
        let has_table_option = options.columns.is_some()
            || options.prefix.is_some()
            || !(options.null.is_empty() && reading.conditions.is_empty())
            || reading.carries_rows;
        ensure!(
            !has_table_option,
            "this is {}, and --columns, --null, --prefix, --where and --rows apply only to tables",
            self.name
        );
        preamble.view.form = Some(self.name);
        let mut records = Records::new(reading, budget)?;
        (self.read)(BufReader::with_capacity(64 << 10, text), &mut records)?;
        let naming = if records.has_labels() { "labels" } else { "ids" };
        preamble.note(format!("{}, whose nodes go by their {naming}", self.name));
        let has_weights = records.has_weights;
        if !has_weights {
            note_no_weights(1, reading, preamble)?;
        }
        Ok((Box::new(records.finish()?), has_weights))
    }
}
