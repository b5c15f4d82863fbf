//! A vertex program from outside this crate, as an algorithm like our own.

use anyhow::Result;

use super::algorithm::{About, Algorithm, EDGES, Runner, Theme};
use super::checks::require;
use crate::base::Error;
use crate::graph::{Wants, Weights};
use crate::runtime::{Direction, Program, Row, Weighting};
use crate::table::{Column, Form, Kind, Schema, Value};

/// A [`Program`] with a result, which is a row for each node. Every such type is an
/// [`Algorithm`](crate::Algorithm).
pub trait VertexJob: Program {
    /// The columns that follow `node`: either numbers, or one column of ids.
    fn columns(&self) -> Vec<Column>;

    /// Adds a value for each column to a node's row, from the final states.
    fn answer(
        &self,
        global: &Self::Global,
        state: &Self::State,
        row: &mut Row,
    ) -> Result<(), Error>;

    /// Checks the parameters.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }

    /// The ids in the parameters, as (parameter, id) pairs. The job fails unless each is a node.
    fn named_nodes(&self) -> Vec<(&'static str, &str)> {
        Vec::new()
    }
}

fn is_label(columns: &[Column]) -> bool {
    matches!(columns, [only] if only.kind == Kind::Id && !only.ranks)
}

impl<P: VertexJob> Algorithm for P {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "",
        input: EDGES,
        output: "A row for each node",
        example: "edges.tsv",
    };

    fn check(&self) -> Result<(), Error> {
        let columns = self.columns();
        let are_numbers =
            !columns.is_empty() && columns.iter().all(|column| column.kind != Kind::Id);
        require(
            are_numbers || is_label(&columns),
            "the program's columns must be numbers, or one column of ids",
        )?;
        VertexJob::check(self)
    }

    fn wants(&self) -> Wants {
        let needs = self.needs();
        let wants =
            if needs.direction == Direction::Either { Wants::UNDIRECTED } else { Wants::DIRECTED };
        let is_weighted = needs.weighting != Weighting::Ignored;
        Wants {
            weights: if is_weighted { Weights::NotNegative } else { Weights::Ignored },
            ..wants
        }
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        self.named_nodes()
    }

    fn schema(&self, _: bool) -> Schema {
        let form = if is_label(&self.columns()) { Form::Labels } else { Form::Plain };
        Schema::per_node(self.columns()).with_form(form)
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        let columns = self.columns();
        runner.run(self, &|global, state, row| {
            let before = row.values.len();
            self.answer(global, state, row)?;
            let kind =
                |value: &Value| if let Value::Count(_) = value { Kind::Count } else { Kind::Real };
            let kinds = row.values[before..].iter().map(kind).chain(row.label.map(|_| Kind::Id));
            let fits = kinds.clone().next().is_none() || kinds.eq(columns.iter().map(Column::kind));
            require(fits, "the program's row does not have the types of its columns")
        })
    }
}
