//! Carries edges of small whole numbers from Parquet or Arrow to the parser without spelling them as rows.
//!
//! Only one thread at a time reads a file, so it should do little. It packs many edges into one
//! line, and any thread can then make the ids. Such a line holds a mark, the number of columns, and
//! each column's values in turn. It may stand between ordinary converted rows.

use itertools::Itertools;
use memchr::{memchr, memmem};

use crate::base::cpu;
use crate::base::prefetch::prefetch_at;
use crate::base::scratch::pieces;
use crate::input::Reading;
use crate::input::parsed::Parsed;

/// Every packed value is below this, so that its digits fit one word.
pub const LIMIT: i64 = 100_000_000;
/// No converted row starts with this, since a cell that does is quoted.
const MARK: u8 = b'%';

/// Puts seven bits into each byte and sets the eighth, so that no byte is a line end.
fn pack(value: u32) -> [u8; 4] {
    let bits =
        value & 0x7f | value << 1 & 0x7f00 | value << 2 & 0x7f_0000 | value << 3 & 0x7f << 24;
    (bits | 0x8080_8080).to_le_bytes()
}

#[inline(always)]
fn unpack(bytes: [u8; 4]) -> u32 {
    let bits = u32::from_le_bytes(bytes);
    bits & 0x7f | (bits & 0x7f00) >> 1 | (bits & 0x7f_0000) >> 2 | (bits & 0x7f << 24) >> 3
}

/// The columns are the sources, the targets and, if there are any, the weights.
pub fn put_line(columns: &[&[u32]], text: &mut Vec<u8>) {
    text.extend([MARK, b'0' + columns.len() as u8]);
    for column in columns {
        let start = text.len();
        text.resize(start + 4 * column.len(), 0);
        let places = text[start..].as_chunks_mut().0.iter_mut();
        places.zip(*column).for_each(|(place, &value)| *place = pack(value));
    }
    text.push(b'\n');
}

/// Parses the packed lines of a chunk, and hands the ordinary rows between them to `parse_rows`.
pub fn parse(
    mut text: &[u8],
    reading: &Reading,
    parsed: &mut Parsed,
    mut parse_rows: impl FnMut(&[u8], &mut Parsed),
) {
    while let Some(&first) = text.first() {
        let last =
            if first == MARK { memchr(b'\n', text) } else { memmem::find(text, &[b'\n', MARK]) };
        let lines;
        (lines, text) = text.split_at(last.map_or(text.len(), |last| last + 1));
        match lines {
            [MARK, columns @ b'2'..=b'3', values @ .., b'\n'] => {
                let values = values.as_chunks().0;
                let rows = (values.len() / usize::from(columns - b'0')).max(1);
                push_edges(&values.chunks_exact(rows).collect_vec(), unpack, reading, parsed);
            }
            _ => parse_rows(lines, parsed),
        }
    }
}

/// Adds the edges of columns like those of [`put_line`], which have not been packed.
pub fn push_columns(columns: &[&[u32]], reading: &Reading, parsed: &mut Parsed) {
    push_edges(columns, |value| value, reading, parsed);
}

fn push_edges<T: Copy>(
    columns: &[&[T]],
    value: impl Fn(T) -> u32,
    reading: &Reading,
    parsed: &mut Parsed,
) {
    const RUN: usize = 256;
    let [sources, targets, further @ ..] = columns else { return };
    let (mut ends, mut weights) = ([[0; 2]; RUN], [1.0; RUN]);
    cpu::fastest(
        #[inline(always)]
        || {
            for rows in pieces(0..sources.len(), RUN) {
                // Another thread may have written the columns.
                for later in (rows.end + RUN..rows.end + 2 * RUN).step_by(64 / size_of::<T>()) {
                    columns.iter().for_each(|column| prefetch_at(column, later));
                }
                let pairs = sources[rows.clone()].iter().zip(&targets[rows.clone()]);
                for (ends, (&source, &target)) in ends.iter_mut().zip(pairs) {
                    *ends = [value(source), value(target)];
                }
                let given = further.first().map_or(&[][..], |column| &column[rows.clone()]);
                weights.iter_mut().zip(given).for_each(|(to, &weight)| *to = value(weight).into());
                let weights = reading.is_weighted().then_some(&weights[..rows.len()]);
                parsed.push_integer_edges(&mut ends[..rows.len()], weights);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_packed_value_has_no_line_end_and_reads_back() {
        let powers =
            (0..=8).map(|power| 10_u32.pow(power) - 1).chain((0..8).map(|power| 10_u32.pow(power)));
        for value in (0..20_000).chain((0..LIMIT as u32).step_by(9973)).chain(powers) {
            assert!(!pack(value).iter().any(u8::is_ascii));
            assert_eq!(unpack(pack(value)), value);
        }
    }
}
