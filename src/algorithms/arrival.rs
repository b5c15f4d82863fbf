//! `node⇥time`: the earliest time at which each node can be reached, along edges whose times never
//! go back (Wu and others, 2014).
//!
//! A node that is reached sooner tells its targets, so the program is monotone. It first finds the
//! earliest time in the graph. If paths are wanted, a last pass finds them from the final times.

use anyhow::Result;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::checks::{self, require};
use super::{About, Algorithm, Runner, Theme};
use crate::base::number::{from_rising, rising};
use crate::base::time::Time;
use crate::base::{Error, ErrorKind};
use crate::graph::{Wants, Weights};
use crate::runtime::{
    Context, Monotone, Needs, Next, Program, Schedule, Superstep, Tracing, Vertex, Visit, Weighting,
};
use crate::table::{Column, Form, Kind, Schema, Value};

parameters! {
    /// Finds when each node can first be reached, in the columns `node`, `time`, and perhaps `path`
    /// and `times`. The graph's weights are the times of its edges.
    pub struct Arrival {
        /// Where it starts; may be repeated.
        source: Vec<String> => "ID",
        /// When it starts, as a number or a date [default: the earliest time in the graph].
        after: Option<String> => "TIME",
        /// Add each node's path from the source, and the time of each hop.
        paths: bool,
        /// Give this node's row only, with its path; may be repeated.
        target: Vec<String> => "ID",
        /// Leave out the nodes that are never reached.
        reached: bool,
    }
}

impl Arrival {
    fn wants_paths(&self) -> bool {
        self.paths || !self.target.is_empty()
    }

    fn start(&self) -> Result<Option<Time>, Error> {
        let parse = |text: &String| {
            Time::parse(text.as_bytes()).map_err(|fault| {
                Error::about(ErrorKind::Parameter, "`after`", format!(" '{text}' {fault}"))
            })
        };
        self.after.as_ref().map(parse).transpose()
    }
}

impl Algorithm for Arrival {
    const ABOUT: About = About {
        theme: Theme::Paths,
        summary: "Find when each node can first be reached, along edges that have times",
        input: "An edge list, 'source target time' on each line. A time is a number or a date.",
        output: "node<TAB>time, or inf where nothing arrives; with --paths or --target, <TAB>path<TAB>times too",
        example: "payments.csv --columns payer,payee,day --source alice --reached",
    };
    const IDS: Option<&str> = Some("source");

    fn check(&self) -> Result<(), Error> {
        require(!self.source.is_empty(), "`source` is needed, to say where the paths start")?;
        self.start().map(drop)
    }

    fn wants(&self) -> Wants {
        Wants { weights: Weights::Times, ..Wants::DIRECTED }
    }

    fn named(&self) -> Vec<(&'static str, &str)> {
        [checks::named("source", &self.source), checks::named("target", &self.target)].concat()
    }

    fn schema(&self, _: bool) -> Schema {
        let time = Column::new("time", Kind::Time);
        if !self.wants_paths() {
            return Schema::per_node([time]);
        }
        Schema::per_node([time, Column::list("path"), Column::new("times", Kind::Times)])
            .with_form(Form::Paths { are_few: !self.target.is_empty() })
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        let [sources, targets] = [&self.source, &self.target].map(|ids| checks::distinct(ids));
        let spread = Spread { sources, after: self.start()?, wants_paths: self.wants_paths() };
        runner.run(&spread, &|_, node, row| {
            let is_shown = !self.reached || node.best.time != NEVER;
            if is_shown && (targets.is_empty() || targets.contains(row.name)) {
                row.push(Value::Time(node.best.time().0));
            }
            Ok(())
        })
    }
}

struct Spread<'a> {
    sources: HashSet<&'a [u8]>,
    after: Option<Time>,
    wants_paths: bool,
}

const NEVER: u64 = u64::MAX;

/// A time, as a key that sorts, and the last hop of a path that arrives then. The lowest is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Way {
    time: u64,
    visit: Visit,
}

impl Default for Way {
    fn default() -> Self {
        Self { time: NEVER, visit: Visit::default() }
    }
}

impl Way {
    fn at(time: f64) -> Self {
        Self { time: rising(time), ..Self::default() }
    }

    #[inline]
    fn time(self) -> Time {
        Time(if self.time == NEVER { f64::INFINITY } else { from_rising(self.time) })
    }
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct State {
    best: Way,
    is_source: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Pass {
    #[default]
    Earliest,
    Times,
    Paths,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Global {
    pass: Pass,
    start: Way,
}

impl Program for Spread<'_> {
    type State = State;
    type Message = Way;
    /// The earliest time of any edge.
    type Totals = Way;
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::monotone().tracing();

    fn needs(&self) -> Needs {
        Needs { weighting: Weighting::Each, in_id_order: self.wants_paths, ..Needs::new() }
    }

    fn init(&self, vertex: Vertex) -> State {
        State { is_source: self.sources.contains(vertex.name), ..State::default() }
    }

    #[inline]
    fn compute(&self, context: &mut Context<Self>, node: &mut State, heard: Way) -> Way {
        let (Global { pass, start }, pass_begins) = (context.global, heard == Way::default());
        let old = node.best;
        match pass {
            Pass::Earliest => {
                context.count(heard);
                return if pass_begins { Way::at(f64::MIN) } else { Way::default() };
            }
            _ if node.is_source != pass_begins => return Way::default(),
            _ if node.is_source => node.best = Way { visit: Visit { hops: 0, from: 0 }, ..start },
            _ => node.best = old.min(heard),
        }
        let Way { time, visit } = node.best;
        match pass {
            Pass::Times if time < old.time => Way { time, ..Way::default() },
            Pass::Paths if node.is_source || visit.hops < old.visit.hops => {
                Way { time, visit: Visit { hops: visit.hops + 1, from: context.id } }
            }
            _ => Way::default(),
        }
    }

    #[inline]
    fn along(way: Way, time: f64) -> Way {
        let is_in_time = Time(time).instant() >= way.time().instant();
        if is_in_time { Way { time: rising(time), ..way } } else { Way::default() }
    }

    #[inline]
    fn combine(a: Way, b: Way) -> Way {
        a.min(b)
    }

    fn add_up(a: Way, b: Way) -> Way {
        a.min(b)
    }

    fn advance(&self, global: &mut Global, done: &mut Superstep<Way>) -> Result<Next, Error> {
        global.start = global.start.min(done.totals);
        global.pass = match global.pass {
            _ if done.is_active => return Ok(Next::Continue),
            Pass::Earliest => {
                let earliest = (global.start.time != NEVER).then(|| global.start.time());
                if let Some((after, earliest)) =
                    self.after.zip(earliest).filter(|(a, b)| a.is_date() != b.is_date())
                {
                    let rest = format!(
                        " {after} cannot be compared with the times of the edges, such as {earliest}"
                    );
                    return Err(Error::about(ErrorKind::Parameter, "`after`", rest));
                }
                global.start = Way::at(self.after.or(earliest).map_or(0.0, |time| time.0));
                Pass::Times
            }
            Pass::Times if self.wants_paths => Pass::Paths,
            Pass::Times | Pass::Paths => return Ok(Next::Halt),
        };
        Ok(Next::WakeAll)
    }
}

impl Monotone for Spread<'_> {
    #[inline]
    fn priority(way: &Way) -> u64 {
        way.time
    }
}

impl Tracing for Spread<'_> {
    fn visit(&self, _: &Global, node: &State) -> Option<Visit> {
        Some(node.best.visit).filter(|_| self.wants_paths && node.best.time != NEVER)
    }

    fn time(node: &State) -> Option<Time> {
        Some(node.best.time())
    }
}
