//! `node⇥core`: the largest k such that the node is in a subgraph of minimum degree k.
//!
//! The graph is peeled (Matula and Beck, 1983). For rising k, each node with at most k remaining
//! neighbours gets core number k and is removed, which may bring its neighbours down to k as well.
//! The order of removal does not matter. One task peels plain arrays, and the plan `rounds` runs the
//! vertex program.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::{Error, Resources, scope};
use crate::graph::{Cost, Lists, Repeats, Side, Subject, View, Wants};
use crate::runtime::{Context, Needs, Next, Program, Schedule, Superstep, Vertex};
use crate::table::{Column, Results, Schema, Value};

parameters! {
    /// Finds each node's core number, in the columns `node` and `core`.
    pub struct KCore {}
}

impl Algorithm for KCore {
    const ABOUT: About = About {
        theme: Theme::Shape,
        summary: "Find each node's core number, direction ignored",
        input: EDGES,
        output: "node<TAB>core",
        example: "edges.tsv --top 10",
    };

    fn wants(&self) -> Wants {
        Wants::UNDIRECTED
    }

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::count("core").ranking()])
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        runner.run(&Peeling, &|_, node, row| {
            row.count(node.degree.into());
            Ok(())
        })
    }

    fn cost(&self) -> Cost {
        Cost::LISTS.mirrored().and_for_each_node(size_of::<u32>())
    }

    fn solve(&self, graph: Subject, _: &Resources, results: &mut Results) -> Result<()> {
        let (names, lists) = graph.view(View::new(Side::Either, Repeats::DropUnsorted))?;
        let (cores, waves) = peel(&lists)?;
        drop(lists);
        results.report.set("supersteps", waves as f64);
        results.per_node(&names, &cores, |node, row| {
            row.push(Value::Count(cores[node as usize].into()));
            Ok(())
        })
    }
}

/// The core numbers, and in how many waves the nodes were removed.
fn peel(lists: &Lists) -> Result<(Vec<u32>, u64)> {
    let mut degrees: Vec<u32> = lists.nodes().map(|node| lists.degree(node) as u32).collect();
    let (mut left, mut wave, mut next) = (Vec::from_iter(lists.nodes()), Vec::new(), Vec::new());
    let (mut reader, mut waves) = (lists.reader(), 0);
    while let Some(k) = left.iter().map(|&node| degrees[node as usize]).min() {
        wave.extend(left.iter().filter(|&&node| degrees[node as usize] == k));
        while !wave.is_empty() {
            scope::go_on()?;
            let mut later = wave.iter().skip(4);
            reader.each_row(wave.iter().copied(), |_, row| {
                later.next().inspect(|&&later| lists.prefetch(later));
                for &neighbour in row.targets {
                    let degree = &mut degrees[neighbour as usize];
                    if *degree == k + 1 {
                        next.push(neighbour);
                    }
                    *degree -= u32::from(*degree > k);
                }
                Ok(())
            })?;
            // Lists are read quickest in order.
            next.sort_unstable();
            wave.clear();
            wave.append(&mut next);
            waves += 1;
        }
        left.retain(|&node| degrees[node as usize] > k);
    }
    Ok((degrees, waves))
}

struct Peeling;

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct State {
    /// The number of remaining neighbours, or the core number once the node has been removed.
    degree: u32,
    has_gone: bool,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Global {
    k: u32,
    /// Whether any node has been removed since the last superstep in which all nodes computed.
    is_peeling: bool,
}

impl Program for Peeling {
    type State = State;
    /// How many neighbours were just removed.
    type Message = u32;
    /// At most the lowest degree among the remaining nodes, and above k.
    type Totals = Option<u32>;
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::confluent();

    fn needs(&self) -> Needs {
        Needs::new().undirected()
    }

    fn init(&self, vertex: Vertex) -> State {
        State { degree: vertex.degree, has_gone: false }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, node: &mut State, lost: u32) -> u32 {
        if node.has_gone {
            return 0;
        }
        node.degree = node.degree.saturating_sub(lost).max(context.global.k);
        node.has_gone = node.degree == context.global.k;
        context.count((!node.has_gone).then_some(node.degree));
        node.has_gone.into()
    }

    fn combine(a: u32, b: u32) -> u32 {
        a + b
    }

    fn add_up(a: Option<u32>, b: Option<u32>) -> Option<u32> {
        a.into_iter().chain(b).min()
    }

    fn advance(
        &self,
        global: &mut Global,
        done: &mut Superstep<Option<u32>>,
    ) -> Result<Next, Error> {
        match (std::mem::replace(&mut global.is_peeling, done.is_active), done.totals) {
            _ if done.is_active => return Ok(Next::Continue),
            (true, _) => global.k += 1,
            (false, Some(lowest)) => global.k = lowest,
            (false, None) => return Ok(Next::Halt),
        }
        Ok(Next::WakeAll)
    }
}
