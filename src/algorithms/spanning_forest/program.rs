//! Borůvka's method as a vertex program. A tree is named after its root. A root that joins another
//! tree is a root no more, so each node has at most one edge of the forest to remember.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::algorithms::{About, Algorithm, EDGES, Runner, Theme};
use crate::base::Error;
use crate::base::number::{from_rising, rising};
use crate::graph::Cost;
use crate::runtime::{Context, Id, Needs, Next, Program, Replying, Schedule, Superstep, Vertex};
use crate::table::{Column, Schema};

/// Each node's row has its number, and then the numbers and the weight of its edge if it has one.
pub struct Boruvka<const MAXIMUM: bool>(pub Cost);

impl<const MAXIMUM: bool> Boruvka<MAXIMUM> {
    const FLIP: u64 = if MAXIMUM { u64::MAX } else { 0 };
}

impl<const MAXIMUM: bool> Algorithm for Boruvka<MAXIMUM> {
    const ABOUT: About =
        About { theme: Theme::Shape, summary: "", input: EDGES, output: "", example: "" };

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([
            Column::count("number"),
            Column::count("a"),
            Column::count("b"),
            Column::real("weight"),
        ])
    }

    fn cost(&self) -> Cost {
        self.0
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        runner.run(self, &|_, node, row| {
            row.count(node.id);
            if let Some(Edge { key, ends, .. }) = node.edge {
                ends.into_iter().for_each(|end| row.count(end));
                row.real(from_rising(key ^ Self::FLIP));
            }
            Ok(())
        })
    }
}

/// The lowest is the best.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Edge {
    key: u64,
    ends: [Id; 2],
    /// The tree at its far end.
    tree: Id,
}

/// The best edge, and the best from another tree than that. One of them leaves the receiver's tree.
type Offers = [Option<Edge>; 2];

fn only(tree: Id, id: Id) -> Offers {
    [Some(Edge { key: 0, ends: [id; 2], tree }), None]
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    id: Id,
    tree: Id,
    edge: Option<Edge>,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum Phase {
    /// Each node tells its neighbours its tree.
    #[default]
    Offer,
    /// Each node sends its best edge out of the tree to the root.
    Propose,
    /// Each root points to the tree that the best of those leads to.
    Hook,
    /// The replies are on their way.
    Wait,
    /// Each node takes its pointer's pointer, until all point to roots.
    Jump,
    /// The last replies must not meet the next offers.
    LetRepliesPass,
}

impl<const MAXIMUM: bool> Program for Boruvka<MAXIMUM> {
    type State = State;
    type Message = Offers;
    /// Whether any pointer changed.
    type Totals = bool;
    type Global = Phase;

    const SCHEDULE: Schedule<Self> = Schedule::dense().replying();

    fn needs(&self) -> Needs {
        let needs = Needs::new().undirected().id_order();
        if MAXIMUM { needs.heaviest_weights() } else { needs.lightest_weights() }
    }

    fn init(&self, vertex: Vertex) -> State {
        State { id: vertex.id, tree: vertex.id, edge: None }
    }

    fn compute(&self, context: &mut Context<Self>, node: &mut State, heard: Offers) -> Offers {
        let (id, old) = (node.id, node.tree);
        match (context.global, heard[0]) {
            (Phase::Offer, _) => return only(node.tree, id),
            (Phase::Propose, _) => {
                if let Some(edge) = heard.into_iter().flatten().find(|edge| edge.tree != node.tree)
                {
                    let ends = [id.min(edge.ends[0]), id.max(edge.ends[0])];
                    context.send_to(node.tree, [Some(Edge { ends, ..edge }), None]);
                }
            }
            (Phase::Hook, Some(edge)) => (node.tree, node.edge) = (edge.tree, Some(edge)),
            // Two roots that chose the same edge point to each other. The first stays a root.
            (Phase::Jump, Some(Edge { tree, .. })) if tree == id && id < node.tree => {
                (node.tree, node.edge) = (id, None);
            }
            (Phase::Jump, Some(Edge { tree, .. })) if tree != id => node.tree = tree,
            _ => {}
        }
        if matches!(context.global, Phase::Hook | Phase::Jump) && node.tree != id {
            context.ask(node.tree);
        }
        context.count(node.tree != old);
        Offers::default()
    }

    fn along(offers: Offers, weight: f64) -> Offers {
        offers.map(|edge| Some(Edge { key: rising(weight) ^ Self::FLIP, ..edge? }))
    }

    fn combine(a: Offers, b: Offers) -> Offers {
        let all = a.into_iter().chain(b).flatten();
        let best = all.clone().min();
        [best, all.filter(|edge| best.is_some_and(|best| best.tree != edge.tree)).min()]
    }

    fn add_up(a: bool, b: bool) -> bool {
        a | b
    }

    fn advance(&self, phase: &mut Phase, done: &mut Superstep<bool>) -> Result<Next, Error> {
        *phase = match (*phase, done.totals) {
            (Phase::Offer, _) => Phase::Propose,
            (Phase::Propose, _) => Phase::Hook,
            (Phase::Hook, false) => return Ok(Next::Halt),
            (Phase::Hook | Phase::Jump, true) => Phase::Wait,
            (Phase::Wait, _) => Phase::Jump,
            (Phase::Jump, false) => Phase::LetRepliesPass,
            (Phase::LetRepliesPass, _) => Phase::Offer,
        };
        Ok(Next::Continue)
    }
}

impl<const MAXIMUM: bool> Replying for Boruvka<MAXIMUM> {
    fn reply(id: Id, node: &State) -> Offers {
        only(node.tree, id)
    }
}
