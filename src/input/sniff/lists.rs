//! Sniffs the dialect of keyed lists.

use anyhow::{Result, bail};
use itertools::Itertools;
use memchr::memmem;

use super::columns::{self, Names};
use super::sample::Sample;
use super::separator::{rows_and_given, rows_parted_by};
use crate::graph::id;
use crate::input::Reading;
use crate::input::bad::at_line;
use crate::input::columns::header;
use crate::input::columns::names::are_list_names;
use crate::input::files::head::{Head, Preamble, Row};
use crate::input::formats::keyed::{Keyed, List, Mark, has_glued_mark};
use crate::input::formats::table::MIXED_BLANKS;
use crate::input::values::split::{Field, Separator, trim};
use crate::input::values::weight::{are_numbers, is_number};

pub fn keyed(head: &Head, reading: &Reading, preamble: &mut Preamble) -> Result<Keyed> {
    let (rows, given) = rows_and_given(head, reading, preamble);
    if let Some(first) = rows.first().filter(|_| reading.needs_weights()) {
        bail!(at_line(first.line, "adjacency lists have no weights, and this job needs them"));
    }
    if reading.is_for_lists
        && !reading.options.no_header
        && !reading.options.header
        && preamble.is_at_start
    {
        refuse_table(&rows, given)?;
    }
    let has_glued_colons = given.is_none() && have_glued_colons(&rows);
    if has_glued_colons {
        preamble.note("keys end at ':'");
    }
    let mut keyed = Keyed {
        separator: given,
        has_glued_colons,
        no_quotes: reading.options.no_quotes,
        no_comments: reading.options.no_comments,
        ..Keyed::default()
    };
    let lists = rows.iter().map(|row| keyed.split(row.text)).collect_vec();
    keyed.has_brackets = given.is_none() && have_brackets(&lists);
    let marked = |mark: Mark| lists.iter().filter(move |list| list.mark == mark);
    if given.is_none()
        && !keyed.has_brackets
        && (marked(Mark::Tab).count() == 0 || 2 * marked(Mark::Space).count() > rows.len())
    {
        // A colon may be part of a title, so guess the separator from the unmarked rows only.
        let unmarked = rows.iter().zip(&lists).filter(|(_, list)| list.mark == Mark::Space);
        let unmarked = unmarked.map(|(&row, _)| row).filter(|row| !has_glued_mark(row.text));
        let unmarked = unmarked.collect_vec();
        refuse_glued_arrows(&unmarked, rows.len())?;
        keyed.separator = guess_separator(&unmarked, 2 * unmarked.len() > rows.len())?;
        if let Some(separator) = keyed.separator {
            if 2 * unmarked.len() < rows.len() {
                bail!(at_line(
                    unmarked[0].line,
                    "most keys end at ': ' or '->', but not this one; write it like them, or give --delimiter"
                ));
            }
            refuse_lists_in_cells(&rows, separator)?;
            preamble.note(format!(
                "fields are separated by {}",
                separator.describe().unwrap_or_default()
            ));
        }
    }
    for (mark, cause) in [
        (Mark::Tab, MIXED_BLANKS),
        (
            Mark::Colon,
            "spaces part no items after a colon; put commas between these numbers, or quote names that hold spaces",
        ),
    ] {
        if 2 * marked(mark).filter(|list| is_spaced_numbers(list)).count() >= rows.len().max(1) {
            bail!(at_line(rows[0].line, cause));
        }
    }
    let is_single_quoted = |list: &&List| matches!(trim(list.items), [b'[' | b'{', b'\'', ..]);
    if 2 * lists.iter().filter(is_single_quoted).count() > rows.len() {
        bail!(at_line(
            rows[0].line,
            "the items stand in single quotes; make those double, or remove them"
        ));
    }
    keyed.colons_lead = marked(Mark::Colon).count() > 0;
    keyed.has_spaced_names = has_only_named_colons(&lists)
        || marked(Mark::Tab)
            .chain(marked(Mark::Colon))
            .any(|list| list.key.contains(&b' ') || list.items().any(|item| item.has_space()));

    let options = &reading.options;
    let header = find_header(&keyed, &rows).or(options.header.then_some(0));
    if let Some(index) =
        header.filter(|&index| !options.no_header && preamble.is_at_start && index < rows.len())
    {
        preamble.skip_header(rows[index], index);
        keyed.header = Some(id::hash(rows[index].text));
    } else if preamble.is_at_start {
        preamble.lines = rows.first().map_or(preamble.lines, |first| first.line - 1);
    }
    preamble.view.delimiter = keyed.separator.and_then(Separator::describe);
    Ok(keyed)
}

/// Refuses a table: three or more columns in every row, and a header word above numbers.
fn refuse_table(rows: &[Row], given: Option<Separator>) -> Result<()> {
    for separator in given
        .map_or(vec![Separator::TAB, Separator::SEMICOLON, Separator::COMMA], |given| vec![given])
    {
        let cells = rows.iter().take(1000).map(|row| separator.sample(row.text)).collect_vec();
        let [names, below @ ..] = &cells[..] else { break };
        let is_name =
            |column| columns::is_word_above_numbers(names, column, &Sample::of(&[], below));
        if names.len() >= 3
            && below.iter().all(|row| row.len() == names.len())
            && (0..names.len()).any(is_name)
            && !are_list_names(&names[0].text, &names[1].text)
        {
            let listed = Names { names, own: names, line: rows[0].line }.listed();
            bail!(at_line(
                rows[0].line,
                format!(
                    "this is a table and not keyed lists: {listed}; name two of its columns with --columns KEY,ITEM, or give --no-header"
                )
            ));
        }
    }
    Ok(())
}

/// Whether the rows are lists like `A:B,C`, and not ids with a prefix, such as `user:1,apple`.
pub fn have_glued_colons(rows: &[Row]) -> bool {
    let halves = rows.iter().map(|row| row.text.split(|&byte| byte == b':').collect_tuple());
    let Some(halves) = halves.collect::<Option<Vec<(&[u8], &[u8])>>>() else {
        return false;
    };
    let is_list = |(key, items): &(&[u8], &[u8])| {
        !key.iter().any(|byte| b"\t,;\"".contains(byte))
            && !matches!(items, [b' ' | b'\t' | b'/', ..] | [0xc2, 0xa0, ..])
    };
    let is_long = |(key, items): &(&[u8], &[u8])| {
        items.contains(&b',') || (is_number(key) && items.contains(&b' '))
    };
    halves.iter().all(is_list)
        && halves.iter().any(is_long)
        && 2 * halves.iter().map(|(key, _)| key).unique().count() > rows.len()
}

fn refuse_glued_arrows(unmarked: &[Row], rows: usize) -> Result<()> {
    let has_arrow = |row: &&Row| {
        let first = Separator::Blanks.split(row.text).next().unwrap_or_default();
        !first.was_quoted && memmem::find(&first.text, b"->").is_some()
    };
    if 2 * unmarked.iter().filter(has_arrow).count() > rows {
        bail!(at_line(
            unmarked[0].line,
            "'->' ends a key only with a space beside it; add one, or give --delimiter"
        ));
    }
    Ok(())
}

/// Whether the items stand in brackets, like `[]`, `{a, b}` or `[1,2]`, unlike the ids `[a],[b]`.
fn have_brackets(lists: &[List]) -> bool {
    let opens = |text: &[u8]| matches!(trim(text), [b'[' | b'{', ..]);
    let is_list = |list: &List| {
        let first = trim(list.items).split(|byte| b"]}".contains(byte)).next().unwrap_or_default();
        first.len() == 1
            || first.contains(&b',')
            || memmem::find(list.items, b", ").is_some()
            || (list.mark != Mark::Tab && first.contains(&b' '))
    };
    // The first row may be a header.
    let lists = &lists[usize::from(lists.len() > 1 && !opens(lists[0].items))..];
    // In mrgraph's own output a bracket is part of an id, so some keys open with one too.
    lists.iter().all(|list| opens(list.items) && !opens(&list.key) && !list.key.ends_with(b","))
        && lists.iter().any(is_list)
}

/// Among lines like `Up: Ed`, `Toy Story` is a key alone, unless `Story` is an item elsewhere.
fn has_only_named_colons(lists: &[List]) -> bool {
    let (marked, bare): (Vec<&List>, Vec<&List>) =
        lists.iter().partition(|list| list.mark != Mark::Space);
    let are_named_colons = marked.iter().all(|list| list.mark == Mark::Colon)
        && marked.iter().any(|list| !is_number(&list.key));
    if !are_named_colons {
        return false;
    }
    let items: foldhash::HashSet<_> =
        marked.iter().flat_map(|list| list.items().take(4096)).map(|item| item.text).collect();
    !bare
        .iter()
        .any(|list| is_number(&list.key) || list.items().any(|item| items.contains(&item.text)))
}

fn is_spaced_numbers(list: &List) -> bool {
    is_number(&list.key) && trim(list.items).contains(&b' ') && are_numbers(list.items)
}

fn find_header(keyed: &Keyed, rows: &[Row]) -> Option<usize> {
    // `adjacency` output may have nodes named like headers, but then the item is also a key.
    let is_key = |name: &[u8]| rows.iter().any(|row| *keyed.split(row.text).key == *name);
    let are_names = |key: &[u8], item: &[u8]| are_list_names(key, item) && !is_key(item);
    let first = keyed.split(rows.first()?.text);
    if first.items().next().is_some_and(|item| are_names(&first.key, &item.text)) {
        return Some(0);
    }
    let is_header =
        |names: &[Field]| matches!(names, [key, item, ..] if are_names(&key.text, &item.text));
    header::find(rows, &[keyed.separator.unwrap_or(Separator::TAB)], is_header)
        .map(|header| header.index)
}

/// Guesses the separator of rows without a tab, colon or arrow. `None` means spaces.
fn guess_separator(rows: &[Row], are_most: bool) -> Result<Option<Separator>> {
    let prevails = |byte: u8| 2 * rows_parted_by(Separator::Byte(byte), rows) > rows.len();
    let opens_with_comma = |row: &Row| matches!(&Separator::COMMA.sample(row.text)[..], [key, _, ..] if !key.has_space());
    let is_url = |row: &Row| memmem::find(row.text, b"://").is_some();
    let is_one_word = |row: &Row| !trim(row.text).contains(&b' ');
    let rival = b"/|"
        .iter()
        .chain(rows.iter().all(is_one_word).then_some(&b':'))
        .find(|&&byte| prevails(byte));
    let suspect = if prevails(b';') {
        return Ok(Some(Separator::SEMICOLON));
    } else if let Some(&rival) = rival.filter(|_| are_most && !rows.iter().any(is_url)) {
        char::from(rival)
    } else if rows.iter().any(opens_with_comma) {
        return Ok(Some(Separator::COMMA));
    } else if rows_parted_by(Separator::COMMA, rows) > 0 && !are_keys_one_word(rows) {
        ','
    } else {
        return Ok(None);
    };
    bail!(at_line(
        rows[0].line,
        format!(
            "'{suspect}' may separate the fields; give --delimiter with the character that separates them all, or put a tab after each key"
        )
    ))
}

/// Whether the first words are numbers or come again as items, as in `1 2,4` or `A B,C`. Such a
/// word is a whole key, unlike the first word of `Toy Story,Hanks`.
fn are_keys_one_word(rows: &[Row]) -> bool {
    let words = rows.iter().map(|row| Separator::CommasAndBlanks.sample(row.text)).collect_vec();
    let items: foldhash::HashSet<&[u8]> =
        words.iter().flat_map(|words| words.iter().skip(1)).map(|word| &*word.text).collect();
    let keys = words.iter().filter_map(|words| words.first());
    let has_spaced_items =
        |row: &Row| Separator::COMMA.split(row.text).skip(1).any(|item| item.has_space());
    !rows.iter().any(has_spaced_items)
        && 2 * keys.filter(|key| is_number(&key.text) || items.contains(&*key.text)).count()
            >= rows.len()
}

/// Refuses rows like `Up,"a, b"`, whose second field may be one name or two.
fn refuse_lists_in_cells(rows: &[Row], separator: Separator) -> Result<()> {
    let cells = rows.iter().map(|row| separator.sample(row.text)).collect_vec();
    let with_comma =
        cells.iter().position(|cells| cells.get(1).is_some_and(|cell| cell.text.contains(&b',')));
    match with_comma.filter(|_| cells.iter().all(|cells| cells.len() <= 2)) {
        Some(at) => bail!(at_line(
            rows[at].line,
            "the second field may be one name or a list; give --delimiter if it is a name, or write lists as KEY: A, B"
        )),
        None => Ok(()),
    }
}
