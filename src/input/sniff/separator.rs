//! Sniffs which separator a file uses.

use anyhow::{Result, bail};
use itertools::Itertools;

use crate::input::Reading;
use crate::input::bad::at_line;
use crate::input::files::head::{Head, Preamble, Row};
use crate::input::values::split::{Field, Separator, trim};
use crate::input::values::weight::{are_numbers, in_dictionary, is_number};

const PIPE: Separator = Separator::Byte(b'|');
/// The separators to try. Ctrl-A is Hive's default.
pub const CANDIDATES: [Separator; 6] = [
    Separator::TAB,
    Separator::SEMICOLON,
    Separator::COMMA,
    Separator::Blanks,
    PIPE,
    Separator::Byte(1),
];

/// The non-empty rows, and the separator given by `--delimiter` or Excel's `sep=` line.
pub fn rows_and_given<'a>(
    head: &'a Head,
    reading: &Reading,
    preamble: &mut Preamble,
) -> (Vec<Row<'a>>, Option<Separator>) {
    let mut rows = head.rows();
    let mut delimiter = reading.delimiter;
    if let Some(&Row { line: 1, text: &[b's', b'e', b'p', b'=', declared] }) = rows.first() {
        delimiter = delimiter.or(Separator::of(&[declared]));
        preamble.lines = 1;
        rows.remove(0);
    }
    rows.retain(|row| !row.text.iter().all(|byte| b",;\t \"".contains(byte)));
    (rows, delimiter)
}

pub fn rows_parted_by(separator: Separator, rows: &[Row]) -> usize {
    let may_part =
        |row: &&Row| !matches!(separator, Separator::Byte(byte) if !row.text.contains(&byte));
    rows.iter()
        .filter(may_part)
        .filter(|row| separator.split(trim(row.text)).nth(1).is_some())
        .count()
}

/// Whether the separator cuts every row into the same number of fields, and not just one.
pub fn cuts_alike(separator: Separator, rows: &[Row]) -> bool {
    rows.iter()
        .map(|row| separator.split(row.text).count())
        .all_equal_value()
        .is_ok_and(|width| width > 1)
}

pub fn guess(rows: &[Row]) -> Result<Separator> {
    if 2 * rows_parted_by(Separator::Byte(1), rows) > rows.len() {
        return Ok(Separator::Byte(1));
    } else if 2 * rows_parted_by(Separator::TAB, rows) >= rows.len() {
        return Ok(Separator::TAB);
    }
    let [semicolons, commas, blanks] = [Separator::SEMICOLON, Separator::COMMA, Separator::Blanks]
        .map(|separator| rows_parted_by(separator, rows));
    let prevails = |count: usize| {
        count > 0 && 2 * count >= rows.len() && (count >= blanks || 10 * count >= 9 * rows.len())
    };
    // In a row like `1 2 red,blue`, blanks are the separator and the comma is in a field.
    let opens_with_numbers = |row: &Row| {
        Separator::Blanks.split(row.text).take(2).filter(|word| is_number(&word.text)).count() == 2
    };
    let has_dictionary = |row: &Row| dictionary(Separator::Blanks, row.text).is_some();
    let rival = if prevails(semicolons) {
        Separator::SEMICOLON
    } else if prevails(commas) {
        Separator::COMMA
    } else {
        Separator::Blanks
    };
    let rival = if commas > semicolons && prevails(commas) { Separator::COMMA } else { rival };
    if rows.iter().all(opens_with_numbers) || rows.iter().all(has_dictionary) {
        Ok(Separator::Blanks)
    } else if cuts_alike(PIPE, rows) && !are_pipes_in_cells(rival, rows) {
        Ok(PIPE)
    } else if rival == Separator::SEMICOLON {
        semicolons_or_commas(rows)
    } else if rival == Separator::COMMA {
        refuse_commas_inside_words(rows).map(|()| rival)
    } else {
        Ok(if rows_parted_by(PIPE, rows) == rows.len() && blanks < rows.len() {
            PIPE
        } else {
            rival
        })
    }
}

/// Whether the rows are like `a,b,x|y` or `sp|P1 sp|P2 5`, and not like `1|Lee, Ann|Roe, Bo`.
fn are_pipes_in_cells(rival: Separator, rows: &[Row]) -> bool {
    let pipes = |cell: &Field| memchr::memchr_iter(b'|', &cell.text).count();
    rows.iter().all(|row| match &rival.sample(row.text)[..] {
        [_, mark, ..] if *mark.text == *b"|" => true,
        [a, b, rest @ ..] if pipes(a) == pipes(b) => {
            pipes(a) == 0 || rest.iter().all(|cell| is_number(&cell.text))
        }
        _ => false,
    })
}

/// The weight of a row that ends in one of Python's dictionaries, as NetworkX writes it.
pub fn dictionary(separator: Separator, row: &[u8]) -> Option<&[u8]> {
    in_dictionary(&row[separator.split(row).nth(2)?.start..])
}

/// Rows like `a,b,x;y` are in doubt, unlike `Bacon, Kevin;Kidman, Nicole` and `a;b;1,5`.
fn semicolons_or_commas(rows: &[Row]) -> Result<Separator> {
    let opens_as_csv = |row: &Row| {
        let first = Separator::SEMICOLON.split(row.text).next().filter(|first| !first.was_quoted);
        first.is_some_and(|first| {
            first.text.windows(2).any(|pair| pair[0] == b',' && pair[1] != b' ')
        })
    };
    if !rows.iter().all(opens_as_csv) {
        return Ok(Separator::SEMICOLON);
    }
    let alike =
        [Separator::SEMICOLON, Separator::COMMA].into_iter().filter(|&it| cuts_alike(it, rows));
    let doubt = "either commas or semicolons could part the fields; choose with --delimiter";
    alike.exactly_one().map_err(|_| at_line(rows[0].line, doubt))
}

/// Refuses rows like `1 2,3`, `1,2 3,4`, `A B,C,D` or `a b 1,5`, but accepts `New York,Boston`.
fn refuse_commas_inside_words(rows: &[Row]) -> Result<()> {
    let cells = rows.iter().map(|row| Separator::COMMA.sample(row.text)).collect_vec();
    let is_spaced_numbers = |field: &Field| field.has_space() && are_numbers(&field.text);
    let opens_with_words = cells.iter().all(|row| row[0].has_space() || row.len() == 1);
    let words = |row: usize| Separator::Blanks.sample(&cells[row][0].text);
    let ends_in_numbers = |row: usize| {
        let words = words(row);
        words.iter().skip(if words.len() > 2 { 2 } else { 0 }).all(|word| is_number(&word.text))
            && cells[row].get(1).is_none_or(|next| is_number(&next.text))
    };
    let is_like_lists =
        (0..rows.len()).all(ends_in_numbers) || !cells.iter().map(Vec::len).all_equal();
    if (opens_with_words && is_like_lists)
        || cells.iter().all(|row| row.get(1).is_some_and(is_spaced_numbers))
    {
        bail!(at_line(
            rows[0].line,
            "either commas or spaces could part the fields; choose with --delimiter, or give --format adjacency for lists"
        ));
    }
    Ok(())
}
