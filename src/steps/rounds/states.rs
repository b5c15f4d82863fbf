//! Reads and writes a partition's states, on all threads.

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};

use super::parcels::{self, NO_SUCH_NODE, STATES};
use super::post::{self, Post};
use crate::base::workers;
use crate::graph::Node;
use crate::runtime::Program;
use crate::stream::{Records, Task};

pub const NODES_A_TURN: usize = 1 << 13;

pub fn send<P: Program>(partition: u64, states: &[P::State], task: &mut Task) -> Result<()> {
    let (mut posts, out) = (Post::for_threads(STATES, task), Mutex::new(&mut task.out));
    workers::in_turns(
        &mut posts,
        states.chunks(NODES_A_TURN).enumerate(),
        |post, (turn, states)| {
            for (node, state) in ((turn * NODES_A_TURN) as Node..).zip(states) {
                post.send(&mut &out, (partition, node), state)?;
            }
            post.flush(&mut &out)
        },
    )
}

/// Replaces every one of the states.
pub fn read<P: Program>(states: &mut [P::State], records: &mut Records, task: &Task) -> Result<()> {
    let (nodes, filled) = (states.len(), Mutex::new((states, 0)));
    let mut runs = vec![Vec::new(); post::threads(task)];
    parcels::in_turns(&mut runs, records, STATES, |own, record| {
        // On the stack, the run's length stays apart from those of the other threads.
        let (mut run, mut first) = (std::mem::take(own), 0);
        run.clear();
        parcels::each_value_of(record, |node, state: P::State| {
            first = if run.is_empty() { node as usize } else { first };
            ensure!(node as usize == first + run.len(), "some states are missing");
            run.push(state);
            Ok(())
        })?;
        let (states, count) = &mut *workers::lock(&filled)?;
        states.get_mut(first..first + run.len()).context(NO_SUCH_NODE)?.copy_from_slice(&run);
        *count += run.len();
        *own = run;
        Ok(())
    })?;
    ensure!(workers::lock(&filled)?.1 == nodes, "some states are missing");
    Ok(())
}
