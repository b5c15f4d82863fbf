//! `user⇥list`: people you may know, two hops away and not yet followed, most go-betweens first.
//!
//! The steps are those of [`hops`], and so is the work: the sum over all nodes of in-degree times
//! out-degree. Of each user's candidates only the best are kept.

use anyhow::Result;
use clap::Args;

use super::job::{About, Job, Stage};
use super::options;
use crate::graph::id::{Listed, Ordered};
use crate::graph::{Block, Csr, Node};
use crate::input::{GraphOptions, Reading, Weights};
use crate::jobs::options::EDGES;
use crate::jobs::two_hop::hops::{self, Counter, Gatherer};
use crate::output::lists::Lister;
use crate::output::rows;
use crate::runtime::packs::{self, Feed, GraphJob, Shape};
use crate::stream::fields::{Joined, unjoin};
use crate::stream::number::Padded;
use crate::stream::{Output, Records, Sorter, Task};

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

#[derive(Default)]
struct Scratch {
    counter: Counter,
    /// Falling count above node number, so the lowest is the best.
    ranked: Vec<u64>,
    nodes: Vec<Node>,
}

impl Scratch {
    fn rank(&mut self, lists: &Csr, user: Node, top: usize) {
        let keep_best = |ranked: &mut Vec<u64>| {
            ranked.sort_unstable();
            ranked.truncate(top);
        };
        let mut worst_kept = u64::MAX;
        self.ranked.clear();
        for (end, count) in self.counter.count(lists, user, true) {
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
    }
}

impl GraphJob for Options {
    type Held = Block;

    fn shape(&self) -> Shape {
        hops::shape()
    }

    fn solve(&self, mut graph: Block, task: &mut Task) -> Result<()> {
        graph.number_in_id_order();
        let (names, lists) = hops::lists_of(graph);
        let lister = Lister::new(&names);
        let ids = |user| {
            self.top.min(names.len()).saturating_mul(if self.explain {
                3 + lists.targets(user).len()
            } else {
                4
            })
        };
        rows::write(
            &names,
            &names.in_byte_order(),
            task,
            ids,
            |user, scratch: &mut Scratch, text| {
                scratch.rank(&lists, user, self.top);
                let Scratch { ranked, nodes, .. } = scratch;
                let suggestions = ranked.iter().map(|&rank| rank as Node);
                if !self.explain {
                    nodes.splice(.., suggestions);
                    return lister.line(names.field(user), nodes, text);
                }
                for end in suggestions {
                    nodes.clear();
                    nodes.extend(
                        lists
                            .targets(user)
                            .iter()
                            .filter(|&&between| lists.targets(between).binary_search(&end).is_ok()),
                    );
                    lister.line((names.field(user), names.field(end), nodes.len()), nodes, text)?;
                }
                Ok(())
            },
        )
    }
}

impl Options {
    /// Sorts `rank␟suggestion␟`, or to explain, one such item with each go-between at its end.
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

    fn read(&self, task: &mut Task) -> Result<()> {
        packs::read(self, Feed::Files(self.reading()), task)
    }

    fn map(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        hops::map(stage, records, task)
    }

    fn reduce(&self, stage: Stage, records: &mut Records, task: &mut Task) -> Result<()> {
        match stage {
            Stage::Gather => self.gather(records, task),
            _ => hops::reduce(self, stage, records, task),
        }
    }
}
