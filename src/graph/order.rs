//! A block's nodes in byte order or in id order.

use itertools::Itertools;
use rayon::prelude::*;

use super::id::ListKey;
use super::integers::{NO_VALUE, value_of};
use super::keys::short_length;
use super::{Names, Node, id};
use crate::base::Put;
use crate::base::number::short_word;

/// The bytes per node that sorting needs.
pub const SORTING_BYTES: usize = size_of::<u128>();

impl Names {
    pub fn in_byte_order(&self) -> Vec<Node> {
        let short_key = |&node: &Node| self.label(node).swap_bytes();
        if self.are_short() && has_few_runs(self.nodes().map(|node| short_key(&node))) {
            let mut order: Vec<_> = self.nodes().collect();
            order.par_sort_by_key(short_key);
            return order;
        }
        // With zeros added to make eight digits, only the length tells 1 from 10.
        let padded = |value, length: u32| value * 10_u32.pow(8 - length) * 8 + length - 1;
        self.sorted_as_integers(padded).unwrap_or_else(|| {
            let shared = self.shared_prefix();
            self.sorted(|name| head(&name[shared..], 12), <[u8]>::cmp)
        })
    }

    /// The nodes that have these ids in byte order, or all nodes if there are no ids.
    pub fn chosen(&self, ids: &[String]) -> Vec<Node> {
        if ids.is_empty() {
            return self.in_byte_order();
        }
        let mut nodes = self.find_all(ids);
        nodes.sort_unstable_by_key(|&node| self.name(node));
        nodes
    }

    /// The byte order of the ids as keys that must read back, which is how `sort` leaves their rows.
    pub fn in_key_order(&self) -> Vec<Node> {
        let mut order = self.in_byte_order();
        if self.any_needs_quotes(ListKey::needs_quotes) {
            order.sort_by_key(|&node| ListKey(self.name(node)).to_bytes());
        }
        order
    }

    pub fn in_id_order(&self) -> Vec<Node> {
        if let Some(order) =
            self.placed_by_value().or_else(|| self.sorted_as_integers(|value, _| value))
        {
            return order;
        }
        let shared = self.shared_prefix();
        let key = |name: &[u8]| match name.len() {
            _ if !id::is_integer(name) => 0xff << 88 | head(&name[shared..], 11),
            width @ ..0xfe => (width as u128) << 88 | head(&name[shared..], 11),
            _ => 0xfe << 88,
        };
        self.sorted(key, id::compare)
    }

    /// If the names are integers with few gaps between them, they need no sort.
    fn placed_by_value(&self) -> Option<Vec<Node>> {
        let (mut order, mut end) = (vec![0; 2 * self.len()], 0);
        for node in self.nodes() {
            let value = value_of(self.label(node)) as usize;
            (*order.get_mut(value)?, end) = (node + 1, end.max(value + 1));
        }
        let mut kept = 0;
        for at in 0..end {
            let found = order[at];
            order[kept] = found.wrapping_sub(1);
            kept += usize::from(found > 0);
        }
        order.truncate(kept);
        order.shrink_to_fit();
        (kept == self.len()).then_some(order)
    }

    /// If all names are small integers, sorts them by a key of their value and their length.
    fn sorted_as_integers(&self, key: impl Fn(u32, u32) -> u32) -> Option<Vec<Node>> {
        let mut keyed = Vec::with_capacity(self.len());
        for (node, label) in self.nodes().map(|node| (node, self.label(node))) {
            let value = Some(value_of(label)).filter(|&value| value != NO_VALUE)?;
            keyed.push((key(value, short_length(label) as u32), node));
        }
        radsort::sort_by_key(&mut keyed, |&(key, _)| key);
        Some(keyed.iter().map(|&(_, node)| node).collect())
    }

    /// The length of the prefix that all names share. With URLs it could fill the whole sort key.
    fn shared_prefix(&self) -> usize {
        let mut names = self.nodes().map(|node| self.name(node));
        let mut shared = names.next().unwrap_or_default();
        while let Some(name) = names.next().filter(|_| !shared.is_empty()) {
            if !name.starts_with(shared) {
                shared = &shared[..shared.iter().zip(name).take_while(|(a, b)| a == b).count()];
            }
        }
        shared.len()
    }

    /// Sorts by a 96-bit key, and breaks ties by comparing the names.
    fn sorted(
        &self,
        key: impl Fn(&[u8]) -> u128 + Sync,
        compare: fn(&[u8], &[u8]) -> std::cmp::Ordering,
    ) -> Vec<Node> {
        let keyed = |node: Node| key(self.name(node)) << 32 | u128::from(node);
        let mut keyed: Vec<u128> = self.nodes().into_par_iter().map(keyed).collect();
        sort_on_threads(&mut keyed, rayon::current_num_threads());
        for tied in keyed.chunk_by_mut(|a, b| a >> 32 == b >> 32).filter(|tied| tied.len() > 1) {
            tied.par_sort_unstable_by(|&a, &b| compare(self.name(a as Node), self.name(b as Node)));
        }
        // The nodes move to the front of the keys, so that they need no room beside them.
        for at in 0..keyed.len() {
            let node = keyed[at] as Node;
            bytemuck::cast_slice_mut(&mut keyed)[at] = node;
        }
        keyed.truncate(self.len().div_ceil(size_of::<u128>() / size_of::<Node>()));
        keyed.shrink_to_fit();
        bytemuck::cast_slice(&keyed)[..self.len()].to_vec()
    }
}

/// The standard library's sort is about twice as quick as rayon's, so each thread gets a part for it.
fn sort_on_threads(keys: &mut [u128], threads: usize) {
    if threads < 2 || keys.len() < 1 << 14 || keys.is_sorted() {
        return keys.sort_unstable();
    }
    let (low, _, high) = keys.select_nth_unstable(keys.len() / threads * (threads / 2));
    rayon::join(
        || sort_on_threads(low, threads / 2),
        || sort_on_threads(high, threads.div_ceil(2)),
    );
}

/// Whole numbers in id order are a few runs in byte order, which a merge sort finds.
fn has_few_runs(keys: impl Iterator<Item = u64>) -> bool {
    keys.tuple_windows().filter(|(a, b)| a > b).nth(32).is_none()
}

/// The name's first bytes as a big-endian number.
#[inline]
fn head(name: &[u8], bytes: usize) -> u128 {
    let (first, second) = name[..name.len().min(bytes)].split_at(name.len().min(8));
    let [high, low] = [short_word(first), short_word(second)].map(u64::swap_bytes);
    (u128::from(high) << 64 | u128::from(low)) >> (8 * (16 - bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_of_any_length_come_in_both_orders() {
        let random = &mut fastrand::Rng::with_seed(8);
        let round = (0..8).flat_map(|power| [1, 9].map(|digit| digit * 10_u32.pow(power)));
        let others = (0..3000).map(|at| random.u32(..10_u32.pow(1 + at % 8)));
        let values: Vec<_> = others.chain(round).chain([99_999_999, 0]).unique().collect();
        let mut names = Names::default();
        values.iter().for_each(|value| _ = names.push_name(value.to_string().as_bytes()));
        let texts = |order: Vec<Node>| order.iter().map(|&node| names.text(node)).collect_vec();
        let spelt = values.iter().sorted().map(u32::to_string).collect_vec();
        assert_eq!(texts(names.in_id_order()), spelt);
        assert_eq!(texts(names.in_byte_order()), spelt.iter().sorted().collect_vec());
    }

    #[test]
    fn many_names_come_in_order_on_any_number_of_threads() {
        for (threads, prefix) in [(1, ""), (2, "a-long-name-"), (5, "x")] {
            let mut values: Vec<_> = (0..60_000).filter(|value| value % 3 != 1).collect();
            fastrand::Rng::with_seed(9).shuffle(&mut values);
            let mut names = Names::default();
            values
                .iter()
                .for_each(|value| _ = names.push_name(format!("{prefix}{value}").as_bytes()));
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let expected = match prefix {
                "" => names.nodes().sorted_by_key(|&node| values[node as usize]),
                _ => names.nodes().sorted_by_key(|&node| names.name(node)),
            };
            assert!(pool.install(|| names.in_id_order()).into_iter().eq(expected));
        }
    }
}
