//! The last step of `recommend`. The others are those of [`two_hop`](super::two_hop).

use anyhow::Result;

use super::question::Question;
use super::two_hop::{Gather, Gatherer, Hopping};
use crate::algorithms::Recommend;
use crate::base::Sorter;
use crate::base::fields::{Joined, unjoin};
use crate::base::number::Padded;
use crate::graph::id::{Listed, Ordered};
use crate::stream::{Output, Records, Task};
use crate::table::Report;

pub type Definition = Question<Recommend, Hopping>;

impl Gather for Recommend {
    fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![("explain", self.explain)]
    }

    /// Ranks each user's candidates by sorting `rank␟suggestion` items. With `--explain` there is
    /// one item for each go-between, which is appended to it.
    fn gather(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        let mut gatherer = Gatherer::new(task, true);
        let mut ranked =
            Sorter::new(task.budget() / 4).first(if self.explain { usize::MAX } else { self.top });
        let mut report = Report::default();
        while let Some(user) = records.next_group()? {
            report.set("suggests", report.get("suggests").unwrap_or(0.0));
            gatherer.each_end(&user, records, |end, betweens| {
                report.set("suggests", 1.0);
                let head = (Padded(!betweens.len()), Ordered(end));
                if self.explain {
                    betweens.each_item(|between| ranked.push(Joined((&head, Ordered(between)))))
                } else {
                    ranked.push(Joined(head))
                }
            })?;
            if self.explain {
                print_explained(self.top, &user, &mut ranked, &mut task.out)?;
            } else {
                task.out.put((&user, ""))?;
                let mut comma = "";
                ranked.drain(|item| {
                    task.out.put(std::mem::replace(&mut comma, ","))?;
                    task.out.put(Listed(Ordered::id_in(unjoin(item).1)))
                })?;
                task.out.row("")?;
            }
        }
        // Only whether the reducers' figures add up to more than 0 matters.
        task.counters.add_figures(&report);
        Ok(())
    }
}

fn print_explained(top: usize, user: &[u8], ranked: &mut Sorter, out: &mut Output) -> Result<()> {
    let (mut rows, mut left_in_row) = (0, 0);
    ranked.drain(|item| {
        let (rank, rest) = unjoin(item);
        let (end, between) = unjoin(rest);
        if left_in_row == 0 {
            if rows == top {
                return Ok(());
            }
            (rows, left_in_row) = (rows + 1, Padded::parse(rank).map_or(1, |rank| !rank));
            out.put((user, Ordered::id_in(end), left_in_row, ""))?;
        }
        left_in_row -= 1;
        out.put(Listed(Ordered::id_in(between)))?;
        out.put(if left_in_row == 0 { "\n" } else { "," })
    })
}
