//! Turns cells into ids, applying `--null`, `--numeric-ids` and `--prefix`.

use std::borrow::Cow;

use super::split::{BREAK, as_written};
use crate::base::error::shown;
use crate::base::number::short_word;
use crate::graph::id;
use crate::graph::integers::{NO_VALUE, value_of, values_of};
use crate::graph::keys::{has_key, key_of};
use crate::input::parsed::Parsed;
use crate::input::{Cause, Reading};

/// Adds an edge. If one end is null, adds the other as a node. `roles` name the ends in messages.
#[inline]
pub fn push_edge(
    ends: [&[u8]; 2],
    roles: [&str; 2],
    weight: impl FnOnce() -> Result<Option<f64>, Cause>,
    reading: &Reading,
    parsed: &mut Parsed,
) -> Result<(), Cause> {
    match (of(ends[0], roles[0], Some(0), reading)?, of(ends[1], roles[1], Some(1), reading)?) {
        (Some(source), Some(target)) => parsed.push_edge(&source, &target, weight()?),
        (source, target) => source.or(target).iter().for_each(|node| parsed.nodes.push(node)),
    }
    Ok(())
}

/// The id in a cell, unless it is null. Sources are side 0, and targets side 1.
#[inline]
pub fn of<'a>(
    cell: &'a [u8],
    role: &str,
    side: Option<usize>,
    reading: &Reading,
) -> Result<Option<Cow<'a, [u8]>>, Cause> {
    let options = &reading.options;
    if options.null.iter().any(|null| null.as_bytes() == cell) {
        return Ok(None);
    }
    if cell.is_empty() {
        return Err(empty(role));
    }
    id::check(cell, role).map_err(|cause| line_end_in(cell, role).unwrap_or(cause))?;
    let mut name = Cow::Borrowed(cell);
    if options.numeric_ids && !id::is_integer(cell) {
        let no_number = || format!("the {role} {} is not a whole number", shown(cell));
        name = whole_number(cell).ok_or_else(no_number)?.into();
    }
    if let Some((prefixes, side)) = reading.prefix.as_ref().zip(side) {
        name = [prefixes[side].as_bytes(), &name].concat().into();
        id::check(&name, role)?;
    }
    Ok(Some(name))
}

/// The same options for ids that are their own keys, and stay so.
pub struct ShortIds {
    nulls: Vec<u64>,
    are_numbers: bool,
    /// For sources and targets: the prefix as a word, and its length.
    prefixes: [(u64, usize); 2],
}

impl ShortIds {
    /// None if no option changes ids.
    pub fn of(reading: &Reading) -> Option<Self> {
        let prefix = |prefix: &String| match prefix.as_bytes() {
            text if text.len() < 8 && text.iter().all(u8::is_ascii_graphic) => {
                (short_word(text), text.len())
            }
            _ => (0, 8),
        };
        reading.changes_ids().then(|| Self {
            nulls: reading.options.null.iter().map(|null| key_of(null.as_bytes())).collect(),
            are_numbers: reading.options.numeric_ids,
            prefixes: reading
                .prefix
                .as_ref()
                .map_or([(0, 0); 2], |both| both.each_ref().map(prefix)),
        })
    }

    /// The id's key, from the key and the length of its cell. None if that takes [`of`].
    #[inline(always)]
    pub fn key(&self, (cell, length): (u64, usize), side: usize) -> Option<u64> {
        let (prefix, shift) = self.prefixes[side];
        let is_plain = shift + length <= 8
            && self.nulls.iter().all(|&null| null != cell)
            && (!self.are_numbers || value_of(cell) != NO_VALUE);
        is_plain.then(|| prefix | cell << (8 * shift))
    }

    /// Like [`Self::key`] for many edges, which is quicker. If any takes [`of`], none is of use.
    #[inline(always)]
    pub fn change_all(&self, edges: &mut [[u64; 2]]) -> bool {
        let cells = edges.as_flattened();
        let has = |&null: &u64| has_key(cells, null);
        if self.nulls.iter().any(has) || (self.are_numbers && !have_values(cells)) {
            return false;
        }
        let [(first, first_shift), (second, second_shift)] =
            self.prefixes.map(|(word, length)| (word, 8 * length as u32));
        let mut widest = [0; 2];
        for [source, target] in edges {
            widest = [widest[0] | *source, widest[1] | *target];
            (*source, *target) = (
                first | source.wrapping_shl(first_shift),
                second | target.wrapping_shl(second_shift),
            );
        }
        widest[0].leading_zeros() >= first_shift && widest[1].leading_zeros() >= second_shift
    }
}

#[inline(always)]
fn have_values(keys: &[u64]) -> bool {
    let (mut values, mut highest) = ([0; 256], 0);
    for keys in keys.chunks(values.len()) {
        values_of(keys, &mut values[..keys.len()]);
        highest = values.iter().fold(highest, |highest, &value| value.max(highest));
    }
    highest != NO_VALUE
}

pub fn empty(role: &str) -> Cause {
    format!("the {role} is empty; give --null '' if that stands for a missing value")
}

fn line_end_in(cell: &[u8], role: &str) -> Option<Cause> {
    cell.contains(&BREAK).then(|| {
        format!("the {role} {} holds a line end or a control character", shown(&as_written(cell)))
    })
}

/// The plain spelling of a whole number. No float is involved, so long ids keep all their digits.
pub fn whole_number(text: &[u8]) -> Option<Vec<u8>> {
    const LARGEST_EXPONENT: i64 = 400;
    let text = str::from_utf8(text).ok()?;
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent =
        exponent.parse::<i32>().ok().map(i64::from).filter(|&power| power <= LARGEST_EXPONENT)?;
    let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [whole, fraction].concat();
    if digits.is_empty() || !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return None;
    }
    let significant = digits.trim_end_matches('0');
    if significant.is_empty() {
        return Some(b"0".to_vec());
    }
    let zeros = usize::try_from(whole.len() as i64 + exponent - significant.len() as i64).ok()?;
    let sign = if mantissa.starts_with('-') { "-" } else { "" };
    Some([sign, significant.trim_start_matches('0'), &"0".repeat(zeros)].concat().into_bytes())
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;
    use crate::graph::Wants;
    use crate::input::ReadOptions;

    #[test]
    fn a_run_of_short_ids_is_changed_like_each_alone_or_not_at_all() {
        let (prefixes, odd_cells) =
            ([None, Some("u,film"), Some(",eight-bytes")], ["7", "07", "x", "12345", "9"]);
        let mut changed = 0;
        for (prefix, numeric_ids, odd, place) in
            iproduct!(prefixes, [false, true], odd_cells, [0, 255, 299])
        {
            let (prefix, null) = (prefix.map(str::to_owned), vec!["9".to_owned()]);
            let options = ReadOptions { prefix, numeric_ids, null, ..ReadOptions::default() };
            let reading = Reading::graph(options, Wants::DIRECTED).unwrap();
            let mut cells: Vec<_> = (10..310).map(|number| number.to_string()).collect();
            cells[place] = odd.to_owned();
            let mut keys: Vec<_> = cells.iter().map(|cell| key_of(cell.as_bytes())).collect();
            if ShortIds::of(&reading).unwrap().change_all(keys.as_chunks_mut().0) {
                let id = |at: usize| {
                    of(cells[at].as_bytes(), "", Some(at % 2), &reading).unwrap().unwrap()
                };
                assert!((0..keys.len()).all(|at| keys[at] == key_of(&id(at))), "{odd} at {place}");
                changed += 1;
            }
        }
        // Without a prefix, 12 cases pass, and 6 if ids must be numbers. With the short ones, 10 and 4.
        assert_eq!(changed, 32);
    }
}
