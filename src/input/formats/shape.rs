//! The kinds of line that a file may have, each with what its parser needs.

use serde::{Deserialize, Serialize};

use super::declared::Declared;
use super::keyed::Keyed;
use super::matrix::Matrix;
use super::metis::Metis;
use super::plain::Plain;
use super::table::Table;
use crate::input::{Layout, Reading};

#[derive(Serialize, Deserialize)]
pub enum Shape {
    Lines,
    Words,
    /// One id on each line, or in a column of a table.
    Nodes(Option<Table>),
    Table(Table, Option<Plain>),
    Keyed(Keyed),
    Declared(Declared),
    Matrix(Matrix),
    Metis(Metis),
    /// The lines that were made of GraphML and its like.
    Document {
        has_weights: bool,
    },
}

impl Shape {
    /// Whether the converted rows of so many columns may come as packed edges.
    pub fn can_pack(&self, columns: usize) -> bool {
        matches!((self, columns), (Self::Table(_, Some(_)), 2 | 3))
    }

    pub fn table(&self) -> Option<&Table> {
        if let Self::Table(table, _) | Self::Nodes(Some(table)) = self { Some(table) } else { None }
    }
}

/// The shape of the text rows converted from a JSON or Parquet file, and the columns to convert.
pub fn converted(mut table: Table, reading: &Reading) -> (Shape, Vec<usize>) {
    // A converted row has a cell for each use of a column, and one more that ends it.
    let uses = table.picks.len() + table.further.columns_mut().count();
    let (mut columns, folders) = (Vec::new(), table.folders.after(uses + 1));
    for pick in table.picks.iter_mut().flatten().chain(table.further.columns_mut()) {
        if table.folders.value(*pick).is_some() {
            *pick = *pick - table.folders.first + folders.first;
        } else {
            columns.push(std::mem::replace(pick, columns.len()));
        }
    }
    table.folders = folders;
    let plain = Plain { separator: b'\t', fields: columns.len() + 1, has_spaces: false };
    let is_plain =
        reading.layout == Layout::Graph && !reading.changes_ids() && table.may_be_plain(reading);
    let is_nodes = reading.layout == Layout::Nodes;
    (
        if is_nodes {
            Shape::Nodes(Some(table))
        } else {
            Shape::Table(table, is_plain.then_some(plain))
        },
        columns,
    )
}
