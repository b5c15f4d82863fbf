//! Puts a step and its counters into the user's words.

use anyhow::Result;
use clap::Args;
use itertools::Itertools;

use super::call::Call;
use super::options::{Engine, print_size};
use super::terminal::counted;
use crate::algorithms::Size;
use crate::base::error::{budget_of, with_flags};
use crate::input::Tally;
use crate::steps::program::{READ, STAGES, WHOLE};
use crate::stream::counters::Counters;
use crate::stream::{Counter, Plan};
use crate::table::Report;

#[derive(Args)]
pub struct Step {
    #[arg(long)]
    pub number: u64,
    #[arg(long)]
    pub stage: String,
    /// As `name=value name=value`
    #[arg(long)]
    pub counters: String,
    /// How long it took. Without this, an earlier run did the step
    #[arg(long)]
    pub microseconds: Option<u64>,
    /// The number of the first step of the loop that it is in
    #[arg(long, default_value_t = 0)]
    pub loop_start: u64,
    /// An earlier step has advised more memory
    #[arg(long)]
    pub is_advised: bool,
}

/// The step's line and its notes. It fails if the mappers' counts together show bad input.
pub fn lines(step: &Step, call: &Call) -> Result<String> {
    let counters = Counters::parse(&step.counters);
    let words = Words { step, call, figures: counters.figures(), counters };
    let verdict =
        words.tally().map(|tally| tally.verdict(&call.reading)).transpose()?.unwrap_or_default();
    if call.task.quiet {
        return Ok(String::new());
    }
    let took = step.microseconds.map_or("kept from an earlier run".to_owned(), |took| {
        format!("{:.2} s", took as f64 / 1e6)
    });
    let raw = if call.run.counters {
        format!(" [{}: {}]", step.stage, step.counters)
    } else {
        String::new()
    };
    let notes = [words.forecast(), call.job.note(&words.figures)]
        .into_iter()
        .flatten()
        .map(|note| with_flags(&note));
    let notes = verdict
        .into_iter()
        .chain(words.advice())
        .chain(notes)
        .map(|note| format!("mrgraph: {note}\n"));
    Ok(format!(
        "step {}: {}{raw} ({took})\n{}",
        step.number,
        words.sentence(),
        notes.collect::<String>()
    ))
}

/// The number with two significant digits.
fn roughly(number: f64) -> String {
    let rounded = format!("{number:.1e}").parse().unwrap_or(number);
    if rounded == 0.0 || rounded >= 1e-4 { rounded.to_string() } else { format!("{rounded:e}") }
}

struct Words<'a> {
    step: &'a Step,
    call: &'a Call,
    counters: Counters,
    figures: Report,
}

impl Words<'_> {
    fn has(&self, counter: Counter) -> bool {
        self.counters.get(counter) > Some(0)
    }

    fn count_of(&self, counter: Counter, noun: &str) -> Option<String> {
        self.counters.get(counter).map(|count| counted(count, noun))
    }

    fn tally(&self) -> Option<Tally> {
        Some(Tally {
            dropped: self.counters.get(Counter::Dropped)?,
            unmatched: self.counters.get(Counter::Unmatched).unwrap_or(0),
            edges: self.counters.get(Counter::Read).unwrap_or(0),
            has_weighted: self.has(Counter::Weighted),
            has_unweighted: self.has(Counter::Unweighted),
            ..Tally::default()
        })
    }

    fn forecast(&self) -> Option<String> {
        let (nodes, edges) =
            (self.counters.get(Counter::Estimate)?, self.counters.get(Counter::Edges)?);
        self.call.job.forecast(Size { nodes, edges, takes_rounds: self.has(Counter::Rounds) })
    }

    fn advice(&self) -> Option<String> {
        let kibibytes = self
            .counters
            .get(Counter::Wanted)
            .filter(|&wanted| wanted > 0 && !self.step.is_advised)?;
        let faster = if self.has(Counter::Disk) {
            "plan 'memory'"
        } else {
            "plan 'disk', which runs in one task"
        };
        Some(format!(
            "--memory {} would allow the faster {faster}",
            budget_of((kibibytes as usize) << 10)
        ))
    }

    fn sentence(&self) -> String {
        let is_superstep = self.step.stage == "superstep";
        let stopped = self
            .rounds()
            .filter(|_| !is_superstep)
            .map(|rounds| format!("stopped after round {rounds}{}", self.change("with")));
        let units = [("searches", "search"), ("passes", "pass")];
        let unit = units.into_iter().find(|(figure, _)| self.figures.get(figure).is_some());
        let unit = unit.map_or("superstep", |(_, unit)| unit);
        let resumed = self
            .figures
            .get("resumed")
            .map(|from| format!("went on from {unit} {from} of an earlier run"));
        let damaged = self.figures.get("damaged").map(|_| {
            "the progress that an earlier run saved was damaged, so that work was done again"
                .to_owned()
        });
        let work = if is_superstep { Some(self.superstep()) } else { self.work() };
        let sentence =
            [work, self.plan(), stopped, resumed, damaged].into_iter().flatten().join("; ");
        if sentence.is_empty() { "done".to_owned() } else { sentence }
    }

    fn work(&self) -> Option<String> {
        let nodes = self.count_of(Counter::Nodes, "node");
        match &*self.step.stage {
            READ => {
                let read =
                    self.count_of(Counter::Read, "edge").or(self.count_of(Counter::Lines, "line"));
                let nodes = nodes.or(self
                    .count_of(Counter::Estimate, "node")
                    .map(|nodes| format!("about {nodes}")));
                Some(format!(
                    "read {}",
                    [read.unwrap_or("nothing".to_owned())].into_iter().chain(nodes).join(" and ")
                ))
            }
            WHOLE => Some(
                ["one task took the whole graph".to_owned()].into_iter().chain(nodes).join(", of "),
            ),
            "number" => nodes.map(|nodes| format!("numbered {nodes}")),
            stage => self
                .call
                .job
                .stages()
                .iter()
                .chain(STAGES)
                .find(|(name, _)| *name == stage)
                .map(|(_, done)| (*done).to_owned()),
        }
    }

    fn plan(&self) -> Option<String> {
        let plans = [
            (Counter::Memory, Plan::Memory),
            (Counter::Disk, Plan::Disk),
            (Counter::Rounds, Plan::Rounds),
        ];
        let (counter, plan) = plans.into_iter().find(|&(counter, _)| self.has(counter))?;
        let (asked, memory) = (self.call.task.plan, print_size(self.call.budget()));
        let why = match plan {
            Plan::Disk if plan != asked => format!("only the nodes fit --memory {memory}"),
            _ if plan == asked => return Some(format!("plan {}", counter.name())),
            Plan::Memory if asked == Plan::Disk => "this job keeps no edges".to_owned(),
            Plan::Memory => format!("it fits --memory {memory}"),
            _ if self.has(Counter::Wanted) => format!("the nodes do not fit --memory {memory}"),
            _ if self.call.run.engine != Engine::Local => {
                "the work is shared among tasks".to_owned()
            }
            _ if self.counters.get(Counter::Estimate).is_none() => {
                "one task does not hold the graph".to_owned()
            }
            _ => format!("the nodes do not fit --memory {memory}"),
        };
        Some(format!("plan {}, since {why}", counter.name()))
    }

    /// How many rounds have ended, if any has.
    fn rounds(&self) -> Option<f64> {
        self.figures.get("rounds").filter(|&rounds| rounds > 0.0)
    }

    /// What the last round changed, if that is known.
    fn change(&self, joint: &str) -> String {
        let Some(change) = self.rounds().and(self.figures.get("change")) else {
            return String::new();
        };
        let tolerance = self
            .figures
            .get("tolerance")
            .map(|tolerance| format!(" against a tolerance of {}", roughly(tolerance)));
        format!(", {joint} a change of {}{}", roughly(change), tolerance.unwrap_or_default())
    }

    /// A step learns how the round before it went, and then either runs the next one or stops.
    fn superstep(&self) -> String {
        let turn = self.step.number.saturating_sub(self.step.loop_start);
        let done = match (self.has(Counter::Running), self.rounds(), self.figures.get("rounds")) {
            _ if turn == 0 => "started the supersteps".to_owned(),
            (false, Some(rounds), _) => {
                format!("stopped after round {rounds}{}", self.change("with"))
            }
            (false, None, _) => "stopped, with all supersteps done".to_owned(),
            (true, _, Some(rounds)) => format!("round {}{}", rounds + 1.0, self.change("after")),
            (true, _, None) => format!("superstep {}", turn + 1),
        };
        let awake = self.count_of(Counter::Awake, "node").filter(|_| self.has(Counter::Awake));
        done + &awake.map(|nodes| format!(", with {nodes} still active")).unwrap_or_default()
    }
}
