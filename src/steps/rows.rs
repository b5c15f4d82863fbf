//! The `rows` step, which puts the rows of a result in byte order.
//!
//! Record: `ROW⇥row⇥`, the whole row as one compound field. Equal rows come out once.

use anyhow::{Result, ensure};

use crate::base::Put;
use crate::base::fields::{Joined, Parted};
use crate::base::number::Padded;
use crate::stream::{Output, Records, Task};

pub const ROW: &str = "row";

pub fn send(out: &mut Output, row: impl Put) -> Result<()> {
    out.row((Joined(row), ROW, ""))
}

/// Sends one member of the list that ends a row, for a list that may be too long for a record.
pub fn send_member(out: &mut Output, row: &[u8], place: u64, member: &[u8]) -> Result<()> {
    out.put((row, ROW))?;
    out.row((Padded(place), member))
}

/// The mapper of `rows`. It keeps the rows and drops the previous step's other records.
pub fn select(records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(record) = records.any()? {
        if record.kind.starts_with(ROW.as_bytes()) {
            task.out.row(record.line)?;
        }
    }
    Ok(())
}

/// The reducer of `rows`.
pub fn print(records: &mut Records, task: &mut Task) -> Result<()> {
    while let Some(row) = records.next_group()? {
        while records.next_of(ROW)?.is_some() {}
        task.out.put(Parted(&row))?;
        let mut joint = "\t";
        while let Some(mut member) = records.next()? {
            ensure!(member.kind.starts_with(ROW.as_bytes()), "this is no part of a row");
            task.out.put(std::mem::replace(&mut joint, ","))?;
            task.out.put(member.payload.text())?;
        }
        task.out.row("")?;
    }
    Ok(())
}
