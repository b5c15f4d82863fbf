//! Steps and kernels that several jobs use.

pub mod casts;
pub mod grid;
pub mod hops;
pub mod listing;
pub mod lists;
pub mod packs;
pub mod pairs;
pub mod paths;
pub mod ranks;
pub mod rows;
pub mod standings;
pub mod statistics;
pub mod top;
pub mod total;
pub mod triangles;
pub mod values;

pub const EDGES: &str =
    "An edge list, 'source target' on each line, or another graph form (see --format).";
pub const WEIGHTED_EDGES: &str =
    "An edge list, 'source target weight' on each line, or another graph form (see --format).";
pub const CASTS: &str =
    "Keyed lists, a movie and its actors on each line: 'Heat: Pacino, De Niro'.";
