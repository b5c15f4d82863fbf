//! Finds the two columns whose names say that they are the ends of an edge, such as `from_address`
//! and `to_address`.

use itertools::Itertools;

use super::sample::Sample;
use crate::input::columns::header::prefer;
use crate::input::columns::names::without_type;
use crate::input::values::date::is_written_date;
use crate::input::values::ids::whole_number;
use crate::input::values::split::Field;
use crate::input::values::weight::is_number;

/// Two names are a pair if they differ only in one of these pairs of words, source first.
const MARKS: [[&str; 2]; 20] = [
    ["from", "to"],
    ["source", "target"],
    ["src", "dst"],
    ["start", "end"],
    ["orig", "dest"],
    ["origin", "dest"],
    ["origin", "destination"],
    ["source", "destination"],
    ["src", "dest"],
    ["left", "right"],
    ["l", "r"],
    ["a", "b"],
    ["u", "v"],
    ["0", "1"],
    ["1", "2"],
    ["follower", "followee"],
    ["caller", "callee"],
    ["sender", "receiver"],
    ["payer", "payee"],
    ["subject", "object"],
];
/// These are taken in the file's order, since either may be meant as the source.
const UNORDERED: [&str; 2] = ["parent", "child"];

#[derive(Clone)]
pub struct Pair {
    pub columns: [usize; 2],
    /// The words that the names share.
    stem: Vec<String>,
    /// The source's number, if the names are numbered.
    number: Option<u8>,
    /// The names differ in one letter or digit only, as ids often do.
    is_faint: bool,
}

/// Splits a name into lower-case words, at punctuation, at capitals and around digits.
fn words(name: &[u8]) -> Vec<String> {
    let name = without_type(name).split(|byte| b"([".contains(byte)).next().unwrap_or_default();
    let letters: Vec<char> = String::from_utf8_lossy(name).chars().collect();
    let goes_on = |a: &char, b: &char| {
        a.is_alphanumeric() == b.is_alphanumeric()
            && a.is_numeric() == b.is_numeric()
            && !(a.is_lowercase() && b.is_uppercase())
    };
    letters
        .chunk_by(goes_on)
        .filter(|word| word[0].is_alphanumeric())
        .map(|word| String::from_iter(word).to_lowercase())
        .collect()
}

/// The words that two names share, if they differ only in `marks`. A mark of several letters may be
/// joined to a word, as in `fromaddress`.
fn stem(source: &[String], target: &[String], marks: [&str; 2]) -> Option<Vec<String>> {
    let (at, (a, b)) =
        source.iter().zip(target).enumerate().filter(|(_, (a, b))| a != b).exactly_one().ok()?;
    let rest = [str::strip_prefix::<&str>, str::strip_suffix::<&str>]
        .iter()
        .find_map(|strip| strip(a, marks[0]).filter(|&rest| Some(rest) == strip(b, marks[1])))?;
    let stem = source[..at]
        .iter()
        .map(String::as_str)
        .chain([rest])
        .chain(source[at + 1..].iter().map(String::as_str));
    let is_pair = source.len() == target.len() && (rest.is_empty() || marks[0].len() > 1);
    is_pair.then(|| stem.filter(|word| !word.is_empty()).map(str::to_owned).collect())
}

fn pair_of(names: &[Vec<String>], [first, second]: [usize; 2]) -> Option<Pair> {
    let marked = |columns: [usize; 2], marks: [&str; 2]| {
        let stem = stem(&names[columns[0]], &names[columns[1]], marks)?;
        Some(Pair { columns, stem, number: marks[0].parse().ok(), is_faint: marks[0].len() == 1 })
    };
    let [parent, child] = UNORDERED;
    let ordered = MARKS.iter().find_map(|&marks| {
        marked([first, second], marks).or_else(|| marked([second, first], marks))
    });
    ordered
        .or_else(|| marked([first, second], [parent, child]))
        .or_else(|| marked([first, second], [child, parent]))
}

/// The best pair, or all that are equally good.
pub fn best(header: &[Field], below: &Sample) -> Vec<Pair> {
    /// Comparing every two names of a wider table would take too long.
    const WIDEST: usize = 512;
    let names = header.iter().take(WIDEST).map(|name| words(&name.text)).collect_vec();
    let values = |column: usize| below.column(column).filter(|value| !value.is_empty());
    let is_measure = |column: usize| {
        let is_fraction = |value: &[u8]| is_number(value) && whole_number(value).is_none();
        (values(column).any(is_fraction) && values(column).all(is_number))
            || (values(column).next().is_some() && values(column).all(is_written_date))
    };
    let is_sound = |pair: &Pair| {
        let is_bare_letter = pair.stem.is_empty() && names[pair.columns[0]][0].len() == 1;
        let are_numbers = || {
            !below.cells.is_empty()
                && pair.columns.iter().all(|&column| values(column).all(is_number))
        };
        !pair.columns.into_iter().any(is_measure) && (!is_bare_letter || are_numbers())
    };
    let mut pairs = (0..names.len())
        .array_combinations()
        .filter_map(|columns| pair_of(&names, columns))
        .filter(is_sound)
        .collect_vec();
    let lowest = pairs.iter().map(|pair| pair.number).min().flatten();
    let preferences: [&dyn Fn(&Pair) -> bool; 4] = [
        &|pair| pair.columns.iter().all(|&column| values(column).next().is_some()),
        &|pair| pair.stem.is_empty(),
        &|pair| pair.stem.iter().any(|word| word == "id"),
        &|pair| lowest.is_some() && pair.number == lowest,
    ];
    preferences.into_iter().for_each(|is_preferred| prefer(&mut pairs, is_preferred));
    pairs
}

impl Pair {
    /// Whether the two cells are more likely the first edge than names. They are if they look like
    /// an address or a path, or differ in one character and are spelt like the ids below, such as
    /// `BRCA1,BRCA2` above `TP53,MDM2`.
    pub fn is_like_ids(&self, first: &[Field], below: &Sample) -> bool {
        let name = &first[self.columns[0]].text;
        let ids = self.columns.iter().flat_map(|&column| below.column(column)).collect_vec();
        let letters =
            |text: &[u8]| text.iter().filter(|byte| !byte.is_ascii_digit()).copied().collect_vec();
        let spelt_alike = ids.iter().filter(|id| spelling(id) == spelling(name)).count();
        name.iter().any(|byte| b"/@".contains(byte))
            || (self.is_faint
                && (2 * spelt_alike >= ids.len()
                    || ids.iter().any(|id| letters(id) == letters(name))))
    }
}

/// The text's pattern of character classes, and whether it ends in a lone letter.
pub fn spelling(text: &[u8]) -> (Vec<u8>, bool) {
    let kind = |&byte: &u8| match byte {
        b'A'..=b'Z' => b'A',
        b'a'..=b'z' | 0x80.. => b'a',
        b'0'..=b'9' => b'0',
        other => other,
    };
    let ends_in_letter = matches!(text, [.., before, last] if last.is_ascii_alphabetic() && kind(before) != kind(last));
    (text.iter().map(kind).dedup().collect(), ends_in_letter)
}
