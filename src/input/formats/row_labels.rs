//! The columns in which pandas and Dask store the labels of a frame's rows.

use super::fields::Path;
use crate::input::Reading;
use crate::input::columns::names::weight_rank;

pub struct RowLabels {
    are_skipped: bool,
    /// How many columns are left without the skipped labels at the end.
    pub columns: usize,
}

impl RowLabels {
    pub fn of(columns: &[&Path], reading: &Reading) -> Self {
        let are_skipped = reading.columns.is_none() && !are_ends(columns);
        let last = columns.iter().rev().take_while(|path| are_skipped && is_label(path)).count();
        Self { are_skipped, columns: columns.len() - last }
    }

    /// Why the column is not offered, if it holds labels.
    pub fn set_aside(&self, column: &Path) -> Option<&'static str> {
        (self.are_skipped && is_label(column)).then_some("the rows' labels")
    }
}

fn is_label(path: &Path) -> bool {
    let [name] = &path[..] else { return false };
    name == "__null_dask_index__" || (name.starts_with("__index_level_") && name.ends_with("__"))
}

/// Whether the labels are the ends of the edges, as they are after pandas' `stack()`.
fn are_ends(columns: &[&Path]) -> bool {
    let unnamed = columns.iter().filter(|path| weight_rank(path[0].as_bytes()).is_none());
    let (levels, others): (Vec<&Path>, Vec<_>) = unnamed.partition(|path| is_label(path));
    levels.len() > 1 && others.len() < 2
}
