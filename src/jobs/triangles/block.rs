//! Triangles in a graph that one task holds.
//!
//! If the edges are on disk, one block of lists is loaded at a time, and all the lists that may
//! contain its nodes are streamed past it.

use std::cmp::Reverse;

use anyhow::Result;

use super::cells::{Member, Proposer};
use super::finds::{Verdicts, each_third, ranked};
use super::kernel::{self, Counter};
use super::want::Want;
use crate::base::fields::{Joined, Parted, unjoin};
use crate::base::{Sorter, workers};
use crate::graph::edges::DIRECTIONS;
use crate::graph::id::{Listed, Ordered, Pair};
use crate::graph::names::places;
use crate::graph::store::Store;
use crate::graph::{Csr, Graph, Lists, Names, Node, Repeats, Row};
use crate::steps::lists::Lister;
use crate::steps::rows;
use crate::steps::total::Total;
use crate::stream::Task;

const LISTS_A_TURN: usize = 256;

/// Numbers the nodes by falling degree, which keeps the busy ones in the cache, and stores each
/// edge at its higher-numbered end. Repeats inflate the degrees, but any order is correct.
fn oriented(mut graph: Graph, directed: bool) -> Result<(Names, Lists)> {
    let mut degrees = vec![0_usize; graph.names.len()];
    graph.each_chunk(|edges| {
        edges.ends.as_flattened().iter().for_each(|&node| degrees[node as usize] += 1);
    })?;
    let mut order: Vec<Node> = graph.names.nodes().collect();
    order.sort_by_key(|&node| Reverse(degrees[node as usize]));
    let places = graph.names.reorder(&order);
    drop((degrees, order));
    graph.into_lists(Repeats::Directions, |edges| {
        edges.drop_loops();
        edges.renumber(&places);
        if directed {
            let direction = |[source, target]: &[Node; 2]| DIRECTIONS[usize::from(source < target)];
            edges.weights = edges.ends.iter().map(direction).collect();
        }
        edges.change_ends(|[a, b]| [a.max(b), a.min(b)]);
    })
}

pub fn count(want: Want, top: Option<usize>, graph: Graph, task: &mut Task) -> Result<()> {
    let (names, lists) = oriented(graph, want.is_directed())?;
    let mut workers = workers::hire(|| (Counter::new(want, lists.len()), lists.reader(), 0_u128));
    lists.each_block(|nodes, block| {
        let end = lists.nodes().end;
        let turns = (nodes.start..end).step_by(LISTS_A_TURN);
        workers::in_turns(&mut workers, turns, |(counter, reader, total), first| {
            reader.each_row((first..end).take(LISTS_A_TURN), |owner, row| {
                // A node's list holds only lower numbers, so members beyond the block can be
                // skipped.
                let [first, end] = [nodes.start, nodes.end]
                    .map(|bound| row.targets.partition_point(|&member| member < bound));
                if first < end {
                    let weights = row.weights.get(..end).unwrap_or_default();
                    let found = counter.close(block, Row::new(&row.targets[..end], weights), first);
                    counter
                        .credits
                        .get_mut(owner as usize)
                        .into_iter()
                        .for_each(|own| *own += found);
                    *total += u128::from(found);
                }
                Ok(())
            })
        })
    })?;
    if want == Want::Total {
        let mut total = Total::default();
        total.amount = workers.iter().map(|(.., total)| total).sum();
        return want.print_total(&total, task);
    }
    let found = kernel::credits(workers.into_iter().map(|(counter, ..)| counter));
    let in_degrees = lists.in_degrees()?;
    let tally = |node: Node| {
        (found[node as usize], u64::from(in_degrees[node as usize]) + lists.degree(node) as u64)
    };
    if !want.is_one_row() {
        return rows::write_ranked(&names, top, task, |node| ranked(want, tally(node)));
    }
    let mut verdicts = Verdicts::new(want, None, task);
    names.nodes().try_for_each(|node| verdicts.add(names.name(node), tally(node), task))?;
    want.print_total(&verdicts.total, task)
}

pub fn list(want: Want, mut graph: Graph, task: &mut Task) -> Result<()> {
    if matches!(graph.edges, Store::Disk(..)) {
        return list_by_sorting(want, graph, task);
    }
    let in_id_order = graph.number_in_id_order();
    let (names, lists) = graph.into_lists(Repeats::Drop, |edges| {
        edges.renumber(&in_id_order);
        edges.ignore_direction();
    })?;
    lists.each_block(|_, friends| list_in_order(want, &names, friends, task))
}

/// Visits the edges in output order, so that no triangles have to be stored.
fn list_in_order(want: Want, names: &Names, friends: &Csr, task: &mut Task) -> Result<()> {
    let order = names.in_byte_order();
    let place = places(&order);
    let lister = Lister::new(names);
    let after = |node: Node, of: Node| {
        &friends.targets(of)[friends.targets(of).partition_point(|&friend| friend <= node)..]
    };
    let ids = |node: Node| after(node, node).len().saturating_mul(3 * friends.targets(node).len());
    rows::write(
        names,
        &order,
        task,
        ids,
        Default::default,
        |a, (seconds, common): &mut (Vec<Node>, Vec<Node>), text| {
            after(a, a).clone_into(seconds);
            seconds.sort_unstable_by_key(|&b| place[b as usize]);
            for &b in seconds.iter() {
                let pair = (names.field(a), names.field(b));
                if want == Want::List {
                    intersect(after(b, a), after(b, b), common);
                    common.sort_unstable_by_key(|&c| place[c as usize]);
                    common.iter().try_for_each(|&c| text.line((pair, names.field(c))))?;
                } else {
                    intersect(friends.targets(a), friends.targets(b), common);
                    lister.line(pair, common, text)?;
                }
            }
            Ok(())
        },
    )
}

/// For lists on disk, where sorting the triangles is far cheaper than two reads for each edge.
fn list_by_sorting(want: Want, graph: Graph, task: &mut Task) -> Result<()> {
    let (names, lists) = oriented(graph, false)?;
    let (mut counter, mut finds) = (Counter::new(want, lists.len()), Sorter::new(task.budget / 4));
    lists.each_block(|nodes, block| {
        lists.reader().each_row(nodes.start..lists.nodes().end, |owner, row| {
            let name = names.name(owner);
            if want == Want::CommonFriends && nodes.contains(&owner) {
                row.targets
                    .iter()
                    .try_for_each(|&friend| finds.push(Pair(name, names.name(friend))))?;
            }
            counter.each(block, row.targets, |[a, b]| {
                each_third(want, [name, names.name(a), names.name(b)], |pair, third| match want {
                    Want::List => finds.push(Joined((pair, third))),
                    _ => finds.push(Joined((pair, Ordered(third)))),
                })
            })
        })
    })?;
    if want == Want::List {
        return finds.drain(|triangle| task.out.row(Parted(triangle)));
    }
    // A friendship sorts just before its common friends.
    let (mut row_end, mut comma) = ("", "");
    finds.drain(|find| match unjoin(unjoin(find).1).1 {
        [] => {
            comma = "";
            task.out.put(std::mem::replace(&mut row_end, "\n"))?;
            task.out.put((Parted(find), ""))
        }
        third => {
            task.out.put(std::mem::replace(&mut comma, ","))?;
            task.out.put(Listed(Ordered::id_in(third)))
        }
    })?;
    task.out.put(row_end)
}

/// Intersects by galloping, so that the cost depends on the shorter list and hubs stay cheap.
fn intersect(a: &[Node], b: &[Node], common: &mut Vec<Node>) {
    let (short, mut long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    common.clear();
    for node in short {
        let mut reach = 1;
        while long.get(reach).is_some_and(|other| other < node) {
            reach *= 2;
        }
        long = &long[long[..long.len().min(reach)].partition_point(|other| other < node)..];
        common.extend(long.first().filter(|&other| other == node));
    }
}

/// The first of the two rounds of `--method wedges`, for a graph that fits in one task.
pub fn propose(mut proposer: Proposer, graph: Graph, task: &mut Task) -> Result<()> {
    let (names, lists) = oriented(graph, false)?;
    let member = |&member: &Node| Member { name: names.name(member), hash: 0, directions: None };
    lists.reader().each_row(lists.nodes(), |node, row| {
        proposer.defer(names.name(node), &row.targets.iter().map(member).collect::<Vec<_>>(), task)
    })?;
    proposer.finish(task)
}
