//! Reads JSON Lines: an object on each line, whose keys name the columns.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Cause;
use super::table::{LAST_CELL, put_cell};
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
