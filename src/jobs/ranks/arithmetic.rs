//! Ranks as fixed-point integers, whose sums do not depend on their order.
//!
//! The scale and every rounding here decide the last digit in users' golden files. Keep them.

use itertools::Itertools;

use super::Ranking;
use crate::stream::fields::record_fields;
use crate::stream::number::Rounded;

/// A rank of 1. A round's summed change stays under 2, so it fits one of Hadoop's counters.
const ONE: u64 = 1 << 62;

pub fn to_float(rank: u64) -> f64 {
    rank as f64 / ONE as f64
}

pub fn printed(rank: u64) -> Rounded {
    Rounded::ratio(rank.into(), ONE.into())
}

/// One of `count` equal shares, to the nearest unit. Nothing if there are none.
#[inline]
pub fn share(rank: u64, count: u64) -> u64 {
    rank.saturating_add(count / 2).checked_div(count).unwrap_or(0)
}

pub fn first_rank(nodes: u64) -> u64 {
    share(ONE, nodes)
}

/// A number from 0 to 1, in units of 2^-64.
#[derive(Clone, Copy)]
pub struct Fraction(u64);

impl Fraction {
    #[inline]
    pub fn new(value: f64) -> Self {
        Self((value * 2_f64.powi(64)) as u64)
    }

    #[inline]
    pub fn of(self, rank: u64) -> u64 {
        ((u128::from(rank) * u128::from(self.0) + (1 << 63)) >> 64) as u64
    }
}

/// What one round does to a node.
#[derive(Clone, Copy)]
pub struct Update {
    damping: Fraction,
    jump: u64,
}

impl Update {
    /// `sunk` is the rank that nodes without a way out held before the round.
    pub fn new(ranking: &Ranking, nodes: u64, sunk: u64) -> Self {
        let damping = Fraction::new(ranking.damping);
        let receivers = match ranking.favoured.iter().unique().count() {
            0 => nodes,
            favoured => favoured as u64,
        };
        Self {
            damping,
            jump: share((ONE - damping.of(ONE)).saturating_add(damping.of(sunk)), receivers),
        }
    }

    #[inline]
    pub fn rank(self, received: u64, takes_jumps: bool) -> u64 {
        self.damping.of(received).saturating_add(if takes_jumps { self.jump } else { 0 })
    }
}

/// A sum of weights that is the same in any order, after Demmel and Nguyen's binned sums.
///
/// The range of floats is cut into fixed bins of 64 bits. Only the highest bin that any weight
/// reaches and the one below are kept, and nothing carries from one into the other.
#[derive(Clone, Copy, Default)]
pub struct WeightSum {
    bin: u32,
    high: u128,
    low: u128,
}

/// A weight's bits, and the place of the lowest among all that floats can have.
fn bits(weight: f64) -> (u64, u32) {
    let (exponent, fraction) =
        ((weight.to_bits() >> 52) as u32 & 0x7ff, weight.to_bits() & ((1 << 52) - 1));
    (fraction | u64::from(exponent > 0) << 52, exponent.max(1) + 64)
}

/// The weight in units of the bin below `bin`.
#[inline]
fn aligned(weight: f64, bin: u32) -> u128 {
    let (bits, place) = bits(weight);
    let floor = bin.saturating_sub(1).saturating_mul(64);
    let bits = u128::from(bits);
    if place >= floor {
        bits.unbounded_shl(place - floor)
    } else {
        bits.unbounded_shr(floor - place)
    }
}

impl WeightSum {
    pub fn add(&mut self, weight: f64) {
        let bin = (bits(weight).1 + 52) / 64;
        if bin > self.bin {
            *self = Self { bin, high: 0, low: if bin == self.bin + 1 { self.high } else { 0 } };
        }
        let aligned = aligned(weight, self.bin);
        self.high += aligned >> 64;
        self.low += u128::from(aligned as u64);
    }

    pub fn outflow(&self) -> Outflow {
        Outflow { bin: self.bin, total: self.high as f64 * 2_f64.powi(64) + self.low as f64 }
    }
}

/// The summed weights out of a node, in units that keep it from overflowing. Without weights,
/// the number of its edges.
#[derive(Clone, Copy, Default)]
pub struct Outflow {
    bin: u32,
    total: f64,
}
record_fields!(Outflow { bin, total });

impl Outflow {
    pub fn of_edges(count: u64) -> Self {
        Self { bin: 0, total: count as f64 }
    }

    pub fn edges(self) -> u64 {
        self.total as u64
    }

    pub fn is_sink(self) -> bool {
        self.total == 0.0
    }

    /// The part of its node's rank that an edge of this weight carries.
    #[inline]
    pub fn part(self, weight: f64) -> f64 {
        if self.is_sink() { 0.0 } else { aligned(weight, self.bin) as f64 / self.total }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outflow(weights: &[f64]) -> Outflow {
        let mut sum = WeightSum::default();
        weights.iter().for_each(|&weight| sum.add(weight));
        sum.outflow()
    }

    #[test]
    fn weights_add_up_alike_in_any_order() {
        let mut random = fastrand::Rng::with_seed(3);
        for spread in [1, 30, 300] {
            let mut weights: Vec<f64> =
                (0..50).map(|_| random.f64() * 10_f64.powi(random.i32(-spread..spread))).collect();
            let (first, expected) = (weights[0], outflow(&weights).part(weights[0]));
            assert!((expected - first / weights.iter().sum::<f64>()).abs() < 1e-15);
            for _ in 0..50 {
                random.shuffle(&mut weights);
                assert_eq!(outflow(&weights).part(first).to_bits(), expected.to_bits());
            }
        }
    }

    #[test]
    fn extreme_weights_share_by_their_ratio() {
        assert!((outflow(&[f64::MAX, f64::MAX]).part(f64::MAX) - 0.5).abs() < 1e-15);
        assert!((outflow(&[5e-324, 1.5e-323]).part(5e-324) - 0.25).abs() < 1e-15);
        assert!(outflow(&[0.0, 0.0]).is_sink());
    }
}
