//! Reads JSON Lines: an object on each line, whose keys name the columns.

use std::borrow::Cow;
use std::fmt;

use anyhow::Result;
use foldhash::HashSet;
use itertools::Itertools;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::fields::{self, Field, Path};
use super::table::{LAST_CELL, put_cell};
use crate::base::error::shown;
use crate::input::bad::at_line;
use crate::input::dialect::{Shape, converted};
use crate::input::files::head::{Head, Preamble};
use crate::input::{Cause, Reading, Weights};

const MOST_FIELDS: usize = 4096;
const DEEPEST: usize = 64;

/// What to take from each line.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Keys {
    /// The fields whose values make the row.
    paths: Vec<Path>,
    /// If the file starts without weights, a later one is refused, unless it is in these fields.
    forbids_weights_outside: Option<Vec<Path>>,
    /// The weight's field, if the row is read with `--decimal-comma`, which JSON's numbers ignore.
    with_decimal_comma: Option<Path>,
}

/// An object's entries in their order, with the values as they are written.
pub struct Object<'a>(pub Vec<(Cow<'a, str>, &'a RawValue)>);

impl<'a> Object<'a> {
    pub fn parse(line: &'a [u8]) -> Result<Self, Cause> {
        let object: Self = serde_json::from_slice(line).map_err(|error| {
            let cause = error.to_string();
            format!(
                "this is no JSON object: {} at byte {}",
                cause.split(" at line").next().unwrap_or_default(),
                error.column()
            )
        })?;
        if object.0.iter().any(|(_, value)| is_nested(value) && depth(value.get()) > DEEPEST) {
            return Err(format!("the JSON is nested more than {DEEPEST} deep"));
        }
        Ok(object)
    }

    pub fn within(value: &'a RawValue) -> Option<Self> {
        value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok())?
    }

    fn get(&self, path: &[String]) -> Result<Option<&'a RawValue>, &'static str> {
        let Some((key, rest)) = path.split_first() else { return Ok(None) };
        let values = self.0.iter().filter(|(found, _)| found == key).map(|(_, value)| *value);
        match values.at_most_one().map_err(|_| "comes twice")? {
            Some(value) if !rest.is_empty() => {
                Self::within(value).map_or(Ok(None), |inner| inner.get(rest))
            }
            value => Ok(value),
        }
    }

    /// A null or missing value is an empty cell.
    fn cell(&self, path: &[String]) -> Result<Cow<'a, str>, Cause> {
        let cell = self.get(path).and_then(|value| value.map_or(Ok("".into()), text_of));
        cell.map_err(|fault| format!("the key {} {fault}", shown(path.join(".").as_bytes())))
    }

    /// The values of these keys, as the row of a text table.
    pub fn put_row(&self, keys: &Keys, row: &mut Vec<u8>) -> Result<(), Cause> {
        for path in &keys.paths {
            let mut cell = self.cell(path)?;
            if keys.with_decimal_comma.as_ref() == Some(path)
                && self.get(path)?.is_some_and(|value| !value.get().starts_with('"'))
            {
                cell = cell.replace('.', ",").into();
            }
            put_cell(cell.as_bytes(), row);
        }
        row.push(LAST_CELL);
        keys.forbids_weights_outside.as_ref().map_or(Ok(()), |nodes| self.refuse_weights(nodes))
    }

    fn refuse_weights(&self, nodes: &[Path]) -> Result<(), Cause> {
        let mut found = None;
        self.walk(&mut Vec::new(), &mut |path, value| {
            let is_within =
                |node: &Path| node.len() <= path.len() && node.iter().eq(&path[..node.len()]);
            if let Some(key) = path.last().filter(|_| !nodes.iter().any(is_within))
                && value.get() != "null"
                && fields::is_weight(key, text_of(value).unwrap_or(value.get().into()).as_bytes())
            {
                found.get_or_insert_with(|| path.join("."));
            }
        });
        found.map_or(Ok(()), |name| {
            Err(format!(
                "this line has the weight {} but the file starts without any; --columns SOURCE,TARGET ignores them",
                shown(name.as_bytes())
            ))
        })
    }

    /// Visits each value, and those in the objects among them.
    fn walk(
        &self,
        path: &mut Vec<Cow<'a, str>>,
        visit: &mut impl FnMut(&[Cow<'a, str>], &'a RawValue),
    ) {
        for (key, value) in &self.0 {
            path.push(key.clone());
            visit(path, value);
            if let Some(inner) = Self::within(value) {
                inner.walk(path, visit);
            }
            path.pop();
        }
    }
}

fn text_of(value: &RawValue) -> Result<Cow<'_, str>, &'static str> {
    match value.get() {
        _ if is_nested(value) => Err("holds a list or an object"),
        "null" => Ok("".into()),
        text if !text.starts_with('"') => Ok(text.into()),
        text => match serde_json::from_str::<Text>(text) {
            Ok(text) => Ok(text.0),
            Err(_) => Err("holds half of a character"),
        },
    }
}

pub fn is_nested(value: &RawValue) -> bool {
    value.get().starts_with(['[', '{'])
}

fn depth(value: &str) -> usize {
    let (mut depth, mut deepest, mut is_text, mut is_escaped) = (0_usize, 0, false, false);
    for byte in value.bytes() {
        match byte {
            _ if std::mem::take(&mut is_escaped) => {}
            b'\\' => is_escaped = true,
            b'"' => is_text = !is_text,
            b'[' | b'{' if !is_text => depth += 1,
            b']' | b'}' if !is_text => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// A string that is copied only if it has escapes.
#[derive(serde::Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some((Text(key), value)) = map.next_entry()? {
            self.0.push((key, value));
        }
        Ok(self)
    }
}

pub fn sniff(
    head: &Head,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Shape, Option<Keys>)> {
    preamble.view.form = Some("JSON Lines");
    preamble.note("JSON Lines");
    let rows = head.rows();
    let objects = rows.iter().filter_map(|row| Object::parse(row.text).ok()).collect_vec();
    if objects.is_empty() {
        Object::parse(rows[0].text).map_err(|cause| at_line(rows[0].line, cause))?;
    }
    let fields = fields_of(&objects);
    let table = fields::pick(&fields, reading, preamble)?;
    let picks = table.picks;
    let (shape, columns) = converted(table, reading);
    let forbids_weights =
        picks[2].is_none() && fields::seeks_weights(reading) && reading.weights != Weights::Shown;
    let weight = picks[2].and_then(|column| fields.get(column)).map(|field| field.path.clone());
    let keys = Keys {
        paths: columns.into_iter().map(|column| fields[column].path.clone()).collect(),
        forbids_weights_outside: forbids_weights.then(|| fields::node_paths(&fields, picks)),
        with_decimal_comma: weight.filter(|_| reading.options.decimal_comma),
    };
    Ok((shape, Some(keys)))
}

/// The objects' own fields in the order in which they first come, and then the nested ones.
fn fields_of(objects: &[Object]) -> Vec<Field> {
    let (mut paths, mut seen) = ([Vec::new(), Vec::new()], HashSet::default());
    for object in objects {
        object.walk(&mut Vec::new(), &mut |path, _| {
            let paths: &mut Vec<Path> = &mut paths[usize::from(path.len() > 1)];
            if paths.len() < MOST_FIELDS && seen.insert(path.to_vec()) {
                paths.push(path.iter().map(Cow::to_string).collect());
            }
        });
    }
    let paths = paths.concat();
    let parents: HashSet<_> = paths.iter().map(|path| &path[..path.len() - 1]).collect();
    let sample = &objects[..objects.len().min(fields::rows_sampled(paths.len()))];
    let field = |path: &Path| {
        let cell = |object: &Object| object.cell(path).unwrap_or_default().as_bytes().to_vec();
        let cells = sample.iter().map(cell).collect_vec();
        let is_object = parents.contains(&path[..]) && cells.iter().all(Vec::is_empty);
        Field { path: path.clone(), set_aside_as: is_object.then_some("an object"), cells }
    };
    paths.iter().map(field).collect()
}
