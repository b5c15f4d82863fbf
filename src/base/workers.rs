//! Runs work on all threads, each with its own scratch space.

use std::sync::Mutex;

use anyhow::Result;
use rayon::prelude::*;

use super::scope;

/// Creates one worker for each thread.
pub fn hire<W>(new: impl FnMut() -> W) -> Vec<W> {
    std::iter::repeat_with(new).take(rayon::current_num_threads()).collect()
}

/// Hands each item of `turns` to whichever worker is free, until the run is cancelled.
pub fn in_turns<W: Send, T>(
    workers: &mut [W],
    turns: impl Iterator<Item = T> + Send,
    work: impl Fn(&mut W, T) -> Result<()> + Sync,
) -> Result<()> {
    let wanted = turns.size_hint().1.unwrap_or(usize::MAX).min(workers.len());
    let turns = Mutex::new(turns);
    workers[..wanted].par_iter_mut().with_max_len(1).try_for_each(|worker| {
        std::iter::from_fn(|| turns.lock().ok()?.next())
            .try_for_each(|turn| scope::go_on().and_then(|()| work(worker, turn)))
    })
}
