//! Notes and warnings as control records, for a task whose standard error the user never sees.

use std::sync::Mutex;

use anyhow::Result;
use itertools::Itertools;

use super::escape;
use super::output::Output;
use crate::base::observer::{Notice, Observer, Topic};
use crate::input::Split;

pub const NOTICE: &str = "notice-";

/// Keeps the notices until the input has been read.
#[derive(Default)]
pub struct Relay {
    pub is_quiet: bool,
    pub notices: Mutex<Vec<Notice>>,
}

impl Observer for Relay {
    fn notice(&self, notice: &Notice) {
        self.notices.lock().into_iter().for_each(|mut all| all.push(notice.clone()));
    }
}

impl Relay {
    pub fn send(&self, split: Option<&Split>, out: &mut Output) -> Result<()> {
        let notices =
            self.notices.lock().map(|mut all| std::mem::take(&mut *all)).unwrap_or_default();
        let mut serial = 0..;
        notices.iter().try_for_each(|Notice { message, topic }| match topic {
            Topic::Skipped => send("note", (split, serial.next().unwrap_or(0)), message, out),
            // The reducer shows only the first of those on one subject.
            Topic::Input(subject) if !self.is_quiet => {
                let kind =
                    format!("{NOTICE}{:016x}", xxhash_rust::xxh3::xxh3_64(subject.as_bytes()));
                send(&kind, (split, 0), message, out)
            }
            Topic::Input(_) | Topic::Algorithm => Ok(()),
        })
    }
}

/// The place in the record's kind orders the messages of several mappers as one would have met them.
fn send(
    kind: &str,
    (split, serial): (Option<&Split>, usize),
    message: &str,
    out: &mut Output,
) -> Result<()> {
    out.row(("", kind_at(kind, split, serial).as_str(), one_line(message).as_str()))
}

pub fn kind_at(kind: &str, split: Option<&Split>, serial: usize) -> String {
    let Split { file, start, .. } = split.cloned().unwrap_or_default();
    format!("{kind}-{}-{start:020}-{serial}", escape::encode(file.as_bytes()))
}

pub fn one_line(message: &str) -> String {
    message.replace(char::is_control, " ")
}

/// The messages to show of such records, for a driver that has got them without a reducer.
pub fn distinct_notices<'a>(
    records: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = &'a str> {
    let subject = |record: &&'a str| record.split('-').nth(1);
    records.unique_by(subject).filter_map(|record| record.splitn(3, '\t').nth(2))
}
