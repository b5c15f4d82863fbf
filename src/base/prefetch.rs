//! Prefetching, which lets cache misses overlap.

use std::cell::Cell;

/// Starts to load a value that will be needed soon. `docs/performance.md` has the measured gain.
#[inline]
pub fn prefetch<T>(value: &T) {
    prefetch_at(std::slice::from_ref(value), 0);
}

/// The index may be out of bounds, so callers need no bounds check.
#[inline]
pub fn prefetch_at<T>(values: &[T], index: usize) {
    let address = values.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch of any address is harmless.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// A table whose misses are rare needs a long lead, since one of them lasts for many look-ups.
pub const LEAD: usize = 192;

/// Fills `results` from `items` in two stages. `locate` sees each item early, and prefetches for
/// it. What it returns is given to `finish`, which makes the result.
#[inline(always)]
pub fn map_ahead<T: Copy, R: Copy>(
    (items, results): (&[T], &mut [R]),
    locate: impl Fn(T) -> R,
    finish: impl Fn(T, R) -> R,
) {
    let results = Cell::from_mut(&mut results[..items.len()]).as_slice_of_cells();
    let lead = items.len().min(LEAD);
    let from = |first: usize| items[first..].iter().copied().zip(&results[first..]);
    from(0).take(lead).for_each(|(item, result)| result.set(locate(item)));
    for ((item, result), (later, located)) in from(0).zip(from(lead)) {
        located.set(locate(later));
        result.set(finish(item, result.get()));
    }
    from(items.len() - lead).for_each(|(item, result)| result.set(finish(item, result.get())));
}

/// Prefetches the value at an index, and returns that index.
#[inline(always)]
pub fn prefetched<T>(values: &[T], index: usize) -> u32 {
    prefetch_at(values, index);
    index as u32
}
