//! Reads and writes a partition's states, on all threads.

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};

use super::parcels::{self, NO_SUCH_NODE, STATES};
use super::post::{self, Post};
use crate::base::workers;
use crate::graph::Node;
use crate::runtime::Program;
use crate::stream::{Records, Task};

/// An item is a run of states, which need no number each.
pub fn send<P: Program>(partition: u64, states: &[P::State], task: &mut Task) -> Result<()> {
    let length = (task.line_size() / 8 / size_of::<P::State>().max(1)).max(1);
    let (mut posts, out) = (Post::for_threads(STATES, task), Mutex::new(&mut task.out));
    workers::in_turns(&mut posts, states.chunks(length).enumerate(), |post, (turn, run)| {
        post.send(&mut &out, (partition, (turn * length) as Node), run)
    })?;
    post::flush_all(&mut posts, &mut task.out)
}

/// Replaces every one of the states.
pub fn read<P: Program>(states: &mut [P::State], records: &mut Records, task: &Task) -> Result<()> {
    let (nodes, filled) = (states.len(), Mutex::new((states, 0)));
    parcels::in_turns(&mut vec![(); post::threads(task)], records, STATES, |(), record| {
        parcels::each_value_of(record, |first, run: Vec<P::State>| {
            let (states, count) = &mut *workers::lock(&filled)?;
            let places = states.get_mut(first as usize..first as usize + run.len());
            places.context(NO_SUCH_NODE)?.copy_from_slice(&run);
            *count += run.len();
            Ok(())
        })
    })?;
    ensure!(workers::lock(&filled)?.1 == nodes, "some states are missing");
    Ok(())
}
