//! Reconstructs paths by pointer doubling, in a number of steps logarithmic in their length.
//!
//! A visit, `number␟hops`, holds a suffix of its path and a pointer to the visit before that
//! suffix. Each step prepends the suffix of that visit. If only a few rows need paths, building
//! every path is wasteful, so only pointers are doubled, and each visit on a wanted path sends its
//! own name to the row.
//!
//! | Record | Meaning |
//! |---|---|
//! | `VISIT⇥1-knows⇥BEFORE⇥PATH` | its pointer and suffix; `BEFORE` is empty when complete |
//! | `VISIT⇥2-visit-asks⇥ASKER⇥PATH` | a request from a later visit, with its suffix |
//! | `VISIT⇥3-row-asks⇥ROW⇥PATH` | a request from a result row, with its suffix |
//! | `VISIT⇥4-on-path⇥ROW` | the visit has already sent its name to this row |

use anyhow::{Context, Result};

use super::rows::{self, ROW};
use crate::base::error::shown;
use crate::base::fields::{Joined, unjoin};
use crate::base::time::Time;
use crate::base::{Fields, Put};
use crate::graph::id::Listed;
use crate::stream::{Counter, Output, Records, Task};

const KNOWS: &str = "1-knows";
const VISIT_ASKS: &str = "2-visit-asks";
const ROW_ASKS: &str = "3-row-asks";
const ON_PATH: &str = "4-on-path";

/// Stands between a member of a path and its time, if it has one.
pub const BEFORE_TIME: u8 = 0x1d;

/// Sends a visit, (node, hops), with its predecessor `from`.
pub fn send_visit(
    out: &mut Output,
    visit: (u64, u32),
    (name, time): (&[u8], Option<Time>),
    from: u64,
) -> Result<()> {
    let mut member = Listed(name).to_bytes();
    if let Some(time) = time {
        member.push(BEFORE_TIME);
        time.put(&mut member);
    }
    let before = visit.1.checked_sub(1).map_or(Vec::new(), |hops| Joined((from, hops)).to_bytes());
    send_known(out, Joined(visit), &before, member)
}

/// Requests a result row made of these fields and the path to the visit.
pub fn ask_for_row(out: &mut Output, visit: (u64, u32), fields: impl Put) -> Result<()> {
    out.row((Joined(visit), ROW_ASKS, Joined(fields), ""))
}

fn send_known(out: &mut Output, visit: impl Put, before: &[u8], path: impl Put) -> Result<()> {
    out.row((&visit, KNOWS, before, &path))?;
    if before.is_empty() { Ok(()) } else { out.row((before, VISIT_ASKS, visit, path)) }
}

pub fn double(are_few: bool, records: &mut Records, task: &mut Task) -> Result<()> {
    let mut unfinished = 0;
    while let Some(visit) = records.next_group()? {
        if records.next_kind()?.is_some_and(|kind| kind.starts_with(ROW.as_bytes())) {
            pass_rows_on(records, task)?;
            continue;
        }
        let mut known = records
            .next_of(KNOWS)?
            .with_context(|| format!("nothing is known of {}", shown(&visit)))?;
        let (before, path): (Vec<u8>, Vec<u8>) = known.payload.take()?;
        if before.is_empty() {
            task.out.row(known.line)?;
        }
        let before_end = |end: &[u8]| match end {
            _ if are_few => end.to_vec(),
            [] => path.clone(),
            _ => [&path[..], end].join(&b','),
        };
        while let Some(mut ask) = records.next_of(VISIT_ASKS)? {
            send_known(&mut task.out, ask.payload.id()?, &before, before_end(ask.payload.text()))?;
        }
        if are_few {
            unfinished += mark((&visit, &path), &before, records, &mut task.out)?;
        }
        while let Some(mut ask) = records.next_of(ROW_ASKS)? {
            let (row, path) = (ask.payload.id()?, before_end(ask.payload.text()));
            if before.is_empty() {
                rows::send(&mut task.out, (row, path))?;
            } else {
                unfinished += 1;
                task.out.row((&before, ROW_ASKS, row, path))?;
            }
        }
        // A finished row of a node and its distance can have the same key as a visit.
        pass_rows_on(records, task)?;
    }
    task.counters.add(Counter::Running, unfinished);
    Ok(())
}

fn pass_rows_on(records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(finished) = records.next()? {
        task.out.row(finished.line)?;
    }
    Ok(())
}

/// Doubles the marked part of each wanted path. Returns how many marks still have to go further.
fn mark(
    (visit, name): (&[u8], &[u8]),
    before: &[u8],
    records: &mut Records,
    out: &mut Output,
) -> Result<u64> {
    let mut unfinished = 0;
    for kind in [ROW_ASKS, ON_PATH] {
        while let Some(mut ask) = records.next_of(kind)? {
            let row = ask.payload.id()?;
            if kind == ROW_ASKS {
                rows::send_member(out, row, Fields(unjoin(visit).1).take()?, name)?;
            }
            if !before.is_empty() {
                out.row((visit, ON_PATH, row))?;
                out.row((before, ROW_ASKS, row))?;
                unfinished += 1;
            }
        }
    }
    Ok(unfinished)
}
