//! Picks among the fields of JSON and Parquet records, which may be nested.
//!
//! A nested field is a column with a name like `start.id`. Such columns come after the record's own
//! fields, so that those keep their numbers.

use anyhow::Result;
use itertools::Itertools;

use super::table::Table;
use crate::input::columns::further::Further;
use crate::input::columns::header::Picks;
use crate::input::columns::names::{is_weight_name, weight_rank};
use crate::input::files::head::Preamble;
use crate::input::values::split::Field as Cell;
use crate::input::values::weight::is_amount;
use crate::input::{Layout, Reading, Weights, sniff};

/// The keys that lead to a field, outermost first.
pub type Path = Vec<String>;

pub struct Field {
    pub path: Path,
    /// Why the field is taken only if `--columns` asks for it, such as "a list".
    pub set_aside_as: Option<&'static str>,
    /// Its values in the first rows. A null is empty.
    pub cells: Vec<Vec<u8>>,
}

impl Field {
    pub fn name(&self) -> String {
        self.path.join(".")
    }

    fn key(&self) -> &str {
        self.path.last().map_or("", String::as_str)
    }

    fn is_nested(&self) -> bool {
        self.path.len() > 1
    }

    fn is_null(&self) -> bool {
        self.cells.iter().all(Vec::is_empty)
    }

    fn has_weight_name(&self) -> bool {
        weight_rank(self.key().as_bytes()).is_some()
    }

    fn may_be_weight(&self) -> bool {
        let is_weight = |cell: &Vec<u8>| is_weight(self.key(), cell);
        self.set_aside_as.is_none()
            && self.has_weight_name()
            && (self.is_null() || self.cells.iter().any(is_weight))
    }
}

/// Fewer rows of a wide table are sampled, to bound the memory.
pub fn rows_sampled(fields: usize) -> usize {
    ((16 << 10) / fields.max(1)).clamp(3, 256)
}

/// Whether a value is meant as a weight. Names like `value` also stand above text, so they count
/// only with something like a number.
pub fn is_weight(key: &str, value: &[u8]) -> bool {
    let key = key.as_bytes();
    !value.is_empty()
        && if is_amount(value) { weight_rank(key).is_some() } else { is_weight_name(key) }
}

/// The parts of a record that describe its two nodes, such as `start` for the source `start.id`.
/// A weight in there is not the edge's.
pub fn node_paths(fields: &[Field], picks: Picks) -> Vec<Path> {
    let ends = picks[..2].iter().filter_map(|&pick| Some(&fields.get(pick?)?.path)).collect_vec();
    let shared = match ends[..] {
        [source, target] => source.iter().zip(target).take_while(|(a, b)| a == b).count(),
        _ => 0,
    };
    ends.iter().map(|path| path.iter().take(shared + 1).cloned().collect()).collect()
}

/// Whether the job uses weights and it is left to us to find them.
pub fn seeks_weights(reading: &Reading) -> bool {
    reading.layout == Layout::Graph && reading.is_weighted() && reading.columns.is_none()
}

/// Nested fields are taken for the ends only if the record's own fields will not do.
pub fn pick(fields: &[Field], reading: &Reading, preamble: &mut Preamble) -> Result<Table> {
    let table = if reading.columns.is_some() {
        let names = fields.iter().map(|field| Offer::As(field.name())).collect();
        pick_among(fields, names, reading, preamble)
    } else {
        pick_by_names(fields, reading, preamble)
    };
    for (column, field) in preamble.view.columns.iter_mut().zip(fields) {
        column.name = Some(field.name().into_bytes());
    }
    let mut table = table?;
    let own = fields.iter().map(|field| Cell::of(field.name().into_bytes())).collect_vec();
    let names = table.folders.named_after(&own);
    table.further = Further::of(&names, names.len(), reading)?;
    let is_plain =
        |column: usize| fields.get(column).is_none_or(|field| field.set_aside_as.is_none());
    let id = table.picks[0].filter(|_| reading.layout == Layout::Nodes);
    table.further.carried.retain(|&(column, _)| is_plain(column) && Some(column) != id);
    Ok(table)
}

fn pick_by_names(fields: &[Field], reading: &Reading, preamble: &mut Preamble) -> Result<Table> {
    let unweighted = match reading.layout {
        Layout::Graph => &Reading { weights: Weights::Ignored, ..reading.clone() },
        _ => reading,
    };
    let said = (preamble.notes.len(), preamble.warnings.len());
    let mut with_nested = false;
    let ends = pick_among(fields, offers(fields, false), unweighted, preamble).or_else(|_| {
        with_nested = true;
        pick_among(fields, offers(fields, true), unweighted, preamble)
    })?;
    if !seeks_weights(reading) {
        return Ok(ends);
    }
    preamble.notes.truncate(said.0);
    preamble.warnings.truncate(said.1);
    let mut offers = offers(fields, with_nested);
    for (column, name) in nested_weights(fields, ends.picks) {
        offers[column] = Offer::As(name);
    }
    pick_among(fields, offers, reading, preamble)
}

/// How a field is shown to the rules that pick a table's columns.
enum Offer {
    As(String),
    /// The field only keeps its number. Its name is in brackets, where the rules do not look.
    Withheld(String),
}

fn offers(fields: &[Field], with_nested: bool) -> Vec<Offer> {
    let offer = |field: &Field| match field.set_aside_as {
        // Weights of an unusable kind must be refused, not passed over.
        _ if !field.is_nested() && field.has_weight_name() => Offer::As(field.name()),
        Some(kind) => Offer::Withheld(format!("({}: {kind})", field.name())),
        None if field.is_nested() && !with_nested => Offer::Withheld(format!("({})", field.name())),
        None => Offer::As(field.name()),
    };
    fields.iter().map(offer).collect()
}

/// The nested weights, unless the record has its own, each with a name that the rules will know.
fn nested_weights(fields: &[Field], ends: Picks) -> Vec<(usize, String)> {
    let nodes = node_paths(fields, ends);
    let of_edge = || {
        let is_of_node = |field: &Field| nodes.iter().any(|node| field.path.starts_with(node));
        fields.iter().enumerate().filter(move |(_, field)| !is_of_node(field))
    };
    if of_edge().any(|(_, field)| !field.is_nested() && field.has_weight_name()) {
        return Vec::new();
    }
    let weights = of_edge().filter(|(_, field)| field.may_be_weight()).collect_vec();
    // The user must choose between two of one name.
    let has_twin = |field: &Field| {
        weights.iter().filter(|(_, other)| other.key() == field.key() && !other.is_null()).count()
            > 1
    };
    let name = |field: &Field| match has_twin(field) {
        true => field.name(),
        false => format!("{} ({})", field.key(), field.name()),
    };
    weights.iter().map(|&(column, field)| (column, name(field))).collect()
}

fn pick_among(
    fields: &[Field],
    offers: Vec<Offer>,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<Table> {
    let mut rows = vec![Vec::new(); fields.first().map_or(0, |field| field.cells.len())];
    let mut names = Vec::new();
    for (field, offer) in fields.iter().zip(offers) {
        // `inspect` shows all values. A job would see weights in any that are numbers.
        let is_shown = matches!(offer, Offer::As(_)) || reading.weights == Weights::Shown;
        for (row, cell) in rows.iter_mut().zip(&field.cells) {
            row.push(if is_shown { cell.clone() } else { Vec::new() });
        }
        let (Offer::As(name) | Offer::Withheld(name)) = offer;
        names.push(name.into_bytes());
    }
    sniff::named_columns(names, rows, reading, preamble)
}
