//! Weights in scratch files. Whole numbers up to 255 are common, and take a byte each.

use std::ops::Range;

use anyhow::{Context, Result};

use crate::base::Scratch;
use crate::base::number::to_whole;

#[derive(Clone, Default)]
pub struct WeightFile {
    small: Scratch<u8>,
    /// The weights after those, once any has not fitted a byte.
    wide: Scratch<f64>,
}

/// Whether every weight fits a byte.
pub fn are_small(weights: &[f64]) -> bool {
    let difference = |&weight: &f64| f64::from(to_byte(weight)).to_bits() ^ weight.to_bits();
    weights.iter().map(difference).fold(0, |all, bits| all | bits) == 0
}

/// For a weight that is [small](are_small).
#[inline]
pub fn to_byte(weight: f64) -> u8 {
    to_whole(weight) as u8
}

/// The weights as bytes, if that loses nothing.
fn narrow(weights: &[f64]) -> Option<Vec<u8>> {
    are_small(weights).then(|| weights.iter().copied().map(to_byte).collect())
}

impl WeightFile {
    pub fn append(&mut self, weights: &[f64]) -> Result<()> {
        match (self.wide.len() == 0).then(|| narrow(weights)).flatten() {
            Some(bytes) => self.small.append(&bytes),
            None => self.wide.append(weights),
        }
    }

    /// For a file that is filled out of order. `are_small` must be the same in every call.
    pub fn write_at(&mut self, start: usize, weights: &[f64], are_small: bool) -> Result<()> {
        if !are_small {
            return self.wide.write_at(start, weights);
        }
        self.small.write_at(start, &narrow(weights).context("a weight has changed")?)
    }

    /// Replaces the weights with those in the range, or with none if none were ever written.
    pub fn read(&self, range: Range<usize>, weights: &mut Vec<f64>) -> Result<()> {
        let ((small, wide), mut bytes) = (self.split(range), Vec::new());
        self.small.read(small, &mut bytes)?;
        self.wide.read(wide, weights)?;
        // The small ones come first. `splice` would put them there too, but slowly.
        weights.extend(bytes.iter().copied().map(f64::from));
        weights.rotate_right(bytes.len());
        Ok(())
    }

    pub fn discard(&self, range: Range<usize>) {
        let (small, wide) = self.split(range);
        self.small.discard(small);
        self.wide.discard(wide);
    }

    /// The range's places in each of the two files.
    fn split(&self, Range { start, end }: Range<usize>) -> (Range<usize>, Range<usize>) {
        let seam = self.small.len();
        (start.min(seam)..end.min(seam), start.saturating_sub(seam)..end.saturating_sub(seam))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_reads_back_bit_for_bit() {
        let bits = |weights: &[f64]| weights.iter().map(|one| one.to_bits()).collect::<Vec<_>>();
        for odd in [7.0, 256.0, 0.5, -0.0, -1.0, 254.9, 1e300, 5e-324] {
            let (all, mut file) = ([0.0, 255.0, 1.0, 3.0, odd, 2.0, 9.0], WeightFile::default());
            all.chunks(3).for_each(|weights| file.append(weights).unwrap());
            assert_eq!(file.small.len(), if odd == 7.0 { 7 } else { 3 });
            let mut read = vec![1.5];
            for range in (0..=7).flat_map(|start| (start..=7).map(move |end| start..end)) {
                file.read(range.clone(), &mut read).unwrap();
                assert_eq!(bits(&read), bits(&all[range]));
            }
        }
    }
}
