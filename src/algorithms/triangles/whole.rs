//! Triangles in a graph that one task holds.
//!
//! If the edges are on disk, one block of lists is loaded at a time, and all the lists that may
//! contain its nodes are streamed past it.

use std::cmp::Reverse;
use std::sync::Arc;

use anyhow::Result;

use super::hubs::{Hubs, Set};
use super::kernel::{self, Counter};
use super::want::{Total, Want};
use crate::base::{Resources, Sorter, scope, workers};
use crate::graph::edges::DIRECTIONS;
use crate::graph::names::places;
use crate::graph::store::Store;
use crate::graph::{Csr, EdgeList, Lists, Names, Node, Repeats, Row, Subject};
use crate::table::{Results, Value};

const LISTS_A_TURN: usize = 256;

/// Numbers the nodes by falling degree, which keeps the busy ones in the cache, and stores each
/// edge at its higher-numbered end. Repeats inflate the degrees, but any order is correct.
pub fn oriented(mut graph: EdgeList, directed: bool) -> Result<(Arc<Names>, Lists)> {
    let mut degrees = vec![0_u32; graph.names.len()];
    graph.each_chunk(|edges| {
        for &node in edges.ends.as_flattened() {
            degrees[node as usize] = degrees[node as usize].saturating_add(1);
        }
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

pub fn solve(
    want: Want,
    graph: Subject,
    resources: &Resources,
    results: &mut Results,
) -> Result<()> {
    let graph = graph.into_edge_list()?;
    match graph.edges {
        _ if !want.is_listing() => count(want, graph, results),
        Store::Memory(_) => list(want, graph, results),
        Store::Disk(..) => list_by_sorting(want, graph, resources, results),
    }
}

fn count(want: Want, graph: EdgeList, results: &mut Results) -> Result<()> {
    let (names, lists) = oriented(graph, want.is_directed())?;
    let mut workers = workers::hire(|| (Counter::new(want, lists.len()), lists.reader(), 0_u128));
    lists.each_block(|nodes, block| {
        let end = lists.nodes().end;
        let hubs = if want.is_directed() { Hubs::default() } else { Hubs::of(block) };
        let turns = (nodes.start..end).step_by(LISTS_A_TURN);
        workers::in_turns(&mut workers, turns, |(counter, reader, total), first| {
            let mut set = Set::new();
            reader.each_row((first..end).take(LISTS_A_TURN), |owner, row| {
                // A node's list holds only lower numbers, so members beyond the block can be
                // skipped.
                let [first, end, past_hubs] = [nodes.start, nodes.end, hubs.count.min(nodes.end)]
                    .map(|bound| row.targets.partition_point(|&member| member < bound));
                let mut found = 0;
                if first < past_hubs {
                    found += hubs.close(&row.targets[..past_hubs], &mut set, &mut counter.credits);
                }
                if first.max(past_hubs) < end {
                    let list =
                        Row::new(&row.targets[..end], row.weights.get(..end).unwrap_or_default());
                    found += counter.close(block, list, first.max(past_hubs));
                }
                counter.credits.get_mut(owner as usize).into_iter().for_each(|own| *own += found);
                *total += u128::from(found);
                Ok(())
            })
        })
    })?;
    let mut total = Total::default();
    if want == Want::Total {
        total.amount = workers.iter().map(|(.., total)| total).sum();
    } else {
        let found = kernel::credits(workers.into_iter().map(|(counter, ..)| counter));
        let in_degrees = lists.in_degrees()?;
        let tally = |node: Node| {
            (found[node as usize], u64::from(in_degrees[node as usize]) + lists.degree(node) as u64)
        };
        if !want.is_one_row() {
            return results.values(&names, &found, |node| Some(want.value(tally(node))));
        }
        names.nodes().for_each(|node| total.add_ratio(want.ratio(tally(node))));
    }
    let (name, value) = want.measure(&total);
    results.measure(name, value)
}

fn list(want: Want, mut graph: EdgeList, results: &mut Results) -> Result<()> {
    let in_id_order = graph.number_in_id_order();
    let (names, lists) = graph.into_lists(Repeats::Drop, |edges| {
        edges.renumber(&in_id_order);
        edges.ignore_direction();
    })?;
    lists.each_block(|_, friends| list_in_order(want, &names, friends, results))
}

/// Visits the edges in output order, so that no triangles have to be stored.
fn list_in_order(
    want: Want,
    names: &Arc<Names>,
    friends: &Csr,
    results: &mut Results,
) -> Result<()> {
    let order = names.in_byte_order();
    let place = places(&order);
    let after = |node: Node, of: Node| {
        &friends.targets(of)[friends.targets(of).partition_point(|&friend| friend <= node)..]
    };
    let ids = |node: Node| after(node, node).len().saturating_mul(3 * friends.targets(node).len());
    results.in_parallel(
        names,
        &order,
        ids,
        Default::default,
        |a, (seconds, common): &mut (Vec<Node>, Vec<Node>), batch| {
            after(a, a).clone_into(seconds);
            seconds.sort_unstable_by_key(|&b| place[b as usize]);
            for &b in seconds.iter() {
                let [first, second] = [a, b].map(Value::Node);
                if want == Want::List {
                    intersect(after(b, a), after(b, b), common);
                    common.sort_unstable_by_key(|&c| place[c as usize]);
                    common.iter().try_for_each(|&c| batch.row(&[first, second, Value::Node(c)]))?;
                } else {
                    intersect(friends.targets(a), friends.targets(b), common);
                    batch.row(&[first, second, Value::List(common)])?;
                }
            }
            Ok(())
        },
    )
}

/// For lists on disk, where sorting the triangles is far cheaper than two reads for each edge.
fn list_by_sorting(
    want: Want,
    graph: EdgeList,
    resources: &Resources,
    results: &mut Results,
) -> Result<()> {
    let (names, lists) = oriented(graph, false)?;
    let (by_bytes, by_id) = (names.in_byte_order(), names.in_id_order());
    let (byte_place, id_place) = (places(&by_bytes), places(&by_id));
    let (thirds, third_place) =
        if want == Want::List { (&by_bytes, &byte_place) } else { (&by_id, &id_place) };
    let (mut counter, mut finds) =
        (Counter::new(want, lists.len()), Sorter::new(resources.budget / 4));
    // A friendship has 0 for its third, and so sorts just before its common friends.
    let mut find = |mut pair: [Node; 2], third: Option<Node>| {
        pair.sort_unstable_by_key(|&node| id_place[node as usize]);
        let [a, b] = pair.map(|node| byte_place[node as usize]);
        finds.push(
            [a, b, third.map_or(0, |node| third_place[node as usize] + 1)]
                .map(u32::to_be_bytes)
                .as_flattened(),
        )
    };
    lists.each_block(|nodes, block| {
        lists.reader().each_row(nodes.start..lists.nodes().end, |owner, row| {
            scope::go_on()?;
            if want == Want::CommonFriends && nodes.contains(&owner) {
                row.targets.iter().try_for_each(|&friend| find([owner, friend], None))?;
            }
            counter.each(block, row.targets, |[a, b]| {
                let mut corners = [owner, a, b];
                corners.sort_unstable_by_key(|&node| id_place[node as usize]);
                let mut sides = 0..if want == Want::List { 1 } else { 3 };
                sides.try_for_each(|at| {
                    find([corners[at], corners[(at + 1) % 3]], Some(corners[(at + 2) % 3]))
                })
            })
        })
    })?;
    results.in_turn(&names, |add| {
        let (mut friendship, mut common) = (None, Vec::new());
        finds.drain(|find| {
            let [a, b, third] =
                [0, 1, 2].map(|at| u32::from_be_bytes(find.as_chunks().0[at]) as usize);
            let [a, b] = [a, b].map(|place| Value::Node(by_bytes[place]));
            match third.checked_sub(1).map(|place| thirds[place]) {
                Some(third) if want == Want::List => return add(&[a, b, Value::Node(third)]),
                Some(third) => common.push(third),
                None => {
                    friendship
                        .replace([a, b])
                        .map_or(Ok(()), |[a, b]| add(&[a, b, Value::List(&common)]))?;
                    common.clear();
                }
            }
            Ok(())
        })?;
        friendship.map_or(Ok(()), |[a, b]| add(&[a, b, Value::List(&common)]))
    })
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
