//! Lets a confluent program's messages reach the later partitions within the same step.
//!
//! On one machine, one reducer takes all partitions in turn. So what a partition sends along its
//! edges to a later one need not wait for the next `sort`. A search then takes about half the steps.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::sync::Mutex;

use anyhow::Result;

use super::post::Outlet;
use crate::base::{Put, workers};
use crate::stream::{Address, Records, Task};

pub struct Shortcut {
    is_open: bool,
    waiting: Mutex<Waiting>,
}

struct Waiting {
    /// The records for each partition. Most have only a ticket from the depot.
    lines: BTreeMap<u64, Vec<u8>>,
    /// How many more bytes they may have.
    room: usize,
}

impl Shortcut {
    pub fn new(is_confluent: bool, task: &Task) -> Self {
        let room = (task.budget() / 32).max(256 << 10);
        Self {
            is_open: is_confluent && task.is_on_one_machine(),
            waiting: Mutex::new(Waiting { lines: BTreeMap::new(), room }),
        }
    }

    /// Whether it leads from one partition to the other.
    pub fn leads(&self, from: u64, to: u64) -> bool {
        self.is_open && from < to
    }

    /// An outlet for the records that it [leads](Self::leads). Those that find no room go `out`.
    pub fn before(&self, out: impl Outlet) -> impl Outlet {
        Entrance { waiting: &self.waiting, out }
    }

    /// The records that have come for a partition, as one open group.
    pub fn take(&self, partition: u64, task: &Task) -> Result<Option<Records>> {
        let mut waiting = workers::lock(&self.waiting)?;
        let Some(lines) = waiting.lines.remove(&partition) else { return Ok(None) };
        waiting.room += lines.len();
        task.step.depot.iter().try_for_each(|depot| depot.flush())?;
        let mut records = Records::new(Cursor::new(lines));
        records.depot.clone_from(&task.step.depot);
        records.next_group()?;
        Ok(Some(records))
    }

    /// Sends on what no partition has taken.
    pub fn flush(&self, task: &mut Task) -> Result<()> {
        let lines = std::mem::take(&mut workers::lock(&self.waiting)?.lines);
        lines.into_values().try_for_each(|lines| task.out.put(lines))
    }
}

struct Entrance<'a, O> {
    waiting: &'a Mutex<Waiting>,
    out: O,
}

impl<O: Outlet> Outlet for Entrance<'_, O> {
    fn send(&mut self, address: Address, payload: &[u8]) -> Result<()> {
        let mut line = (address, payload).to_bytes();
        line.push(b'\n');
        let mut waiting = workers::lock(self.waiting)?;
        let Some(room) = waiting.room.checked_sub(line.len()) else {
            return self.out.send(address, payload);
        };
        waiting.room = room;
        waiting.lines.entry(address.partition).or_default().extend(line);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Resources;
    use crate::stream::Output;

    impl Outlet for &mut Vec<(u64, Vec<u8>)> {
        fn send(&mut self, address: Address, payload: &[u8]) -> Result<()> {
            self.push((address.partition, payload.to_vec()));
            Ok(())
        }
    }

    #[test]
    fn a_record_that_finds_no_room_takes_the_usual_way() {
        let task = Task::new(Output::new(std::io::sink()), Resources::with_budget(1 << 20));
        let (shortcut, mut usual) = (Shortcut::new(true, &task), Vec::new());
        let mut send = |partition, letter| {
            let address = Address::new(partition, "kind");
            shortcut.before(&mut usual).send(address, &[letter; 100_000]).unwrap();
        };
        let take = |partition| {
            let mut records = shortcut.take(partition, &task).unwrap()?;
            let next = || records.next_of("kind").unwrap().map(|record| record.payload.0[0]);
            Some(std::iter::from_fn(next).collect::<Vec<_>>())
        };
        [(1, b'a'), (2, b'b'), (1, b'c')].into_iter().for_each(|(to, letter)| send(to, letter));
        assert_eq!((take(0), take(1)), (None, Some(b"a".to_vec())));
        send(2, b'd');
        assert_eq!(take(2), Some(b"bd".to_vec()));
        assert_eq!(usual, [(1, vec![b'c'; 100_000])]);
    }
}
