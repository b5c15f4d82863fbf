//! Names that are plain decimal integers of up to eight digits, as keys and as values.

use crate::base::number::eight_digits;
pub use crate::base::number::spell_digits as key_of_value;

/// What a key that is no such integer has for its value.
pub const NO_VALUE: u32 = u32::MAX;

#[inline(always)]
pub fn value_of(key: u64) -> u32 {
    let length = 8 - (key | 1).leading_zeros() / 8;
    let (value, is_number) = eight_digits(key, length as usize);
    let has_leading_zero = (key as u8 == b'0') & (length > 1);
    if is_number & !has_leading_zero { value } else { NO_VALUE }
}

/// Fills `values` with [`value_of`] each key.
#[inline]
pub fn values_of(keys: &[u64], values: &mut [u32]) {
    let done = in_vectors(keys, values);
    values[done..].iter_mut().zip(&keys[done..]).for_each(|(value, &key)| *value = value_of(key));
}

/// Returns how many keys it has done.
#[cfg(not(target_arch = "x86_64"))]
fn in_vectors(_: &[u64], _: &mut [u32]) -> usize {
    0
}

/// Returns how many keys it has done. `docs/performance.md` has the measured gain.
#[cfg(target_arch = "x86_64")]
fn in_vectors(keys: &[u64], values: &mut [u32]) -> usize {
    use std::arch::x86_64::*;

    /// In each half of a 64-bit lane, the value of four digits. Also all ones in a faulty lane.
    #[target_feature(enable = "avx2")]
    fn halves(keys: __m256i) -> (__m256i, __m256i) {
        let (zero, byte, lane) = (_mm256_setzero_si256(), _mm256_set1_epi8, _mm256_set1_epi64x);
        let padding = _mm256_and_si256(_mm256_cmpeq_epi8(keys, zero), byte(8));
        let padding = _mm256_sad_epu8(padding, zero);
        let unaligned = _mm256_xor_si256(keys, byte(b'0' as i8));
        let digits = _mm256_sllv_epi64(unaligned, padding);
        let are_digits = _mm256_cmpeq_epi64(_mm256_subs_epu8(digits, byte(9)), zero);
        let has_leading_zero = _mm256_and_si256(
            _mm256_cmpeq_epi64(_mm256_and_si256(unaligned, lane(0xff)), zero),
            _mm256_cmpgt_epi64(lane(56), padding),
        );
        let is_odd = _mm256_or_si256(has_leading_zero, _mm256_cmpeq_epi64(keys, zero));
        let twos = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
        let fours = _mm256_madd_epi16(twos, _mm256_set1_epi32(1 << 16 | 100));
        (fours, _mm256_cmpeq_epi64(_mm256_andnot_si256(is_odd, are_digits), zero))
    }

    #[target_feature(enable = "avx2")]
    fn by_eights(keys: &[[u64; 8]], values: &mut [[u32; 8]]) {
        for (&keys, values) in keys.iter().zip(values) {
            let [first, second]: [__m256i; 2] = bytemuck::cast(keys);
            let (first, second) = (halves(first), halves(second));
            let fours = _mm256_packs_epi32(first.0, second.0);
            let eights = _mm256_madd_epi16(fours, _mm256_set1_epi32(1 << 16 | 10_000));
            let mixed = _mm256_or_si256(eights, _mm256_packs_epi32(first.1, second.1));
            *values = bytemuck::cast(_mm256_permute4x64_epi64::<0b11_01_10_00>(mixed));
        }
    }

    if !crate::base::cpu::has_avx2() {
        return 0;
    }
    // SAFETY: the processor has AVX2.
    unsafe { by_eights(keys.as_chunks().0, values.as_chunks_mut().0) };
    keys.len().min(values.len()) / 8 * 8
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::keys::key_of;

    #[test]
    fn a_value_has_the_key_of_its_digits() {
        let powers = (0..8).flat_map(|power| [10_u32.pow(power), 10_u32.pow(power + 1) - 1]);
        for value in (0..20_000).chain((0..100_000_000).step_by(9973)).chain(powers) {
            assert_eq!(key_of_value(value), key_of(value.to_string().as_bytes()));
        }
    }

    #[test]
    fn only_a_number_in_its_plain_spelling_has_a_value() {
        let random = &mut fastrand::Rng::with_seed(21);
        let name = |_| -> Vec<u8> {
            let length = random.usize(..11);
            let byte = |_| match random.u8(..24) {
                0 => random.u8(..),
                1 => [0, b'/', b':', 0xb0][random.usize(..4)],
                2..6 => b'0',
                _ => random.u8(b'0'..=b'9'),
            };
            (0..length).map(byte).collect()
        };
        let names: Vec<_> = (0..50_003).map(name).collect();
        let keys: Vec<_> = names.iter().map(|name| key_of(name)).collect();
        let mut values = vec![0; keys.len()];
        values_of(&keys, &mut values);
        for ((name, key), value) in names.iter().zip(keys).zip(values) {
            let read = str::from_utf8(name).ok().and_then(|text| text.parse::<u32>().ok());
            let expected =
                read.filter(|read| name.len() <= 8 && read.to_string().as_bytes() == name);
            assert_eq!([value, value_of(key)], [expected.unwrap_or(NO_VALUE); 2], "{name:?}");
        }
    }
}
