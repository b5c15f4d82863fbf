//! Records that travel through a chain of steps without taking part in it.
//!
//! They let a job run several chains on one input, and keep what each has found. Their groups start
//! with a byte that no id has, and that sorts after the control records and before all others.

use anyhow::Result;

use crate::base::Put;
use crate::stream::{Records, Task};

const MARK: u8 = 0x1d;

/// The group of a piece of luggage. Its number only spreads the pieces over the reducers.
pub struct Luggage(pub u64);

impl Luggage {
    pub fn is(group: &[u8]) -> bool {
        group.first() == Some(&MARK)
    }
}

impl Put for Luggage {
    fn put(&self, to: &mut Vec<u8>) {
        to.push(MARK);
        (self.0 % 4096).put(to);
    }
}

/// Runs a mapper or a reducer on the other records, and then passes the luggage on.
pub fn around(
    records: &mut Records,
    task: &mut Task,
    work: impl FnOnce(&mut Records, &mut Task) -> Result<()>,
) -> Result<()> {
    records.set_aside(MARK);
    work(records, task)?;
    records.expect_end()?;
    records.take_aside().drain(|lines| task.out.put(lines))
}
