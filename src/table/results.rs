//! Where an algorithm puts its rows. This orders them, picks the top ones, and feeds the sink.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::report::Report;
use super::schema::{Form, Schema};
use super::value::Value;
use crate::base::prefetch::prefetch_at;
use crate::base::{scope, workers};
use crate::graph::{Names, Node, id};

/// Takes rows, in batches that different threads fill.
pub trait Sink: Sync {
    /// A batch for rows about these nodes. It should keep at most `most_held` bytes in memory.
    fn batch<'a>(&'a self, names: &'a Arc<Names>, most_held: usize) -> Box<dyn Batch + 'a>;
}

pub trait Batch: Send {
    fn row(&mut self, values: &[Value]) -> Result<()>;

    /// Passes the rows so far to the sink, after those of every earlier call.
    fn hand_over(&mut self) -> Result<()>;
}

/// How many batches are filled at a time, each with its own scratch value.
pub fn slots() -> usize {
    2 * rayon::current_num_threads()
}

pub struct Results<'a> {
    pub report: Report,
    pub schema: &'a Schema,
    sink: &'a dyn Sink,
    top: Option<usize>,
    most_held: usize,
}

impl<'a> Results<'a> {
    pub fn new(schema: &'a Schema, top: Option<usize>, sink: &'a dyn Sink, budget: usize) -> Self {
        let most_held = (budget / 16 / slots()).max(32 << 10);
        Self { report: Report::default(), schema, sink, top, most_held }
    }

    /// A row for each node, with the values that `fill` adds. A node that gets none has no row.
    /// If `fill` reads a node's item in an array, giving that as `items` lets the cache misses overlap.
    pub fn per_node<T: Sync>(
        &mut self,
        names: &Arc<Names>,
        items: &[T],
        fill: impl Fn(Node, &mut Vec<Value>) -> Result<()> + Sync,
    ) -> Result<()> {
        let order = match self.top {
            Some(count) => self.highest(names, count, &fill)?,
            None => names.in_byte_order(),
        };
        self.in_slices(
            (names, items),
            &order,
            |_| 2,
            Vec::new,
            |node, row, batch| {
                row.clear();
                row.push(Value::Node(node));
                fill(node, row)?;
                if row.len() > 1 { batch.row(row) } else { Ok(()) }
            },
        )
    }

    /// Like [`Self::per_node`], for one value that cannot fail.
    pub fn values<T: Sync>(
        &mut self,
        names: &Arc<Names>,
        items: &[T],
        value: impl Fn(Node) -> Option<Value<'static>> + Sync,
    ) -> Result<()> {
        self.per_node(names, items, |node, row| {
            row.extend(value(node));
            Ok(())
        })
    }

    fn highest(
        &self,
        names: &Names,
        count: usize,
        fill: &(dyn Fn(Node, &mut Vec<Value>) -> Result<()> + Sync),
    ) -> Result<Vec<Node>> {
        let mut ranked: Vec<_> = names.nodes().map(|node| (0, node)).collect();
        ranked.par_iter_mut().with_min_len(1024).try_for_each_init(
            Vec::new,
            |values, (rank, node)| {
                values.clear();
                fill(*node, values)?;
                (*rank, *node) = if values.is_empty() {
                    (0, Node::MAX)
                } else {
                    (self.schema.rank(values), *node)
                };
                anyhow::Ok(())
            },
        )?;
        ranked.retain(|&(_, node)| node != Node::MAX);
        Ok(lowest(ranked, count, names))
    }

    /// Each node's label, or each label's size if that is the schema's form.
    pub fn labels(&mut self, names: &Arc<Names>, labels: &[Node]) -> Result<()> {
        let (least, as_sizes) = (self.schema.min_size, self.schema.form == Form::Sizes);
        let mut sizes = Vec::new();
        if self.schema.counts_labels() {
            sizes.resize(names.len(), 0_u32);
            labels.iter().for_each(|&label| sizes[label as usize] += 1);
        }
        let size = |label: Node| u64::from(sizes[label as usize]);
        if !as_sizes {
            return self.per_node(names, labels, |node, row| {
                let label = labels[node as usize];
                row.extend((least <= 1 || size(label) >= least).then_some(Value::Node(label)));
                Ok(())
            });
        }
        let ranked = names
            .nodes()
            .filter(|&label| size(label) >= least.max(1))
            .map(|label| (!size(label), label));
        let order = lowest(ranked.collect(), self.top.unwrap_or(usize::MAX), names);
        self.in_parallel(
            names,
            &order,
            |_| 2,
            || (),
            |label, (), batch| batch.row(&[Value::Node(label), Value::Count(size(label))]),
        )
    }

    /// A row about the whole graph, which is also one of the report's figures.
    pub fn measure(&mut self, name: &str, value: Value) -> Result<()> {
        self.report.set(name, value.real().unwrap_or_default());
        self.in_turn(&Arc::default(), |add| add(&[Value::Word(name), value]))
    }

    /// Takes rows from one thread, in the order in which they come.
    pub fn in_turn(
        &mut self,
        names: &Arc<Names>,
        make: impl FnOnce(&mut dyn FnMut(&[Value]) -> Result<()>) -> Result<()>,
    ) -> Result<()> {
        const ROWS_A_BATCH: usize = 4096;
        let (mut batch, mut rows) = (self.sink.batch(names, self.most_held), 0);
        make(&mut |row| {
            batch.row(row)?;
            rows += 1;
            if rows % ROWS_A_BATCH == 0 {
                scope::go_on().and_then(|()| batch.hand_over())
            } else {
                Ok(())
            }
        })?;
        batch.hand_over()
    }

    /// Makes the nodes' rows on all threads, and hands them over in order. `ids` estimates the
    /// number of ids in a node's rows, so that the threads get equal shares.
    pub fn in_parallel<S: Send>(
        &mut self,
        names: &Arc<Names>,
        order: &[Node],
        ids: impl FnMut(Node) -> usize,
        scratch: impl Fn() -> S,
        rows_of: impl Fn(Node, &mut S, &mut dyn Batch) -> Result<()> + Sync,
    ) -> Result<()> {
        self.in_slices::<S, ()>((names, &[]), order, ids, scratch, rows_of)
    }

    fn in_slices<S: Send, T: Sync>(
        &mut self,
        (names, items): (&Arc<Names>, &[T]),
        mut order: &[Node],
        mut ids: impl FnMut(Node) -> usize,
        scratch: impl Fn() -> S,
        rows_of: impl Fn(Node, &mut S, &mut dyn Batch) -> Result<()> + Sync,
    ) -> Result<()> {
        let id_bytes = names.longest() + 8;
        let slice_bytes = (self.most_held / 2).min(1 << 20);
        let batch = || self.sink.batch(names, self.most_held);
        let mut made: Vec<_> = (0..slots()).map(|_| batch()).collect();
        let mut slots: Vec<_> = (0..slots()).map(|_| (&[][..], scratch(), batch())).collect();
        while !order.is_empty() {
            scope::go_on()?;
            for (nodes, ..) in &mut slots {
                let mut bytes = 0_usize;
                let is_last = |&node: &Node| {
                    bytes = bytes.saturating_add(ids(node).max(1).saturating_mul(id_bytes));
                    bytes >= slice_bytes
                };
                let end = order.iter().position(is_last).map_or(order.len(), |last| last + 1);
                (*nodes, order) = order.split_at(end);
            }
            // Handing over can block, so make the next batches at the same time.
            workers::both(
                &mut || made.iter_mut().try_for_each(|batch| batch.hand_over()),
                &mut || {
                    workers::each(slots.iter_mut(), |(nodes, scratch, batch)| {
                        nodes.iter().enumerate().try_for_each(|(at, &node)| {
                            let later = nodes.get(at + 16).copied().unwrap_or(node);
                            names.prefetch_text(nodes.get(at + 8).copied().unwrap_or(node));
                            names.prefetch(later);
                            prefetch_at(items, later as usize);
                            rows_of(node, scratch, &mut **batch)
                        })
                    })
                },
            )?;
            slots
                .iter_mut()
                .zip(&mut made)
                .for_each(|((.., batch), made)| std::mem::swap(batch, made));
        }
        made.iter_mut().try_for_each(|batch| batch.hand_over())
    }
}

/// The `count` nodes of lowest rank, lowest first, with ties in id order.
fn lowest(mut ranked: Vec<(u64, Node)>, count: usize, names: &Names) -> Vec<Node> {
    let compare = |a: &(u64, Node), b: &(u64, Node)| {
        a.0.cmp(&b.0).then_with(|| id::compare(names.name(a.1), names.name(b.1)))
    };
    if count < ranked.len() {
        ranked.select_nth_unstable_by(count, compare);
        ranked.truncate(count);
    }
    ranked.par_sort_unstable_by(compare);
    ranked.iter().map(|&(_, node)| node).collect()
}
