//! Communities of high modularity. `method` has the rules. One task follows them in `passes` and
//! `level`, and the plan `rounds` in `program`.

mod level;
mod method;
pub mod passes;
mod program;

pub use method::Louvain;
