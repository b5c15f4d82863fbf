//! The tables of nodes whose ids stand for a repeated option, as with `--ids` and `--keep`.
//!
//! A table may be a pipe, or be on the client's machine only. So a script reads the tables once,
//! into a *list* with a line `PARAMETER⇥ID` for each id, and its tasks read that.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::base::{Error, Resources, scratch};
use crate::input::{Reading, each_node};
use crate::jobs::Job;

/// About what an id takes in a task, beside its text.
const ID_BYTES: usize = 96;

/// Gives the job the ids in its tables, or in their list if there is one.
pub fn load(
    job: &mut dyn Job,
    reading: &Reading,
    list: Option<&Path>,
    resources: &Resources,
) -> Result<()> {
    let Some(list) = list else { return read(job, reading, resources, |_, _| Ok(())) };
    let failed = || format!("cannot read {}", list.display());
    for line in BufReader::new(File::open(list).with_context(failed)?).lines() {
        let line = line.with_context(failed)?;
        let (parameter, id) = line.split_once('\t').with_context(failed)?;
        job.add_id(parameter, id);
    }
    Ok(())
}

pub fn write_list(
    job: &mut dyn Job,
    reading: &Reading,
    list: &Path,
    resources: &Resources,
) -> Result<()> {
    let mut list = BufWriter::new(File::create(list).with_context(scratch::failed)?);
    read(job, reading, resources, |parameter, id| {
        writeln!(list, "{parameter}\t{id}").with_context(scratch::failed)
    })?;
    list.flush().with_context(scratch::failed)
}

fn read(
    job: &mut dyn Job,
    reading: &Reading,
    resources: &Resources,
    mut copy: impl FnMut(&str, &str) -> Result<()>,
) -> Result<()> {
    let (tables, mut bytes) = (job.id_tables(), 0);
    for table in &tables {
        let mut add = |id: &[u8]| {
            let id = str::from_utf8(id)?;
            bytes += 2 * (id.len() + ID_BYTES);
            // The rest is only measured, to say what budget would do.
            if bytes <= resources.overflow_size() {
                job.add_id(table.parameter, id);
            }
            copy(table.parameter, id)
        };
        let mut is_empty = true;
        each_node(&table.path, &reading.of_nodes(), resources, |id, _| {
            is_empty = false;
            add(id)
        })?;
        ensure!(!is_empty || table.may_be_empty, "{} has no ids", table.path.display());
        // No ids at all would mean no restriction, and no node has an empty one.
        if is_empty {
            add(b"")?;
        }
    }
    if bytes > resources.overflow_size() {
        return Err(Error::too_large("the ids of the table", bytes).into());
    }
    if tables.is_empty() { Ok(()) } else { Ok(job.check()?) }
}
