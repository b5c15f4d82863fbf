//! Shortest paths as a vertex program: a node that learns of a shorter path tells its neighbours.
//!
//! That is monotone, so one task runs it as Dijkstra's algorithm. With `--max-hops` it is not, and
//! runs as Bellman-Ford, with a superstep for each hop.
//!
//! Ties go to the path with the fewest edges, and then to the predecessor that is first in id
//! order. Rounding can make a longer path to a node tie with the best one after a further edge. So
//! with weights, a second pass finds the routes again from the final distances only.

use std::marker::PhantomData;

use anyhow::Result;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::distance::Distance;
use crate::algorithms::Runner;
use crate::base::Error;
use crate::runtime::{
    Context, Data, Id, Monotone, Needs, Next, Program, Schedule, Superstep, Tracing, Vertex, Visit,
    Weighting,
};
use crate::table::Value;

/// How a node was reached: its last [`Visit`], or `()` if paths are not needed.
pub trait Route: Data + Ord {
    fn from_visit(visit: Visit) -> Self;
    fn visit(self) -> Option<Visit>;
}

impl Route for () {
    fn from_visit(_: Visit) {}

    fn visit(self) -> Option<Visit> {
        None
    }
}

impl Route for Visit {
    fn from_visit(visit: Visit) -> Self {
        visit
    }

    fn visit(self) -> Option<Visit> {
        Some(self)
    }
}

pub struct Search<'a, R> {
    pub sources: HashSet<&'a [u8]>,
    pub targets: HashSet<&'a [u8]>,
    pub max_hops: Option<u64>,
    /// No longer path counts.
    pub limit: Distance,
    pub weighted: bool,
    pub route: PhantomData<R>,
}

/// A candidate distance and route to a node. The lowest is the best.
type Way<R> = (Distance, R);

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Place<R> {
    best: Way<R>,
    is_source: bool,
    is_target: bool,
}

/// What a superstep has found out about the targets.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Found {
    nearest: Distance,
    /// How many were reached for the first time, and the farthest of those.
    count: u64,
    farthest: Option<Distance>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    found: Found,
    /// No target is farther than this, so longer paths can be pruned.
    bound: Distance,
    is_second_pass: bool,
}

impl<R: Route> Search<'_, R> {
    pub fn run(
        &self,
        shown: impl Fn(f64) -> Option<Value<'static>> + Sync,
        runner: impl Runner,
    ) -> Result<()> {
        runner.run(self, &|_, place, row| {
            if self.targets.is_empty() || place.is_target {
                row.values.extend(shown(place.best.0.value(row.name)?));
            }
            Ok(())
        })
    }

    fn has_routes() -> bool {
        R::default().visit().is_some()
    }

    fn hops(route: R) -> u32 {
        route.visit().map_or(0, |visit| visit.hops)
    }

    fn offer(&self, context: &mut Context<Self>, place: &Place<R>, before: Distance) -> Way<R> {
        let (distance, route) = place.best;
        if place.is_target {
            let farthest = (before == Distance::UNREACHED).then_some(distance);
            context.count(Found { nearest: distance, count: farthest.is_some().into(), farthest });
        }
        if self.max_hops.is_some_and(|most| context.superstep >= most) {
            return Way::default();
        }
        let from: Id = context.id;
        (distance, R::from_visit(Visit { hops: Self::hops(route).saturating_add(1), from }))
    }
}

impl<R: Route> Program for Search<'_, R> {
    type State = Place<R>;
    type Message = Way<R>;
    type Totals = Found;
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::monotone().tracing();

    fn needs(&self) -> Needs {
        let weighting = if self.weighted { Weighting::Lightest } else { Weighting::Ignored };
        Needs { weighting, in_id_order: Self::has_routes(), allows_repeats: true, ..Needs::new() }
    }

    fn init(&self, vertex: Vertex) -> Place<R> {
        let is_target = self.targets.contains(vertex.name);
        Place { best: Way::default(), is_source: self.sources.contains(vertex.name), is_target }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, place: &mut Place<R>, way: Way<R>) -> Way<R> {
        let (distance, route) = place.best;
        if way == Way::default() {
            // A node computes without a message only at the start of a pass.
            if place.is_source {
                place.best = (Distance::ZERO, R::from_visit(Visit { hops: 0, from: 0 }));
                return self.offer(context, place, distance);
            }
            place.best = (distance, R::default());
            return Way::default();
        }
        let is_better = if self.is_monotone() { way < place.best } else { way.0 < distance };
        if !is_better || way.0 > context.global.bound.min(self.limit) {
            return Way::default();
        }
        if let Some(visit) =
            route.visit().filter(|_| !self.is_monotone() && distance != Distance::UNREACHED)
        {
            context.remember(visit);
        }
        place.best = way;
        let is_news = (way.0, Self::hops(way.1)) != (distance, Self::hops(route));
        if is_news { self.offer(context, place, distance) } else { Way::default() }
    }

    #[inline]
    fn along((distance, route): Way<R>, weight: f64) -> Way<R> {
        (distance.plus(weight), route)
    }

    #[inline]
    fn combine(a: Way<R>, b: Way<R>) -> Way<R> {
        if b < a { b } else { a }
    }

    #[inline]
    fn add_up(a: Found, b: Found) -> Found {
        Found {
            nearest: a.nearest.min(b.nearest),
            count: a.count + b.count,
            farthest: a.farthest.max(b.farthest),
        }
    }

    #[inline]
    fn advance(&self, global: &mut Global, done: &mut Superstep<Found>) -> Result<Next, Error> {
        global.found = Self::add_up(global.found, done.totals);
        global.bound = match self.targets.len() as u64 {
            1 => global.found.nearest,
            all => global.found.farthest.filter(|_| global.found.count == all).unwrap_or_default(),
        };
        let takes_two_passes = self.weighted && self.is_monotone() && Self::has_routes();
        Ok(if done.is_active {
            Next::Continue
        } else if takes_two_passes && !std::mem::replace(&mut global.is_second_pass, true) {
            Next::WakeAll
        } else {
            Next::Halt
        })
    }
}

impl<R: Route> Monotone for Search<'_, R> {
    #[inline]
    fn priority(way: &Way<R>) -> u64 {
        way.0.0
    }

    fn is_monotone(&self) -> bool {
        self.max_hops.is_none()
    }
}

impl<R: Route> Tracing for Search<'_, R> {
    /// Ignores nodes beyond the bound, since pruning may have left their routes inconsistent.
    fn visit(&self, global: &Global, place: &Place<R>) -> Option<Visit> {
        let (distance, route) = place.best;
        let matters = !self.is_monotone() || distance <= global.bound;
        route.visit().filter(|_| matters && distance != Distance::UNREACHED)
    }
}
