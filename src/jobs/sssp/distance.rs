//! Distances as floats that compare as integers.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::base::Put;
use crate::base::number::{from_compact, to_compact};
use crate::stream::exit::{failure, shown};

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

    /// Fails if the distance overflowed, since it would print as `inf`, which means no path.
    pub fn check(self, name: &[u8]) -> Result<()> {
        if self == Self::OVERFLOWED {
            return Err(failure(format!(
                "the distance to {} is too large for a 64-bit float",
                shown(name)
            )));
        }
        Ok(())
    }
}

impl Default for Distance {
    fn default() -> Self {
        Self::UNREACHED
    }
}

impl Put for Distance {
    fn put(&self, to: &mut Vec<u8>) {
        match *self {
            Self::UNREACHED => "inf".put(to),
            Self(bits) => f64::from_bits(bits).put(to),
        }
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
