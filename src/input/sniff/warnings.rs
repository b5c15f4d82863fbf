//! Refuses or warns of tables that would probably not be read as their author meant.

use anyhow::{Result, bail};
use foldhash::HashSet;
use itertools::Itertools;

use super::columns::Names;
use super::sample::Sample;
use crate::base::Put;
use crate::base::error::shown;
use crate::input::bad::at_line;
use crate::input::columns::header::Picks;
use crate::input::columns::names::{id_space, undirected_values, weight_rank};
use crate::input::files::head::{Head, Preamble, Row};
use crate::input::formats::table::Table;
use crate::input::values::date::is_written_date;
use crate::input::values::ids::whole_number;
use crate::input::values::split::{Field, closes_quote, is_glued_comment};
use crate::input::values::weight::is_number;
use crate::input::{Layout, Reading};

pub const NO_COMMENTS: &str = "give --no-comments if it is one";
pub const UNDIRECTED: &str = "give --undirected";
const MOST_LINES_IN_A_CELL: usize = 20;
const MOST_COLUMNS_COMPARED: usize = 32;
/// Two columns with fewer values in common may hold kinds, such as `person` and `firm`.
const FEWEST_SHARED_IDS: usize = 16;

pub fn like_a_row(comment: &[u8]) -> String {
    format!("{} is skipped as a comment, but it looks like a row", shown(comment))
}

impl Sample<'_> {
    /// Refuses R's output with row names, where the first column has no name in the header.
    pub fn refuse_row_names(&self, Names { own: names, line, .. }: Names) -> Result<()> {
        let is_counted =
            self.rows.len() > 1 && self.column(0).zip(1_u64..).all(|(id, at)| id == at.to_bytes());
        if self.width() == Some(names.len() + 1)
            && self.cells.iter().any(|row| !row[names.len()].text.is_empty())
            && (is_counted || names.iter().all(|name| name.was_quoted))
        {
            bail!(at_line(
                line,
                "each row has one field more than the header, which may be the row's number; give --columns by number, counting that field"
            ));
        }
        Ok(())
    }

    /// Refuses a tab-separated file with a quoted cell that spans lines, as spreadsheets write.
    pub fn refuse_broken_lines(&self) -> Result<()> {
        let closes = |row: &Row| closes_quote(row.text);
        for (at, (row, cells)) in self.rows.iter().zip(self.cells).enumerate() {
            if row.text.contains(&b'\t')
                && cells.last().is_some_and(Field::has_open_quote)
                && self.rows[at + 1..].iter().take(MOST_LINES_IN_A_CELL).any(closes)
            {
                bail!(at_line(
                    row.line,
                    "a quoted field goes on in the next line, but a record must be one line; save the file with commas, or give --no-quotes"
                ));
            }
        }
        Ok(())
    }

    /// Warns if a comment above the first row may be a row, because one of its cells is an id
    /// below, or may be a header that shows that the third column is not a weight.
    pub fn warn_of_comments_above(
        &self,
        head: &Head,
        table: &Table,
        reading: &Reading,
        preamble: &mut Preamble,
    ) {
        let ids: HashSet<_> =
            table.picks[..2].iter().flatten().flat_map(|&column| self.column(column)).collect();
        for (text, line) in
            head.lines().zip(1..self.first_line).filter(|(text, _)| is_glued_comment(text))
        {
            let cells: Vec<_> = table.split(text).take(4096).collect();
            let has_other_third =
                matches!(&cells[..], [_, _, third, _, ..] if weight_rank(&third.text).is_none());
            if self.width() != Some(cells.len()) {
                continue;
            } else if cells.iter().take(2).any(|cell| ids.contains(&*cell.text)) {
                return preamble.warn(line, like_a_row(text), NO_COMMENTS);
            } else if has_other_third && reading.is_weighted() && reading.columns.is_none() {
                let evidence = format!(
                    "the weights are taken from column 3, which this comment calls {}",
                    shown(&cells[2].text)
                );
                return preamble.warn(
                    line,
                    evidence,
                    "name the source, the target and the weight with --columns",
                );
            }
        }
    }

    /// Warns of what the cells show, whatever kind of file they come from.
    pub fn warn(&self, header: Names, picks: Picks, reading: &Reading, preamble: &mut Preamble) {
        let (line, options) = (self.first_line, &reading.options);
        let Names { names, own, .. } = header;
        let is_float = |id: &[u8]| id.contains(&b'.') && whole_number(id).is_some();
        let ids = |column: usize| self.column(column).filter(|id| !id.is_empty());
        let floats = picks[..2]
            .iter()
            .flatten()
            .find_map(|&column| ids(column).next().filter(|_| ids(column).all(is_float)));
        if let Some(id) = floats.filter(|_| !options.numeric_ids) {
            let evidence = format!(
                "a whole column has ids like {}, which differ from ids without the point",
                shown(id)
            );
            preamble.warn(line, evidence, "give --numeric-ids to read them as whole numbers");
        }
        let says_undirected = names.iter().enumerate().find(|(column, name)| {
            let values = undirected_values(&name.text);
            self.column(*column)
                .any(|cell| values.iter().any(|it| cell.eq_ignore_ascii_case(it.as_bytes())))
        });
        if let Some((_, name)) = says_undirected
            .filter(|_| reading.wants.counts_direction && !reading.options.undirected)
        {
            let evidence = format!(
                "the column {} says that edges run both ways, but each is read one way",
                shown(&name.text)
            );
            preamble.warn(line, evidence, UNDIRECTED);
        }
        let ends @ [source, target] = [0, 1].map(|role| picks[role].unwrap_or(role));
        if let [Some(a), Some(b)] = ends.map(|end| id_space(&names.get(end)?.text))
            && a != b
            && reading.may_confuse_sides()
            && (ids(source).chain(ids(target)).all(is_number)
                || !self.values(source).is_disjoint(&self.values(target)))
        {
            let evidence = "the ends are two kinds of node, and an id that both use is read as one";
            preamble.warn(
                header.line,
                evidence,
                &format!("give --prefix {a},{b} to tell them apart"),
            );
        }
        if reading.columns.is_some() {
            return;
        } else if let Some([a, b]) = self.finer_ends(own, ends) {
            let evidence = format!(
                "each end has a column {} beside it, which tells more nodes apart",
                shown(&own[a].text)
            );
            let remedy = format!(
                "give --columns {},{}, or --columns {},{}",
                a + 1,
                b + 1,
                source + 1,
                target + 1
            );
            return preamble.warn(header.line, evidence, &remedy);
        } else if ends != [0, 1] {
            return;
        }
        if self.are_triples() {
            let evidence =
                "the second column looks like the kind of a link, and the third like its target";
            preamble.warn(line, evidence, "give --columns 1,3");
        } else if own.is_empty()
            && reading.layout == Layout::Graph
            && let Some([source, target]) = self.likelier_ends()
        {
            let evidence = format!(
                "columns 1 and 2 are taken for the ends, but they share no id, while columns {source} and {target} share many"
            );
            preamble.warn(line, evidence, &format!("give --columns {source},{target}"));
        }
    }

    /// The numbers of the first two columns that draw on one set of names, if columns 1 and 2 do
    /// not. Numbers and dates are left out, because measures often have values in common.
    fn likelier_ends(&self) -> Option<[usize; 2]> {
        let sources = self.values(0);
        if self.column(1).any(|id| sources.contains(id)) {
            return None;
        }
        let names = (0..self.widths()[0].min(MOST_COLUMNS_COMPARED)).map(|column| {
            let mut names = self.values(column);
            names.retain(|cell| !is_number(cell) && !is_written_date(cell));
            (column + 1, names)
        });
        names.collect_vec().iter().array_combinations().find_map(|[(source, a), (target, b)]| {
            let shared = a.intersection(b).count();
            let is_copy = self.column(source - 1).eq(self.column(target - 1));
            (shared >= FEWEST_SHARED_IDS && 2 * shared > a.len().min(b.len()) && !is_copy)
                .then_some([*source, *target])
        })
    }

    /// Finds columns like the accounts in `From Bank,Account,To Bank,Account`. pandas renames the
    /// second one `Account.1`.
    fn finer_ends(&self, names: &[Field], ends: [usize; 2]) -> Option<[usize; 2]> {
        let next @ [a, b] = ends.map(|end| end + 1);
        let count = |[a, b]: [usize; 2]| self.values(a).union(&self.values(b)).count();
        let rest = names.get(b)?.text.strip_prefix(&*names.get(a)?.text)?;
        (matches!(rest, b"" | b".1") && a.abs_diff(b) > 1 && count(next) > count(ends))
            .then_some(next)
    }

    fn are_triples(&self) -> bool {
        let is_rdf = |row: &Row| {
            row.text.ends_with(b".")
                && row.text.windows(2).any(|pair| matches!(pair, b" <" | b"\t<"))
        };
        if !self.rows.is_empty() && self.rows.iter().all(is_rdf) {
            return true;
        } else if self.column(1).all(is_number) {
            return false;
        }
        let [first, second, third] = [0, 1, 2].map(|column| self.values(column));
        self.width().is_some_and(|width| {
            width == 3 || (width == 4 && self.column(3).all(|end| end == b"."))
        }) && 2 * second.len() <= self.cells.len()
            && first.is_disjoint(&second)
            && !first.is_disjoint(&third)
            // Small numbers, such as ratings, can match ids by chance.
            && (!third.iter().all(|cell| is_number(cell)) || third.len() > 2 * second.len())
    }
}
