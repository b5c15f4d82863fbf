//! Counts each sender's edges, on all threads.
//!
//! Shared counts would move from core to core all the time. So each thread counts in bytes of its
//! own, which stay in its cache, and adds to the shared count only when one overflows.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crate::graph::Node;

pub struct Degrees(Vec<AtomicU32>);

/// One thread's part of the counts. It takes no memory until it is used.
#[derive(Default)]
pub struct Tally(Vec<u8>);

impl Degrees {
    pub fn new(nodes: usize) -> Self {
        Self(std::iter::repeat_with(AtomicU32::default).take(nodes).collect())
    }

    #[inline]
    pub fn count(&self, senders: impl Iterator<Item = Node>, Tally(own): &mut Tally) {
        own.resize(self.0.len(), 0);
        for sender in senders.map(|sender| sender as usize) {
            own[sender] = own[sender].wrapping_add(1);
            if own[sender] == 0 {
                self.0[sender].fetch_add(1 << u8::BITS, Relaxed);
            }
        }
    }

    pub fn finish<'a>(self, tallies: impl Iterator<Item = &'a Tally>) -> Vec<u32> {
        let mut degrees: Vec<_> = self.0.into_iter().map(AtomicU32::into_inner).collect();
        for Tally(own) in tallies {
            degrees.iter_mut().zip(own).for_each(|(degree, &more)| *degree += u32::from(more));
        }
        degrees
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_go_beyond_a_byte() {
        let (degrees, mut tallies) = (Degrees::new(4), <[Tally; 3]>::default());
        for (node, count, thread) in [(0, 255, 0), (0, 1, 1), (1, 256, 0), (3, 700, 1), (3, 300, 0)]
        {
            degrees.count(std::iter::repeat_n(node, count), &mut tallies[thread]);
        }
        assert_eq!(degrees.finish(tallies.iter()), [256, 256, 0, 1000]);
    }
}
