//! The Louvain method as a vertex program, for the plan `rounds`.
//!
//! A community is named after a node, which keeps count of the community's volume.

use serde::{Deserialize, Serialize};

use super::method::{Louvain, PLAIN_PASSES, REFINING, TURNS, Turn, tries};
use crate::base::Error;
use crate::base::number::rising;
use crate::graph::id;
use crate::runtime::{
    Context, Contracting, EdgeSet, Grouping, Id, Needs, Next, Program, Replying, Schedule,
    Superstep, Switching, Vertex, Weighting,
};

/// After so many supersteps of `Split`, the pieces are long, and are worth pointer jumping.
const PLAIN_SPLITS: u32 = 6;

/// What links a node to a community. Other messages use some of the same fields. It is aligned so
/// that it takes only one cache line.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[repr(align(32))]
pub struct Link {
    community: Id,
    /// The community's volume. While communities are renamed and split, this carries a node's
    /// number instead, of which combining keeps the lowest.
    volume: u64,
    weight: i64,
    /// While a level is refined, 1 more than the piece whose nodes may join. Otherwise it is 0.
    open_to: Id,
}

impl Default for Link {
    fn default() -> Self {
        Self { community: 0, volume: u64::MAX, weight: 0, open_to: 0 }
    }
}

impl Link {
    #[inline]
    fn admits(&self, node: &State) -> bool {
        self.open_to == node.piece + 1
    }
}

fn offer(community: Id, volume: u64) -> Link {
    Link { community, volume, weight: 1, open_to: 0 }
}

fn amount(weight: i64) -> Link {
    Link { weight, ..Link::default() }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct State {
    hash: u32,
    is_merged: bool,
    volume: i64,
    community: Id,
    community_volume: i64,
    /// The volume of the community that is named after this node.
    named_volume: i64,
    /// The first node of its piece, and then of what that was merged into.
    first: Id,
    /// The first node of its piece, while that is refined.
    piece: Id,
    /// Its label after the best try so far.
    pub label: Id,
}

/// What the nodes do in a superstep.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Phase {
    /// A pass starts. Each node sends along its edges, so that its neighbours learn their volumes.
    #[default]
    Greet,
    /// A level starts. Each node adds its volume to its community's.
    Begin,
    /// A community's node adds up the volumes that joined and left.
    Count,
    /// Each node tells its neighbours its community, and that community's volume.
    Offer,
    /// The nodes whose turn it is join the best community that was offered.
    Move,
    /// Replies are still on their way, and must not meet the messages of the next phase.
    LetRepliesPass,
    /// This phase and the next two name each community after its first member. Most nodes then
    /// need only one superstep of `Split`.
    Enrol,
    Elect,
    Rename,
    /// Finds the connected pieces of each community, by spreading the first id of each.
    Split,
    /// In this phase and the next, a node takes the first nodes that its followers and its own
    /// first node have found. A long piece then needs a logarithmic number of supersteps.
    Hook,
    Jump,
    /// Each node starts a cluster of its own. The phases of the moves then refine the pieces, with
    /// clusters for communities.
    Isolate,
    /// Each node tells its neighbours its piece, which gives the edges of the next level.
    Name,
    /// Each piece becomes its first node.
    Merge,
    /// After the last level, the edges that are left run between communities. This phase and the
    /// next find the modularity from their weights.
    GreetAgain,
    Measure,
    /// In this phase and the next, merged nodes follow pointers to their community's first node.
    Wait,
    Follow,
    EndPass,
    /// A try ends. Its labels are kept if its modularity is the best so far.
    Keep,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Totals {
    nodes: u64,
    weight: i64,
    squares: u128,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    phase: Phase,
    /// The volume of the whole graph.
    volume: i64,
    /// The nodes of this level, and those that have moved in this round.
    nodes: u64,
    moved: u64,
    passes: usize,
    is_contracted: bool,
    /// How many levels have started, in all passes. It seeds the choice of turns.
    level: u32,
    /// What that was after the last plain pass.
    plain_level: u32,
    turn: u32,
    splits: u32,
    /// The modularity of this try, and that of the best try before it.
    modularity: f64,
    best: Option<f64>,
    tries_left: u8,
}

impl Global {
    fn is_refining(&self) -> bool {
        self.turn >= REFINING.start
    }

    fn lets_move(&self, node: &State) -> bool {
        let is_alone = node.community_volume == node.volume;
        (is_alone || !self.is_refining()) && self.is_turn_of(node)
    }

    fn is_turn_of(&self, node: &State) -> bool {
        Turn { level: self.level, number: self.turn }.is_for(node.hash)
    }
}

impl Louvain {
    #[inline]
    fn gain_of(&self, global: &Global, node: &State, link: &Link) -> f64 {
        let others =
            link.volume as i64 - if link.community == node.community { node.volume } else { 0 };
        self.gain(link.weight, [node.volume, others, global.volume])
    }

    fn make_move(&self, context: &mut Context<Self>, node: &mut State, best: Link) {
        let own = Link { weight: 0, ..offer(node.community, node.community_volume as u64) };
        let [gain, staying] = [best, own].map(|link| self.gain_of(&context.global, node, &link));
        let community = match gain.max(staying) {
            _ if context.global.is_refining() && !best.admits(node) => node.community,
            // No community raises the modularity, so the node starts one of its own.
            ..0.0 => context.id,
            _ if gain > staying => best.community,
            _ => node.community,
        };
        if community != node.community {
            context
                .send_to(std::mem::replace(&mut node.community, community), amount(-node.volume));
            context.send_to(community, amount(node.volume));
            context.count(Totals { nodes: 1, ..Totals::default() });
        }
    }

    fn ask_for_volume(context: &mut Context<Self>, node: &State) {
        if node.community != context.id {
            context.ask(node.community);
        }
    }

    /// Points a node at an earlier first node, and counts it.
    fn point(context: &mut Context<Self>, node: &mut State, first: Id) {
        context.count(Totals { nodes: (first < node.first).into(), ..Totals::default() });
        node.first = node.first.min(first);
    }
}

impl Program for Louvain {
    type State = State;
    type Message = Link;
    type Totals = Totals;
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::grouped().contracting().replying();

    fn needs(&self) -> Needs {
        Needs { weighting: Weighting::Whole, ..Needs::new().undirected().id_order() }
    }

    fn start(&self, nodes: u64) -> Global {
        Global { tries_left: tries(nodes), ..Global::default() }
    }

    fn init(&self, vertex: Vertex) -> State {
        State { hash: id::hash(vertex.name) as u32, first: vertex.id, ..State::default() }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, node: &mut State, heard: Link) -> Link {
        let (id, has_heard) = (context.id, heard != Link::default());
        match context.global.phase {
            Phase::Measure | Phase::Follow if node.is_merged => {
                Self::point(context, node, if has_heard { heard.community } else { id });
                context.ask(node.first);
            }
            Phase::Keep => {
                if Some(context.global.modularity) > context.global.best {
                    node.label = node.first;
                }
                node.first = id;
            }
            Phase::Greet => {
                (node.is_merged, node.community, node.first) = (false, node.first, id);
                return offer(0, 0);
            }
            _ if node.is_merged => {}
            Phase::GreetAgain => return offer(0, 0),
            Phase::Begin => {
                (node.volume, node.named_volume) = (heard.weight, 0);
                context.count(Totals { nodes: 1, weight: node.volume, squares: 0 });
                context.send_to(node.community, amount(node.volume));
                Self::ask_for_volume(context, node);
            }
            Phase::Move => {
                if has_heard && self.listens(&context.global, node) {
                    self.make_move(context, node, heard);
                }
                Self::ask_for_volume(context, node);
            }
            Phase::Count => node.named_volume += heard.weight,
            Phase::Offer => {
                node.community_volume =
                    if has_heard { heard.volume as i64 } else { node.named_volume };
                // A cluster that may itself move now could be gone.
                let is_open = context.global.is_refining() && !context.global.lets_move(node);
                let open_to = if is_open { node.piece + 1 } else { 0 };
                return Link { open_to, ..offer(node.community, node.community_volume as u64) };
            }
            Phase::Enrol => {
                context.send_to(node.community, Link { volume: id, ..Link::default() });
                context.ask(node.community);
            }
            Phase::Elect => node.first = heard.volume,
            Phase::Rename => {
                (node.community, node.first) = (heard.community, id);
                return offer(node.community, id);
            }
            Phase::Split => {
                let old = node.first;
                Self::point(
                    context,
                    node,
                    if heard.community == node.community { heard.volume } else { id },
                );
                let has_news = node.first < old;
                if context.global.splits < PLAIN_SPLITS {
                    // Its neighbours have heard of its old first node already.
                    return if has_news {
                        offer(node.community, node.first)
                    } else {
                        Link::default()
                    };
                }
                if has_news {
                    context.send_to(old, Link { volume: node.first, ..Link::default() });
                }
                context.ask(node.first);
            }
            Phase::Hook => node.first = node.first.min(heard.volume),
            Phase::Jump => {
                node.first = node.first.min(heard.community);
                return offer(node.community, node.first);
            }
            Phase::Isolate => {
                (node.piece, node.community, node.named_volume) = (node.first, id, node.volume)
            }
            Phase::Name => {
                context.count(Totals { nodes: (node.first != id).into(), ..Totals::default() });
                return offer(node.first, 0);
            }
            Phase::Merge => {
                (node.is_merged, node.community) = (
                    node.first != id,
                    if context.global.passes >= PLAIN_PASSES { node.piece } else { id },
                );
                context.send_to(node.first, amount(node.volume));
            }
            Phase::Measure => {
                context.count(Totals {
                    nodes: 0,
                    weight: heard.weight,
                    squares: (node.volume as u128).pow(2),
                });
            }
            Phase::Wait | Phase::Follow | Phase::LetRepliesPass | Phase::EndPass => {}
        }
        Link::default()
    }

    #[inline]
    fn along(link: Link, weight: f64) -> Link {
        Link { weight: weight as i64, ..link }
    }

    #[inline]
    fn combine(a: Link, b: Link) -> Link {
        Link {
            community: a.community.max(b.community),
            volume: a.volume.min(b.volume),
            weight: a.weight + b.weight,
            open_to: a.open_to.max(b.open_to),
        }
    }

    fn add_up(a: Totals, b: Totals) -> Totals {
        Totals {
            nodes: a.nodes + b.nodes,
            weight: a.weight + b.weight,
            squares: a.squares + b.squares,
        }
    }

    fn advance(&self, global: &mut Global, done: &mut Superstep<Totals>) -> Result<Next, Error> {
        let Totals { nodes, weight, squares } = done.totals;
        global.phase = match global.phase {
            Phase::Greet | Phase::Merge => Phase::Begin,
            Phase::Begin => {
                *global = Global {
                    volume: weight,
                    nodes,
                    moved: 0,
                    level: global.level + 1,
                    turn: 0,
                    ..*global
                };
                Phase::Count
            }
            Phase::Move if global.is_refining() => {
                (global.moved, global.turn) = (global.moved + nodes, global.turn + 1);
                if global.turn == REFINING.end { Phase::LetRepliesPass } else { Phase::Count }
            }
            Phase::Move => {
                (global.moved, global.turn) = (global.moved + nodes, global.turn + 1);
                let is_over = global.turn.is_multiple_of(TURNS)
                    && Self::ends_level(
                        (global.passes, global.turn / TURNS),
                        std::mem::take(&mut global.moved),
                        global.nodes,
                    );
                if is_over { Phase::LetRepliesPass } else { Phase::Count }
            }
            Phase::Count => Phase::Offer,
            Phase::Offer => Phase::Move,
            Phase::Isolate => {
                (global.moved, global.turn) = (0, REFINING.start);
                Phase::Offer
            }
            // If no node joined a cluster, the whole pieces are merged.
            Phase::LetRepliesPass if global.is_refining() && global.moved == 0 => Phase::Name,
            Phase::LetRepliesPass => Phase::Enrol,
            Phase::Enrol => Phase::Elect,
            Phase::Elect => Phase::Rename,
            Phase::Rename | Phase::Jump => Phase::Split,
            Phase::Split => {
                let has_asked = global.splits >= PLAIN_SPLITS;
                global.splits = if nodes > 0 { global.splits + 1 } else { 0 };
                match nodes {
                    _ if has_asked => Phase::Hook,
                    0 if global.passes >= PLAIN_PASSES && !global.is_refining() => Phase::Isolate,
                    0 => Phase::Name,
                    _ => Phase::Split,
                }
            }
            Phase::Hook => Phase::Jump,
            Phase::Name if nodes > 0 => Phase::Merge,
            Phase::Name => Phase::GreetAgain,
            Phase::GreetAgain => Phase::Measure,
            Phase::Measure if global.volume > 0 => {
                global.modularity = self.modularity(weight, squares, global.volume);
                Phase::Wait
            }
            Phase::Wait => Phase::Follow,
            Phase::Follow if nodes == 0 => Phase::EndPass,
            Phase::EndPass => {
                if global.passes < PLAIN_PASSES {
                    global.plain_level = global.level;
                }
                (global.passes, global.is_contracted) = (global.passes + 1, false);
                if global.passes < self.passes() { Phase::Greet } else { Phase::Keep }
            }
            Phase::Keep => {
                global.best = Some(global.modularity.max(global.best.unwrap_or(f64::MIN)));
                (global.passes, global.tries_left) = (0, global.tries_left.saturating_sub(1));
                global.level = global.plain_level;
                if global.tries_left == 0 {
                    done.figure("modularity", global.best.unwrap_or_default());
                    return Ok(Next::Halt);
                }
                Phase::Greet
            }
            Phase::Measure | Phase::Follow => Phase::Wait,
        };
        global.is_contracted |= global.phase == Phase::Merge;
        Ok(Next::Continue)
    }
}

impl Grouping for Louvain {
    #[inline]
    fn group(link: &Link) -> u64 {
        link.community
    }

    /// A tie goes to the node's own community, and then to the first in id order.
    #[inline]
    fn merit(&self, global: &Global, node: &State, link: &Link) -> u128 {
        let is_closed = global.is_refining() && !link.admits(node);
        let gain = if global.phase == Phase::Move && !is_closed {
            rising(self.gain_of(global, node, link))
        } else {
            0
        };
        u128::from(gain) << 64
            | u128::from(if link.community == node.community {
                u64::MAX
            } else {
                !link.community - 1
            })
    }

    #[inline]
    fn listens(&self, global: &Global, node: &State) -> bool {
        !node.is_merged
            && match global.phase {
                Phase::Move => global.lets_move(node),
                Phase::Split => node.first != node.community,
                phase => matches!(phase, Phase::Begin | Phase::Measure),
            }
    }

    #[inline]
    fn will_ignore(global: &Global, node: &State) -> bool {
        global.phase == Phase::Count && !node.is_merged && !global.is_turn_of(node)
    }
}

impl Switching for Louvain {
    fn edges(global: &Global) -> EdgeSet {
        if global.is_contracted { EdgeSet::Contracted } else { EdgeSet::Given }
    }
}

impl Contracting for Louvain {
    fn contracts(global: &Global) -> bool {
        global.phase == Phase::Merge
    }

    fn merged_into(node: &State) -> Id {
        node.first
    }

    fn weight(link: &Link) -> f64 {
        link.weight as f64
    }
}

impl Replying for Louvain {
    fn reply(_: Id, node: &State) -> Link {
        Link { community: node.first, volume: node.named_volume as u64, ..Link::default() }
    }
}
