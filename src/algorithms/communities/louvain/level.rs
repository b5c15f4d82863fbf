//! One level of the Louvain method in one task: moving its nodes, and merging them into the next.

use std::cmp::Reverse;
use std::sync::Arc;

use anyhow::Result;

use super::method::{Louvain, REFINING, TURNS, Turn};
use crate::algorithms::components::shared_forest;
use crate::base::prefetch::prefetch_at;
use crate::base::workers;
use crate::graph::groups::Groups;
use crate::graph::{Csr, Lists, Node, Reader, Row};

const NODES_A_TURN: usize = 1024;

/// Its nodes are numbered in the order of their first ids, so that numbers break ties as ids do.
pub struct Level {
    pub lists: Arc<Lists>,
    pub hashes: Vec<u32>,
    pub volumes: Vec<i64>,
}

/// Adds up the weights of some edges by the groups that they lead to.
pub struct Links {
    /// For a group that was met, 1 more than twice its weight, since the weight may be 0.
    doubled: Vec<i64>,
    met: Vec<Node>,
    count: usize,
}

impl Links {
    pub const NODE_BYTES: usize = size_of::<i64>() + size_of::<Node>();

    pub fn new(nodes: usize) -> Self {
        Self { doubled: vec![0; nodes], met: vec![0; nodes + 1], count: 0 }
    }

    /// Also prefetches the `volumes` of the groups that are met.
    #[inline]
    fn add(&mut self, row: Row, groups: &[Node], volumes: &[i64]) {
        match row.weights {
            [] => self.add_with(row.targets, (groups, volumes), |_| 1),
            weights => self.add_with(row.targets, (groups, volumes), |at| weights[at] as i64),
        }
    }

    /// Works in several short loops without branches, so that the cache misses overlap.
    #[inline(always)]
    fn add_with(
        &mut self,
        all: &[Node],
        (groups, volumes): (&[Node], &[i64]),
        weight: impl Fn(usize) -> i64,
    ) {
        const AT_ONCE: usize = 64;
        let (doubled, met, mut count) = (&mut self.doubled[..], &mut self.met[..], self.count);
        let mut found = [0; AT_ONCE];
        for (first, targets) in (0..).step_by(AT_ONCE).zip(all.chunks(AT_ONCE)) {
            let found = &mut found[..targets.len()];
            for (group, &to) in found.iter_mut().zip(targets) {
                *group = groups[to as usize];
                prefetch_at(doubled, *group as usize);
            }
            let mut are_new = 0_u64;
            for (at, &group) in found.iter().enumerate().rev() {
                all.get(first + AT_ONCE + at)
                    .inspect(|&&later| prefetch_at(groups, later as usize));
                let sum = &mut doubled[group as usize];
                are_new = 2 * are_new + u64::from(*sum == 0);
                *sum = (*sum + 2 * weight(first + at)) | 1;
            }
            while are_new != 0 {
                met[count] = found[are_new.trailing_zeros() as usize];
                prefetch_at(volumes, met[count] as usize);
                (count, are_new) = (count + 1, are_new & (are_new - 1));
            }
        }
        self.count = count;
    }

    #[inline]
    fn drain(&mut self) -> impl Iterator<Item = (Node, i64)> {
        let met = self.met[..std::mem::take(&mut self.count)].iter();
        met.map(|&group| (group, std::mem::take(&mut self.doubled[group as usize]) >> 1))
    }
}

/// Each node's community, and the volume of the community that is named after each node.
struct Partition {
    communities: Vec<Node>,
    volumes: Vec<i64>,
    all: i64,
}

type Mover<'a, 'b> = (Reader<'a>, &'b mut Links, Vec<(Node, Node)>);

impl Level {
    /// The weight of each node's edges.
    pub fn weights_of(lists: &Lists) -> Result<Vec<i64>> {
        let mut sums = vec![0; lists.len()];
        lists.reader().each_row(lists.nodes(), |node, row| {
            sums[node as usize] += match row.weights {
                [] => row.targets.len() as i64,
                all => all.iter().map(|&weight| weight as i64).sum(),
            };
            Ok(())
        })?;
        Ok(sums)
    }

    fn partition(&self, communities: Vec<Node>) -> Partition {
        let mut volumes = vec![0; communities.len()];
        communities
            .iter()
            .zip(&self.volumes)
            .for_each(|(&own, more)| volumes[own as usize] += more);
        Partition { communities, volumes, all: self.volumes.iter().sum() }
    }

    /// Moves nodes between these communities, and labels each node with the first of its piece.
    pub fn improve(
        &self,
        method: &Louvain,
        (pass, level): (usize, u32),
        communities: Vec<Node>,
        links: &mut [Links],
    ) -> Result<Vec<Node>> {
        let mut partition = self.partition(communities);
        for round in 1.. {
            let mut moved = 0;
            for number in (round - 1) * TURNS..round * TURNS {
                let turn = Turn { level, number };
                moved += self.take_turn(
                    &mut partition,
                    links,
                    |_, node| turn.is_for(self.hashes[node as usize]),
                    |partition, node, links| self.best_move(method, partition, node, links),
                )?;
            }
            if Louvain::ends_level((pass, round), moved, self.hashes.len() as u64) {
                break;
            }
        }
        let communities = partition.communities;
        shared_forest::labels(&self.lists, |a, b| {
            ((b < a) & (communities[a as usize] == communities[b as usize])).then_some(b)
        })
    }

    /// Labels each node with the first of its cluster, unless no node joins any.
    pub fn refine(
        &self,
        method: &Louvain,
        level: u32,
        pieces: &Groups,
        links: &mut [Links],
    ) -> Result<Option<Groups>> {
        let (mut clusters, mut moved) = (self.partition(self.lists.nodes().collect()), 0);
        for turn in REFINING.map(|number| Turn { level, number }) {
            let may_move = |clusters: &Partition, node: Node| {
                let at = node as usize;
                clusters.communities[at] == node
                    && clusters.volumes[at] == self.volumes[at]
                    && turn.is_for(self.hashes[at])
            };
            moved += self.take_turn(&mut clusters, links, may_move, |clusters, node, links| {
                let (at, mut best) = (node as usize, (0.0, Reverse(node)));
                for (cluster, weight) in links
                    .drain()
                    .filter(|&(cluster, _)| pieces.of_node[cluster as usize] == pieces.of_node[at])
                {
                    let volumes =
                        [self.volumes[at], clusters.volumes[cluster as usize], clusters.all];
                    let offer = (method.gain(weight, volumes), Reverse(cluster));
                    // A cluster that may itself move now could be gone.
                    if offer.0 > 0.0 && offer > best && !may_move(clusters, cluster) {
                        best = offer;
                    }
                }
                best.1.0
            })?;
        }
        Ok((moved > 0).then(|| Groups::of(firsts_of(clusters.communities))))
    }

    /// The nodes that `may_move` all choose first, and then move. Returns how many moved.
    fn take_turn(
        &self,
        partition: &mut Partition,
        links: &mut [Links],
        may_move: impl Fn(&Partition, Node) -> bool + Sync,
        choose: impl Fn(&Partition, Node, &mut Links) -> Node + Sync,
    ) -> Result<u64> {
        let mut movers: Vec<Mover> =
            links.iter_mut().map(|links| (self.lists.reader(), links, Vec::new())).collect();
        let (end, firsts) = (self.lists.nodes().end, self.lists.nodes().step_by(NODES_A_TURN));
        workers::in_turns(&mut movers, firsts, |(reader, links, moves), first| {
            let nodes = (first..end).take(NODES_A_TURN).filter(|&node| may_move(partition, node));
            let nodes: Vec<Node> = nodes.collect();
            let mut later = nodes.windows(4);
            reader.each_row(nodes.iter().copied(), |node, row| {
                if let (Some(&[_, next, _, last]), Lists::Memory(lists)) =
                    (later.next(), &*self.lists)
                {
                    lists.prefetch_edges(last);
                    prefetch_at(&partition.volumes, partition.communities[next as usize] as usize);
                    let neighbours = lists.targets(next).iter().take(64);
                    neighbours.for_each(|&to| prefetch_at(&partition.communities, to as usize));
                }
                links.add(row, &partition.communities, &partition.volumes);
                let chosen = choose(partition, node, links);
                if chosen != partition.communities[node as usize] {
                    moves.push((node, chosen));
                }
                Ok(())
            })
        })?;
        let mut moved = 0;
        for (node, new) in movers.into_iter().flat_map(|(.., moves)| moves) {
            let old = std::mem::replace(&mut partition.communities[node as usize], new);
            partition.volumes[old as usize] -= self.volumes[node as usize];
            partition.volumes[new as usize] += self.volumes[node as usize];
            moved += 1;
        }
        Ok(moved)
    }

    /// A tie goes to the node's own community, and then to the first.
    #[inline]
    fn best_move(
        &self,
        method: &Louvain,
        partition: &Partition,
        node: Node,
        links: &mut Links,
    ) -> Node {
        let (own, volume) = (partition.communities[node as usize], self.volumes[node as usize]);
        if links.count == 0 {
            return own;
        }
        let gain = |community: Node, weight: i64| {
            let others =
                partition.volumes[community as usize] - if community == own { volume } else { 0 };
            method.gain(weight, [volume, others, partition.all])
        };
        let mut best = (gain(own, links.doubled[own as usize] >> 1), true, Reverse(own));
        for (community, weight) in links.drain() {
            // A gain is at most the weight, so most communities' volumes need not be read.
            if (weight as f64) < best.0 {
                continue;
            }
            let offer = (gain(community, weight), community == own, Reverse(community));
            if offer.0 >= best.0 && offer > best {
                best = offer;
            }
        }
        // If no community raises the modularity, the node starts one of its own.
        if best.0 < 0.0 { node } else { best.2.0 }
    }

    /// The next level, which has a node for each group.
    pub fn merge(&self, groups: &Groups, links: &mut [Links]) -> Result<Self> {
        const EDGES_A_TURN: usize = 1 << 15;
        let edges =
            |group| groups.members(group).iter().map(|&node| 1 + self.lists.degree(node)).sum();
        let turns = workers::cut(groups.all(), edges, EDGES_A_TURN);
        let mut mergers: Vec<_> =
            links.iter_mut().map(|links| (self.lists.reader(), links)).collect();
        let mut lists = Lists::growing(self.lists.room());
        for wave in turns.chunks(8 * mergers.len()) {
            let mut made: Vec<Csr> = wave.iter().map(|_| Csr::default()).collect();
            workers::in_turns(
                &mut mergers,
                wave.iter().zip(&mut made),
                |(reader, links), (turn, made)| {
                    turn.clone().try_for_each(|group| {
                        let mut later = groups.members(group).iter().skip(4);
                        reader.each_row(groups.members(group).iter().copied(), |_, row| {
                            later.next().inspect(|&&later| self.lists.prefetch(later));
                            links.add(row, &groups.of_node, &[]);
                            Ok(())
                        })?;
                        let others = links.drain().filter(|&(other, _)| other != group);
                        made.push_row(others.map(|(other, weight)| (other, weight as f64)));
                        Ok(())
                    })
                },
            )?;
            made.into_iter().try_for_each(|more| lists.append(more))?;
        }
        let volume =
            |group| groups.members(group).iter().map(|&node| self.volumes[node as usize]).sum();
        Ok(Self {
            lists: Arc::new(lists),
            hashes: groups.all().map(|group| self.hashes[groups.first(group) as usize]).collect(),
            volumes: groups.all().map(volume).collect(),
        })
    }
}

/// Replaces each node's label with the first node that has it.
pub fn firsts_of(mut labels: Vec<Node>) -> Vec<Node> {
    let mut firsts = vec![Node::MAX; labels.len()];
    for (node, label) in (0..).zip(&mut labels) {
        firsts[*label as usize] = firsts[*label as usize].min(node);
        *label = firsts[*label as usize];
    }
    labels
}
