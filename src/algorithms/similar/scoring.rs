//! How alike two nodes are. Every plan adds up the same terms in the same order, that of the ids of
//! the shared neighbours, and so gets the same score.

use crate::base::number::Score;

#[derive(Clone, Copy, PartialEq)]
pub enum Formula {
    Jaccard,
    Cosine,
    Overlap,
    AdamicAdar,
    Common,
    /// The cosine of weights.
    Products,
}

#[derive(Clone, Copy)]
pub struct Scoring {
    pub formula: Formula,
    pub min_score: f64,
    pub max_degree: usize,
}

impl Scoring {
    /// Whether a shared neighbour that so many nodes have counts.
    pub fn counts(self, degree: usize) -> bool {
        (2..=self.max_degree).contains(&degree)
    }

    /// What such a neighbour adds for a node that has it with this weight, before the other's weight.
    pub fn term(self, degree: usize, weight: f64) -> f64 {
        if self.formula == Formula::AdamicAdar { 1.0 / (degree as f64).ln() } else { weight }
    }

    /// From the sum of the terms, and the numbers of neighbours of the two nodes.
    #[inline]
    pub fn score(self, sum: f64, [a, b]: [f64; 2]) -> f64 {
        match self.formula {
            Formula::Jaccard => sum / (a + b - sum),
            Formula::Cosine => sum / (a * b).sqrt(),
            Formula::Overlap => sum / a.min(b),
            Formula::AdamicAdar | Formula::Common | Formula::Products => sum + 0.0,
        }
    }

    pub fn keeps(self, score: Score) -> bool {
        score.value() >= self.min_score
    }
}

/// The length of a node's weights, in two factors so that neither can overflow.
#[derive(Clone, Copy, Default)]
pub struct Norm {
    largest: f64,
    squares: f64,
}

impl Norm {
    /// Call this for all the weights first, and then [`Self::add`].
    pub fn bound(&mut self, weight: f64) {
        self.largest = self.largest.max(weight.abs());
    }

    pub fn add(&mut self, weight: f64) {
        self.squares += (weight / self.largest) * (weight / self.largest);
    }

    /// The weight, if the node's weights are scaled to length 1.
    pub fn unit(self, weight: f64) -> f64 {
        if self.largest == 0.0 { 0.0 } else { weight / self.largest / self.squares.sqrt() }
    }
}
