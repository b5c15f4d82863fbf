//! Parses weights and prices, with a decimal point or a decimal comma.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::split::{Separator, trim};
use crate::base::error::shown;
use crate::base::number::parse_float;
use crate::base::time::Time;
use crate::input::columns::names::weight_rank;
use crate::input::{Cause, ReadOptions, Weights};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Decimal {
    Point,
    /// With `--decimal-point`, commas separate thousands.
    GroupedPoint,
    /// With `--decimal-comma`, points separate thousands.
    Comma,
    /// A file with semicolons may use either mark, so one before three digits is ambiguous.
    Either {
        vague_points: bool,
        vague_commas: bool,
    },
}

impl Decimal {
    pub fn chosen(options: &ReadOptions) -> Option<Self> {
        (options.decimal_comma.then_some(Self::Comma))
            .or(options.decimal_point.then_some(Self::GroupedPoint))
    }

    /// Sniffs the decimal mark of a file with semicolons from its first numbers.
    pub fn shown_by(numbers: &[&[u8]]) -> Self {
        let numbers: Vec<_> = numbers.iter().map(|text| without_currency(text)).collect();
        let has = |mark: u8| numbers.iter().any(|text| text.contains(&mark));
        if !numbers.is_empty() && numbers.iter().all(|text| is_grouped(text, b'.')) {
            // Every number has three decimals. A later comma would contradict that, and is refused.
            return Self::Point;
        }
        let is_decimal = |text: &Cow<[u8]>| text.contains(&b'.') && !is_grouped(text, b'.');
        Self::Either {
            vague_points: has(b',') || !numbers.iter().any(is_decimal),
            vague_commas: has(b'.'),
        }
    }

    pub fn read(self, text: &[u8], role: &str, weights: Weights) -> Result<f64, Cause> {
        if weights == Weights::Times {
            let time =
                Time::parse(text).map_err(|fault| format!("the time {} {fault}", shown(text)));
            return time.map(|time| time.0);
        }
        let fault = match self.parse(&without_currency(text)) {
            _ if text.is_empty() => return Err(format!("the {role} is missing")),
            Err(fault) => fault,
            Ok(value) if !value.is_finite() => "is not a finite number",
            Ok(value) if value < weights.least() => weights.fault(),
            Ok(value) => return Ok(value),
        };
        Err(format!("the {role} {} {fault}", shown(text)))
    }

    fn parse(self, text: &[u8]) -> Result<f64, &'static str> {
        const NO_NUMBER: &str = "is not a number";
        const UNCLEAR: &str = "may have a thousands separator; give --decimal-point if it has, or --decimal-comma if commas are decimal";
        let with_decimal_comma = || {
            let (whole, fraction) = text.split_at(memchr::memchr(b',', text).unwrap_or(text.len()));
            let digits = whole.iter().filter(|&&byte| byte != b'.');
            let plain: Vec<u8> = digits
                .chain(fraction)
                .map(|&byte| if byte == b',' { b'.' } else { byte })
                .collect();
            parse_float(&plain)
                .filter(|_| !whole.contains(&b'.') || is_grouped(whole, b'.'))
                .ok_or(NO_NUMBER)
        };
        match (self, text.contains(&b',')) {
            (Self::Comma, _) => with_decimal_comma(),
            (Self::GroupedPoint, true) => {
                let whole = text.split(|&byte| byte == b'.').next().unwrap_or_default();
                let plain: Vec<u8> = whole
                    .iter()
                    .filter(|&&byte| byte != b',')
                    .chain(&text[whole.len()..])
                    .copied()
                    .collect();
                parse_float(&plain).filter(|_| is_grouped(whole, b',')).ok_or(NO_NUMBER)
            }
            (Self::Point, true) if is_grouped(text, b',') || text.contains(&b'.') => Err(UNCLEAR),
            (Self::Point, true) => {
                with_decimal_comma().and(Err("has a decimal comma; give --decimal-comma"))
            }
            (Self::Either { vague_commas: true, .. }, true) if is_grouped(text, b',') => {
                Err(UNCLEAR)
            }
            (Self::Either { .. }, true) => with_decimal_comma(),
            (Self::Either { vague_points: true, .. }, false) if is_grouped(text, b'.') => {
                Err("may have a thousands separator; give --decimal-comma or --decimal-point")
            }
            (_, false) => parse_float(text).ok_or(NO_NUMBER),
        }
    }
}

/// The currency sign in an amount such as `$10`, `-£3` or `2,50 €`.
#[inline]
pub fn currency(text: &[u8]) -> Option<char> {
    if matches!(text, [b'0'..=b'9'] | [b'0'..=b'9', .., b'0'..=b'9']) {
        return None;
    }
    let text = str::from_utf8(text).ok()?.trim_start_matches(['-', '+']);
    let is_sign = |letter: &char| matches!(letter, '$' | '¢'..='¥' | '฿' | '\u{20a0}'..='\u{20c0}');
    text.chars().next().filter(is_sign).or(text.chars().next_back().filter(is_sign))
}

fn without_currency(text: &[u8]) -> Cow<'_, [u8]> {
    let amount = currency(text).and_then(|sign| str::from_utf8(text).ok()?.split_once(sign));
    amount.map_or(text.into(), |(before, after)| {
        [before.trim(), after.trim()].concat().into_bytes().into()
    })
}

/// Whether the text is a number in some country's spelling, perhaps with a currency sign.
pub fn is_amount(text: &[u8]) -> bool {
    let text = without_currency(text);
    is_number(&text)
        || is_number(&Vec::from_iter(text.iter().copied().filter(|byte| !b".,".contains(byte))))
            && text.contains(&b',')
}

/// Whether the text is digits grouped in thousands, like `12.345.678`.
fn is_grouped(text: &[u8], mark: u8) -> bool {
    let mut groups = text.strip_prefix(b"-").unwrap_or(text).split(|&byte| byte == mark);
    text.iter().all(|&byte| byte.is_ascii_digit() || byte == mark || byte == b'-')
        && text.contains(&mark)
        && groups.next().is_some_and(|first| matches!(first, [b'1'..=b'9', ..]) && first.len() <= 3)
        && groups.all(|group| group.len() == 3)
}

pub fn is_number(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_digit) && parse_float(text).is_some()
}

pub fn are_numbers(text: &[u8]) -> bool {
    Separator::Blanks.split(text).all(|word| is_number(&word.text))
}

/// The weight in a Python dictionary, as NetworkX writes them. It is 1 if no key names a weight.
pub fn in_dictionary(text: &[u8]) -> Option<&[u8]> {
    let inside = trim(text).strip_prefix(b"{")?.strip_suffix(b"}")?;
    let (mut depth, mut quote, mut is_escaped) = (0_i64, None, false);
    let entries = inside.split(|&byte| {
        match (quote, byte) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some(_), b'\\') => is_escaped = true,
            (Some(open), _) => quote = quote.filter(|_| byte != open),
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'[' | b'{') => depth += 1,
            (None, b')' | b']' | b'}') => depth -= 1,
            (None, _) => return byte == b',' && depth == 0,
        }
        false
    });
    let weights = entries.filter_map(|entry| {
        let (key, value) = entry.split_at(memchr::memchr(b':', entry)?);
        let (rank, value) = (weight_rank(key)?, trim(&value[1..]));
        (rank == 0 || is_number(value) || value.starts_with(b"np.")).then_some((rank, value))
    });
    let value = weights.min_by_key(|&(rank, _)| rank).map_or(&b"1"[..], |(_, value)| value);
    // NumPy's numbers print as `np.float64(2.5)`.
    let wrapped = value.strip_prefix(b"np.").and_then(|call| call.strip_suffix(b")"));
    wrapped.and_then(|call| call.splitn(2, |&byte| byte == b'(').nth(1)).or(Some(value))
}
