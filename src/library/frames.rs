//! Builds a graph from the columns of Arrow batches.

use anyhow::{Context, Result};
use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, RecordBatch, downcast_integer_array};
use arrow_schema::{ArrowError, DataType};

use super::builder::GraphBuilder;
use super::graph::Graph;
use crate::base::error::shown;
use crate::base::number::parse_float;
use crate::base::time::Time;
use crate::base::{Error, Resources};
use crate::input::{Speller, speller};

/// Which columns of a frame make its edges.
pub struct Frame {
    /// The sources and the targets.
    pub ends: [usize; 2],
    /// The weights, or the times.
    pub weights: Option<usize>,
    /// Whether those are times.
    pub has_times: bool,
}

impl Frame {
    /// Reads the edges, and adds the nodes that need have none.
    pub fn read(
        &self,
        batches: impl Iterator<Item = Result<RecordBatch, ArrowError>> + Send,
        nodes: &[String],
        resources: &Resources,
    ) -> Result<Graph, Error> {
        let mut builder = GraphBuilder::new(resources);
        builder.has_times = self.has_times;
        nodes.iter().try_for_each(|node| builder.add_node(node))?;
        resources.run(|| {
            batches.into_iter().try_for_each(|batch| {
                self.add(&batch.context("cannot read the frame")?, &mut builder)
            })
        })?;
        builder.finish()
    }

    fn add(&self, batch: &RecordBatch, builder: &mut GraphBuilder) -> Result<()> {
        let spelt = |column: usize| {
            let field = batch.schema_ref().field(column);
            let cause =
                || format!("the column '{}' is of the type {}", field.name(), field.data_type());
            speller(batch.column(column)).with_context(cause)
        };
        let ends = [spelt(self.ends[0])?, spelt(self.ends[1])?];
        let weigh = self
            .weights
            .map(|column| anyhow::Ok(self.weigher(batch.column(column), spelt(column)?)))
            .transpose()?;
        let mut ids = [Vec::new(), Vec::new()];
        for row in 0..batch.num_rows() {
            for (id, spell) in ids.iter_mut().zip(&ends) {
                id.clear();
                spell(row, id);
            }
            let weight = weigh.as_ref().map(|weigh| weigh(row)).transpose();
            if builder.push(ids.each_ref().map(Vec::as_slice), weight)? {
                builder.number()?;
            }
        }
        Ok(())
    }

    fn weigher<'a>(
        &self,
        array: &'a dyn Array,
        spell: Speller<'a>,
    ) -> Box<dyn Fn(usize) -> Result<f64, String> + 'a> {
        let has_times = self.has_times;
        let by_text = Box::new(move |row| {
            let mut text = Vec::new();
            spell(row, &mut text);
            match text {
                _ if text.is_empty() => Err("the weight or time is missing".to_owned()),
                _ if has_times => Time::parse(&text)
                    .map(|time| time.0)
                    .map_err(|fault| format!("the time {} {fault}", shown(&text))),
                _ => parse_float(&text)
                    .ok_or_else(|| format!("the weight {} is not a number", shown(&text))),
            }
        });
        if has_times || array.null_count() > 0 {
            return by_text;
        }
        downcast_integer_array!(
            array => Box::new(move |row| Ok(array.value(row) as f64)),
            DataType::Float64 => Box::new(move |row| Ok(array.as_primitive::<Float64Type>().value(row))),
            _ => by_text,
        )
    }
}
