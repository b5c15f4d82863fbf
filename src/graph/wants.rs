//! What an algorithm asks of the edges as they are read.

/// What a job asks of the weights.
#[derive(Clone, Copy, PartialEq)]
pub enum Weights {
    Ignored,
    /// Every weight is 1 if the file has none.
    NotNegative,
    /// Like `NotNegative`, but a weight may not be 0.
    Positive,
    /// Like `NotNegative`, but a weight may be negative.
    Signed,
    Required,
    /// The weights are shown if the file has usable ones.
    Shown,
    /// Each edge must have a [`Time`](crate::base::time::Time) in place of a weight.
    Times,
}

impl Weights {
    /// The lowest weight that is allowed.
    #[inline]
    pub fn least(self) -> f64 {
        match self {
            Self::NotNegative => 0.0,
            Self::Positive => 0.0_f64.next_up(),
            _ => f64::MIN,
        }
    }

    /// What is wrong with a weight below that.
    pub fn fault(self) -> &'static str {
        if self == Self::Positive { "is not above zero" } else { "is negative" }
    }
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
    /// The algorithm never takes a source for a target, so the two may number different things.
    pub has_two_sides: bool,
}

impl Wants {
    pub const DIRECTED: Self = Self {
        weights: Weights::Ignored,
        expects_weights: false,
        mirrors: true,
        counts_direction: true,
        has_two_sides: false,
    };
    /// The algorithm ignores direction itself, so mirrored edges would only add work.
    pub const UNDIRECTED: Self = Self { mirrors: false, counts_direction: false, ..Self::DIRECTED };

    /// With these weights if the user has asked for them.
    pub fn weighted_if(self, is_asked: bool, weights: Weights) -> Self {
        if is_asked { Self { weights, expects_weights: true, ..self } } else { self }
    }
}
