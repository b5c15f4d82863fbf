//! Runs work on all threads, each with its own scratch space.
//!
//! The work reaches rayon as trait objects, since a copy of its machinery for each caller would be
//! a fifth of the compiled code.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard};

use anyhow::{Result, anyhow};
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
    let (workers, turns) = (Mutex::new(workers.iter_mut()), Mutex::new(turns));
    on_threads(wanted, &|| {
        let Some(worker) = workers.lock().ok().and_then(|mut idle| idle.next()) else {
            return Ok(());
        };
        std::iter::from_fn(|| turns.lock().ok()?.next())
            .try_for_each(|turn| scope::go_on().and_then(|()| work(worker, turn)))
    })
}

/// Like [`in_turns`], for passes over the same data again and again. Each thread starts with the
/// same share of the turns every time, so that their data need not move between the cores' caches.
pub fn in_shares<W: Send, T: Send>(
    workers: &mut [W],
    mut turns: impl ExactSizeIterator<Item = T>,
    work: impl Fn(&mut W, T) -> Result<()> + Sync,
) -> Result<()> {
    let (count, size) = (turns.len().min(workers.len()), turns.len().div_ceil(workers.len()));
    let shares: Vec<Mutex<VecDeque<T>>> =
        (0..count).map(|_| Mutex::new(turns.by_ref().take(size).collect())).collect();
    in_turns(workers, 0..count, |worker, _| {
        let own = rayon::current_thread_index().unwrap_or(0) % count;
        let take_own = || shares[own].lock().ok()?.pop_front();
        let take_other = |other: usize| shares[other % count].lock().ok()?.pop_back();
        std::iter::from_fn(|| take_own().or_else(|| (own + 1..own + count).find_map(take_other)))
            .try_for_each(|turn| scope::go_on().and_then(|()| work(worker, turn)))
    })
}

/// Like [`in_turns`], for work that needs no scratch space.
pub fn each<T>(
    turns: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    in_turns(&mut hire(|| ()), turns, |(), turn| work(turn))
}

/// Has `fill` write into a draft, and then copies that to memory which other threads have read.
/// Each line of such memory must be taken from their caches, and one long copy takes many at once.
#[inline(always)]
pub fn publish<T: Copy + Default>(
    draft: &mut Vec<T>,
    shared: &mut [T],
    fill: impl FnOnce(&mut [T]),
) {
    draft.resize(shared.len(), T::default());
    fill(draft);
    shared.copy_from_slice(draft);
}

/// Locks what the workers share.
pub fn lock<T>(shared: &Mutex<T>) -> Result<MutexGuard<'_, T>> {
    shared.lock().map_err(|_| anyhow!("another thread failed"))
}

/// Cuts the items into turns, each of which ends once it has this much work.
pub fn cut(items: Range<u32>, work: impl Fn(u32) -> usize, enough: usize) -> Vec<Range<u32>> {
    let (mut turns, mut start, mut sum) = (Vec::new(), items.start, 0);
    for item in items.clone() {
        sum += work(item);
        if sum >= enough || item + 1 == items.end {
            turns.push(start..item + 1);
            (start, sum) = (item + 1, 0);
        }
    }
    turns
}

#[inline(never)]
fn on_threads(count: usize, work: &(dyn Fn() -> Result<()> + Sync)) -> Result<()> {
    (0..count).into_par_iter().with_max_len(1).try_for_each(|_| work())
}

type Work<'a> = &'a mut (dyn FnMut() -> Result<()> + Send);

/// Does both at the same time, if a thread is free.
#[inline(never)]
pub fn both(first: Work, second: Work) -> Result<()> {
    let (first, second) = rayon::join(first, second);
    first.and(second)
}
