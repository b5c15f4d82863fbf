//! A batch of names of which most are held as codes of a [`Pattern`]. The others are in a batch of
//! [`Keys`] beside it, and leave gaps among the codes.

use super::pattern::{Code, Pattern};
use super::unknown::{UNKNOWN, Unknown};
use super::{Dictionary, Keys, Node};

#[derive(Default)]
pub struct Coded {
    pub pattern: Option<Pattern>,
    /// Only the first are in use. The rest is room for more.
    codes: Vec<Code>,
    count: usize,
    /// The place of each of the other names.
    gaps: Vec<u32>,
    /// No name with a code has fewer bytes.
    shortest: usize,
}

impl Coded {
    /// How many names have codes.
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn clear(&mut self) {
        (self.count, self.shortest) = (0, usize::MAX);
        self.gaps.clear();
    }

    fn codes(&self) -> &[Code] {
        &self.codes[..self.count + self.gaps.len()]
    }

    pub fn contains(&self, name: &[u8]) -> bool {
        let code = self.pattern.and_then(|pattern| pattern.code(name));
        code.is_some_and(|code| name.len() >= self.shortest && self.codes().contains(&code))
    }

    /// Room for so many codes, which come after all the `others` so far.
    #[inline(always)]
    pub fn room(&mut self, most: usize, others: &Keys) -> &mut [Code] {
        let start = self.count + others.len();
        if self.codes.len() < start + most {
            self.codes.resize(start + most, Code::NONE);
        }
        for gap in self.count + self.gaps.len()..start {
            self.codes[gap] = Code::NONE;
            self.gaps.push(gap as u32);
        }
        &mut self.codes[start..][..most]
    }

    /// Adds the first codes that were written to the [`Self::room`].
    #[inline(always)]
    pub fn keep(&mut self, count: usize, shortest: usize) {
        (self.count, self.shortest) = (self.count + count, self.shortest.min(shortest));
    }

    /// A line that needs care gives no codes, although its names may have some. This adds those, and
    /// returns the names that have none.
    fn fill_gaps(&mut self, pattern: &Pattern, others: &Keys) -> Keys {
        self.room(0, others);
        let (mut places, mut uncoded) = (Vec::new(), Keys::default());
        for (other, &gap) in self.gaps.iter().enumerate() {
            match others.with_name(other, |name| pattern.code(name)) {
                Some(code) => self.codes[gap as usize] = code,
                None => places.push(other as u32),
            }
        }
        uncoded.copy_from(others, &places);
        uncoded
    }

    /// Finds the node of each name, among the `others` too, and gathers those that have none yet.
    pub fn look_up(
        &mut self,
        (others, names): (&Keys, &Dictionary),
        nodes: &mut Vec<Node>,
        missed: &mut Missed,
    ) {
        const FEWEST_TELLING: usize = 1 << 8;
        missed.is_off_pattern =
            self.pattern.is_some() && others.len() > (self.len() / 4).max(FEWEST_TELLING);
        missed.pattern = self.pattern.filter(|_| self.len() > 0);
        let Some(pattern) = &missed.pattern else {
            names.find_all(others, nodes);
            return missed.names.gather(others, nodes);
        };
        let others = &self.fill_gaps(pattern, others);
        let (mut other_nodes, mut places, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
        names.find_all(others, &mut other_nodes);
        nodes.resize(self.codes().len(), UNKNOWN);
        if let Some(table) = names.codes(pattern) {
            table.find_all(self.codes(), nodes, &mut places);
        } else {
            nodes.fill(UNKNOWN);
            places.extend(0..nodes.len() as u32);
        }
        missed.codes.clear();
        missed.places.clear();
        let mut other = 0;
        for at in places {
            let (code, node) = (self.codes[at as usize], &mut nodes[at as usize]);
            if code == Code::NONE {
                (*node, other) = (other_nodes[other], other + 1);
                unknown.extend((*node == UNKNOWN).then_some(other as u32 - 1));
            }
            if *node == UNKNOWN {
                missed.codes.push(code);
                missed.places.push(at);
            }
        }
        missed.others.copy_from(others, &unknown);
    }
}

/// What a look-up did not find.
#[derive(Default)]
pub struct Missed {
    /// None for a batch without codes, which has `names` in place of `codes` and `others`.
    pattern: Option<Pattern>,
    names: Unknown,
    /// There is a gap for each of the `others`.
    codes: Vec<Code>,
    /// Where each of the `codes` is in the batch.
    places: Vec<u32>,
    others: Keys,
    /// Whether so many names came without codes that the codes no longer pay.
    is_off_pattern: bool,
}

impl Missed {
    /// Adds the names to the dictionary in the order of their arrival, and fills in their nodes.
    pub fn add_to(&self, names: &mut Dictionary, nodes: &mut [Node]) {
        if self.is_off_pattern {
            names.drop_codes();
        }
        let Some(pattern) = &self.pattern else { return names.add_unknown(&self.names, nodes) };
        let mut places = &self.places[..];
        for (other, codes) in self.codes.split(|&code| code == Code::NONE).enumerate() {
            names.add_codes(pattern, (codes, places), nodes);
            if let [gap, rest @ ..] = &places[codes.len()..] {
                nodes[*gap as usize] = self.others.with_name(other, |name| names.add(name));
                places = rest;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;

    /// Reads batches of names, and checks that each gets the number of its first arrival. Returns
    /// for each batch how many names had codes, and how many were missed.
    fn read(batches: usize, mut name: impl FnMut(usize) -> String) -> Vec<(usize, usize)> {
        let (mut names, mut expected) = (Dictionary::default(), HashMap::new());
        let (mut coded, mut others, mut missed, mut nodes) =
            (Coded::default(), Keys::default(), Missed::default(), Vec::new());
        let read_batch = |batch| {
            let ids: Vec<_> = (0..2000).map(|_| name(batch)).collect();
            coded.pattern = names.pattern(4 << 20);
            coded.clear();
            others.clear();
            // Some names that have codes come without, as from a line that needs care.
            for (at, id) in ids.iter().map(String::as_bytes).enumerate() {
                let pattern = coded.pattern.filter(|_| at % 50 != 49);
                match pattern.and_then(|pattern| pattern.code(id)) {
                    Some(code) => {
                        coded.room(3, &others).fill(code);
                        coded.keep(1, id.len());
                    }
                    None => others.push(id),
                }
            }
            coded.look_up((&others, &names), &mut nodes, &mut missed);
            missed.add_to(&mut names, &mut nodes);
            assert_eq!(nodes.len(), ids.len());
            for (id, &node) in ids.into_iter().zip(&nodes) {
                assert_eq!((names.text(node), names.find(id.as_bytes())), (&id[..], Some(node)));
                let next = expected.len() as Node;
                assert_eq!(*expected.entry(id).or_insert(next), node);
            }
            (coded.len(), missed.codes.len())
        };
        (0..batches).map(read_batch).collect()
    }

    #[test]
    fn names_with_and_without_codes_are_numbered_as_they_arrive() {
        let random = &mut fastrand::Rng::with_seed(1);
        let counts = read(80, |_| match (random.u8(..100), random.u32(..20_000)) {
            (0, number) => number.to_string(),
            (1, number) => format!("https://a-longer-name.example.com/{number}"),
            (_, number) => format!("https://a-longer-name.example.org/{number}"),
        });
        assert_eq!(counts[0], (0, 0));
        assert!(matches!(counts[79], (1800.., ..100)), "{counts:?}");
    }

    #[test]
    fn codes_are_given_up_when_the_ids_change_or_outgrow_the_room() {
        let random = &mut fastrand::Rng::with_seed(2);
        let counts = read(5, |batch| {
            format!("{}-is-the-start-of-this-long-name-{}", batch / 3, random.u32(..900))
        });
        let are_coded: Vec<_> = counts.iter().map(|&(coded, _)| coded > 0).collect();
        assert_eq!(are_coded, [false, true, true, false, false]);
        // The room is for 95,000 codes.
        let counts = read(60, |_| (random.u64(..400_000) << 40).to_string());
        assert!(counts[40].0 > 1900 && counts[59].0 == 0);
    }
}
