//! `user⇥product⇥price`: each user's dearest distinct products, at their highest price.
//!
//! One step. A purchase is an edge from user to product, weighted by its price. A block sends only
//! each user's top K, as `user⇥product⇥price⇥product⇥price…`, since a purchase outside the top K of
//! its block cannot be in the overall top K.

use anyhow::Result;

use super::job::{Defined, Job};
use crate::algorithms::{About, Theme, checks};
use crate::base::fields::{Joined, Parted, unjoin};
use crate::base::number::Padded;
use crate::base::{Error, Sorter};
use crate::graph::id::Ordered;
use crate::graph::{Block, Cost, Node, Repeats};
use crate::input::{InputKind, ReadOptions, Reading};
use crate::steps::{lists, plan};
use crate::stream::{Records, Task};
use crate::table::{Column, Schema};

parameters! {
    pub struct Definition {
        /// How many products to keep for each user.
        top: usize = 5 => "K",
        /// Keep only the purchases of this year; Unix seconds count in UTC.
        year: Option<i64> => "YYYY",
    }
}

impl Defined for Definition {
    const ABOUT: About = About {
        theme: Theme::Records,
        summary: "List each user's dearest products",
        input: "A table with 'user product price time' on each line.",
        output: "user<TAB>product<TAB>price, users in byte order, then dearest first",
        example: "purchases.csv --year 2016 --top 3",
    };
    const INPUT: InputKind = InputKind::Table;
    const IS_ONE_PIPE: bool = true;
}

/// A sort key that puts the highest price first.
fn falling(price: f64) -> Padded {
    let bits = price.to_bits();
    Padded(if price < 0.0 { bits } else { !bits ^ (1 << 63) })
}

impl Definition {
    fn send(&self, block: Block, task: &mut Task) -> Result<()> {
        let mut graph = block.into_edge_list(task.budget())?;
        let places = graph.number_in_id_order();
        let (names, purchases) =
            graph.into_lists(Repeats::Heaviest, |edges| edges.renumber(&places))?;
        let mut dearest = Vec::new();
        let users = purchases.nodes().filter(|&user| purchases.degree(user) > 0);
        purchases.reader().each_row(users, |user, row| {
            dearest.splice(.., row.edges());
            dearest.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            lists::send(
                task,
                names.field(user),
                dearest
                    .iter()
                    .take(self.top)
                    .map(|&(product, price)| (names.field(product), price)),
            )
        })
    }
}

impl Job for Definition {
    fn settle(&mut self, input: ReadOptions) -> Result<Reading, Error> {
        checks::positive("top", self.top)?;
        checks::require(
            self.year.is_none_or(|year| (1000..=9999).contains(&year)),
            "`year` must have four digits",
        )?;
        Reading::purchases(input, self.year)
    }

    fn schema(&self) -> Option<Schema> {
        Some(Schema::new([Column::id("user"), Column::id("product"), Column::real("price")]))
    }

    fn read(&self, reading: &Reading, task: &mut Task) -> Result<()> {
        // Always shuffle, since a block sends hardly more than the result would be.
        task.sole = false;
        let cost = Cost::LISTS.weighted();
        let cost = Cost { edge: cost.edge + size_of::<(Node, f64)>(), ..cost };
        plan::load::<Block>(reading, cost, &[], task, |block, task| self.send(block, task))
            .map(drop)
    }

    fn reduce(&self, _: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        let (mut by_product, mut by_price) =
            (Sorter::new(task.budget() / 3), Sorter::new(task.budget() / 3).first(self.top));
        while let Some(user) = records.next_group()? {
            while let Some(mut record) = records.next()? {
                while !record.value.is_empty() {
                    let (product, price) = (record.value.id()?, record.value.take()?);
                    by_product.push(Joined((Ordered(product), falling(price), price)))?;
                }
            }
            let mut previous = Vec::new();
            by_product.drain(|item| {
                let (product, rest) = unjoin(item);
                if product == previous {
                    return Ok(());
                }
                product.clone_into(&mut previous);
                let (rank, price) = unjoin(rest);
                by_price.push(Joined((rank, product, price)))
            })?;
            by_price.drain(|item| task.out.row((&user, Parted(Ordered::id_in(unjoin(item).1)))))?;
        }
        Ok(())
    }
}
