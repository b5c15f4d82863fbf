//! Lists the columns of a Parquet file as its user sees them, so that a list is one column.

use anyhow::{Result, anyhow};
use parquet::basic::{ConvertedType, LogicalType, Repetition};
use parquet::schema::types::{SchemaDescriptor, Type};

use crate::base::error::shown;
use crate::input::formats::fields::Path;
use crate::input::formats::meaning::Meaning;

/// A column of plain values, of which each row has one.
#[derive(Clone, Copy)]
pub struct Leaf {
    /// Its place among the columns that the file stores.
    pub index: usize,
    pub meaning: Meaning,
}

pub struct Entry {
    pub path: Path,
    /// The error says what the column is, if it cannot be read.
    pub leaf: Result<Leaf, &'static str>,
}

impl Entry {
    pub fn readable(&self) -> Result<Leaf> {
        self.leaf.map_err(|kind| {
            anyhow!(
                "the column {} is {kind}, which mrgraph does not read; name others with --columns, or save it as text or numbers",
                shown(self.path.join(".").as_bytes())
            )
        })
    }
}

/// The file's own columns in their order, and then the fields of its structs.
pub fn entries(schema: &SchemaDescriptor) -> Vec<Entry> {
    let (mut own, mut nested, mut stored) = (Vec::new(), Vec::new(), 0);
    for field in schema.root_schema().get_fields() {
        let mut found = Vec::new();
        add_entries(field, &[], schema, &mut stored, &mut found);
        if found.len() == 1 {
            own.append(&mut found);
        } else {
            own.push(Entry { path: vec![field.name().to_owned()], leaf: Err("a struct") });
            nested.append(&mut found);
        }
    }
    own.append(&mut nested);
    own
}

/// `stored` counts the stored columns so far.
fn add_entries(
    field: &Type,
    parent: &[String],
    schema: &SchemaDescriptor,
    stored: &mut usize,
    entries: &mut Vec<Entry>,
) {
    let (path, info) = ([parent, &[field.name().to_owned()]].concat(), field.get_basic_info());
    let leaf = match (info.logical_type_ref(), info.converted_type()) {
        (_, ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE) => Err("a map"),
        (_, ConvertedType::LIST) => Err("a list"),
        _ if info.has_repetition() && info.repetition() == Repetition::REPEATED => Err("a list"),
        _ if field.is_primitive() => {
            Meaning::of(&schema.column(*stored)).map(|meaning| Leaf { index: *stored, meaning })
        }
        (Some(LogicalType::Variant(_)), _) => Err("VARIANT"),
        (Some(_), _) => Err("of an unknown logical type"),
        (None, _) => {
            let fields = field.get_fields().iter();
            return fields.for_each(|inner| add_entries(inner, &path, schema, stored, entries));
        }
    };
    *stored += leaves_in(field);
    entries.push(Entry { path, leaf });
}

fn leaves_in(field: &Type) -> usize {
    match field {
        Type::PrimitiveType { .. } => 1,
        Type::GroupType { fields, .. } => fields.iter().map(|inner| leaves_in(inner)).sum(),
    }
}
