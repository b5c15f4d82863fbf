//! `node⇥core`: the largest k such that the node is in a subgraph of minimum degree k.
//!
//! The graph is peeled (Matula and Beck, 1983). For rising k, each node with at most k remaining
//! neighbours gets core number k and is removed, which may bring its neighbours down to k as well.
//! The order of removal does not matter. One task peels plain arrays, and the plan `rounds` runs the
//! vertex program.

use std::sync::Mutex;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::prefetch::prefetch_at;
use crate::base::{Error, Resources, scope, workers};
use crate::graph::{Cost, Lists, Node, Reader, Repeats, Side, Subject, View, Wants};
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
    let degrees = lists.nodes().map(|node| lists.degree(node) as u32).collect();
    let mut remains = Remains { degrees, k: 0, next: Vec::new() };
    let (mut left, mut gone) = (Vec::from_iter(lists.nodes()), vec![0_u8; lists.len().div_ceil(8)]);
    let mut peelers = workers::hire(|| (lists.reader(), Vec::new()));
    let (mut wave, mut waves) = (Vec::new(), 0);
    while remains.rise(&left) {
        while !remains.next.is_empty() {
            wave.clear();
            std::mem::swap(&mut wave, &mut remains.next);
            // Lists are read quickest in order.
            wave.sort_unstable();
            wave.iter().for_each(|&node| gone[node as usize / 8] |= 1 << (node % 8));
            remove(&wave, &gone, &mut peelers, &mut remains)?;
            waves += 1;
        }
        left.retain(|&node| remains.degrees[node as usize] > remains.k);
    }
    Ok((remains.degrees, waves))
}

/// All threads find the wave's neighbours that have no bit in `gone`, and take turns to tell them.
fn remove(
    wave: &[Node],
    gone: &[u8],
    peelers: &mut [(Reader, Vec<Node>)],
    remains: &mut Remains,
) -> Result<()> {
    const EDGES_A_TURN: usize = 1 << 14;
    const FEWEST_SHARED: usize = 16;
    let (lists, remains) = (peelers[0].0.lists(), Mutex::new(remains));
    let tell = |(reader, neighbours): &mut (Reader, Vec<Node>), nodes: &[Node]| {
        let (mut later, mut count) = (nodes.iter().skip(8), 0);
        reader.each_row(nodes.iter().copied(), |_, row| {
            later.next().inspect(|&&later| lists.prefetch(later));
            neighbours.resize(neighbours.len().max(count + row.targets.len()), 0);
            count += copy_remaining(row.targets, gone, &mut neighbours[count..]);
            Ok(())
        })?;
        workers::lock(&remains).map(|mut remains| remains.lose_edges(&neighbours[..count]))
    };
    // A long path has very many waves, each too short to be worth sharing.
    if wave.len() < FEWEST_SHARED {
        return scope::go_on().and_then(|()| tell(&mut peelers[0], wave));
    }
    let edges = |at: u32| 1 + lists.degree(wave[at as usize]);
    let turns = workers::cut(0..wave.len() as u32, edges, EDGES_A_TURN).into_iter();
    workers::in_turns(
        peelers,
        turns.map(|turn| &wave[turn.start as usize..turn.end as usize]),
        tell,
    )
}

/// Returns how many of the nodes are not gone.
#[inline]
fn copy_remaining(nodes: &[Node], gone: &[u8], to: &mut [Node]) -> usize {
    nodes.iter().fold(0, |count, &node| {
        to[count] = node;
        count + usize::from(gone[node as usize / 8] >> (node % 8) & 1 == 0)
    })
}

struct Remains {
    /// The number of remaining neighbours, or the core number once that is known.
    degrees: Vec<u32>,
    k: u32,
    /// The nodes that have come down to k, and are to be removed.
    next: Vec<Node>,
}

impl Remains {
    /// Goes on to the lowest degree among the nodes that are left. False if there are none.
    fn rise(&mut self, left: &[Node]) -> bool {
        self.k = u32::MAX;
        for (&node, degree) in left.iter().map(|node| (node, self.degrees[*node as usize])) {
            if degree < self.k {
                self.k = degree;
                self.next.clear();
            }
            if degree == self.k {
                self.next.push(node);
            }
        }
        !left.is_empty()
    }

    fn lose_edges(&mut self, nodes: &[Node]) {
        const LOOK_AHEAD: usize = 32;
        let (degrees, k) = (&mut self.degrees[..], self.k);
        for (at, &node) in nodes.iter().enumerate() {
            nodes.get(at + LOOK_AHEAD).inspect(|&&later| prefetch_at(degrees, later as usize));
            let degree = &mut degrees[node as usize];
            if *degree == k + 1 {
                self.next.push(node);
            }
            *degree -= u32::from(*degree > k);
        }
    }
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
