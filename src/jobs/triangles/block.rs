//! Triangles within one block.

use std::cmp::Reverse;

use anyhow::Result;

use super::cells::{Member, Proposer};
use super::finds::{Verdicts, value};
use super::kernel::{self, Counter};
use super::{Triangles, Want};
use crate::graph::edges::DIRECTIONS;
use crate::graph::names::places;
use crate::graph::{Block, Csr, Dictionary, Node, Repeats};
use crate::output::lists::Lister;
use crate::output::rows;
use crate::output::total::Total;
use crate::stream::Task;

const LISTS_A_TURN: usize = 64;

/// Numbers the nodes by falling degree, which keeps the busy ones in the cache, and gives each
/// edge to its end with the higher number. Repeats blur the degrees, but any order is correct.
fn oriented(mut graph: Block, directed: bool) -> (Dictionary, Csr) {
    graph.edges.drop_loops();
    let mut degrees = vec![0_usize; graph.names.len()];
    graph.edges.ends.as_flattened().iter().for_each(|&node| degrees[node as usize] += 1);
    let mut order: Vec<Node> = graph.names.nodes().collect();
    order.sort_by_key(|&node| Reverse(degrees[node as usize]));
    graph.reorder(&order);
    if directed {
        graph.edges.weights = graph
            .edges
            .ends
            .iter()
            .map(|[source, target]| DIRECTIONS[usize::from(source < target)])
            .collect();
    }
    graph.edges.change_ends(|[a, b]| [a.max(b), a.min(b)]);
    graph.into_lists(Repeats::Directions)
}

pub fn count(want: Want, graph: Block, task: &mut Task) -> Result<()> {
    let (names, lists) = oriented(graph, want.is_directed());
    let turns = lists.len().div_ceil(LISTS_A_TURN);
    let threads = turns.min(rayon::current_num_threads());
    let mut workers: Vec<_> =
        (0..threads).map(|_| (Counter::new(want, &lists), Vec::new())).collect();
    kernel::in_turns(&mut workers, turns, |(counter, owners), turn| {
        for owner in lists.nodes().skip(turn * LISTS_A_TURN).take(LISTS_A_TURN) {
            let found = counter.close(lists.targets(owner), lists.weights(owner));
            owners.extend((found > 0).then_some((owner, found)));
        }
        Ok(())
    })?;
    let (counters, owners): (Vec<_>, Vec<_>) = workers.into_iter().unzip();
    if want == Want::Total {
        let mut total = Total::default();
        total.amount = owners.iter().flatten().map(|&(_, found)| u128::from(found)).sum();
        return want.print_total(&total, task);
    }
    let mut found = kernel::credits(counters.into_iter());
    owners.into_iter().flatten().for_each(|(node, more)| found[node as usize] += more);
    let in_degrees = lists.in_degrees();
    let tally = |node: Node| {
        (
            found[node as usize],
            u64::from(in_degrees[node as usize]) + lists.targets(node).len() as u64,
        )
    };
    if !want.is_one_row() {
        return rows::write_values(&names, task, |node| Some(value(want, tally(node))));
    }
    let mut verdicts = Verdicts::new(want);
    names.nodes().try_for_each(|node| verdicts.add(names.name(node), tally(node), task))?;
    want.print_total(&verdicts.total, task)
}

/// Goes through the friendships in the order of the rows, so that nothing found has to be kept.
pub fn list(want: Want, mut graph: Block, task: &mut Task) -> Result<()> {
    graph.number_in_id_order();
    graph.edges.ignore_direction(false);
    let (names, friends) = graph.into_lists(Repeats::Drop);
    let order = names.in_byte_order();
    let place = places(&order);
    let lister = Lister::new(&names);
    let after = |node: Node, of: Node| {
        &friends.targets(of)[friends.targets(of).partition_point(|&friend| friend <= node)..]
    };
    let ids = |node: Node| after(node, node).len().saturating_mul(3 * friends.targets(node).len());
    rows::write(
        &names,
        &order,
        task,
        ids,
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

/// Costs by the shorter list, so that a hub's is not read once for each of its neighbours.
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

/// The first of the two classic rounds, for a graph that fits.
pub fn propose(job: Triangles, graph: Block, task: &mut Task) -> Result<()> {
    let (names, lists) = oriented(graph, false);
    let mut proposer = Proposer::new(job, 1, task);
    for node in lists.nodes() {
        let members: Vec<_> = lists
            .targets(node)
            .iter()
            .map(|&member| Member { name: names.name(member), hash: 0, directions: None })
            .collect();
        proposer.defer(names.name(node), &members, task)?;
    }
    proposer.finish(task)
}
