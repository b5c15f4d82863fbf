//! An allocator that asks Linux for huge pages under large tables.
//!
//! They save page faults and TLB misses, and go back to the system when freed, which malloc's
//! heap does not promise. `docs/performance.md` has the measured gain.
#![cfg(target_os = "linux")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

const HUGE_PAGE: usize = 2 << 20;
const SMALLEST_PAGE: usize = 4 << 10;

/// Only the binaries install it.
pub struct HugePages;

/// The length of the mapping for a large allocation, or `None` to use malloc. Malloc would reuse
/// small pages, and Linux aligns a mapping only if its length is whole huge pages.
fn mapped_length(size: usize, layout: Layout) -> Option<usize> {
    (size >= HUGE_PAGE && layout.align() <= SMALLEST_PAGE).then(|| size.next_multiple_of(HUGE_PAGE))
}

fn or_null(memory: *mut libc::c_void) -> *mut u8 {
    if memory == libc::MAP_FAILED { ptr::null_mut() } else { memory.cast() }
}

/// Zeroed memory, or null.
fn map(length: usize) -> *mut u8 {
    let (access, kind) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: the kernel picks the address, so nothing is mapped over.
    let memory = or_null(unsafe { libc::mmap(ptr::null_mut(), length, access, kind, -1, 0) });
    if !memory.is_null() {
        // SAFETY: this advice changes neither contents nor protection. A refusal leaves small pages.
        unsafe { libc::madvise(memory.cast(), length, libc::MADV_HUGEPAGE) };
    }
    memory
}

// SAFETY: a block's layout alone says whether it is a mapping or the system allocator's, so it
// always goes back to where it came from. A mapping is long enough, and aligned to a page.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds `alloc`'s contract.
        mapped_length(layout.size(), layout).map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds `alloc_zeroed`'s contract.
        mapped_length(layout.size(), layout)
            .map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map)
    }

    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match [layout.size(), size].map(|size| mapped_length(size, layout)) {
            // SAFETY: the caller upholds `realloc`'s contract.
            [None, None] => unsafe { System.realloc(memory, layout, size) },
            [Some(old), Some(new)] => {
                // SAFETY: the block is a whole mapping of length `old`, which a failure leaves as it is.
                or_null(unsafe { libc::mremap(memory.cast(), old, new, libc::MREMAP_MAYMOVE) })
            }
            // SAFETY: the caller vouches for the block and the new size. Both blocks hold the
            // bytes that are copied, and the old one is freed only after that.
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    ptr::copy_nonoverlapping(memory, moved, size.min(layout.size()));
                    self.dealloc(memory, layout);
                }
                moved
            },
        }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        match mapped_length(layout.size(), layout) {
            // SAFETY: the block is a whole mapping of this length, and the caller is done with it.
            Some(length) => _ = unsafe { libc::munmap(memory.cast(), length) },
            // SAFETY: the caller upholds `dealloc`'s contract.
            None => unsafe { System.dealloc(memory, layout) },
        }
    }
}

#[cfg(test)]
mod tests {
    #[global_allocator]
    static ALLOCATOR: super::HugePages = super::HugePages;

    #[test]
    fn contents_survive_growing_and_shrinking_across_the_threshold() {
        let mut numbers = Vec::new();
        for number in 0..3_000_000_u32 {
            numbers.push(number);
        }
        for length in [3_000_000, 1_000_001, 1000] {
            numbers.truncate(length);
            numbers.shrink_to_fit();
            assert!(numbers.iter().copied().eq(0..length as u32));
        }
    }
}
