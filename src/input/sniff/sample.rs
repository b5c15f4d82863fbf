//! The first rows of a table's data, as cells.

use foldhash::HashSet;
use itertools::Itertools;

use crate::base::error::shown;
use crate::input::columns::folder_columns::FolderColumns;
use crate::input::columns::header::Picks;
use crate::input::files::head::{ColumnView, Preamble, Row};
use crate::input::values::split::{Field, as_written};
use crate::input::{Layout, Reading, Weights};

#[derive(Clone, Copy)]
pub struct Sample<'a> {
    /// Empty if the file is not a text table.
    pub rows: &'a [Row<'a>],
    pub cells: &'a [Vec<Field<'a>>],
    pub first_line: u64,
    pub folders: Option<&'a FolderColumns>,
}

impl<'a> Sample<'a> {
    pub fn of(rows: &'a [Row<'a>], cells: &'a [Vec<Field<'a>>]) -> Self {
        Self { rows, cells, first_line: rows.first().map_or(1, |row| row.line), folders: None }
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        let constant = self.folders.and_then(|folders| folders.value(column));
        self.cells
            .iter()
            .filter_map(move |row| constant.or(row.get(column).map(|cell| &*cell.text)))
    }

    pub fn values(&self, column: usize) -> HashSet<&[u8]> {
        self.column(column).collect()
    }

    /// How many fields a row has, if all have as many.
    pub fn width(&self) -> Option<usize> {
        self.cells.iter().map(Vec::len).all_equal_value().ok()
    }

    /// The fewest and the most fields in a row.
    pub fn widths(&self) -> [usize; 2] {
        self.cells.iter().map(Vec::len).minmax().into_option().unwrap_or_default().into()
    }

    pub fn show(&self, names: &[Field], preamble: &mut Preamble) {
        let view = |column: usize| ColumnView {
            name: names.get(column).map(|name| name.text.to_vec()),
            values: self.column(column).take(3).map(<[u8]>::to_vec).collect(),
            role: None,
        };
        preamble.view.columns = (0..names.len().max(self.widths()[1])).map(view).collect();
    }

    /// Says which columns are taken. A plain edge list needs no note.
    pub fn show_picks(&self, picks: Picks, reading: &Reading, preamble: &mut Preamble) {
        let roles = match reading.layout {
            Layout::Purchases { .. } => ["user", "product", "price", "time"],
            _ if reading.is_for_lists => ["key", "item", "", ""],
            _ if reading.weights == Weights::Times => ["source", "target", "time", ""],
            _ => ["source", "target", "weight", ""],
        };
        let used = if reading.is_weighted() { picks.len() } else { 2 };
        let mut taken = Vec::new();
        for (role, column) in
            roles.into_iter().zip(picks).take(used).filter_map(|(role, pick)| Some((role, pick?)))
        {
            let Some(view) = preamble.view.columns.get_mut(column) else { continue };
            view.role = Some(role);
            let name =
                view.name.as_ref().map(|name| format!(" {}", shown(name))).unwrap_or_default();
            taken.push(format!("the {role} is column {}{name}", column + 1));
        }
        let is_plain = preamble.notes.is_empty() && self.widths()[1] <= 3.max(taken.len());
        let ends = picks[..2].iter().filter_map(|&pick| self.column(pick?).next()).collect_tuple();
        if let Some((source, target)) = ends.filter(|_| !is_plain) {
            preamble.note(taken.join(", "));
            let is_word = |cell: &[u8]| cell.first().is_some_and(u8::is_ascii_alphabetic);
            let may_be_header = is_word(source)
                && is_word(target)
                && preamble.view.columns.iter().all(|column| column.name.is_none())
                && !reading.options.no_header;
            let advice =
                if may_be_header { " (give --header if those name the columns)" } else { "" };
            let [source, target] = [source, target].map(|cell| shown(&as_written(cell)));
            preamble.view.example = format!("; the first edge is {source} -> {target}{advice}");
        }
    }
}
