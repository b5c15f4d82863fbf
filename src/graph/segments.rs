//! The first pass of [`distribute`](super::distribute), which sorts edges by ranges of sources.

use std::ops::Range;

use anyhow::Result;

use super::{Edges, Node};
use crate::base::workers;

/// A range is worth having if it has about so many edges.
const FEWEST_EDGES: usize = 1 << 16;
const MOST_RANGES: usize = 256;
/// Ranges are made of groups of sources. The table of so many groups stays in the cache.
const MOST_GROUPS: usize = 1 << 13;
const LONGEST_SEGMENT: usize = 1 << 20;

/// Ranges of sources that take about equal work.
pub struct Ranges {
    pub sources: Vec<Range<usize>>,
    /// A group has 2 to this power of sources.
    shift: u32,
    of_group: Vec<u16>,
}

impl Ranges {
    pub fn of(nodes: usize, ends: &[[Node; 2]]) -> Self {
        const SAMPLES: usize = 1 << 14;
        /// A row takes the room of so many targets.
        const ROW: usize = size_of::<Range<usize>>() / size_of::<Node>();
        let count = (ends.len() / FEWEST_EDGES).clamp(1, MOST_RANGES);
        let groups = if count > 1 { MOST_GROUPS } else { 1 };
        let width = nodes.div_ceil(groups).next_power_of_two();
        let (shift, stride) = (width.trailing_zeros(), (ends.len() / SAMPLES) | 1);
        let mut work = vec![ROW * width; nodes.div_ceil(width)];
        for [source, _] in ends.iter().step_by(stride).take_while(|_| count > 1) {
            work[*source as usize >> shift] += stride;
        }
        let share = work.iter().sum::<usize>().div_ceil(count);
        let cuts = workers::cut(0..work.len() as u32, |group| work[group as usize], share);
        let first_of = |group: u32| nodes.min(group as usize * width);
        Self {
            sources: cuts.iter().map(|cut| first_of(cut.start)..first_of(cut.end)).collect(),
            of_group: (0..).zip(cuts).flat_map(|(range, cut)| cut.map(move |_| range)).collect(),
            shift,
        }
    }
}

/// Some of the edges, sorted by range.
#[derive(Default)]
pub struct Segment<W> {
    pub edges: Edges<W>,
    /// Where each range starts, and where the last one ends.
    bounds: Vec<usize>,
}

impl<W: Copy> Segment<W> {
    pub fn span(&self, range: usize) -> Range<usize> {
        self.bounds[range]..self.bounds[range + 1]
    }

    /// Frees the edges of this range and of all later ones.
    pub fn free_from(&mut self, range: usize) {
        self.edges.free_from(self.bounds[range]);
    }
}

/// The segments are in the order of the edges. They are made from the last on, so that the
/// edges' memory can be given back as they are made.
pub fn sort<W: Copy + Default + Send + Sync>(
    mut edges: Edges<W>,
    ranges: &Ranges,
) -> Result<Vec<Segment<W>>> {
    if ranges.sources.len() <= 1 {
        return Ok(vec![Segment { bounds: vec![0, edges.len()], edges }]);
    }
    // Each thread holds a segment twice while it sorts it.
    let size =
        (edges.len() / 4 / rayon::current_num_threads()).clamp(FEWEST_EDGES, LONGEST_SEGMENT);
    let mut segments = Vec::new();
    segments.resize_with(edges.len().div_ceil(size), Segment::default);
    let range_of =
        |[source, _]: [Node; 2]| usize::from(ranges.of_group[source as usize >> ranges.shift]);
    let turns = segments.iter_mut().enumerate().rev();
    let turns = turns.map(|(number, segment)| (segment, edges.split_off(number * size)));
    workers::each(turns, |(segment, unsorted)| {
        segment.bounds = unsorted.sort_into(&mut segment.edges, ranges.sources.len(), range_of);
        Ok(())
    })?;
    Ok(segments)
}
