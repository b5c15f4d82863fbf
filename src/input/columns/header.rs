//! Finds a table's header, and picks columns by its names.

use anyhow::{Result, bail};
use itertools::Itertools;

use super::folder_columns::FolderColumns;
use super::names::{
    EDGE_NAMES, PURCHASE_NAMES, is_numbered, is_result_with_edges, simplified, without_type,
};
use crate::base::error::shown;
use crate::input::bad::at_line;
use crate::input::files::head::Row;
use crate::input::reading::{Column, Columns};
use crate::input::values::condition::Condition;
use crate::input::values::split::{Field, Separator};
use crate::input::values::weight::is_number;
use crate::input::{Layout, Reading};

pub const HEADER_AGAIN: &str =
    "the header comes again; name joined files one by one, or give --skip-bad";

/// The columns that hold the source, the target, the weight and the time.
pub type Picks = [Option<usize>; 4];

/// How many rows of titles may stand above a header.
const MOST_TITLES: usize = 10;

pub struct Header<'a> {
    /// The header's index among the rows. The rows before it are titles.
    pub index: usize,
    pub separator: Separator,
    pub names: Vec<Field<'a>>,
}

/// Finds the first row that names the columns, trying each of the separators.
pub fn find<'a>(
    rows: &[Row<'a>],
    separators: &[Separator],
    names_columns: impl Fn(&[Field]) -> bool,
) -> Option<Header<'a>> {
    (0..rows.len().min(MOST_TITLES + 1))
        .cartesian_product(separators)
        .map(|(index, &separator)| Header {
            index,
            separator,
            names: separator.sample(rows[index].text),
        })
        .find(|header| names_columns(&header.names))
        .filter(|header| header.index == 0 || has_titles_above(header, rows))
}

/// Words like `from` and `to` can be nodes too, so the rows above must look unlike data.
fn has_titles_above(header: &Header, rows: &[Row]) -> bool {
    let filled =
        |row: &Row| header.separator.split(row.text).filter(|field| !field.text.is_empty()).count();
    let starts_with_number = |row: &Row| {
        header.separator.split(row.text).next().is_some_and(|field| is_number(&field.text))
    };
    let (above, [own, below @ ..]) = rows.split_at(header.index) else {
        return false;
    };
    let is_set_apart = above.last().is_some_and(|last| last.line + 1 < own.line)
        && header.separator != Separator::Blanks;
    !above.iter().any(starts_with_number)
        && (above.iter().all(|row| filled(row) != filled(own))
            || (is_set_apart && above.iter().any(|row| filled(row) != filled(own)))
            || (!below.is_empty() && below.iter().all(starts_with_number)))
}

/// The columns that a job needs of a table.
pub struct Schema<'a> {
    usual: &'static [&'static [&'static str]],
    needed: usize,
    chosen: Option<&'a [Column]>,
    tested: &'a [Condition],
    /// Names like `user1` are node ids in this file, so they do not mark a header.
    has_numbered_ids: bool,
    /// The names of the columns in the file's folders.
    folders: Vec<Field<'static>>,
}

impl<'a> Schema<'a> {
    pub fn of(reading: &'a Reading, rows: &[Row], folders: &FolderColumns) -> Self {
        let chosen = reading.columns.as_ref().map(|Columns(columns)| columns.as_slice());
        let (usual, needed) = match reading.layout {
            Layout::Purchases { year } => (&PURCHASE_NAMES[..], 3 + usize::from(year.is_some())),
            _ => (&EDGE_NAMES[..], 2),
        };
        let has_numbered_id = |row: &&Row| {
            let words = row.text.split(|byte| b"\t ,;".contains(byte)).take(3);
            words.map(simplified).any(|word| is_numbered(&word))
        };
        let has_numbered_ids =
            rows.len() == 1 || rows.iter().take(1000).filter(has_numbered_id).nth(1).is_some();
        Self {
            usual,
            needed,
            chosen,
            tested: &reading.conditions,
            has_numbered_ids,
            folders: folders.names(),
        }
    }

    /// For each role, the columns with one of its usual names, best first.
    fn usual_columns(&self, fields: &[Field]) -> Vec<Vec<usize>> {
        let is_id = |name: &str| self.has_numbered_ids && is_numbered(name);
        let names = fields.iter().map(|field| simplified(&field.text));
        let names = names.map(|name| if is_id(&name) { String::new() } else { name }).collect_vec();
        let columns = |usual: &&[&str]| {
            usual
                .iter()
                .flat_map(|usual| names.iter().positions(move |name| name == usual))
                .collect()
        };
        self.usual.iter().map(columns).collect()
    }

    pub fn weight_columns(&self, fields: &[Field]) -> Vec<usize> {
        self.usual_columns(fields).swap_remove(2)
    }

    /// The names in `--columns` and `--where` that only a header can supply.
    fn chosen_names(&self) -> impl Iterator<Item = &'a String> {
        let chosen = self.chosen.into_iter().flatten().filter_map(|column| match column {
            Column::Name(name) => Some(name),
            Column::Index(_) => None,
        });
        let tested = self.tested.iter().map(|condition| &condition.column);
        let names = chosen.chain(tested.filter(|name| name.parse::<usize>().is_err()));
        names.filter(|name| columns_named(&self.folders, name).next().is_none())
    }

    pub fn needs_header(&self) -> bool {
        self.chosen_names().next().is_some()
    }

    pub fn is_header(&self, fields: &[Field]) -> bool {
        if self.needs_header() {
            return self.chosen_names().all(|name| columns_named(fields, name).next().is_some());
        }
        let [own, folders] = [fields, &self.folders].map(|names| self.usual_columns(names));
        let roles = || own.iter().zip(&folders).take(self.needed);
        (roles().all(|(own, folders)| !own.is_empty() || !folders.is_empty())
            && roles().any(|(own, _)| !own.is_empty()))
            || (self.needed == 2 && is_result_with_edges(fields))
    }

    /// The first folder column that is named as one of the ends.
    pub fn end_in_folders(&self) -> Option<(usize, &Field<'_>)> {
        let columns = self.usual_columns(&self.folders);
        (0..2).find_map(|role| Some((role, &self.folders[*columns[role].first()?])))
    }

    /// Whether the row has some of the usual names, though not all that are needed.
    pub fn is_partial_header(&self, fields: &[Field]) -> bool {
        self.usual_columns(fields).iter().filter(|columns| !columns.is_empty()).count() >= 2
    }

    /// The columns picked by `--columns` or by the header's names, if either applies.
    /// `names` has the `own` names of the file, and then those of its folders. `narrow` may rule out
    /// some of the columns that are named as the source and the target.
    pub fn picks(
        &self,
        names: &[Field],
        own: &[Field],
        line: u64,
        narrow: impl Fn(&mut [Vec<usize>]),
    ) -> Result<Option<Picks>> {
        let first_folder = names.len() - self.folders.len();
        let mut picks = Picks::default();
        if let Some(chosen) = self.chosen {
            for (role, column) in chosen.iter().enumerate() {
                picks[role] = Some(match column {
                    Column::Index(index) => *index,
                    // A name that is given twice means its first and its second column.
                    Column::Name(name) => {
                        let unused = columns_named(names, name)
                            .find(|&column| !picks.contains(&Some(column)));
                        unused.or(columns_named(names, name).next()).ok_or_else(|| {
                            let known = names.iter().map(|field| shown(&field.text)).join(", ");
                            at_line(
                                line,
                                format!("--columns names '{name}', but the header has {known}"),
                            )
                        })?
                    }
                });
            }
        } else if self.needed == 2 && is_result_with_edges(own) {
            picks = [Some(0), Some(1), None, None];
        } else if !own.is_empty()
            && self.usual_columns(names)[..self.needed].iter().all(|columns| !columns.is_empty())
        {
            let mut roles = self.usual_columns(names);
            for columns in &mut roles {
                prefer(columns, |&column| column < first_folder);
                prefer(columns, |&column| simplified(&names[column].text).starts_with(':'));
            }
            narrow(&mut roles[..2]);
            for (role, columns) in roles.iter().enumerate() {
                if let [first, second, ..] = columns[..]
                    && role < 2
                {
                    let [first, second] = [first, second].map(|column| shown(&names[column].text));
                    bail!(at_line(
                        line,
                        format!("either {first} or {second} could be meant; choose with --columns")
                    ));
                }
                picks[role] = columns.first().copied();
            }
        } else {
            return Ok(None);
        }
        Ok(Some(picks))
    }
}

/// Keeps the candidates that pass the test, unless none does.
pub fn prefer<T>(candidates: &mut Vec<T>, is_preferred: impl Fn(&T) -> bool) {
    if candidates.iter().any(&is_preferred) {
        candidates.retain(is_preferred);
    }
}

/// The columns with this name: exact matches first, then those ignoring case and type.
pub fn columns_named(fields: &[Field], name: &str) -> impl Iterator<Item = usize> {
    let exact = fields.iter().positions(move |field| *field.text == *name.as_bytes());
    let loose = |text: &[u8]| String::from_utf8_lossy(without_type(text)).to_lowercase();
    exact.chain(fields.iter().positions(move |field| loose(&field.text) == loose(name.as_bytes())))
}
