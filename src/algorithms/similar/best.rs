//! The few nodes of highest score among many. Scores that print alike are tied, and go in id order.

use crate::base::number::Score;
use crate::graph::Node;

#[derive(Default)]
pub struct Best {
    /// A key of the printed score, the node, and the score itself.
    kept: Vec<(u64, Node, f64)>,
    count: usize,
    /// No lower score can be among the best.
    floor: f64,
}

impl Best {
    pub fn begin(&mut self, count: usize) {
        self.kept.clear();
        (self.count, self.floor) = (count, f64::MIN);
    }

    /// The nodes must be numbered in id order.
    #[inline]
    pub fn offer(&mut self, node: Node, score: f64, is_kept: impl Fn(Score) -> bool) {
        if score < self.floor || !is_kept(Score::new(score)) {
            return;
        }
        self.kept.push((Score::new(score).falling(), node, score));
        if self.kept.len() / 2 >= self.count.max(8) {
            let (_, &mut (.., worst), _) =
                self.kept.select_nth_unstable_by_key(self.count - 1, |&(key, node, _)| (key, node));
            self.kept.truncate(self.count);
            self.floor = worst - 2e-9 * worst.abs();
        }
    }

    pub fn ranked(&mut self) -> impl Iterator<Item = (Node, f64)> {
        self.kept.sort_unstable_by_key(|&(key, node, _)| (key, node));
        self.kept.iter().take(self.count).map(|&(_, node, score)| (node, score))
    }
}
