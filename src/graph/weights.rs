//! Each edge's share of the weight that leaves its source.
//!
//! Every rounding here decides the last digit in users' golden files. Keep them.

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
        if self.is_zero() { 0.0 } else { aligned(weight, self.bin) as f64 / self.total }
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
            let (first, expected) = (weights[0], outflow(&weights).share(weights[0]));
            assert!((expected - first / weights.iter().sum::<f64>()).abs() < 1e-15);
            for _ in 0..50 {
                random.shuffle(&mut weights);
                assert_eq!(outflow(&weights).share(first).to_bits(), expected.to_bits());
            }
        }
    }

    #[test]
    fn extreme_weights_share_by_their_ratio() {
        assert!((outflow(&[f64::MAX, f64::MAX]).share(f64::MAX) - 0.5).abs() < 1e-15);
        assert!((outflow(&[5e-324, 1.5e-323]).share(5e-324) - 0.25).abs() < 1e-15);
        assert!(outflow(&[0.0, 0.0]).is_zero());
    }
}
