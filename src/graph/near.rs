//! Finds the id that a user probably meant by one that is not in the graph.

use super::{Names, id};

/// How an id differs from what was typed. The likeliest mistake comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Difference {
    /// Case, padding, quotes, or another spelling of the same number.
    Spelling,
    /// One letter is wrong, missing, extra, or swapped with the next.
    Slip,
    /// The id has more before it, such as `https://` or a prefix.
    Start,
}

/// The likeliest of the candidates, with ties going to the first in id order.
pub fn likeliest<'a>(typed: &[u8], ids: impl Iterator<Item = &'a [u8]>) -> Option<&'a [u8]> {
    let (typed, number) = (bare(typed), whole_number(bare(typed)));
    let difference = |id: &[u8]| {
        let id = bare(id);
        if id.eq_ignore_ascii_case(typed) || (number.is_some() && whole_number(id) == number) {
            Some(Difference::Spelling)
        } else if number.is_none() && typed.len() > 2 && is_one_slip(id, typed) {
            Some(Difference::Slip)
        } else {
            let before = id.strip_suffix(typed)?.last()?;
            let is_joint =
                if number.is_some() { u8::is_ascii_digit } else { u8::is_ascii_alphanumeric };
            (!is_joint(before)).then_some(Difference::Start)
        }
    };
    let near = ids.filter_map(|id| Some((difference(id)?, id)));
    near.min_by(|a, b| a.0.cmp(&b.0).then(id::compare(a.1, b.1))).map(|(_, id)| id)
}

impl Names {
    pub fn likeliest(&self, typed: &[u8]) -> Option<&[u8]> {
        likeliest(typed, self.nodes().map(|node| self.name(node)))
    }
}

fn bare(id: &[u8]) -> &[u8] {
    match id.trim_ascii() {
        [b'"' | b'\'' | b'<', inner @ .., b'"' | b'\'' | b'>'] => inner,
        id => id,
    }
}

/// The digits of `012` or `12.0`, without the zeros that change nothing.
fn whole_number(id: &[u8]) -> Option<&[u8]> {
    let digits = id.strip_suffix(b".0").unwrap_or(id);
    let zeros = digits.iter().take_while(|&&digit| digit == b'0').count();
    digits.iter().all(u8::is_ascii_digit).then(|| &digits[zeros..])
}

fn is_one_slip(a: &[u8], b: &[u8]) -> bool {
    // A letter has up to four bytes. This test is cheap, and few ids pass it.
    let same = |(a, b): &(&u8, &u8)| a.eq_ignore_ascii_case(b);
    let start = a.iter().zip(b).take_while(same).count();
    let end = a.iter().rev().zip(b.iter().rev()).take_while(same).count();
    let [long, short] = [a.len().max(b.len()), a.len().min(b.len())];
    let lower = |text| String::from_utf8_lossy(text).to_lowercase();
    let is_ascii = || a.is_ascii() && b.is_ascii();
    long - short <= 4
        && (start + end + 2 >= long || (start + end + 8 >= long && !is_ascii()))
        && strsim::osa_distance(&lower(a), &lower(b)) <= 1
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_likeliest_mistake_wins_and_numbers_have_no_slips() {
        let ids = ["Alice", "alicia", "Zoë", "12", "13", "https://x.example/a", "user7", "177"];
        for (typed, meant) in [
            ("alice", Some("Alice")),
            ("ailce", Some("Alice")),
            ("Zoe", Some("Zoë")),
            ("012", Some("12")),
            ("12.0", Some("12")),
            ("x.example/a", Some("https://x.example/a")),
            ("7", Some("user7")),
            ("178", None),
            ("bob", None),
        ] {
            let found = super::likeliest(typed.as_bytes(), ids.map(str::as_bytes).into_iter());
            assert_eq!(found, meant.map(str::as_bytes), "{typed}");
        }
    }
}
