//! The `pairs` step, which collects the third ids of each pair from records `a␟b⇥thirds⇥c⇥c…`.

use anyhow::Result;
use foldhash::HashSet;

use super::lists::Merger;
use super::statistics::Named;
use crate::base::fields::{Parted, unjoin};
use crate::base::{Put, Sorter};
use crate::stream::{Output, Records, Task};

pub const THIRDS: &str = "thirds";

pub fn send(out: &mut Output, pair: impl Put, thirds: impl Put) -> Result<()> {
    out.row((pair, THIRDS, thirds))
}

/// A mapper that keeps the pairs with one of the named ids.
pub fn select(named: &Named, records: &mut Records, task: &mut Task) -> Result<()> {
    let wanted: HashSet<_> = named.iter().map(|(_, id)| id.as_bytes()).collect();
    while let Some(record) = records.any()? {
        let (a, b) = unjoin(record.group);
        if wanted.contains(a) || wanted.contains(b) {
            task.out.row(record.line)?;
        }
    }
    Ok(())
}

/// Prints `a⇥b⇥c` for each distinct third.
pub fn print_triples(records: &mut Records, task: &mut Task) -> Result<()> {
    let mut thirds = Sorter::new(task.budget() / 2).distinct();
    while let Some(pair) = records.next_group()? {
        while let Some(mut record) = records.next_of(THIRDS)? {
            record.payload.run().try_for_each(|third| thirds.push(third))?;
        }
        thirds.drain(|third| task.out.row((Parted(&pair), third)))?;
    }
    Ok(())
}

/// Prints `a⇥b⇥list`.
pub fn print_lists(records: &mut Records, task: &mut Task) -> Result<()> {
    let mut thirds = Merger::new(task);
    while let Some(pair) = records.next_group()? {
        task.out.put((Parted(&pair), ""))?;
        thirds.add_kind(records, THIRDS)?.print(&mut task.out)?;
    }
    Ok(())
}
