//! `user⇥product⇥price`: each user's dearest distinct products, at their highest price.
//!
//! One step. A purchase is an edge from user to product, weighted by its price. A block sends only
//! each user's top K, as `user⇥product⇥price⇥product⇥price…`, since a purchase outside the top K of
//! its block cannot be in the overall top K.

use anyhow::Result;
use clap::Args;

use super::job::{About, Job, Stage};
use super::options;
use crate::base::Sorter;
use crate::base::fields::{Joined, Parted, unjoin};
use crate::base::number::Padded;
use crate::graph::id::Ordered;
use crate::graph::{Block, Cost, Node, Repeats};
use crate::input::{Reading, TableOptions};
use crate::steps::{lists, plan};
use crate::stream::{Records, Task};

pub const ABOUT: About = About {
    summary: "List each user's dearest products",
    input: "A table with 'user product price time' on each line.",
    output: "user<TAB>product<TAB>price, users in byte order, then dearest first",
    example: "purchases.csv --year 2016 --top 3",
    is_one_pipe: true,
};

#[derive(Args)]
pub struct Options {
    /// How many products to keep for each user
    #[arg(long, value_name = "K", default_value_t = 5, value_parser = options::positive)]
    top: usize,
    /// Keep only the purchases of this year; Unix seconds count in UTC
    #[arg(long, value_name = "YYYY", value_parser = clap::value_parser!(i64).range(1000..=9999))]
    year: Option<i64>,
    #[command(flatten)]
    table: TableOptions,
}

/// A sort key that puts the highest price first.
fn falling(price: f64) -> Padded {
    let bits = price.to_bits();
    Padded(if price < 0.0 { bits } else { !bits ^ (1 << 63) })
}

impl Options {
    fn send(&self, block: Block, task: &mut Task) -> Result<()> {
        let mut graph = block.into_graph(task.budget)?;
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

impl Job for Options {
    fn reading(&self) -> Reading {
        self.table.purchases(self.year)
    }

    fn columns(&self) -> Option<&'static str> {
        Some("user,product,price")
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        // Always shuffle, since a block sends hardly more than the result would be.
        task.sole = false;
        let cost = Cost::LISTS.weighted();
        let cost = Cost { edge: cost.edge + size_of::<(Node, f64)>(), ..cost };
        plan::load::<Block>(self.reading(), cost, &[], task, |block, task| self.send(block, task))
            .map(drop)
    }

    fn reduce(&self, _: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        let (mut by_product, mut by_price) =
            (Sorter::new(task.budget / 3), Sorter::new(task.budget / 3).first(self.top));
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
