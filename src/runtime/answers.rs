//! Turns the final states of a program into rows.

use std::iter::successors;
use std::sync::Arc;

use anyhow::Result;

use super::program::{Id, Program, Visit};
use crate::base::Error;
use crate::graph::{Names, Node};
use crate::table::{Form, Results, Value};

/// Fills a node's row from the global state and the node's own.
pub type Answer<'a, P> = &'a (
        dyn Fn(&<P as Program>::Global, &<P as Program>::State, &mut Row) -> Result<(), Error>
            + Sync
    );

/// The values that follow a node's id in its row. A node that gets none has no row.
pub struct Row<'a, 'v> {
    pub(crate) name: &'a [u8],
    pub(crate) values: &'a mut Vec<Value<'v>>,
    pub(crate) label: Option<Id>,
}

impl<'a, 'v> Row<'a, 'v> {
    pub(crate) fn new(name: &'a [u8], values: &'a mut Vec<Value<'v>>) -> Self {
        Self { name, values, label: None }
    }

    /// Adds a whole number.
    pub fn count(&mut self, count: u64) {
        self.push(Value::Count(count));
    }

    /// Adds a float.
    pub fn real(&mut self, real: f64) {
        self.push(Value::Real(real));
    }

    /// Gives the id of this node as the row's only value.
    pub fn label(&mut self, node: Id) {
        self.label = Some(node);
    }

    #[inline]
    pub(crate) fn push(&mut self, value: Value<'v>) {
        self.values.push(value);
    }
}

/// `visits` holds the earlier visits, which the states no longer store but paths may need.
pub fn write<P: Program>(
    (program, answer): (&P, Answer<P>),
    names: &Arc<Names>,
    (global, states): (&P::Global, &[P::State]),
    mut visits: Vec<(Id, Visit)>,
    results: &mut Results,
) -> Result<()> {
    let fill = |node: Node, values: &mut Vec<Value>| {
        let mut row = Row::new(names.name(node), values);
        answer(global, &states[node as usize], &mut row)?;
        let label = row.label;
        values.extend(label.map(|label| Value::Node(label as Node)));
        anyhow::Ok(())
    };
    match results.schema.form {
        Form::Measures => {
            let report = results.report.clone();
            return report
                .figures()
                .try_for_each(|(name, value)| results.measure(name, Value::Real(value)));
        }
        Form::Labels | Form::Sizes if results.schema.counts_labels() => {
            let mut values = Vec::new();
            let label = |node| {
                fill(node, &mut values)?;
                Ok(if let Some(Value::Node(label)) = values.pop() { label } else { node })
            };
            return results.labels(names, &names.nodes().map(label).collect::<Result<Vec<_>>>()?);
        }
        Form::Paths { .. } => visits.sort_unstable(),
        _ => return results.per_node(names, states, fill),
    }

    let last_visit =
        |node: Id| Some((node, (P::SCHEDULE.visit)(program, global, &states[node as usize])?));
    let before = |&(_, Visit { hops, from }): &(Id, Visit)| {
        let hops = hops.checked_sub(1)?;
        last_visit(from).filter(|(_, visit)| visit.hops == hops).or_else(|| {
            let at =
                visits.binary_search_by_key(&(from, hops), |(node, visit)| (*node, visit.hops));
            Some(visits[at.ok()?])
        })
    };
    let ids = |node: Node| 2 + last_visit(node.into()).map_or(0, |(_, visit)| visit.hops as usize);
    let scratch = <(Vec<Value>, Vec<Node>, Vec<f64>)>::default;
    let width = results.schema.columns.len();
    results.in_parallel(
        names,
        &names.in_byte_order(),
        ids,
        scratch,
        |node, (values, path, times), batch| {
            fill(node, values)?;
            let Some(value) = values.pop() else { return Ok(()) };
            path.clear();
            path.extend(successors(last_visit(node.into()), before).map(|(on, _)| on as Node));
            path.reverse();
            times.clear();
            times.extend(
                path.iter()
                    .skip(1)
                    .filter_map(|&on| Some((P::SCHEDULE.time)(&states[on as usize])?.0)),
            );
            batch.row(&[Value::Node(node), value, Value::List(path), Value::Times(times)][..width])
        },
    )
}
