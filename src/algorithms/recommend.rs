//! `user⇥list`: people you may know, two hops away and not yet followed, most go-betweens first.
//!
//! The work is the sum over all nodes of in-degree times
//! out-degree. Only each user's best candidates are kept.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use super::hops::{self, Hops};
use super::{About, Algorithm, EDGES, Theme, checks};
use crate::base::{Error, Resources};
use crate::graph::{Cost, Node, Side, Subject};
use crate::table::{Column, Report, Results, Schema, Value};

parameters! {
    /// Suggests people that each user may know, in the columns `user` and `list`. With `explain`
    /// they are `user`, `suggestion`, `count` and `go-betweens`.
    pub struct Recommend {
        /// How many to suggest to each user.
        pub(crate) top: usize = 10 => "K",
        /// Give a row for each suggestion, with its go-betweens.
        pub(crate) explain: bool,
        /// Give this node's rows only; may be repeated.
        pub(crate) r#for: Vec<String> => "ID",
    }
}

impl Algorithm for Recommend {
    const ABOUT: About = About {
        theme: Theme::Neighbourhoods,
        summary: "Suggest people that each user may know",
        input: EDGES,
        output: "user<TAB>list; with --explain, user<TAB>suggestion<TAB>count<TAB>go-betweens",
        example: "friends.txt --format adjacency --top 5",
    };
    const IDS: Option<&str> = Some("for");

    fn named(&self) -> Vec<(&'static str, &str)> {
        checks::named("for", &self.r#for)
    }

    fn check(&self) -> Result<(), Error> {
        checks::positive("top", self.top)
    }

    fn schema(&self, _: bool) -> Schema {
        match self.explain {
            true => Schema::new([
                Column::id("user"),
                Column::id("suggestion"),
                Column::count("count"),
                Column::list("go-betweens"),
            ]),
            false => Schema::new([Column::id("user"), Column::list("list")]),
        }
    }

    fn cost(&self) -> Cost {
        hops::cost()
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        let mut graph = hops::around(graph, &self.r#for, Side::Out)?;
        let places = graph.number_in_id_order();
        let (names, lists) = hops::lists_of(graph, &places)?;
        let ids = |user| {
            let each = if self.explain { 3 + lists.degree(user) } else { 4 };
            self.top.min(names.len()).saturating_mul(each)
        };
        let scratch = || Scratch { hops: Hops::new(&lists), ranked: Vec::new(), nodes: Vec::new() };
        let (users, has_any) = (names.chosen(&self.r#for), AtomicBool::new(false));
        results.in_parallel(&names, &users, ids, scratch, |user, scratch, batch| {
            scratch.rank(user, self.top)?;
            if !scratch.ranked.is_empty() && !has_any.load(Relaxed) {
                has_any.store(true, Relaxed);
            }
            let Scratch { hops, ranked, nodes } = scratch;
            let mut suggestions = ranked.iter().map(|&rank| rank as Node);
            if !self.explain {
                nodes.splice(.., suggestions);
                return batch.row(&[Value::Node(user), Value::List(nodes)]);
            }
            let friends = hops.first.row(user, std::iter::empty())?.targets;
            suggestions.try_for_each(|end| {
                nodes.clear();
                hops.second.each_row(friends.iter().copied(), |friend, row| {
                    nodes.extend(row.targets.binary_search(&end).map(|_| friend));
                    Ok(())
                })?;
                batch.row(&[
                    Value::Node(user),
                    Value::Node(end),
                    Value::Count(nodes.len() as u64),
                    Value::List(nodes),
                ])
            })
        })?;
        if !users.is_empty() {
            results.report.set("suggests", u8::from(has_any.into_inner()).into());
        }
        Ok(())
    }

    fn note(&self, report: &Report) -> Option<String> {
        let note = "no user has anyone two hops away to suggest; if the lines are 'user item', take the job 'suggest'";
        (report.get("suggests")? == 0.0).then(|| note.to_owned())
    }
}

struct Scratch<'a> {
    hops: Hops<'a>,
    /// The inverted count in the high bits and the node in the low bits, so the best sorts first.
    ranked: Vec<u64>,
    nodes: Vec<Node>,
}

impl Scratch<'_> {
    fn rank(&mut self, user: Node, top: usize) -> Result<()> {
        let keep_best = |ranked: &mut Vec<u64>| {
            ranked.sort_unstable();
            ranked.truncate(top);
        };
        // No node with a count of 0 is better than this.
        let mut worst_kept = u64::from(u32::MAX) << 32;
        self.ranked.clear();
        for (end, count) in self.hops.count(user, true)? {
            let rank = u64::from(!count) << 32 | u64::from(end);
            if rank < worst_kept {
                self.ranked.push(rank);
                if self.ranked.len() / 2 >= top {
                    keep_best(&mut self.ranked);
                    worst_kept = self.ranked[top - 1];
                }
            }
        }
        keep_best(&mut self.ranked);
        Ok(())
    }
}
