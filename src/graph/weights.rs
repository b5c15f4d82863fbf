//! Order-independent sums of weights, and each edge's share of such a sum.
//!
//! Do not change the rounding here: it decides the last digit of results that users compare.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::base::Error;
use crate::base::fields::{Fields, Put, Take};

/// A sum of weights that is the same in any order, after Demmel and Nguyen's binned sums.
///
/// The range of floats is cut into fixed bins of 64 bits. Only the highest bin that any weight
/// reaches and the one below are kept, and nothing carries from one into the other.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct WeightSum {
    bin: u32,
    high: i128,
    low: i128,
}

/// A weight's significand, and the position of its lowest bit on a scale common to all floats.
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
    #[inline]
    pub fn add(&mut self, weight: f64) {
        let bin = ((bits(weight).1 + 52) / 64).max(self.bin);
        let (aligned, sign) = (aligned(weight, bin), if weight < 0.0 { -1 } else { 1 });
        let [high, low] = [aligned >> 64, aligned].map(|half| sign * i128::from(half as u64));
        self.merge(Self { bin, high, low });
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        let bin = self.bin.max(other.bin);
        let [a, b] = [*self, other].map(|sum| match bin - sum.bin {
            0 => (sum.high, sum.low),
            1 => (0, sum.high),
            _ => (0, 0),
        });
        *self = Self { bin, high: a.0.wrapping_add(b.0), low: a.1.wrapping_add(b.1) };
    }

    /// The nearest float.
    pub fn value(self) -> f64 {
        let (high, low) = (self.high.wrapping_add(self.low >> 64), self.low as u64);
        let unit = 64 * (self.bin.min(64) as i32 - 1) - 1139;
        match i64::try_from(high) {
            Ok(_) => scaled((high << 64 | i128::from(low)) as f64, unit),
            // The low half can only break a tie.
            Err(_) => scaled((high << 1 | i128::from(low != 0)) as f64, unit + 63),
        }
    }

    /// Like [`Self::value`], but fails if the sum overflowed. `what` says whose weights these are.
    pub fn finite(self, what: impl FnOnce() -> String) -> Result<f64, Error> {
        let fault = || {
            Error::input(format!("the weights {} add up to more than a 64-bit float holds", what()))
        };
        Some(self.value()).filter(|value| value.is_finite()).ok_or_else(fault)
    }

    pub fn outflow(&self) -> Outflow {
        Outflow { bin: self.bin, total: self.high as f64 * 2_f64.powi(64) + self.low as f64 }
    }
}

impl FromIterator<f64> for WeightSum {
    fn from_iter<I: IntoIterator<Item = f64>>(weights: I) -> Self {
        let mut sum = Self::default();
        weights.into_iter().for_each(|weight| sum.add(weight));
        sum
    }
}

impl Put for WeightSum {
    fn put(&self, to: &mut Vec<u8>) {
        let [high, low] = [self.high, self.low].map(|half| (half << 1 ^ half >> 127) as u128);
        (self.bin, high, low).put(to);
    }
}

impl Take for WeightSum {
    fn take(fields: &mut Fields) -> Result<Self> {
        let (bin, high, low): (u32, u128, u128) = fields.take()?;
        let [high, low] = [high, low].map(|half| (half >> 1) as i128 ^ -((half & 1) as i128));
        Ok(Self { bin, high, low })
    }
}

/// Scales non-negative weights to whole numbers, so that their sums as floats are exact.
#[derive(Clone, Copy)]
pub struct Scale(pub u64);

impl Scale {
    /// Added to the exponent so that it can be stored unsigned.
    const BIAS: i32 = 2000;

    /// The largest scale at which `edges` edges, counted in both directions, sum to under 2^52.
    pub fn of(heaviest: f64, edges: u64) -> Self {
        let weight_bits = (heaviest.to_bits() >> 52) as i32 - 1022;
        Self((Self::BIAS + 50 - weight_bits - edges.max(1).ilog2() as i32) as u64)
    }

    /// Scales and rounds the weights. A positive weight never rounds to zero.
    pub fn apply(self, weights: &mut [f64]) {
        for weight in weights.iter_mut().filter(|weight| **weight > 0.0) {
            *weight = scaled(*weight, self.0.min(4000) as i32 - Self::BIAS).round().max(1.0);
        }
    }
}

/// Multiplies by 2^`power`, in two steps because that factor may be beyond a float's range.
pub fn scaled(value: f64, power: i32) -> f64 {
    let two_to = |power: i32| f64::from_bits(((1023 + power.clamp(-1022, 1023)) as u64) << 52);
    value * two_to(power / 2) * two_to(power - power / 2) + 0.0
}

/// The summed weights out of a node, in units that keep the sum from overflowing.
#[derive(Clone, Copy, Default)]
pub struct Outflow {
    bin: u32,
    total: f64,
}

impl Outflow {
    pub fn is_zero(self) -> bool {
        self.total == 0.0
    }

    /// The share of an edge of this weight.
    #[inline]
    pub fn share(self, weight: f64) -> f64 {
        // The halves hold 53 significant bits between them, so converting them apart is exact.
        let aligned = aligned(weight, self.bin);
        let units = (aligned >> 64) as u64 as f64 * 2_f64.powi(64) + aligned as u64 as f64;
        if self.is_zero() { 0.0 } else { units / self.total }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outflow(weights: &[f64]) -> Outflow {
        WeightSum::from_iter(weights.iter().copied()).outflow()
    }

    #[test]
    fn weights_add_up_alike_in_any_order() {
        let mut random = fastrand::Rng::with_seed(3);
        for spread in [1, 30, 300] {
            let mut weights: Vec<f64> =
                (0..50).map(|_| random.f64() * 10_f64.powi(random.i32(-spread..spread))).collect();
            let (first, expected) = (weights[0], outflow(&weights).share(weights[0]));
            assert!((expected - first / weights.iter().sum::<f64>()).abs() < 1e-15);
            for _ in 0..50 {
                random.shuffle(&mut weights);
                assert_eq!(outflow(&weights).share(first).to_bits(), expected.to_bits());
            }
        }
    }

    #[test]
    fn a_sum_is_the_float_nearest_to_the_exact_one() {
        for (weights, expected) in [
            (&[0.1; 10][..], 1.0),
            (&[0.1, 0.2], 0.30000000000000004),
            (&[1e16, 1.0, -1e16], 1.0),
            (&[-2.5, 1.0], -1.5),
            (&[4096.0; 9], 36864.0),
            (&[5e-324, 5e-324], 1e-323),
            (&[f64::MAX, f64::MAX], f64::INFINITY),
            (&[], 0.0),
        ] {
            let mut sum = WeightSum::default();
            weights.iter().for_each(|&weight| sum.add(weight));
            let sent: WeightSum = Fields(&sum.to_bytes()).take().unwrap();
            assert_eq!(sent.value(), expected, "{weights:?}");
        }
    }

    #[test]
    fn extreme_weights_share_by_their_ratio() {
        assert!((outflow(&[f64::MAX, f64::MAX]).share(f64::MAX) - 0.5).abs() < 1e-15);
        assert!((outflow(&[5e-324, 1.5e-323]).share(5e-324) - 0.25).abs() < 1e-15);
        assert!(outflow(&[0.0, 0.0]).is_zero());
    }
}
