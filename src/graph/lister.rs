//! Builds sorted lists again and again, from few enough edges for the cache.
//!
//! A radix sort of all those edges is quicker than a sort of each list, and it needs no new memory
//! from one time to the next.

use super::{Csr, Edges, Lists, Node, Repeats};

pub struct Lister {
    spare: Edges,
    lists: Lists,
}

impl Default for Lister {
    fn default() -> Self {
        Self { spare: Edges::default(), lists: Lists::Memory(Csr::default()) }
    }
}

impl Lister {
    /// With more edges, [`Csr::build`] is quicker.
    pub const MOST_EDGES: usize = 1 << 18;

    /// Takes the edges, whose sources are below `nodes`.
    pub fn list(&mut self, nodes: usize, edges: &mut Edges, repeats: Repeats) -> &Lists {
        const WIDEST_DIGIT: u32 = 11;
        let bits = edges.ends.iter().fold(1, |bits, [_, target]| bits | target).ilog2() + 1;
        let width = bits.div_ceil(bits.div_ceil(WIDEST_DIGIT));
        for shift in (0..bits).step_by(width as usize) {
            let digit = |[_, target]: [Node; 2]| (target >> shift) as usize % (1 << width);
            edges.sort_into(&mut self.spare, 1 << width, digit);
            std::mem::swap(edges, &mut self.spare);
        }
        edges.sort_into(&mut self.spare, nodes, |[source, _]| source as usize);
        edges.clear();
        if let Lists::Memory(lists) = &mut self.lists {
            lists.refill(nodes, &self.spare, repeats);
        }
        &self.lists
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn each_time_the_lists_are_sorted_and_merged_afresh() {
        let (random, mut lister) = (&mut fastrand::Rng::with_seed(3), Lister::default());
        for (turn, count) in [500, 0, 3000, 1, 40].into_iter().cycle().take(60).enumerate() {
            let repeats = [Repeats::Drop, Repeats::Sum, Repeats::KeepSorted][turn % 3];
            let (nodes, spread) = (random.u32(1..60), 1 << random.u32(..27));
            let (mut edges, mut expected) = (Edges::default(), BTreeMap::<_, Vec<f64>>::new());
            for _ in 0..count {
                let ends = [random.u32(..nodes), random.u32(..30) * (spread + 1)];
                let weight = (repeats != Repeats::Drop).then(|| f64::from(random.u8(..)));
                edges.ends.push(ends);
                edges.weights.extend(weight);
                expected.entry(ends).or_default().push(weight.unwrap_or(1.0));
            }
            let merged = |(ends, weights): ([Node; 2], Vec<f64>)| match repeats {
                Repeats::Drop => vec![(ends, 1.0)],
                Repeats::Sum => vec![(ends, weights.iter().sum())],
                _ => weights.into_iter().map(|weight| (ends, weight)).collect(),
            };
            let (lists, mut found) = (lister.list(nodes as usize, &mut edges, repeats), Vec::new());
            let note = |node, row: crate::graph::Row| {
                found.extend(row.edges().map(|(target, weight)| ([node, target], weight)));
                Ok(())
            };
            lists.reader().each_row(lists.nodes(), note).unwrap();
            assert_eq!(found, expected.into_iter().flat_map(merged).collect::<Vec<_>>());
        }
    }
}
