//! Tells a header from an edge, and picks a table's columns by the options or by their names.

use anyhow::{Result, bail};
use foldhash::HashSet;
use itertools::Itertools;

use super::pairs;
use super::sample::Sample;
use crate::base::error::shown;
use crate::input::bad::at_line;
use crate::input::columns::header::{Picks, Schema, prefer};
use crate::input::columns::names::{
    is_result_with_lists, is_time_name, is_weight_name, weight_rank,
};
use crate::input::files::head::{Preamble, Row};
use crate::input::values::date::is_written_date;
use crate::input::values::split::{Field, Separator};
use crate::input::values::weight::{currency, is_amount, is_number};
use crate::input::{Layout, Reading, Weights};

/// A first row like `x y` is taken for an edge unless at least this many rows of numbers follow.
const ROWS_UNDER_LETTERS: usize = 20;
const TWO_KINDS: &str =
    "; add --prefix a,b if the ends number different things, such as users and films";

/// Whether the first row is a header or title, even though it lacks the usual names.
pub fn is_header(first: &[Field], below: &Sample, schema: &Schema, reading: &Reading) -> bool {
    let has_number = first.iter().any(|cell| is_number(&cell.text));
    let is_name = |column: usize| is_word_above_numbers(first, column, below);
    if has_number {
        // A title, such as `Trade in 2016`.
        return below.cells.iter().all(|row| row.len() != first.len()) && is_name(0) && is_name(1);
    }
    if first.iter().skip(2).any(|cell| is_weight_name(&cell.text))
        || schema.is_partial_header(first)
        || is_result_with_lists(first)
    {
        return true;
    }
    if reading.is_literal() {
        return is_name(0) && is_name(1);
    }
    let names = below.folders.map_or(first.to_vec(), |folders| folders.named_after(first));
    let mut pairs = pairs::best(&names, below);
    pairs.retain(|pair| pair.columns.iter().any(|&column| column < first.len()));
    let is_repeat =
        |row: &[Field]| row.iter().map(|cell| &cell.text).eq(first.iter().map(|cell| &cell.text));
    let ends = || [0, 1].into_iter().chain(pairs.iter().flat_map(|pair| pair.columns));
    let ids = || {
        below
            .cells
            .iter()
            .filter(|row| !is_repeat(row))
            .flat_map(|row| ends().filter_map(|end| row.get(end)))
    };
    let comes_again = |cell: &Field| !cell.text.is_empty() && ids().any(|id| id.text == cell.text);
    let is_named_pair = |pair: &pairs::Pair| !pair.is_like_ids(&names, below);
    (pairs.iter().any(is_named_pair) || (0..first.len()).any(is_name))
        && !first.iter().take(64).any(comes_again)
}

/// The names in the comment above the rows, if it is their header. A comment that only repeats how
/// the rows are read without it, such as `# from to`, stays a comment.
pub fn in_comment<'a>(
    comment: Row<'a>,
    separator: Separator,
    rows: &Sample,
    schema: &Schema,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Option<Vec<Field<'a>>> {
    let is_spaced = separator.describe().is_none() && !comment.text.contains(&b'\t');
    let names = if is_spaced { Separator::Blanks } else { separator }.sample(comment.text);
    let ([fewest, most], options) = (rows.widths(), &reading.options);
    let is_usual = schema.is_header(&names);
    if !(fewest..=most).contains(&names.len())
        || !(is_usual || is_header(&names, rows, schema, reading))
    {
        return None;
    }
    let picks = schema
        .picks(
            &preamble.folders.after(names.len()).named_after(&names),
            &names,
            comment.line,
            |_| (),
        )
        .ok()
        .flatten();
    let mut ends = pairs::best(&names, rows).iter().map(|pair| pair.columns).collect_vec();
    if let Some([Some(source), Some(target), ..]) = picks.filter(|_| is_usual) {
        ends = vec![[source, target]];
    }
    // In a sentence such as `from left to right`, other words stand between the two.
    ends.retain(|&[source, target]| !is_spaced || source.abs_diff(target) == 1);
    if options.header {
        return (!is_spaced || !ends.is_empty()).then_some(names);
    } else if reading.columns.is_some() || reading.is_literal() {
        return None;
    } else if ends.is_empty() && !is_spaced && names.len() > 3 {
        let evidence = format!(
            "columns 1 and 2 are taken for the ends, of {}",
            Names { names: &names, own: &names, line: 0 }.listed()
        );
        preamble.warn(comment.line, evidence, "name the source and the target with --columns");
    }
    (!ends.is_empty() && (ends != [[0, 1]] || names.len() > 3)).then_some(names)
}

pub fn is_word_above_numbers(first: &[Field], column: usize, below: &Sample) -> bool {
    let word = first
        .get(column)
        .map(|cell| String::from_utf8_lossy(&cell.text).to_lowercase())
        .unwrap_or_default();
    let is_letter = word.chars().count() == 1
        && below.cells.len() < ROWS_UNDER_LETTERS
        && !["i", "j"].contains(&&*word);
    let is_value = |value: &[u8]| {
        is_number(value) || is_written_date(value) || currency(value).is_some() && is_amount(value)
    };
    let count = |is: fn(char) -> bool| word.chars().filter(|&letter| is(letter)).count();
    // Hashes and ISBNs have letters too, but more digits than letters.
    count(char::is_alphabetic) > 0
        && count(char::is_numeric) <= count(char::is_alphabetic).max(2)
        && !is_letter
        && !is_value(word.as_bytes())
        && !["na", "n/a", "nan", "null", "none", "\\n", "inf", "-inf", "infinity"].contains(&&*word)
        && below.cells.len() >= 2
        && below.cells.iter().all(|row| row.get(column).is_some_and(|cell| is_value(&cell.text)))
}

/// A table's header, and its line.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    /// The file's own names, and then those of its folder columns.
    pub names: &'a [Field<'a>],
    /// It is empty if the file has no header.
    pub own: &'a [Field<'a>],
    pub line: u64,
}

impl Names<'_> {
    pub fn listed(self) -> String {
        self.names
            .iter()
            .zip(1..)
            .map(|(name, number)| format!("{number} {}", shown(&name.text)))
            .join(", ")
    }
}

/// Picks the columns to read. `None` means the first columns, in the job's order.
pub fn pick(
    header: Names,
    sample: &Sample,
    schema: &Schema,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<Option<Picks>> {
    let Names { names, own, line } = header;
    let picks = schema.picks(names, own, line, |ends| narrow(ends, sample))?;
    if picks.is_some() || own.is_empty() {
        return Ok(picks);
    }
    let is_graph = reading.layout == Layout::Graph;
    let mut pairs = if is_graph { pairs::best(own, sample) } else { Vec::new() };
    if is_graph && pairs.is_empty() {
        pairs = pairs::best(names, sample);
    }
    let weight = |ends: [usize; 2]| {
        schema.weight_columns(names).into_iter().find(|column| !ends.contains(column))
    };
    if reading.options.header {
        let named =
            (0..).filter(|&column| own.get(column).is_none_or(|name| !name.text.is_empty()));
        let [source, target, third] = named.take(3).collect_array().unwrap_or([0, 1, 2]);
        let is_contradicted =
            !pairs.is_empty() && pairs.iter().all(|pair| pair.columns != [source, target]);
        if is_graph && (is_contradicted || (own.len() > 3 && pairs.is_empty())) {
            let evidence = format!(
                "columns {} and {} are taken for the ends, of {}",
                source + 1,
                target + 1,
                header.listed()
            );
            preamble.warn(line, evidence, "name the source and the target with --columns");
        }
        let is_filled =
            sample.cells.iter().any(|row| row.get(third).is_some_and(|cell| !cell.text.is_empty()));
        let named = (third..names.len()).find(|&column| weight_rank(&names[column].text).is_some());
        let third = weight([source, target]).or(named).or(is_filled.then_some(third));
        let is_usual = (source, target) == (0, 1) && third == is_filled.then_some(2);
        return Ok((is_graph && !is_usual).then_some([Some(source), Some(target), third, None]));
    }
    let needed = match reading.weights {
        _ if !is_graph => "USER,PRODUCT,PRICE,TIME",
        Weights::Ignored | Weights::Shown => "SOURCE,TARGET",
        Weights::Times => "SOURCE,TARGET,TIME",
        _ => "SOURCE,TARGET,WEIGHT",
    };
    let cause = match &pairs[..] {
        &[pairs::Pair { columns: ends @ [source, target], .. }] => {
            return Ok(Some([Some(source), Some(target), weight(ends), None]));
        }
        [] => {
            let may_be_two_kinds = is_graph
                && reading.may_confuse_sides()
                && sample.column(0).chain(sample.column(1)).all(is_number);
            format!(
                "this is a header or a title, but its names do not say which columns to take: {}; name them with --columns {needed}, or give --header for the first ones, or --no-header if the line is data{}",
                header.listed(),
                if may_be_two_kinds { TWO_KINDS } else { "" }
            )
        }
        _ => {
            let options = pairs
                .iter()
                .map(|pair| format!("--columns {},{}", pair.columns[0] + 1, pair.columns[1] + 1))
                .join(" or ");
            format!(
                "several pairs of columns could be the ends of the edges: {}; give {options}",
                header.listed()
            )
        }
    };
    bail!(at_line(line, cause))
}

/// Of several columns named as one end, prefers those that hold ids: a crawler's `Target` is empty
/// or names a window, such as `_blank`, while its `Destination` has the addresses of the sources.
fn narrow(ends: &mut [Vec<usize>], sample: &Sample) {
    for end in 0..2 {
        let others: HashSet<_> =
            ends[1 - end].iter().flat_map(|&other| sample.column(other)).collect();
        let is_shared = |id: &[u8]| !id.is_empty() && !is_number(id) && others.contains(id);
        prefer(&mut ends[end], |&column| sample.column(column).any(is_shared));
        prefer(&mut ends[end], |&column| {
            sample.column(column).any(|id| !matches!(id, [] | [b'_', ..]))
        });
    }
}

/// Finds the weight column when neither the header nor the options name one.
pub fn find_weights(
    picks: &mut Picks,
    header: Names,
    sample: &Sample,
    reading: &Reading,
    preamble: &mut Preamble,
) -> Result<()> {
    if reading.weights == Weights::Times {
        return find_times(picks, header, sample, reading);
    }
    let Names { names, own, line } = header;
    let is_weight = |cell: &[u8]| is_amount(cell) || cell.starts_with(b"{");
    picks[2].take_if(|&mut column| {
        reading.weights == Weights::Shown && !sample.column(column).all(is_weight)
    });
    if !reading.is_weighted() || picks[2].is_some() || sample.cells.is_empty() {
        return Ok(());
    }
    if !own.is_empty() && reading.columns.is_none() {
        let free = |columns: usize| (0..columns).filter(|&column| !picks.contains(&Some(column)));
        // A column with a weight's name counts whatever its first cells hold, so it is never ignored.
        let is_named = |&column: &usize| weight_rank(&names[column].text).is_some();
        let named = free(names.len()).filter(is_named).collect_vec();
        let numeric =
            free(sample.widths()[1]).filter(|&column| sample.column(column).any(is_amount));
        let numeric = numeric.chain(named.iter().copied()).sorted().dedup().collect_vec();
        let is_shown =
            |column| reading.weights != Weights::Shown || sample.column(column).all(is_amount);
        if let [column] = named[..]
            && is_shown(column)
        {
            picks[2] = Some(column);
            return Ok(());
        } else if !numeric.is_empty() && reading.weights != Weights::Shown {
            let ends = picks[..2].iter().flatten().map(|column| column + 1).join(",");
            let take = |&column: &usize| {
                let name = names
                    .get(column)
                    .map_or(format!("column {}", column + 1), |name| shown(&name.text));
                format!("--columns {ends},{} for {name}", column + 1)
            };
            let none = if reading.needs_weights() {
                String::new()
            } else {
                format!(", or --columns {ends} for none")
            };
            bail!(at_line(
                line,
                format!(
                    "no column is named as the weights; give {}{none}",
                    numeric.iter().map(take).join(", or ")
                )
            ));
        }
    }
    if reading.needs_weights() {
        bail!(at_line(sample.first_line, "there is no weight column, and this job needs one"));
    } else if reading.wants.expects_weights {
        preamble.warn(
            sample.first_line,
            "there are no weights, so each is 1",
            "drop --weighted, or name the weights with --columns",
        );
    }
    Ok(())
}

/// Under a header, the times are in the only column that is named as one, or else holds dates.
fn find_times(picks: &mut Picks, header: Names, sample: &Sample, reading: &Reading) -> Result<()> {
    if !header.own.is_empty() && reading.columns.is_none() {
        let mut free = (0..header.names.len())
            .filter(|&column| !picks[..2].contains(&Some(column)))
            .collect_vec();
        let is_named = |&column: &usize| is_time_name(&header.names[column].text);
        let has_dates = |&column: &usize| sample.column(column).any(is_written_date);
        free.retain(|column| is_named(column) || has_dates(column));
        prefer(&mut free, is_named);
        picks[2] = free.into_iter().exactly_one().ok();
    }
    if picks[2].is_none() && !sample.cells.is_empty() {
        let known =
            if header.own.is_empty() { String::new() } else { format!(", of {}", header.listed()) };
        bail!(at_line(
            header.line,
            format!(
                "no one column is known to hold the times; give --columns SOURCE,TARGET,TIME{known}"
            )
        ));
    }
    Ok(())
}
