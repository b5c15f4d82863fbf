//! Times, which are plain numbers or dates.
//!
//! A time travels in the place of an edge's weight, so it is one float. A number is itself, and a
//! date is a code among the floats from 2^512 up, in the order of time. Prepared graphs store these
//! codes, so they must not change.

use std::fmt;
use std::io::Write;

use chrono::{DateTime, Datelike, NaiveDate, NaiveTime, Timelike};

use super::Put;
use super::number::{parse_float, rising};

const FIRST_DATE: u64 = (1023 + 512) << 52;
/// The lowest bits of a date's code say how it is spelt, and the others count microseconds.
const SPELLING_BITS: u32 = 2;
const MICROSECONDS_BEFORE_1970: i64 = 62_167_219_200_000_000;
const NO_TIME: &str = "is neither a number nor a date such as 2024-06-01 or 2024-06-01 14:30:00";

#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    Day,
    Clock,
    ClockAfterT,
    Utc,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time(pub f64);

impl Time {
    /// The error is the rest of a sentence about the text.
    pub fn parse(text: &[u8]) -> Result<Self, &'static str> {
        let Some(number) = parse_float(text) else { return Self::parse_date(text) };
        // A whole number that a float cannot hold would be printed as another.
        let is_exact = number.abs() < 2_f64.powi(53) || number.to_bytes() == text;
        match Self(number) {
            _ if !number.is_finite() => Err(NO_TIME),
            time if time.is_date() || !is_exact => Err("has more digits than a 64-bit float holds"),
            time => Ok(time),
        }
    }

    /// A date with a time zone is turned into UTC.
    pub fn parse_date(text: &[u8]) -> Result<Self, &'static str> {
        let text = str::from_utf8(text).map_err(|_| NO_TIME)?;
        let Some(colon) = text.find(':') else {
            return Self::of(day(text)?.and_time(NaiveTime::MIN), 0, Spelling::Day);
        };
        let (date, rest) = text.split_at(text[..colon].rfind([' ', 'T']).ok_or(NO_TIME)?);
        let (clock, offset) = clock(&rest[1..]).ok_or(NO_TIME)?;
        let spelling = match offset {
            Some(_) => Spelling::Utc,
            None if rest.starts_with('T') => Spelling::ClockAfterT,
            None => Spelling::Clock,
        };
        Self::of(
            day(date.trim_end_matches([' ', ',']))?.and_time(clock),
            offset.unwrap_or(0),
            spelling,
        )
    }

    fn of(
        time: chrono::NaiveDateTime,
        offset: i64,
        spelling: Spelling,
    ) -> Result<Self, &'static str> {
        let since_year_0 =
            time.and_utc().timestamp_micros() - 1_000_000 * offset + MICROSECONDS_BEFORE_1970;
        let code =
            u64::try_from(since_year_0).ok().filter(|_| time.year() <= 9999).ok_or(NO_TIME)?;
        Ok(Self(f64::from_bits(FIRST_DATE + (code << SPELLING_BITS | spelling as u64))))
    }

    pub fn is_date(self) -> bool {
        self.0 >= f64::from_bits(FIRST_DATE) && self.0.is_finite()
    }

    /// A key that sorts as the times do, and is the same however an instant is spelt.
    #[inline]
    pub fn instant(self) -> u64 {
        rising(self.0) & if self.is_date() { u64::MAX << SPELLING_BITS } else { u64::MAX }
    }

    /// For a date, the microseconds since 1970.
    pub fn microseconds(self) -> Option<i64> {
        let code = self.is_date().then(|| self.0.to_bits() - FIRST_DATE)?;
        Some((code >> SPELLING_BITS) as i64 - MICROSECONDS_BEFORE_1970)
    }

    /// The number, or a date's seconds since 1970.
    pub fn number(self) -> f64 {
        self.microseconds().map_or(self.0, |microseconds| microseconds as f64 / 1e6)
    }
}

fn day(text: &str) -> Result<NaiveDate, &'static str> {
    let mut parts =
        text.split(['-', '/', '.']).map(|part| Some((part.parse::<u32>().ok()?, part.len())));
    let date = |year: u32, month, day| NaiveDate::from_ymd_opt(year as i32, month, day);
    let found = match [(); 4].map(|()| parts.next()) {
        [Some(Some((year, 4))), Some(Some((month, _))), Some(Some((day, _))), None] => {
            date(year, month, day)
        }
        [Some(Some((a, _))), Some(Some((b, _))), Some(Some((year, 4))), None] => {
            match (date(year, b, a), date(year, a, b).filter(|_| !text.contains('.'))) {
                (Some(one), Some(other)) if one != other => {
                    return Err("may have its day or its month first; write it as 2024-06-01");
                }
                (one, other) => one.or(other),
            }
        }
        _ => ["%d %B %Y", "%d-%B-%Y", "%B %d, %Y", "%B %d %Y"].iter().find_map(|form| {
            NaiveDate::parse_from_str(text, form).ok().filter(|date| date.year() > 999)
        }),
    };
    found.ok_or(NO_TIME)
}

/// The time of day, and the seconds by which its zone is ahead of UTC, if it has one.
fn clock(text: &str) -> Option<(NaiveTime, Option<i64>)> {
    let end = text.find(|letter: char| !letter.is_ascii_digit() && !":.".contains(letter));
    let (digits, zone) = text.split_at(end.unwrap_or(text.len()));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mut parts = whole.split(':').map(str::parse::<u32>);
    let (mut hour, minute) = (parts.next()?.ok()?, parts.next()?.ok()?);
    let second = parts.next().unwrap_or(Ok(0)).ok().filter(|_| parts.next().is_none())?;
    let mut places = fraction.chars().chain(std::iter::repeat('0')).take(6);
    let microsecond = places.try_fold(0, |sum, digit| Some(10 * sum + digit.to_digit(10)?))?;
    let offset = match zone.trim_start() {
        "" => None,
        "Z" | "UTC" | "GMT" => Some(0),
        half @ ("AM" | "am" | "PM" | "pm") if (1..=12).contains(&hour) => {
            hour = hour % 12 + 12 * u32::from(half.eq_ignore_ascii_case("pm"));
            None
        }
        zone => {
            let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
            let shift = match (digits.parse::<u16>().ok()?, digits.len()) {
                (hours @ ..24, 2) => 60 * hours,
                (both @ ..2400, 4) => both / 100 * 60 + both % 100,
                _ => return None,
            };
            Some(i64::from(shift) * if zone.starts_with('-') { -60 } else { 60 })
        }
    };
    Some((NaiveTime::from_hms_micro_opt(hour, minute, second, microsecond)?, offset))
}

impl Put for Time {
    fn put(&self, to: &mut Vec<u8>) {
        let Some(time) = self.microseconds().and_then(DateTime::from_timestamp_micros) else {
            return self.0.put(to);
        };
        let is = |spelling: Spelling| self.0.to_bits() % (1 << SPELLING_BITS) == spelling as u64;
        // Writing to a `Vec` cannot fail.
        let _ = write!(to, "{:04}-{:02}-{:02}", time.year(), time.month(), time.day());
        if is(Spelling::Day) {
            return;
        }
        let joint = if is(Spelling::Clock) { ' ' } else { 'T' };
        let _ = write!(to, "{joint}{:02}:{:02}:{:02}", time.hour(), time.minute(), time.second());
        if time.nanosecond() > 0 {
            format!(".{:09}", time.nanosecond()).trim_end_matches('0').put(to);
        }
        to.extend(is(Spelling::Utc).then_some(b'Z'));
    }
}

impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(&self.to_bytes()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn time(text: &str) -> Time {
        Time::parse(text.as_bytes()).unwrap()
    }

    #[test]
    fn times_are_printed_in_their_kind_and_keep_their_order() {
        let rising = [
            ("-2.50", "-2.5"),
            ("20240601", "20240601"),
            ("0001-01-01", "0001-01-01"),
            ("31/12/1969 11:59 PM", "1969-12-31 23:59:00"),
            ("1970-01-01T01:00:00.250+01:00", "1970-01-01T00:00:00.25Z"),
            ("01.02.2024", "2024-02-01"),
            ("2/29/2024", "2024-02-29"),
            ("March 1, 2024 12:05 AM", "2024-03-01 00:05:00"),
            ("2024/3/1T7:00", "2024-03-01T07:00:00"),
            ("1 Mar 2024 03:00:00 -0500", "2024-03-01T08:00:00Z"),
            ("9999-12-31 23:59:59.999999", "9999-12-31 23:59:59.999999"),
        ];
        rising.iter().for_each(|(text, shown)| assert_eq!(time(text).to_string(), *shown));
        assert!(rising.map(|(text, _)| time(text).instant()).is_sorted_by(|a, b| a < b));
        assert_eq!(time("2016-01-01").instant(), time("2016-01-01 00:00Z").instant());
        assert_eq!(time("2016-01-01").number(), 1_451_606_400.0);
    }

    #[test]
    fn doubtful_times_are_refused() {
        let texts = "soon|01/02/2024|2023-02-29|3/4/16|4 Mar 16|10:30|2024-01-01 25:00|2024-01-01 10:00 CET|nan|1e200|1700000000000000001";
        texts.split('|').for_each(|text| assert!(Time::parse(text.as_bytes()).is_err(), "{text}"));
    }
}
