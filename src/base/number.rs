//! Numbers as plain decimals that `sort -n` reads.

use std::hint::select_unpredictable;
use std::io::Write;

use anyhow::{Result, anyhow};

use super::error::shown;
use super::fields::{Fields, Put, Take};

/// Up to eight bytes as a little-endian word, without a copy of variable length.
#[inline(always)]
pub fn short_word(text: &[u8]) -> u64 {
    let length = text.len();
    if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        u64::from(u32::from_le_bytes(*first))
            | u64::from(u32::from_le_bytes(*last)) << (8 * (length - 4))
    } else if length > 0 {
        let byte = |at: usize| u64::from(text[at]) << (8 * at);
        byte(0) | byte(length / 2) | byte(length - 1)
    } else {
        0
    }
}

/// Parses a word's first one to eight bytes without branches, and says whether all are digits.
#[inline(always)]
pub fn eight_digits(word: u64, length: usize) -> (u32, bool) {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let digits = (word ^ (ONES * u64::from(b'0'))) << (8 * (8 - length));
    let is_number = (digits.wrapping_add(ONES * 6) | digits) & (ONES * 0xf0) == 0;
    let twos =
        (digits & 0x0f0f_0f0f_0f0f_0f0f).wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = twos.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    ((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32, is_number)
}

const ZEROS: u64 = u64::from_ne_bytes([b'0'; 8]);

/// The eight digits of a value below 10^8, as a little-endian word. It has no branch or table.
#[inline(always)]
fn padded_digits(value: u32) -> u64 {
    let four_digits = |four: u32| {
        let hundreds = (four * 5243) >> 19;
        let twos = hundreds | (four - 100 * hundreds) << 16;
        let tens = (twos * 103) >> 10 & 0x000f_000f;
        u64::from(tens | (twos - 10 * tens) << 8)
    };
    four_digits(value / 10_000) | four_digits(value % 10_000) << 32 | ZEROS
}

/// Like [`padded_digits`], without the zeros in front.
#[inline(always)]
pub fn spell_digits(value: u32) -> u64 {
    let digits = padded_digits(value);
    // The last digit stays even if it is zero.
    let zeros = (digits ^ ZEROS | 1 << 56).trailing_zeros() / 8;
    digits >> (8 * zeros)
}

#[inline(always)]
fn parse_short(text: &[u8]) -> Option<u64> {
    let short = (1..=8).contains(&text.len()).then(|| eight_digits(short_word(text), text.len()));
    short.and_then(|(value, is_number)| is_number.then_some(value.into()))
}

pub fn parse_whole<T: TryFrom<u128>>(text: &[u8]) -> Option<T> {
    let (head, tail) =
        text.split_at(text.len().saturating_sub(1) % 8 + usize::from(!text.is_empty()));
    let mut value = u128::from(parse_short(head)?);
    for digits in tail.chunks(8) {
        value = value.checked_mul(100_000_000)?.checked_add(parse_short(digits)?.into())?;
    }
    value.try_into().ok()
}

/// Minus zero reads as zero, so that equal numbers have equal bits and print alike.
#[inline(always)]
pub fn parse_float(text: &[u8]) -> Option<f64> {
    match parse_short(text) {
        Some(whole) => Some(f64::from(whole as u32)),
        None => parse_any_float(text),
    }
}

#[inline(never)]
fn parse_any_float(text: &[u8]) -> Option<f64> {
    fast_float2::parse(text).ok().map(|value: f64| value + 0.0)
}

/// The shortest decimal that reads back the same, without an exponent.
#[inline]
fn put_float(value: f64, to: &mut Vec<u8>) {
    let (whole, is_infinite) = (value as u32, value == f64::INFINITY);
    if (f64::from(whole) == value) & (whole < 100_000_000) | is_infinite {
        // Distances are infinite at random, so that takes no branch of its own.
        let text = select_unpredictable(
            is_infinite,
            short_word(b"inf"),
            spell_digits(whole.min(99_999_999)),
        );
        // A copy of fixed length needs no call.
        to.extend_from_slice(&text.to_le_bytes());
        to.truncate(to.len() - text.leading_zeros() as usize / 8);
    } else if f64::from(whole) == value {
        whole.put(to);
    } else {
        // Writing to a `Vec` cannot fail.
        let _ = write!(to, "{value}");
    }
}

impl Put for f64 {
    #[inline]
    fn put(&self, to: &mut Vec<u8>) {
        put_float(*self, to);
    }
}

impl Take for f64 {
    #[inline]
    fn take(fields: &mut Fields) -> Result<Self> {
        let field = fields.text();
        parse_float(field)
            .filter(|value| value.is_finite())
            .ok_or_else(|| anyhow!("{} is not a number", shown(field)))
    }
}

macro_rules! whole_number_fields {
    ($($integer:ty),+) => {$(
        impl Put for $integer {
            fn put(&self, to: &mut Vec<u8>) {
                itoa::Buffer::new().format(*self).put(to);
            }
        }

        impl Take for $integer {
            fn take(fields: &mut Fields) -> Result<Self> {
                let field = fields.text();
                parse_whole(field)
                    .ok_or_else(|| anyhow!("{} is not a whole number", shown(field)))
            }
        }
    )+};
}
whole_number_fields!(u32, u64, u128, usize);

/// Added to a whole number below it, this leaves that number in the low bits of the sum.
const WHOLE_OFFSET: f64 = (1_u64 << 52) as f64;

/// Right for a whole number that fits. It is quicker than a cast, and can be done for several at once.
#[inline(always)]
pub fn to_whole(number: f64) -> u32 {
    (number + WHOLE_OFFSET).to_bits() as u32
}

#[inline(always)]
pub fn from_whole(number: u32) -> f64 {
    f64::from_bits(WHOLE_OFFSET.to_bits() | u64::from(number)) - WHOLE_OFFSET
}

/// Encodes a non-negative float's bits so that whole numbers become small, for compact varints.
#[inline]
pub fn to_compact(bits: u64) -> u64 {
    let whole = to_whole(f64::from_bits(bits));
    let is_whole = from_whole(whole).to_bits() == bits;
    (if is_whole { u64::from(whole) << 1 } else { bits << 1 | 1 }).wrapping_add(1)
}

#[inline]
pub fn from_compact(number: u64) -> u64 {
    let number = number.wrapping_sub(1);
    if number & 1 == 0 { f64::from((number >> 1) as u32).to_bits() } else { number >> 1 }
}

const POWERS_OF_TEN: [u128; 39] = {
    let (mut powers, mut at) = ([1; 39], 1);
    while at < powers.len() {
        powers[at] = 10 * powers[at - 1];
        at += 1;
    }
    powers
};

/// A ratio of at most 1, rounded to ten significant digits with ties to even.
#[derive(Clone, Copy)]
pub struct Rounded {
    /// Ten digits, or zero.
    digits: u64,
    decimals: u32,
}

impl Rounded {
    const LEAST_DIGITS: u64 = 1_000_000_000;

    /// The denominator must be under 2^90.
    pub fn ratio(numerator: u128, denominator: u128) -> Self {
        if numerator == 0 || denominator == 0 {
            return Self { digits: 0, decimals: 99 };
        }
        let numerator = numerator.min(denominator);
        // Ten bits are more than three decimals, so this never goes too far.
        let skipped = 3 * (numerator.leading_zeros() - denominator.leading_zeros()) / 10;
        let mut scaled = numerator * POWERS_OF_TEN[9 + skipped as usize];
        let mut decimals = 9 + skipped;
        while scaled < denominator * u128::from(Self::LEAST_DIGITS) {
            scaled *= 10;
            decimals += 1;
        }
        let floor = match denominator.is_power_of_two() {
            true => scaled >> denominator.trailing_zeros(),
            false => scaled / denominator,
        };
        let twice_rest = 2 * (scaled - floor * denominator);
        let digits = floor as u64 + u64::from(twice_rest + (floor & 1) > denominator);
        if digits == 10 * Self::LEAST_DIGITS {
            return Self { digits: Self::LEAST_DIGITS, decimals: decimals - 1 };
        }
        Self { digits, decimals }
    }

    /// A sort key that puts the largest printed value first.
    pub fn falling(self) -> u64 {
        (u64::from(self.decimals) + 1) * 10 * Self::LEAST_DIGITS - self.digits
    }
}

impl Put for Rounded {
    fn put(&self, to: &mut Vec<u8>) {
        match (self.digits, self.decimals) {
            (0, _) => to.push(b'0'),
            (_, 9) => to.push(b'1'),
            (digits, decimals) => {
                // Copies of fixed length need no calls.
                let start = to.len() + "0.".len() + decimals as usize - 10;
                to.extend_from_slice(b"0.00000000000000");
                to.resize(start, b'0');
                let (head, tail) = ((digits / 100_000_000) as u8, (digits % 100_000_000) as u32);
                let tail = padded_digits(tail);
                to.extend_from_slice(&[b'0' + head / 10, b'0' + head % 10]);
                to.extend_from_slice(&tail.to_le_bytes());
                let zeros = (tail ^ ZEROS).leading_zeros() as usize / 8;
                to.truncate(start + 10 - zeros - usize::from(zeros == 8 && head % 10 == 0));
            }
        }
    }
}

/// A number, rounded to ten significant digits.
#[derive(Clone, Copy)]
pub struct Score(f64);

impl Score {
    pub fn new(value: f64) -> Self {
        const POWERS: [f64; 23] = {
            let (mut powers, mut at) = ([1.0; 23], 1);
            while at < powers.len() {
                powers[at] = 10.0 * powers[at - 1];
                at += 1;
            }
            powers
        };
        // These powers are exact, so arithmetic gives what formatting would, except near a tie.
        let power = POWERS.iter().find(|&power| value * power >= 1e9);
        Self(match power.map(|&power| (value * power + 0.5, power)) {
            Some((scaled, power))
                if scaled < 1e10 && (0.001..0.999).contains(&(scaled - scaled as i64 as f64)) =>
            {
                scaled as i64 as f64 / power
            }
            _ if value == 0.0 => 0.0,
            _ => format!("{value:.9e}").parse().unwrap_or(value),
        })
    }

    pub fn value(self) -> f64 {
        self.0
    }

    pub fn falling(self) -> u64 {
        !rising(self.0)
    }
}

impl Put for Score {
    fn put(&self, to: &mut Vec<u8>) {
        self.0.put(to);
    }
}

/// The number rounded to so many decimals, if that is asked.
pub fn with_decimals(value: f64, decimals: Option<u32>) -> f64 {
    // No float has more decimals than this.
    let round =
        |decimals: u32| format!("{value:.*}", decimals.min(1074) as usize).parse::<f64>().ok();
    decimals.and_then(round).map_or(value, |rounded| rounded + 0.0)
}

/// An integer that sorts as the float does.
#[inline]
pub fn rising(value: f64) -> u64 {
    if value < 0.0 { !value.to_bits() } else { value.to_bits() | 1 << 63 }
}

#[inline]
pub fn from_rising(key: u64) -> f64 {
    f64::from_bits(if key >> 63 == 0 { !key } else { key ^ 1 << 63 })
}

/// A number in sixteen hexadecimal digits, so that byte order is numeric order.
pub struct Padded(pub u64);

impl Padded {
    pub const WIDTH: usize = 16;

    pub fn parse(text: &[u8]) -> Option<u64> {
        u64::from_str_radix(str::from_utf8(text.get(..Self::WIDTH)?).ok()?, 16).ok()
    }
}

impl Put for Padded {
    fn put(&self, to: &mut Vec<u8>) {
        let digit = |place: usize| b"0123456789abcdef"[(self.0 >> (4 * place)) as usize & 15];
        to.extend((0..Self::WIDTH).rev().map(digit));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_numbers_read_as_the_standard_library_reads_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let text: String =
                (0..random.usize(0..23))
                    .map(|_| {
                        if random.u8(..40) == 0 {
                            random.char(','..='ÿ')
                        } else {
                            random.digit(10)
                        }
                    })
                    .collect();
            assert_eq!(parse_whole::<u64>(text.as_bytes()), text.parse().ok(), "{text}");
        }
    }

    #[test]
    fn a_score_has_the_ten_digits_that_formatting_gives() {
        let mut random = fastrand::Rng::with_seed(4);
        let near_ties = (0..2000).map(|at| 0.123_456_789_05 + f64::from(at) * 1e-10);
        let others: Vec<_> =
            (0..20_000).map(|_| random.f64() * 10_f64.powi(random.i32(-20..20))).collect();
        for value in near_ties.chain(others).chain([1.0, 0.999_999_999_96, 9_999_999_999.7, -0.25])
        {
            assert_eq!(Ok(Score::new(value).0), format!("{value:.9e}").parse(), "{value}");
        }
    }

    #[test]
    fn a_ratio_has_the_ten_digits_that_formatting_gives() {
        let mut random = fastrand::Rng::with_seed(6);
        for _ in 0..50_000 {
            // A float holds these ratios exactly.
            let denominator = 1_u128 << random.u32(..90);
            let numerator = u128::from(random.u64(..) >> random.u32(11..64)).min(denominator);
            let exact = numerator as f64 / denominator as f64;
            let rounded: f64 = format!("{exact:.9e}").parse().unwrap();
            let text = Rounded::ratio(numerator, denominator).to_bytes();
            assert_eq!(String::from_utf8(text).unwrap(), rounded.to_string());
        }
    }

    #[test]
    fn ratios_keep_ten_digits() {
        for (numerator, denominator, text) in [
            (0, 5, "0"),
            (5, 5, "1"),
            (1, 3, "0.3333333333"),
            (12, 100, "0.12"),
            (101, 1000, "0.101"),
            (2, 3000, "0.0006666666667"),
            (1, 32_768, "0.00003051757812"),
            (99_999_999_996, 100_000_000_000, "1"),
            (99_999_999_996, 1_000_000_000_000, "0.1"),
        ] {
            assert_eq!(Rounded::ratio(numerator, denominator).to_bytes(), text.as_bytes());
        }
    }
}
