//! Reads JSON Lines: an object on each line, whose keys name the columns.

use std::borrow::Cow;
use std::fmt;

use anyhow::Result;
use itertools::Itertools;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::bad::at_line;
use super::dialect::{Shape, converted};
use super::head::{Head, Preamble};
use super::table::{LAST_CELL, put_cell};
use super::{Cause, Reading, sniff};
use crate::stream::exit::shown;

const DEEPEST: usize = 64;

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

    /// A null or missing value is an empty cell.
    pub fn cell(&self, key: &str) -> Result<Cow<'a, str>, Cause> {
        let mut values = self.0.iter().filter(|(found, _)| found == key).map(|(_, value)| *value);
        let fault = match (values.next(), values.next()) {
            (None, _) => return Ok("".into()),
            (_, Some(_)) => "comes twice",
            (Some(value), _) if is_nested(value) => "holds a list or an object",
            (Some(value), _) => match value.get() {
                "null" => return Ok("".into()),
                text if !text.starts_with('"') => return Ok(text.into()),
                text => match serde_json::from_str::<Text>(text) {
                    Ok(text) => return Ok(text.0),
                    Err(_) => "holds half of a character",
                },
            },
        };
        Err(format!("the key {} {fault}", shown(key.as_bytes())))
    }

    /// The values of these keys, as the row of a text table.
    pub fn put_row(&self, keys: &[String], row: &mut Vec<u8>) -> Result<(), Cause> {
        for key in keys {
            put_cell(self.cell(key)?.as_bytes(), row);
        }
        row.push(LAST_CELL);
        Ok(())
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

pub(super) fn sniff(
    head: &Head,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<(Shape, Option<Vec<String>>)> {
    preamble.view.form = Some("JSON Lines");
    preamble.note("JSON Lines");
    let rows = head.rows();
    let objects = rows.iter().filter_map(|row| Object::parse(row.text).ok()).collect_vec();
    if objects.is_empty() {
        Object::parse(rows[0].text).map_err(|cause| at_line(rows[0].line, cause))?;
    }
    let keys = objects
        .iter()
        .flat_map(|object| &object.0)
        .map(|(key, _)| key.to_string())
        .unique()
        .take(4096)
        .collect_vec();
    let cells = |object: &Object| {
        keys.iter().map(|key| object.cell(key).unwrap_or_default().as_bytes().to_vec()).collect()
    };
    let names = keys.iter().map(|key| key.clone().into_bytes()).collect();
    let picks = sniff::named_columns(
        names,
        objects.iter().take(256).map(cells).collect(),
        reading,
        preamble,
    )?;
    let (shape, columns) = converted(picks, reading);
    Ok((shape, Some(columns.into_iter().map(|column| keys[column].clone()).collect())))
}
