//! Rows as typed columns in memory.

use std::fmt;
use std::sync::{Arc, Mutex};

use anyhow::{Result, anyhow, bail};

use super::report::Report;
use super::results::{Batch, Sink};
use super::schema::{Column, Form, Kind, Schema};
use super::value::Value;
use crate::base::time::Time;
use crate::graph::{Names, Node};

/// A result: named, typed columns, and the figures of the run.
///
/// Its rows are those that the command prints, in the same order, but no number is rounded.
#[derive(Clone)]
pub struct Table {
    columns: Vec<Column>,
    cells: Vec<Cells>,
    rows: usize,
    has_dates: bool,
    names: Arc<Names>,
    pub(crate) report: Report,
}

#[derive(Clone)]
enum Cells {
    Nodes(Vec<Node>),
    Words(Vec<String>),
    Counts(Vec<u64>),
    Reals(Vec<f64>),
    /// The members of all lists, and how many each list has.
    Lists(Vec<Node>, Vec<u32>),
    Times(Vec<f64>, Vec<u32>),
}

impl Table {
    /// How many rows there are.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// The columns, in order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column of this name, if it is of [`Kind::Id`].
    pub fn ids(&self, column: &str) -> Option<impl Iterator<Item = &str> + use<'_>> {
        let (nodes, words) = match self.cells(column)? {
            Cells::Nodes(nodes) => (&nodes[..], &[][..]),
            Cells::Words(words) => (&[][..], &words[..]),
            _ => return None,
        };
        Some(self.ids_of(nodes).chain(words.iter().map(String::as_str)))
    }

    /// The column of this name, if it is of [`Kind::Count`].
    pub fn counts(&self, column: &str) -> Option<&[u64]> {
        if let Cells::Counts(counts) = self.cells(column)? { Some(counts) } else { None }
    }

    /// The column of this name, if it is of [`Kind::Real`] or [`Kind::Time`].
    pub fn reals(&self, column: &str) -> Option<&[f64]> {
        if let Cells::Reals(reals) = self.cells(column)? { Some(reals) } else { None }
    }

    /// The column of this name, if it is of [`Kind::List`].
    pub fn lists(&self, column: &str) -> Option<impl Iterator<Item = Vec<&str>> + use<'_>> {
        let Cells::Lists(members, lengths) = self.cells(column)? else { return None };
        let mut rest = &members[..];
        Some(lengths.iter().map(move |&length| {
            self.ids_of(rest.split_off(..length as usize).unwrap_or_default()).collect()
        }))
    }

    /// The column of this name, if it is of [`Kind::Times`].
    pub fn times(&self, column: &str) -> Option<impl Iterator<Item = &[f64]> + use<'_>> {
        let Cells::Times(times, lengths) = self.cells(column)? else { return None };
        let mut rest = &times[..];
        Some(
            lengths
                .iter()
                .map(move |&length| rest.split_off(..length as usize).unwrap_or_default()),
        )
    }

    /// Whether the times in these rows are dates, and not plain numbers.
    pub fn has_dates(&self) -> bool {
        self.has_dates
    }

    /// A figure of the run, such as `rounds` or `modularity`.
    pub fn figure(&self, name: &str) -> Option<f64> {
        self.report.get(name)
    }

    /// All figures of the run, with their names.
    pub fn figures(&self) -> impl Iterator<Item = (&str, f64)> {
        self.report.figures()
    }

    fn cells(&self, name: &str) -> Option<&Cells> {
        self.cells.get(self.columns.iter().position(|column| column.name == name)?)
    }

    fn ids_of<'a>(&'a self, nodes: &'a [Node]) -> impl Iterator<Item = &'a str> {
        nodes.iter().map(|&node| self.names.text(node))
    }

    pub(crate) fn empty(schema: &Schema, names: &Arc<Names>) -> Self {
        let cells = |column: &Column| match column.kind {
            Kind::Id if schema.form == Form::Measures => Cells::Words(Vec::new()),
            Kind::Id => Cells::Nodes(Vec::new()),
            Kind::Count => Cells::Counts(Vec::new()),
            Kind::Times => Cells::Times(Vec::new(), Vec::new()),
            Kind::Real | Kind::Time => Cells::Reals(Vec::new()),
            Kind::List => Cells::Lists(Vec::new(), Vec::new()),
        };
        Self {
            columns: schema.columns.clone(),
            cells: schema.columns.iter().map(cells).collect(),
            rows: 0,
            has_dates: false,
            names: names.clone(),
            report: Report::default(),
        }
    }

    fn push(&mut self, values: &[Value]) -> Result<()> {
        self.rows += 1;
        for (cells, &value) in self.cells.iter_mut().zip(values) {
            self.has_dates |= matches!(value, Value::Time(time) if Time(time).is_date());
            match (cells, value) {
                (Cells::Times(times, lengths), Value::Times(list)) => {
                    times.extend(list.iter().map(|&time| Time(time).number()));
                    lengths.push(list.len() as u32);
                }
                (Cells::Nodes(nodes), Value::Node(node)) => nodes.push(node),
                (Cells::Words(words), Value::Word(word)) => words.push(word.to_owned()),
                (Cells::Counts(counts), Value::Count(count)) => counts.push(count),
                (Cells::Lists(members, lengths), Value::List(list)) => {
                    members.extend_from_slice(list);
                    lengths.push(list.len() as u32);
                }
                (Cells::Reals(reals), _) if value.real().is_some() => reals.extend(value.real()),
                _ => bail!("{value:?} is not of its column's type"),
            }
        }
        Ok(())
    }

    /// Adds the rows of a later batch of the same run.
    pub(crate) fn append(&mut self, batch: Self) {
        (self.rows, self.names) = (self.rows + batch.rows, batch.names);
        self.has_dates |= batch.has_dates;
        for pair in self.cells.iter_mut().zip(batch.cells) {
            match pair {
                (Cells::Nodes(all), Cells::Nodes(more)) => all.extend(more),
                (Cells::Words(all), Cells::Words(more)) => all.extend(more),
                (Cells::Counts(all), Cells::Counts(more)) => all.extend(more),
                (Cells::Reals(all), Cells::Reals(more)) => all.extend(more),
                (Cells::Lists(members, lengths), Cells::Lists(more, their_lengths)) => {
                    members.extend(more);
                    lengths.extend(their_lengths);
                }
                (Cells::Times(times, lengths), Cells::Times(more, their_lengths)) => {
                    times.extend(more);
                    lengths.extend(their_lengths);
                }
                _ => {}
            }
        }
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = formatter.debug_struct("Table");
        table.field("columns", &self.columns).field("rows", &self.rows).finish_non_exhaustive()
    }
}

/// Gives each batch of rows to a function, as a table.
pub struct Tables<'a> {
    pub schema: &'a Schema,
    pub take: Mutex<&'a mut (dyn FnMut(Table) -> Result<()> + Send)>,
}

impl Sink for Tables<'_> {
    fn batch<'a>(&'a self, names: &'a Arc<Names>, _: usize) -> Box<dyn Batch + 'a> {
        Box::new((self, Table::empty(self.schema, names)))
    }
}

impl Batch for (&Tables<'_>, Table) {
    fn row(&mut self, values: &[Value]) -> Result<()> {
        self.1.push(values)
    }

    fn hand_over(&mut self) -> Result<()> {
        let (sink, table) = self;
        if table.is_empty() {
            return Ok(());
        }
        let empty = Table::empty(sink.schema, &table.names);
        let rows = std::mem::replace(table, empty);
        (sink.take.lock().map_err(|_| anyhow!("another thread failed"))?)(rows)
    }
}
