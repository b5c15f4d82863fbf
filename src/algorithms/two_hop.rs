//! `a⇥c`: each pair with a→b→c and a ≠ c, once.
//!
//! The work, and at worst the result, is the sum over all nodes of in-degree times out-degree. The
//! rows stream.

use anyhow::Result;

use super::hops::{self, Hops};
use super::{About, Algorithm, EDGES, Theme, checks};
use crate::base::Resources;
use crate::graph::{Cost, Node, Side, Subject};
use crate::table::{Column, Results, Schema, Value};

parameters! {
    /// Lists the pairs that are two hops apart, in the columns `a`, `c` and perhaps `go-betweens`.
    pub struct TwoHop {
        /// Add the number of nodes between the two.
        pub(crate) count: bool,
        /// Drop pairs that an edge joins directly.
        pub(crate) exclude_direct: bool,
        /// Give this node's rows only; may be repeated.
        pub(crate) r#for: Vec<String> => "ID",
    }
}

impl Algorithm for TwoHop {
    const ABOUT: About = About {
        theme: Theme::Neighbourhoods,
        summary: "List the pairs of nodes that are two hops apart",
        input: EDGES,
        output: "a<TAB>c; with --count, <TAB>go-betweens too",
        example: "edges.tsv --count --exclude-direct",
    };
    const IDS: Option<&str> = Some("for");

    fn named(&self) -> Vec<(&'static str, &str)> {
        checks::named("for", &self.r#for)
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::new(
            ["a", "c"]
                .map(Column::id)
                .into_iter()
                .chain(self.count.then_some(Column::count("go-betweens"))),
        )
    }

    fn cost(&self) -> Cost {
        hops::cost()
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        let mut graph = hops::around(graph, &self.r#for, Side::Out)?;
        let places = graph.names.reorder(&graph.names.in_byte_order());
        let (names, lists) = hops::lists_of(graph, &places)?;
        let (order, mut reader): (Vec<Node>, _) = (names.chosen(&self.r#for), lists.reader());
        // A read error is ignored here, since it is reported when the rows are written.
        let ids = |node: Node| {
            let betweens = reader.row(node, node + 1..names.nodes().end).unwrap_or_default();
            betweens.targets.iter().map(|&between| 2 * lists.degree(between)).sum()
        };
        let scratch = || (Hops::new(&lists), Vec::new());
        let width = results.schema.columns.len();
        results.in_parallel(&names, &order, ids, scratch, |node, (hops, ends), batch| {
            ends.clear();
            ends.extend(hops.count(node, self.exclude_direct)?.filter(|&(_, count)| count > 0));
            ends.sort_unstable();
            ends.iter().try_for_each(|&(end, count)| {
                batch.row(
                    &[Value::Node(node), Value::Node(end), Value::Count(count.into())][..width],
                )
            })
        })
    }
}
