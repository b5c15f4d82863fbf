//! A batch of names of which most are held as codes of a [`Pattern`]. The others are in a batch of
//! [`Keys`] beside it, and leave gaps among the codes.

use super::pattern::{Code, Pattern};
use super::unknown::{UNKNOWN, Unknown};
use super::{Dictionary, Keys, Node};

#[derive(Default)]
pub struct Coded {
    pub pattern: Option<Pattern>,
    codes: Vec<Code>,
    gaps: usize,
}

impl Coded {
    /// How many names have codes.
    pub fn len(&self) -> usize {
        self.codes.len() - self.gaps
    }

    pub fn clear(&mut self) {
        self.codes.clear();
        self.gaps = 0;
    }

    pub fn contains(&self, name: &[u8]) -> bool {
        let code = self.pattern.and_then(|pattern| pattern.code(name));
        code.is_some_and(|code| self.codes.contains(&code))
    }

    /// Adds codes that come after all the `others` so far.
    #[inline(always)]
    pub fn extend(&mut self, codes: &[Code], others: &Keys) {
        self.codes.resize(self.len() + others.len(), Code::NONE);
        self.gaps = others.len();
        self.codes.extend_from_slice(codes);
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
            self.pattern.is_some() && others.len() > self.len().max(FEWEST_TELLING);
        missed.pattern = self.pattern.filter(|_| self.len() > 0);
        let Some(pattern) = &missed.pattern else {
            names.find_all(others, nodes);
            return missed.names.gather(others, nodes);
        };
        self.extend(&[], others);
        let (mut other_nodes, mut places, mut unknown) = (Vec::new(), Vec::new(), Vec::new());
        names.find_all(others, &mut other_nodes);
        nodes.resize(self.codes.len(), UNKNOWN);
        if let Some(table) = names.codes(pattern) {
            table.find_all(&self.codes, nodes, &mut places);
        } else {
            nodes.fill(UNKNOWN);
            places.extend(0..nodes.len() as u32);
        }
        missed.codes.clear();
        let mut other = 0;
        for at in places {
            let (code, node) = (self.codes[at as usize], &mut nodes[at as usize]);
            if code == Code::NONE {
                (*node, other) = (other_nodes[other], other + 1);
                unknown.extend((*node == UNKNOWN).then_some(other as u32 - 1));
            }
            if *node == UNKNOWN {
                missed.codes.push((at, code));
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
    /// With their places in the batch. There is a gap for each of the `others`.
    codes: Vec<(u32, Code)>,
    others: Keys,
    /// Whether most names had no code.
    is_off_pattern: bool,
}

impl Missed {
    /// Adds the names to the dictionary in the order of their arrival, and fills in their nodes.
    pub fn add_to(&self, names: &mut Dictionary, nodes: &mut [Node]) {
        if self.is_off_pattern {
            names.drop_codes();
        }
        let Some(pattern) = &self.pattern else { return names.add_unknown(&self.names, nodes) };
        let runs = self.codes.split_inclusive(|&(_, code)| code == Code::NONE);
        for (other, run) in runs.enumerate() {
            if let [codes @ .., (at, Code::NONE)] = run {
                names.add_codes(pattern, codes, nodes);
                nodes[*at as usize] = self.others.with_name(other, |name| names.add(name));
            } else {
                names.add_codes(pattern, run, nodes);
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
                    Some(code) => coded.extend(&[code], &others),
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
            (1, number) => format!("https://example.com/{number}"),
            (_, number) => format!("https://example.org/{number}"),
        });
        assert_eq!(counts[0], (0, 0));
        assert!(matches!(counts[79], (1800.., ..100)), "{counts:?}");
    }

    #[test]
    fn codes_are_given_up_when_the_ids_change_or_outgrow_the_room() {
        let random = &mut fastrand::Rng::with_seed(2);
        let counts = read(5, |batch| format!("{}-number-{}", batch / 3, random.u32(..900)));
        let are_coded: Vec<_> = counts.iter().map(|&(coded, _)| coded > 0).collect();
        assert_eq!(are_coded, [false, true, true, false, false]);
        // The room is for 175,000 codes.
        let counts = read(150, |_| (random.u64(..400_000) << 40).to_string());
        assert!(counts[100].0 > 1900 && counts[149].0 == 0);
    }
}
