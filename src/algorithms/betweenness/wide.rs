//! Path counts, which can far exceed a float's range, with order-independent addition.

use serde::{Deserialize, Serialize};

use crate::algorithms::sources;
use crate::graph::weights::scaled;

const DIGIT_BITS: i32 = 32;

/// A number that is not negative, as its three highest digits in base 2^32.
///
/// A sum drops the lower digits of its terms and never carries, so their order cannot matter. Each
/// digit has room for 2^32 terms.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Wide {
    /// Lowest first.
    digits: [u64; 3],
    /// The place of the lowest digit.
    place: i32,
}

impl Default for Wide {
    fn default() -> Self {
        Self { digits: [0; 3], place: i32::MIN / 2 }
    }
}

impl Wide {
    pub const ONE: Self = Self { digits: [0, 0, 1], place: -2 };

    #[inline]
    pub fn plus(self, other: Self) -> Self {
        let place = self.place.max(other.place);
        let [a, b] = [self, other].map(|Self { digits, place: own }| match place - own {
            0 => digits,
            1 => [digits[1], digits[2], 0],
            2 => [digits[2], 0, 0],
            _ => [0; 3],
        });
        Self { digits: std::array::from_fn(|at| a[at].wrapping_add(b[at])), place }
    }

    /// The sum as a float, to be multiplied by 2^32 to the power of `place`.
    #[inline]
    fn float(self) -> f64 {
        let base = (1_u64 << DIGIT_BITS) as f64;
        self.digits.iter().rev().fold(0.0, |sum, &digit| sum * base + digit as f64)
    }

    #[inline]
    fn from_float(float: f64, place: i32) -> Self {
        if float == 0.0 {
            return Self::default();
        }
        let (bits, exponent) =
            (float.to_bits() & ((1 << 52) - 1) | 1 << 52, (float.to_bits() >> 52) as i32 - 1023);
        let all = u128::from(bits) << (2 * DIGIT_BITS - 52 + exponent.rem_euclid(DIGIT_BITS));
        let digits = [0, 1, 2].map(|at| u64::from((all >> (at * DIGIT_BITS)) as u32));
        Self { digits, place: place + exponent.div_euclid(DIGIT_BITS) - 2 }
    }

    /// Propagates the carries of a sum, so that it can be a term of another sum.
    #[inline]
    pub fn carried(self) -> Self {
        Self::from_float(self.float(), self.place)
    }

    #[inline]
    pub fn inverse(self) -> Self {
        Self::from_float(1.0 / self.float(), -self.place)
    }

    /// The product must be within a float's range.
    #[inline]
    pub fn times(self, other: Self) -> f64 {
        scaled(self.float() * other.float(), DIGIT_BITS * (self.place + other.place).clamp(-60, 60))
    }
}

/// One node's backward step. From its path count and its successors' credit, returns what to add to
/// its score, and its own credit.
#[inline(always)]
pub fn turn_back(paths: Wide, beyond: Wide) -> (f64, Wide) {
    (paths.times(beyond) * sources::ONE, beyond.plus(paths.inverse()).carried())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_doubled_beyond_a_float_keeps_its_ratio_to_the_next() {
        let doubled = (0..5000).fold(Wide::ONE, |count, _| count.plus(count).carried());
        let tripled = doubled.plus(doubled).plus(doubled).carried();
        assert_eq!(tripled.times(doubled.inverse()), 3.0);
        assert_eq!(Wide::ONE.times(doubled.inverse()), 0.0);
    }

    #[test]
    fn terms_add_up_alike_in_any_order() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut floats: Vec<f64> =
            (0..200).map(|_| scaled(random.f64(), random.i32(-100..100))).collect();
        let sum = |floats: &[f64]| {
            floats.iter().fold(Wide::default(), |sum, &float| sum.plus(Wide::from_float(float, 0)))
        };
        let expected = sum(&floats);
        assert!((expected.times(Wide::ONE) / floats.iter().sum::<f64>() - 1.0).abs() < 1e-14);
        for _ in 0..50 {
            random.shuffle(&mut floats);
            assert!(sum(&floats) == expected);
        }
    }
}
