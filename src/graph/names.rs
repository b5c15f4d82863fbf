//! Each node's name, by its number.

use rayon::prelude::*;

use super::Node;
use super::keys::{HASHED, is_hashed, is_own_key, key_of, short_length};
use crate::base::Put;
use crate::base::number::short_word;
use crate::base::prefetch::{prefetch, prefetch_at};

/// Long names start at multiples of this, so that 32 bits reach 32 GiB of them.
const TEXT_UNIT: usize = 8;

#[derive(Clone, Default)]
pub struct Names {
    /// Each node's short name, or else the offset of its long name with `HASHED` in the low byte.
    labels: Vec<[u8; 8]>,
    /// Long names, each preceded by its length.
    text: Vec<u8>,
}

impl Names {
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn nodes(&self) -> std::ops::Range<Node> {
        0..self.len() as Node
    }

    /// The nodes that have these ids. It looks at every name.
    pub fn find_all(&self, ids: &[String]) -> Vec<Node> {
        // Most short names are ruled out by their keys alone.
        let keys = || ids.iter().map(|id| key_of(id.as_bytes()));
        let likely = keys().min().unwrap_or(u64::MAX)..=keys().max().unwrap_or(0);
        let ids: foldhash::HashSet<_> = ids.iter().map(String::as_bytes).collect();
        let is_wanted = |&node: &Node| {
            let label = self.label(node);
            (likely.contains(&label) || is_hashed(label)) && ids.contains(self.name(node))
        };
        self.nodes().into_par_iter().with_min_len(1 << 16).filter(is_wanted).collect()
    }

    /// Whether every name is its own key.
    #[inline]
    pub fn are_short(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether any name needs quotes by this rule. Short names never do if no byte is up to a comma.
    pub fn any_needs_quotes(&self, needs_quotes: impl Fn(&[u8]) -> bool) -> bool {
        let bytes = self.labels.as_flattened().iter().map(|byte| byte.wrapping_sub(1));
        let are_plain = self.are_short() && bytes.fold(u8::MAX, u8::min) >= b',';
        !are_plain && self.nodes().any(|node| needs_quotes(self.name(node)))
    }

    /// A short name, padded with zeros, and its length.
    #[inline]
    pub fn short_name(&self, node: Node) -> ([u8; 8], usize) {
        (self.labels[node as usize], short_length(self.label(node)))
    }

    /// No name is longer than this.
    pub fn longest(&self) -> usize {
        let lengths = self.nodes().map(|node| self.name(node).len());
        if self.are_short() { size_of::<u64>() } else { lengths.max().unwrap_or(0) }
    }

    /// About how many bytes names take that are so many, and so long in all.
    pub fn bytes_for(count: usize, length: usize) -> usize {
        let long_names = if length > 8 * count { length + 8 * count } else { 0 };
        8 * count + long_names
    }

    /// Adds a node without looking whether its name is there already.
    #[inline]
    pub fn push_name(&mut self, name: &[u8]) -> Node {
        self.push(if is_own_key(name) { short_word(name) } else { HASHED }, name)
    }

    /// The node's name as text. Every id is checked to be UTF-8 when it is read.
    pub fn text(&self, node: Node) -> &str {
        str::from_utf8(self.name(node)).unwrap_or("\u{fffd}")
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.labels.as_slice()) + self.text.len()
    }

    /// Node numbers must leave one bit free, with a margin for one more batch of input.
    pub(super) fn is_nearly_out_of_numbers(&self) -> bool {
        self.len() > Node::MAX as usize / 2 - (1 << 28)
            || self.text.len() / TEXT_UNIT > u32::MAX as usize / 2
    }

    pub fn clear(&mut self) {
        self.labels.clear();
        self.text.clear();
    }

    /// Adds a node. Only a name whose key is hashed has to be given.
    #[inline]
    pub fn push(&mut self, key: u64, name: &[u8]) -> Node {
        if is_hashed(key) {
            let text_at = (self.text.len() / TEXT_UNIT) as u64;
            self.labels.push((text_at << 8 | HASHED).to_le_bytes());
            self.text.extend_from_slice(&(name.len() as u32).to_le_bytes());
            self.text.extend_from_slice(name);
            self.text.resize(self.text.len().next_multiple_of(TEXT_UNIT), 0);
        } else {
            self.labels.push(key.to_le_bytes());
        }
        self.len() as Node - 1
    }

    /// Renumbers the nodes so that `order[n]` becomes `n`. Returns each old node's new number.
    pub fn reorder(&mut self, order: &[Node]) -> Vec<Node> {
        self.keep(order.iter().copied());
        places(order)
    }

    /// Keeps only these nodes, numbered as they come.
    pub fn keep(&mut self, nodes: impl Iterator<Item = Node>) {
        self.labels = nodes.map(|node| self.labels[node as usize]).collect();
    }

    #[inline]
    pub fn name(&self, node: Node) -> &[u8] {
        let label = &self.labels[node as usize];
        match u64::from_le_bytes(*label) {
            place if is_hashed(place) => self.long_name((place >> 8) as u32),
            key => &label[..short_length(key)],
        }
    }

    /// Prefetches a name that will be written soon.
    #[inline]
    pub fn prefetch(&self, node: Node) {
        prefetch(&self.labels[node as usize]);
    }

    /// Prefetches the rest of a long name, some time after [`Self::prefetch`].
    #[inline]
    pub fn prefetch_text(&self, node: Node) {
        if !self.are_short() {
            self.prefetch_long_name(self.text_at(node), 32);
        }
    }

    /// The node's name as a field. Quicker to write than [`Self::name`].
    #[inline]
    pub fn field(&self, node: Node) -> Name<'_> {
        Name(self, node)
    }

    #[inline(always)]
    pub(super) fn long_name(&self, text_at: u32) -> &[u8] {
        match self.text[text_at as usize * TEXT_UNIT..].split_first_chunk() {
            Some((length, rest)) => &rest[..u32::from_le_bytes(*length) as usize],
            None => &[],
        }
    }

    /// The node's key, if its name is short.
    #[inline]
    pub(super) fn label(&self, node: Node) -> u64 {
        u64::from_le_bytes(self.labels[node as usize])
    }

    /// The offset of the node's name in `text`, if the name is long.
    #[inline]
    pub(super) fn text_at(&self, node: Node) -> u32 {
        (self.label(node) >> 8) as u32
    }

    /// Prefetches both ends of a name that is likely to have this length.
    #[inline]
    pub(super) fn prefetch_long_name(&self, text_at: u32, length: usize) {
        let start = text_at as usize * TEXT_UNIT;
        prefetch_at(&self.text, start);
        prefetch_at(&self.text, start + size_of::<u32>() + length - 1);
    }
}

/// Inverts a permutation, giving each node's index in `order`.
pub fn places(order: &[Node]) -> Vec<Node> {
    let mut places = vec![0; order.len()];
    for (place, &node) in order.iter().enumerate() {
        places[node as usize] = place as Node;
    }
    places
}

#[derive(Clone, Copy)]
pub struct Name<'a>(&'a Names, Node);

impl Put for Name<'_> {
    #[inline(always)]
    fn put(&self, to: &mut Vec<u8>) {
        let label = self.0.labels[self.1 as usize];
        let key = u64::from_le_bytes(label);
        if is_hashed(key) {
            to.extend_from_slice(self.0.name(self.1));
        } else {
            let end = to.len() + short_length(key);
            to.extend_from_slice(&label);
            to.truncate(end);
        }
    }
}
