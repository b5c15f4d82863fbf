//! Searches on the grid: many at once, and in all components at once.
//!
//! A sweep has several lanes. In `launch`, every promising node starts a wave in its lanes. In
//! `flood`, a step for each hop, a better wave overruns a worse one, so each lane ends as one
//! search in each component. `ask` tells each winner how far it got, `answer` tells the parts that
//! it reached, and `bound` narrows the bounds.
//!
//! A state is `serial⇥degree⇥lower⇥upper⇥waves`. A message is waves: their number, then
//! `lane⇥promise⇥source⇥hops` for each. Sources go by serial, which also gives their part.

use std::cmp::Reverse;

use anyhow::{Context, Result};
use foldhash::HashMap;

use super::{Bounds, SHAPE};
use crate::graph::{Address, Node};
use crate::runtime::grid::Part;
use crate::stream::Counter;
use crate::stream::fields::record_fields;
use crate::stream::{Fields, Put, Records, Take, Task};

const LANES: usize = 16;
pub const STATE_BYTES: usize = size_of::<State>();

/// `source⇥hops…`, first to the source's part and then back.
const REACHES: &str = "2-reaches";
/// `source⇥part…`
const REQUESTS: &str = "2-requests";

#[derive(Clone, Copy, Default)]
struct Wave {
    /// Zero in an empty lane.
    promise: u64,
    source: u64,
    hops: u32,
}
record_fields!(Wave { promise, source, hops });

#[derive(Clone, Copy, Default)]
struct Waves([Wave; LANES]);

impl Waves {
    fn each(&self) -> impl Iterator<Item = (usize, &Wave)> {
        self.0.iter().enumerate().filter(|(_, wave)| wave.promise > 0)
    }

    /// Lets better waves in, and returns their lanes as bits.
    fn admit(&mut self, others: &Self) -> u16 {
        let strength = |wave: &Wave| (wave.promise, wave.source, Reverse(wave.hops));
        let mut changed = 0;
        for (lane, other) in others.each() {
            if strength(other) > strength(&self.0[lane]) {
                self.0[lane] = *other;
                changed |= 1 << lane;
            }
        }
        changed
    }

    fn one_hop_on(&self, lanes: u16) -> Self {
        let moved =
            |lane: usize| Wave { hops: self.0[lane].hops.saturating_add(1), ..self.0[lane] };
        Self(std::array::from_fn(|lane| {
            if lanes >> lane & 1 == 1 { moved(lane) } else { Wave::default() }
        }))
    }
}

impl Put for Waves {
    fn put(&self, to: &mut Vec<u8>) {
        self.each().count().put(to);
        self.each().for_each(|(lane, wave)| ("", lane, wave).put(to));
    }
}

impl Take for Waves {
    fn take(fields: &mut Fields) -> Result<Self> {
        let mut waves = Self::default();
        for _ in 0..fields.take::<usize>()? {
            let (lane, wave): (usize, Wave) = fields.take()?;
            *waves.0.get_mut(lane).context("there is no such lane")? = wave;
        }
        Ok(waves)
    }
}

#[derive(Default)]
struct State {
    serial: u64,
    degree: usize,
    bounds: Bounds,
    waves: Waves,
}
record_fields!(State { serial, degree, bounds, waves });

fn longest(task: &Task) -> Result<u32> {
    Ok(task.aggregate(Counter::Longest)?.try_into()?)
}

pub fn link(records: &mut Records, task: &mut Task) -> Result<()> {
    let parts = task.aggregate(Counter::Parts)?;
    task.counters.add(Counter::Longest, 0);
    Part::link(
        SHAPE,
        records,
        task,
        |state: &mut State, edges, _| state.degree += edges,
        |part| {
            for (state, index) in part.states.iter_mut().zip(0_u64..) {
                state.serial = index.wrapping_mul(parts).wrapping_add(part.number);
            }
            part.save()
        },
    )
}

pub fn launch(records: &mut Records, task: &mut Task) -> Result<()> {
    let longest = longest(task)?;
    task.broadcast(Counter::Hops, 0);
    Part::<State>::each(SHAPE, records, task, |part| {
        for state in &mut part.states {
            // All nodes vie for the first two lanes. The others are for a share each, so that
            // their winners differ; a quarter of them look for centres.
            let own_lane = 2 + state.serial as usize % (LANES - 2);
            for (lane, from_centre) in [(0, false), (1, true), (own_lane, own_lane % 4 == 1)] {
                let promise = state.bounds.promise(state.degree, longest, from_centre);
                state.waves.0[lane] = Wave { promise, source: state.serial, hops: 0 };
            }
        }
        spread(part, &vec![u16::MAX; part.states.len()])
    })
}

fn spread(part: &mut Part<State>, changed: &[u16]) -> Result<()> {
    let offer = |node: Node, _: &[u8], state: &State| {
        Some(changed[node as usize])
            .filter(|&lanes| lanes != 0)
            .map(|lanes| state.waves.one_hop_on(lanes))
    };
    part.send(offer, |message: &mut Waves, waves, _| _ = message.admit(waves))?;
    part.save()
}

pub fn flood(records: &mut Records, task: &mut Task) -> Result<()> {
    task.broadcast(Counter::Hops, task.aggregate(Counter::Hops)?.saturating_add(1));
    task.counters.add(Counter::Active, 0);
    Part::<State>::each(SHAPE, records, task, |part| {
        let mut changed = vec![0; part.states.len()];
        part.receive(|node, state, waves| changed[node as usize] |= state.waves.admit(&waves))?;
        part.task
            .counters
            .add(Counter::Active, changed.iter().map(|&lanes| u64::from(lanes != 0)).sum());
        spread(part, &changed)
    })
}

pub fn ask(records: &mut Records, task: &mut Task) -> Result<()> {
    let parts = task.aggregate(Counter::Parts)?.max(1);
    // The last step of the flood moved nothing, and the one before reached the farthest node.
    task.broadcast(
        Counter::Longest,
        task.aggregate(Counter::Hops)?.saturating_sub(1).max(longest(task)?.into()),
    );
    Part::<State>::each(SHAPE, records, task, |part| {
        let mut reaches = Reaches::default();
        part.states
            .iter()
            .flat_map(|state| state.waves.each())
            .for_each(|(_, wave)| reaches.extend_to(wave.source, wave.hops));
        for (source, hops) in reaches.0 {
            part.outbox.send(
                &mut part.task.out,
                Address::new(source % parts, REACHES),
                (source, hops),
            )?;
            part.outbox.send(
                &mut part.task.out,
                Address::new(source % parts, REQUESTS),
                (source, part.number),
            )?;
        }
        part.keep_rest()?;
        part.save()
    })
}

pub fn answer(records: &mut Records, task: &mut Task) -> Result<()> {
    Part::<State>::each(SHAPE, records, task, |part| {
        let reaches = Reaches::read(part.records)?;
        while let Some(mut record) = part.records.next_of(REQUESTS)? {
            while !record.payload.is_empty() {
                let (source, asker) = record.payload.take()?;
                part.outbox.send(
                    &mut part.task.out,
                    Address::new(asker, REACHES),
                    (source, reaches.of(source)?),
                )?;
            }
        }
        part.keep_rest()?;
        part.save()
    })
}

pub fn bound(records: &mut Records, task: &mut Task) -> Result<()> {
    let longest = longest(task)?;
    task.counters.add(Counter::Active, 0);
    Part::<State>::each(SHAPE, records, task, |part| {
        let reaches = Reaches::read(part.records)?;
        for state in &mut part.states {
            for (_, wave) in std::mem::take(&mut state.waves).each() {
                state.bounds.narrow(wave.hops, reaches.of(wave.source)?);
            }
            part.task.counters.add(Counter::Active, (state.bounds.upper > longest).into());
        }
        part.keep_rest()?;
        part.save()
    })
}

/// How far each source's search got.
#[derive(Default)]
struct Reaches(HashMap<u64, u32>);

impl Reaches {
    fn extend_to(&mut self, source: u64, hops: u32) {
        let reach = self.0.entry(source).or_default();
        *reach = hops.max(*reach);
    }

    fn of(&self, source: u64) -> Result<u32> {
        self.0.get(&source).copied().context("a search's reach is missing")
    }

    fn read(records: &mut Records) -> Result<Self> {
        let mut reaches = Self::default();
        while let Some(mut record) = records.next_of(REACHES)? {
            while !record.payload.is_empty() {
                reaches.extend_to(record.payload.take()?, record.payload.take()?);
            }
        }
        Ok(reaches)
    }
}
