//! The steps of `arrival`. They are those of any vertex program, but each member of a path comes
//! with its time, and the last step makes two lists of those.

use anyhow::Result;

use super::question::{Question, Stages};
use crate::algorithms::Arrival;
use crate::base::JOIN;
use crate::steps::paths::BEFORE_TIME;
use crate::steps::rows::ROW;
use crate::stream::{Records, Spool, Task};
use crate::table::Form;

pub type Definition = Question<Arrival, Timing>;

parameters! {
    pub struct Timing {}
}

impl Stages<Arrival> for Timing {
    fn reduce(job: &Definition, stage: &str, records: &mut Records, task: &mut Task) -> Result<()> {
        match (stage, job.table().form) {
            ("rows", Form::Paths { .. }) => print_paths(records, task),
            _ => job.reduce_program(stage, records, task),
        }
    }
}

fn print_paths(records: &mut Records, task: &mut Task) -> Result<()> {
    let mut times = Spool::new(task);
    while let Some(row) = records.next_group()? {
        while records.next_of(ROW)?.is_some() {}
        let mut fields = row.splitn(3, |&byte| byte == JOIN);
        let [node, time, path] = [(); 3].map(|()| fields.next().unwrap_or_default());
        task.out.put((node, time, ""))?;
        let mut comma = "";
        // A member may have commas, but its time has none.
        let mut add = |mut members: &[u8]| {
            while let Some(end) = memchr::memchr(BEFORE_TIME, members) {
                let mut rest = members[end + 1..].splitn(2, |&byte| byte == b',');
                let time = rest.next().unwrap_or_default();
                if !comma.is_empty() {
                    times.push(time)?;
                }
                task.out.put(std::mem::replace(&mut comma, ","))?;
                task.out.put(&members[..end])?;
                members = rest.next().unwrap_or_default();
            }
            anyhow::Ok(())
        };
        add(path)?;
        while let Some(mut member) = records.next()? {
            add(member.payload.text())?;
        }
        task.out.put("\t")?;
        comma = "";
        times.each_item(|time| {
            task.out.put(std::mem::replace(&mut comma, ",")).and_then(|()| task.out.put(time))
        })?;
        times.clear();
        task.out.row("")?;
    }
    Ok(())
}
