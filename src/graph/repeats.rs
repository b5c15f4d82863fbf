//! Merges the repeated edges in one node's list.

use super::Node;

/// What becomes of repeated edges. All but `Keep` and `DropUnsorted` also sort the rows.
#[derive(Clone, Copy, PartialEq)]
pub enum Repeats {
    Keep,
    /// Keeps repeats and sorts the rows. Only for weighted edges.
    KeepSorted,
    /// Drops repeats. Only for unweighted edges.
    Drop,
    DropUnsorted,
    Lightest,
    Heaviest,
    /// Adds up weights that are whole numbers.
    Sum,
    /// Takes the bitwise OR of weights that are [`DIRECTIONS`](super::edges::DIRECTIONS).
    Directions,
}

impl Repeats {
    pub fn are_kept(self) -> bool {
        matches!(self, Self::Keep | Self::KeepSorted)
    }

    pub(super) fn merge(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Heaviest => a.max(b),
            Self::Sum => a + b,
            Self::Directions => f64::from(a as u8 | b as u8),
            _ => a.min(b),
        }
    }
}

/// One thread's scratch space for merging repeats.
#[derive(Default)]
pub struct Merging {
    pairs: Vec<(Node, f64)>,
    keys: Vec<u64>,
    pub seen: Vec<u8>,
}

pub fn drop_repeats(targets: &mut [Node]) -> usize {
    // A radix sort copies the list, so the longest are sorted in place.
    if (128..1 << 17).contains(&targets.len()) {
        radsort::sort(targets);
    } else {
        targets.sort_unstable();
    }
    let (mut kept, mut previous) = (1, targets[0]);
    for at in 1..targets.len() {
        let target = targets[at];
        targets[kept] = target;
        kept += usize::from(target != previous);
        previous = target;
    }
    kept
}

/// `seen` has a bit for each target, and is all clear before and after.
pub fn drop_seen(targets: &mut [Node], seen: &mut [u8]) -> usize {
    let mut kept = 0;
    for at in 0..targets.len() {
        let target = targets[at];
        let (byte, bit) = (&mut seen[target as usize / 8], 1 << (target % 8));
        targets[kept] = target;
        kept += usize::from(*byte & bit == 0);
        *byte |= bit;
    }
    targets[..kept].iter().for_each(|&target| seen[target as usize / 8] = 0);
    kept
}

pub fn merge_weighted(
    targets: &mut [Node],
    weights: &mut [f64],
    repeats: Repeats,
    Merging { pairs, keys, .. }: &mut Merging,
) -> usize {
    pairs.clear();
    if targets.len() < 1 << 12 {
        // Single words sort twice as fast as pairs, but would take too much room for a long list.
        keys.clear();
        keys.extend(targets.iter().zip(0..).map(|(&target, at)| u64::from(target) << 32 | at));
        keys.sort_unstable();
        pairs.extend(keys.iter().map(|&key| ((key >> 32) as Node, weights[key as u32 as usize])));
    } else {
        pairs.extend(targets.iter().copied().zip(weights.iter().copied()));
        pairs.sort_unstable_by_key(|&(target, _)| target);
    }
    let mut kept = 0;
    for same in pairs.chunk_by(|a, b| a.0 == b.0 && !repeats.are_kept()) {
        targets[kept] = same[0].0;
        weights[kept] =
            same[1..].iter().fold(same[0].1, |merged, &(_, weight)| repeats.merge(merged, weight));
        kept += 1;
    }
    kept
}
