//! The first rows of an Arrow table, from which its columns are picked.

use anyhow::{Result, ensure};
use arrow_array::{Array, RecordBatch};

use super::cells::Speller;
use crate::input::formats::fields::{self, Field};

const UNREADABLE: &str = "of a type that is no text, number or date";

pub fn sample(batch: &RecordBatch, speller: fn(&dyn Array) -> Option<Speller<'_>>) -> Vec<Field> {
    let rows = batch.num_rows().min(fields::rows_sampled(batch.num_columns()));
    let columns = batch.schema_ref().fields().iter().zip(batch.columns());
    let fields = columns.map(|(field, array)| {
        let (spell, mut cells) = (speller(array), vec![Vec::new(); rows]);
        if let Some(spell) = &spell {
            cells.iter_mut().enumerate().for_each(|(row, cell)| spell(row, cell));
        }
        let set_aside_as = spell.is_none().then_some(UNREADABLE);
        Field { path: vec![field.name().clone()], set_aside_as, cells }
    });
    fields.collect()
}

pub fn refuse_unreadable<'a>(needed: impl Iterator<Item = &'a Field>) -> Result<()> {
    for field in needed {
        ensure!(
            field.set_aside_as != Some(UNREADABLE),
            "the column '{}' is {UNREADABLE}",
            field.name()
        );
    }
    Ok(())
}
