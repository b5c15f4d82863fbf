//! The jobs that this program has, and their binaries.

use std::ffi::OsStr;
use std::sync::OnceLock;

use crate::jobs::{self, Entry};

static ENTRIES: OnceLock<Vec<Entry>> = OnceLock::new();
static IS_CUSTOM: OnceLock<()> = OnceLock::new();

/// Makes this the program's only job, in place of ours.
pub fn replace(entry: Entry) {
    let _ = (ENTRIES.set(vec![entry]), IS_CUSTOM.set(()));
}

/// The only job, if this is a user's own program.
pub fn custom() -> Option<&'static Entry> {
    IS_CUSTOM.get().and(ENTRIES.get()?.first())
}

pub fn entries() -> &'static [Entry] {
    ENTRIES.get_or_init(jobs::all)
}

pub fn find(name: &OsStr) -> Option<&'static Entry> {
    entries().iter().find(|entry| entry.name == name)
}

/// One of a job's mappers and reducers.
#[derive(Clone, Copy)]
pub struct Binary {
    pub job: &'static Entry,
    pub is_first: bool,
    pub is_mapper: bool,
}

impl Binary {
    pub fn all_of(job: &'static Entry) -> impl Iterator<Item = Self> {
        let roles = [(true, true), (true, false), (false, true), (false, false)];
        let all =
            roles.into_iter().map(move |(is_first, is_mapper)| Self { job, is_first, is_mapper });
        all.filter(|binary| binary.is_first || !binary.job.is_one_pipe)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        entries().iter().flat_map(Self::all_of)
    }

    pub fn name(self) -> String {
        let round = if self.is_first { "" } else { "-round" };
        format!("{}{round}-{}", self.job.name, if self.is_mapper { "map" } else { "reduce" })
    }
}
