//! Selects newer CPU instructions at run time. `docs/performance.md` has the measured gain.

/// Runs `work` with AVX2 and bit-manipulation instructions, if the processor has them and
/// `MRGRAPH_PORTABLE` is not set. Only code inlined into the closure uses them.
#[inline(always)]
pub fn fastest<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }

        if has_avx2() {
            // SAFETY: the processor has every feature that the function is compiled with.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

#[cfg(target_arch = "x86_64")]
#[inline]
pub fn has_avx2() -> bool {
    static HAS_AVX2: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
        use std::arch::is_x86_feature_detected as has;
        let has_bits = has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt");
        has!("avx2") && has_bits && std::env::var_os("MRGRAPH_PORTABLE").is_none()
    });
    *HAS_AVX2
}
