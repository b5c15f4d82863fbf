//! What an algorithm asks of the edges as they are read.

/// What a job asks of the weights.
#[derive(Clone, Copy, PartialEq)]
pub enum Weights {
    Ignored,
    /// Every weight is 1 if the file has none.
    NotNegative,
    /// Like `NotNegative`, but a weight may be negative.
    Signed,
    Required,
    /// For `inspect`, which shows the weights if they are usable but does not require them.
    Shown,
}

#[derive(Clone, Copy)]
pub struct Wants {
    pub weights: Weights,
    /// The user has asked for weights, though the algorithm could do without.
    pub expects_weights: bool,
    /// Whether an undirected graph's edges are to be mirrored.
    pub mirrors: bool,
    /// Whether the result would differ if they were.
    pub counts_direction: bool,
}

impl Wants {
    pub const DIRECTED: Self = Self {
        weights: Weights::Ignored,
        expects_weights: false,
        mirrors: true,
        counts_direction: true,
    };
    /// The algorithm ignores direction itself, so mirrored edges would only add work.
    pub const UNDIRECTED: Self = Self { mirrors: false, counts_direction: false, ..Self::DIRECTED };

    /// With these weights if the user has asked for them.
    pub fn weighted_if(self, is_asked: bool, weights: Weights) -> Self {
        if is_asked { Self { weights, expects_weights: true, ..self } } else { self }
    }
}
