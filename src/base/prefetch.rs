//! Prefetching, which lets cache misses overlap.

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

/// Fills `results` from `items`, and has `prefetch` see each item well before `result_of` does.
///
/// A table whose misses are rare needs a long lead, since one of them lasts for many look-ups.
#[inline(always)]
pub fn map_ahead<T: Copy, R>(
    (items, results): (&[T], &mut [R]),
    prefetch: impl Fn(T),
    result_of: impl Fn(T) -> R,
) {
    const LEAD: usize = 192;
    let (first, later) = items.split_at(items.len().min(LEAD));
    first.iter().for_each(|&item| prefetch(item));
    for ((result, &item), &later) in results.iter_mut().zip(items).zip(later) {
        prefetch(later);
        *result = result_of(item);
    }
    for (result, &item) in results[later.len()..].iter_mut().zip(&items[later.len()..]) {
        *result = result_of(item);
    }
}
