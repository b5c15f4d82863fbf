//! The columns whose values stand in the names of a file's folders, as in `year=2024/part-0`.

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};

use crate::input::values::split::Field;

/// How Hive and Spark name the folder of rows whose value is null.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// They follow the file's own columns, outermost first, and are the same in every row.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct FolderColumns {
    /// How many columns come before them.
    pub first: usize,
    names: Vec<Vec<u8>>,
    values: Vec<Vec<u8>>,
}

impl FolderColumns {
    /// Only the unbroken run of such folders right above the file counts, so that it does not
    /// matter where a table is kept. A null is an empty cell.
    pub fn of(path: &str) -> Self {
        let folders = path.rsplit('/').skip(1).filter(|folder| !["", "."].contains(folder));
        let mut columns: Vec<_> = folders
            .map_while(|folder| folder.split_once('=').filter(|(name, _)| !name.is_empty()))
            .map(|(name, value)| (decoded(name), decoded(if value == NULL { "" } else { value })))
            .collect();
        columns.reverse();
        let (names, values) = columns.into_iter().unzip();
        Self { first: 0, names, values }
    }

    pub fn after(&self, columns: usize) -> Self {
        Self { first: columns, ..self.clone() }
    }

    pub fn names(&self) -> Vec<Field<'static>> {
        self.names.iter().cloned().map(Field::of).collect()
    }

    /// The names of all columns. Those of the file's own that have none get an empty one.
    pub fn named_after<'a>(&self, own: &[Field<'a>]) -> Vec<Field<'a>> {
        let mut names = own.to_vec();
        if !self.names.is_empty() {
            names.resize(self.first, Field::default());
            names.extend(self.names());
        }
        names
    }

    /// The column's value, unless it is one of the file's own.
    #[inline]
    pub fn value(&self, column: usize) -> Option<&[u8]> {
        self.values.get(column.checked_sub(self.first)?).map(Vec::as_slice)
    }

    /// Java spoils other characters in a path in some locales.
    pub fn is_ascii(&self) -> bool {
        self.names.iter().chain(&self.values).all(|text| text.is_ascii())
    }
}

fn decoded(text: &str) -> Vec<u8> {
    percent_decode_str(text).collect()
}
