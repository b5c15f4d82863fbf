//! The first rows of a table's data, and their fields.

use itertools::Itertools;

use crate::input::head::Row;
use crate::input::header::Picks;
use crate::input::split::Field;

pub struct Sample<'a> {
    pub rows: &'a [Row<'a>],
    pub cells: &'a [Vec<Field<'a>>],
    pub picks: Picks,
}

impl Sample<'_> {
    pub fn column(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        self.cells.iter().filter_map(move |row| Some(&*row.get(column)?.text))
    }

    /// How many fields a row has, if all have as many.
    pub fn width(&self) -> Option<usize> {
        self.cells.iter().map(Vec::len).all_equal_value().ok()
    }
}
