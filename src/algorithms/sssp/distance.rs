//! Distances as floats that compare as integers.

use serde::{Deserialize, Serialize};

use crate::base::Error;
use crate::base::error::shown;
use crate::base::number::{from_compact, to_compact};

/// The bits of a float that is not negative, which sort as the number does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "u64", into = "u64")]
pub struct Distance(pub u64);

impl Distance {
    pub const ZERO: Self = Self(0);
    pub const UNREACHED: Self = Self(u64::MAX >> 1);
    const OVERFLOWED: Self = Self(f64::INFINITY.to_bits());

    #[inline]
    pub fn plus(self, weight: f64) -> Self {
        Self((f64::from_bits(self.0) + weight).to_bits())
    }

    /// Like [`Self::plus`], but a weight too small to change the sum still leads farther.
    #[inline]
    pub fn beyond(self, weight: f64) -> Self {
        self.plus(weight).max(Self(self.0 + 1)).min(Self::OVERFLOWED)
    }

    /// Fails if the distance overflowed, since it would pass for infinite, which means no path.
    pub fn value(self, name: &[u8]) -> Result<f64, Error> {
        match self {
            Self::UNREACHED => Ok(f64::INFINITY),
            Self::OVERFLOWED => Err(Error::input(format!(
                "the distance to {} is too large for a 64-bit float",
                shown(name)
            ))),
            Self(bits) => Ok(f64::from_bits(bits)),
        }
    }
}

impl Default for Distance {
    fn default() -> Self {
        Self::UNREACHED
    }
}

/// Serialises in a form that makes whole distances short.
impl From<Distance> for u64 {
    fn from(distance: Distance) -> Self {
        to_compact(distance.0)
    }
}

impl From<u64> for Distance {
    fn from(compact: u64) -> Self {
        Self(from_compact(compact))
    }
}
