//! The year of a date in any usual spelling.
//!
//! Only the year matters, so `01/02/2016` may be in either January or February.

use super::weight::is_number;
use crate::base::error::shown;
use crate::input::Cause;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

#[derive(Debug, PartialEq)]
enum Year {
    Known(i64),
    Unclear(&'static str),
}

/// Whether the time lies in `year`. Without a year, any valid time is kept.
pub fn is_kept(time: &[u8], year: Option<i64>) -> Result<bool, Cause> {
    match (str::from_utf8(time).ok().and_then(year_of), year) {
        _ if time.is_empty() => Err("the time is missing".to_owned()),
        (None, _) => Err(format!("the time {} is neither a date nor Unix seconds", shown(time))),
        (Some(_), None) => Ok(true),
        (Some(Year::Known(found)), Some(year)) => Ok(found == year),
        (Some(Year::Unclear(why)), Some(_)) => {
            Err(format!("the time {} {why}; --year needs dates such as 2016-03-31", shown(time)))
        }
    }
}

pub fn is_written_date(time: &[u8]) -> bool {
    !is_number(time) && str::from_utf8(time).ok().and_then(year_of).is_some()
}

fn year_of(time: &str) -> Option<Year> {
    let (whole, fraction) = time.split_once('.').unwrap_or((time, ""));
    match whole.parse() {
        Ok(number) if fraction.bytes().all(|byte| byte.is_ascii_digit()) => {
            year_of_number(number, whole.len())
        }
        _ => year_of_words(&time.to_ascii_lowercase()),
    }
}

fn year_of_number(number: i64, digits: usize) -> Option<Year> {
    let compact = |date: i64| {
        valid(date / 10_000, date / 100 % 100, date % 100).filter(|_| date >= 19_000_000)
    };
    match digits {
        4 if (1900..2200).contains(&number) => Some(Year::Unclear("may be a year or Unix seconds")),
        5 if number > 20_000 => {
            Some(Year::Unclear("may be a spreadsheet's day number or Unix seconds"))
        }
        8 if number < 22_000_000 && compact(number).is_some() => compact(number),
        6 | 8
            if (1990..2100).contains(&if digits == 6 { number / 100 } else { number % 10_000 }) =>
        {
            Some(Year::Unclear("may be a date without separators or Unix seconds"))
        }
        ..=11 => Some(Year::Known(year_of_day(number.div_euclid(86_400)))),
        12 | 13 => Some(Year::Unclear("is too large for Unix seconds")),
        14 => compact(number / 1_000_000),
        _ => None,
    }
}

fn year_of_day(days_since_1970: i64) -> i64 {
    let days_before = |year: i64| {
        365 * year + (year - 1).div_euclid(4) - (year - 1).div_euclid(100)
            + (year - 1).div_euclid(400)
    };
    let day = days_since_1970 + days_before(1970);
    let guess = day * 400 / 146_097;
    (guess - 1..=guess + 1).rfind(|&year| days_before(year) <= day).unwrap_or(guess)
}

fn year_of_words(time: &str) -> Option<Year> {
    let is_start_of = |word: &str, name: &&str| word.len() >= 3 && name.starts_with(word);
    let (mut numbers, mut month) = (Vec::new(), None);
    for word in time.split([' ', ',']) {
        // What follows the T of an ISO date is a clock time.
        let iso_date = word
            .split_once('t')
            .filter(|(_, clock)| clock.starts_with(|c: char| c.is_ascii_digit()));
        let word = iso_date.map_or(word, |(date, _)| date);
        if word.contains(':') || (word.starts_with(['+', '-']) && word.len() > 1) {
            continue;
        }
        for piece in word.split(['-', '/', '.']).filter(|piece| !piece.is_empty()) {
            let digits = ["st", "nd", "rd", "th"]
                .iter()
                .find_map(|end| piece.strip_suffix(end))
                .unwrap_or(piece);
            if let Ok(number) = digits.parse::<u32>() {
                numbers.push((i64::from(number), digits.len()));
            } else if let Some(index) = MONTHS.iter().position(|name| is_start_of(piece, name)) {
                month = Some(index as i64 + 1);
            } else if !WEEKDAYS.iter().any(|name| is_start_of(piece, name)) && !time.contains(':') {
                // Other words are allowed only with a clock time, as its zone or AM or PM.
                return None;
            }
        }
    }
    match (numbers.as_slice(), month) {
        (&[(year, 4), (day, ..=2)] | &[(day, ..=2), (year, 4)], Some(month)) => {
            valid(year, month, day)
        }
        (&[(year, 4), (month, ..=2), (day, ..=2)], None) => valid(year, month, day),
        (&[(a, ..=2), (b, ..=2), (year, 4)], None) => valid(year, a, b).or(valid(year, b, a)),
        (&[(date, 8)], None) => valid(date / 10_000, date / 100 % 100, date % 100),
        (&[(_, ..=2), (_, ..=2)], Some(_)) | (&[(_, ..=2), (_, ..=2), (_, ..=2)], None) => {
            Some(Year::Unclear("has a year of two digits"))
        }
        _ => None,
    }
}

fn valid(year: i64, month: i64, day: i64) -> Option<Year> {
    let days = match month {
        2 => 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    (1..=days).contains(&day).then_some(Year::Known(year))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_give_their_year() {
        for time in [
            "2016-03-04",
            "2016-03-04 10:11:12",
            "2016-12-31T23:59:59.5-08:00",
            "20160304T101112Z",
            "2016/3/4",
            "31/01/2016",
            "1/31/2016 9:05 PM",
            "29.02.2016",
            "4 Mar 2016",
            "04-Sept-2016",
            "August 21st, 2016",
            "Fri, 04 Mar 2016 10:11:12 +0100",
            "Fri Mar  4 10:11:12 UTC 2016",
            "20160304",
            "20160304101112",
            "1451606400",
            "1483228799.9",
        ] {
            assert_eq!(year_of(time), Some(Year::Known(2016)), "{time}");
        }
        assert_eq!(year_of("1451606399"), Some(Year::Known(2015)));
        assert_eq!(year_of("1483228800"), Some(Year::Known(2017)));
        assert_eq!(year_of("0"), Some(Year::Known(1970)));
        assert_eq!(year_of("-1"), Some(Year::Known(1969)));
    }

    #[test]
    fn doubtful_times_are_refused() {
        for time in [
            "yesterday",
            "10:11:12",
            "2015-02-29",
            "13/13/2016",
            "3/4/16",
            "42433",
            "31032016",
            "201603",
            "1451606400000",
        ] {
            assert!(is_kept(time.as_bytes(), Some(2016)).is_err(), "{time}");
        }
    }
}
