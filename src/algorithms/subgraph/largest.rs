//! The nodes of the largest component, as a vertex program.

use std::cmp::Reverse;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::algorithms::components::{Label, LowestLabel};
use crate::algorithms::{About, Algorithm, Components, Runner};
use crate::base::Error;
use crate::runtime::{Context, Id, Needs, Next, Program, Replying, Schedule, Superstep, Vertex};
use crate::table::{Column, Schema};

/// Gives a row to each node of that component.
pub(crate) struct Largest;

impl Algorithm for Largest {
    const ABOUT: About = Components::ABOUT;

    fn schema(&self, _: bool) -> Schema {
        Schema::per_node([Column::count("nodes")])
    }

    fn program(&self, _: bool, runner: impl Runner) -> Result<()> {
        runner.run(self, &|global, label, row| {
            let (size, Reverse(largest)) = global.largest;
            if *label == largest {
                row.count(size);
            }
            Ok(())
        })
    }
}

/// A component's size and label. The best is the highest.
type Candidate = (u64, Reverse<Label>);

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
enum Phase {
    #[default]
    Label,
    /// The last replies arrive, and each node reports to its label.
    Report,
    Compare,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Global {
    phase: Phase,
    largest: Candidate,
}

impl Program for Largest {
    type State = Label;
    /// A label, and how many members report.
    type Message = (Label, u64);
    type Totals = (bool, Candidate);
    type Global = Global;

    const SCHEDULE: Schedule<Self> = Schedule::frontier().replying();

    fn needs(&self) -> Needs {
        LowestLabel.needs()
    }

    fn init(&self, vertex: Vertex) -> Label {
        LowestLabel.init(vertex)
    }

    fn compute(
        &self,
        context: &mut Context<Self>,
        label: &mut Label,
        (heard, members): (Label, u64),
    ) -> (Label, u64) {
        match context.global.phase {
            Phase::Label => {
                let (offer, has_changed) =
                    context.delegate((&LowestLabel, ()), (label, heard), |label| (label, 0));
                context.count((has_changed, Candidate::default()));
                return offer;
            }
            Phase::Report => context.send_to(label.0, (Label::default(), 1)),
            Phase::Compare => context.count((false, (members, Reverse(*label)))),
        }
        Self::Message::default()
    }

    fn combine(a: (Label, u64), b: (Label, u64)) -> (Label, u64) {
        (a.0.min(b.0), a.1 + b.1)
    }

    fn add_up(a: Self::Totals, b: Self::Totals) -> Self::Totals {
        (a.0 | b.0, a.1.max(b.1))
    }

    fn advance(
        &self,
        global: &mut Global,
        done: &mut Superstep<Self::Totals>,
    ) -> Result<Next, Error> {
        let (has_changed, largest) = done.totals;
        *global = match global.phase {
            Phase::Label if has_changed => *global,
            Phase::Label => Global { phase: Phase::Report, largest },
            Phase::Report => Global { phase: Phase::Compare, largest },
            Phase::Compare => {
                global.largest = largest;
                return Ok(Next::Halt);
            }
        };
        Ok(Next::WakeAll)
    }
}

impl Replying for Largest {
    fn reply(id: Id, label: &Label) -> (Label, u64) {
        (LowestLabel::reply(id, label), 0)
    }
}
