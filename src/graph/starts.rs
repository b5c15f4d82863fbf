//! Where each node's list starts, and where the last one ends, in four bytes for each.

use std::ops::Range;

use super::Node;

#[derive(Clone, Default)]
pub struct Starts {
    /// The low 32 bits of each offset.
    lows: Vec<u32>,
    /// For each multiple of 2^32, the index of the first offset that reaches it.
    carries: Vec<usize>,
}

impl Starts {
    pub const NODE_BYTES: usize = size_of::<u32>();

    pub fn with_capacity(count: usize) -> Self {
        Self { lows: Vec::with_capacity(count), carries: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.lows.len()
    }

    /// The offsets must not fall.
    #[inline]
    pub fn push(&mut self, offset: usize) {
        while (self.carries.len() as u64) < offset as u64 >> u32::BITS {
            self.carries.push(self.lows.len());
        }
        self.lows.push(offset as u32);
    }

    pub fn truncate(&mut self, count: usize) {
        self.lows.truncate(count);
        self.carries.retain(|&first| first < count);
    }

    #[inline]
    pub fn get(&self, index: usize) -> usize {
        let high = self.carries.partition_point(|&first| first <= index) as u64;
        (high << u32::BITS | u64::from(self.lows[index])) as usize
    }

    #[inline]
    pub fn span(&self, node: Node) -> Range<usize> {
        self.get(node as usize)..self.get(node as usize + 1)
    }

    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        (1..self.len()).map(|end| self.get(end - 1)..self.get(end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_beyond_32_bits_read_back() {
        let offsets = [0, 7, 7, (1 << 32) - 1, 1 << 32, 5 << 32, (5 << 32) + 3, 6 << 32];
        let mut starts = Starts::default();
        for (count, &offset) in offsets.iter().enumerate() {
            starts.push(9 << 32);
            starts.truncate(count);
            starts.push(offset);
        }
        assert!(starts.spans().eq(offsets.windows(2).map(|pair| pair[0]..pair[1])));
    }
}
