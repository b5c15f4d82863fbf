//! `user⇥list`: people you may know, two hops away and not yet followed, most go-betweens first.
//!
//! The steps are those of [`hops`]. The work is the sum over all nodes of in-degree times
//! out-degree. Only each user's best candidates are kept.

use anyhow::Result;
use clap::Args;

use super::job::{About, Job, Stage};
use super::options::{self, EDGES};
use super::two_hop::hops::{self, Gatherer, Hops};
use crate::base::Sorter;
use crate::base::fields::{Joined, unjoin};
use crate::base::number::Padded;
use crate::graph::id::{Listed, Ordered};
use crate::graph::{Graph, Node};
use crate::input::{GraphOptions, Reading, Weights};
use crate::steps::lists::Lister;
use crate::steps::rows;
use crate::stream::{Output, Records, Task};

pub const ABOUT: About = About {
    summary: "Suggest people that each user may know",
    input: EDGES,
    output: "user<TAB>list; with --explain, user<TAB>suggestion<TAB>count<TAB>go-betweens",
    example: "friends.txt --format adjacency --top 5",
    is_one_pipe: false,
};

#[derive(Args)]
pub struct Options {
    /// How many to suggest to each user
    #[arg(long, value_name = "K", default_value_t = 10, value_parser = options::positive)]
    top: usize,
    /// Print a row for each suggestion, with its go-betweens
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    graph: GraphOptions,
}

struct Scratch<'a> {
    hops: Hops<'a>,
    /// The inverted count in the high bits and the node in the low bits, so the best sorts first.
    ranked: Vec<u64>,
    nodes: Vec<Node>,
}

impl Scratch<'_> {
    fn rank(&mut self, user: Node, top: usize) -> Result<()> {
        let keep_best = |ranked: &mut Vec<u64>| {
            ranked.sort_unstable();
            ranked.truncate(top);
        };
        // No node with a count of 0 is better than this.
        let mut worst_kept = u64::from(u32::MAX) << 32;
        self.ranked.clear();
        for (end, count) in self.hops.count(user, true)? {
            let rank = u64::from(!count) << 32 | u64::from(end);
            if rank < worst_kept {
                self.ranked.push(rank);
                if self.ranked.len() / 2 >= top {
                    keep_best(&mut self.ranked);
                    worst_kept = self.ranked[top - 1];
                }
            }
        }
        keep_best(&mut self.ranked);
        Ok(())
    }
}

impl Options {
    fn solve(&self, mut graph: Graph, task: &mut Task) -> Result<()> {
        let places = graph.number_in_id_order();
        let (names, lists) = hops::lists_of(graph, &places)?;
        let lister = Lister::new(&names);
        let ids = |user| {
            let each = if self.explain { 3 + lists.degree(user) } else { 4 };
            self.top.min(names.len()).saturating_mul(each)
        };
        let scratch = || Scratch { hops: Hops::new(&lists), ranked: Vec::new(), nodes: Vec::new() };
        rows::write(&names, &names.in_byte_order(), task, ids, scratch, |user, scratch, text| {
            scratch.rank(user, self.top)?;
            let Scratch { hops, ranked, nodes } = scratch;
            let mut suggestions = ranked.iter().map(|&rank| rank as Node);
            if !self.explain {
                nodes.splice(.., suggestions);
                return lister.line(names.field(user), nodes, text);
            }
            let friends = hops.first.row(user, std::iter::empty())?.targets;
            suggestions.try_for_each(|end| {
                nodes.clear();
                hops.second.each_row(friends.iter().copied(), |friend, row| {
                    nodes.extend(row.targets.binary_search(&end).map(|_| friend));
                    Ok(())
                })?;
                lister.line((names.field(user), names.field(end), nodes.len()), nodes, text)
            })
        })
    }

    /// Ranks each user's candidates by sorting `rank␟suggestion` items. With `--explain` there is
    /// one item for each go-between, which is appended to it.
    fn gather(&self, records: &mut Records, task: &mut Task) -> Result<()> {
        let mut gatherer = Gatherer::new(task, true);
        let mut ranked =
            Sorter::new(task.budget / 4).first(if self.explain { usize::MAX } else { self.top });
        while let Some(user) = records.next_group()? {
            gatherer.each_end(&user, records, |end, betweens| {
                let head = (Padded(!betweens.len()), Ordered(end));
                if self.explain {
                    betweens.each_item(|between| ranked.push(Joined((&head, Ordered(between)))))
                } else {
                    ranked.push(Joined(head))
                }
            })?;
            if self.explain {
                self.print_explained(&user, &mut ranked, &mut task.out)?;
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
        Ok(())
    }

    fn print_explained(&self, user: &[u8], ranked: &mut Sorter, out: &mut Output) -> Result<()> {
        let (mut rows, mut left_in_row) = (0, 0);
        ranked.drain(|item| {
            let (rank, rest) = unjoin(item);
            let (end, between) = unjoin(rest);
            if left_in_row == 0 {
                if rows == self.top {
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
}

impl Job for Options {
    fn reading(&self) -> Reading {
        self.graph.reading(Weights::Ignored)
    }

    fn flags(&self) -> Vec<(&'static str, bool)> {
        vec![("explain", self.explain)]
    }

    fn columns(&self) -> Option<&'static str> {
        Some(if self.explain { "user,suggestion,count,go-betweens" } else { "user,list" })
    }

    fn read(&self, task: &mut Task) -> Result<()> {
        hops::read(self.reading(), &|graph, task| self.solve(graph, task), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        hops::map(stage, records, task)
    }

    #[inline(always)]
    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Gather => self.gather(records, task),
            _ => hops::reduce(stage, &|graph, task| self.solve(graph, task), records, task),
        }
    }
}
