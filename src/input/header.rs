//! Finds a table's header, and picks columns by its names.

use anyhow::{Result, bail};
use itertools::Itertools;

use super::bad::at_line;
use super::head::Row;
use super::options::{Column, Columns};
use super::split::{Field, Separator};
use super::weight::is_number;
use super::{Layout, Reading};
use crate::stream::exit::shown;

pub const HEADER_AGAIN: &str =
    "the header comes again; name joined files one by one, or give --skip-bad";

/// The columns that hold the source, the target, the weight and the time.
pub type Picks = [Option<usize>; 4];

/// How many rows of titles may stand above a header.
const MOST_TITLES: usize = 10;

/// The usual names of each column, best first, as [`simplified`] leaves them.
const EDGE_NAMES: [&[&str]; 3] = [
    &["source", "src", "from", "origin", "node1", "id1", "vertex1", "user1"],
    &["target", "dst", "to", "dest", "destination", "tgt", "node2", "id2", "vertex2", "user2"],
    &["weight", "weights", "edgeweight", "wt", "w", "cost", "distance", "dist", "length", "value"],
];
const PURCHASE_NAMES: [&[&str]; 4] = [
    &["user", "customer", "buyer", "client"],
    &["product", "item", "sku", "article"],
    &["price", "unitprice", "amount", "cost"],
    &["date", "datetime", "timestamp", "time", "purchasedate", "purchasetime", "orderdate", "ts"],
];
const KEY_NAMES: [&str; 10] =
    ["key", "node", "id", "user", "name", "student", "movie", "film", "title", "person"];
const ITEM_NAMES: [&str; 10] = [
    "items",
    "list",
    "neighbors",
    "neighbours",
    "friends",
    "targets",
    "course",
    "courses",
    "actor",
    "actors",
];

/// Graph databases write a column's type after its name, as in `dist:int`.
pub fn without_type(name: &[u8]) -> &[u8] {
    const TYPES: [&str; 12] = [
        "int", "integer", "long", "short", "byte", "float", "double", "string", "char", "boolean",
        "date", "id",
    ];
    let is_type = |at: &usize| {
        *at > 0 && TYPES.iter().any(|kind| name[at + 1..].eq_ignore_ascii_case(kind.as_bytes()))
    };
    &name[..memchr::memrchr(b':', name).filter(is_type).unwrap_or(name.len())]
}

/// Lowers the case, and drops punctuation, a unit in brackets, and an ending like "node id".
fn simplified(name: &[u8]) -> String {
    let name = without_type(name).split(|byte| b"([".contains(byte)).next().unwrap_or_default();
    let mut name = String::from_utf8_lossy(name).to_lowercase();
    name.retain(char::is_alphanumeric);
    for ending in ["id", "name", "node", "vertex"] {
        if let Some(stem) = name.strip_suffix(ending).filter(|stem| !stem.is_empty()) {
            name.truncate(stem.len());
        }
    }
    name
}

fn is_numbered(name: &str) -> bool {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    stem != name && ["node", "id", "vertex", "user"].contains(&stem)
}

pub fn is_weight_name(name: &[u8]) -> bool {
    EDGE_NAMES[2][..3].contains(&simplified(name).as_str())
}

pub fn is_any_weight_name(name: &[u8]) -> bool {
    EDGE_NAMES[2].contains(&simplified(name).as_str()) || is_amount_name(name)
}

/// Such a column is used as the weights if no column has a usual weight name.
pub fn is_amount_name(name: &[u8]) -> bool {
    ["score", "count", "amount"].contains(&simplified(name).as_str())
}

/// The column of a node table that holds the ids.
pub fn id_column(names: &[Field]) -> Option<usize> {
    let usual = ["id", "node", "node_id", "nodes", ":id", "~id"];
    usual.iter().find_map(|usual| {
        names
            .iter()
            .position(|name| without_type(&name.text).eq_ignore_ascii_case(usual.as_bytes()))
    })
}

pub fn are_list_names(key: &[u8], item: &[u8]) -> bool {
    let (key, item) = (simplified(key), simplified(item));
    let (key, item) = (key.as_str(), item.strip_suffix('1').unwrap_or(&item));
    (KEY_NAMES.contains(&key) && (ITEM_NAMES.contains(&item) || item == "cast"))
        || (EDGE_NAMES[0].contains(&key)
            && (EDGE_NAMES[1].contains(&item) || ITEM_NAMES.contains(&item)))
}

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
    /// Names like `user1` are node ids in this file, so they do not mark a header.
    has_numbered_ids: bool,
}

impl<'a> Schema<'a> {
    pub fn of(reading: &'a Reading, rows: &[Row]) -> Self {
        let chosen = reading.list().columns.as_ref().map(|Columns(columns)| columns.as_slice());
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
        Self { usual, needed, chosen, has_numbered_ids }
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

    fn chosen_names(&self) -> impl Iterator<Item = &'a String> {
        self.chosen.into_iter().flatten().filter_map(|column| match column {
            Column::Name(name) => Some(name),
            Column::Index(_) => None,
        })
    }

    pub fn needs_header(&self) -> bool {
        self.chosen_names().next().is_some()
    }

    pub fn is_header(&self, fields: &[Field]) -> bool {
        if self.needs_header() {
            return self.chosen_names().all(|name| columns_named(fields, name).next().is_some());
        }
        self.usual_columns(fields)[..self.needed].iter().all(|columns| !columns.is_empty())
    }

    /// Whether the row has some of the usual names, though not all that are needed.
    pub fn is_partial_header(&self, fields: &[Field]) -> bool {
        self.usual_columns(fields).iter().filter(|columns| !columns.is_empty()).count() >= 2
    }

    /// The columns picked by `--columns` or by the header's names, if either applies.
    pub fn picks(&self, names: &[Field], line: u64) -> Result<Option<Picks>> {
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
        } else if self.is_header(names) {
            for (role, columns) in self.usual_columns(names).iter().enumerate() {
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

/// The columns with this name: exact matches first, then those ignoring case and type.
fn columns_named(fields: &[Field], name: &str) -> impl Iterator<Item = usize> {
    let exact = fields.iter().positions(move |field| *field.text == *name.as_bytes());
    let loose = |text: &[u8]| String::from_utf8_lossy(without_type(text)).to_lowercase();
    exact.chain(fields.iter().positions(move |field| loose(&field.text) == loose(name.as_bytes())))
}
