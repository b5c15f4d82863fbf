//! The steps that jobs share: choosing a plan, running a vertex program in rounds, and putting a
//! result in order through the shuffle.

pub mod lines;
pub mod lists;
pub mod luggage;
pub mod packs;
pub mod pairs;
pub mod part;
pub mod parts;
pub mod paths;
pub mod plan;
pub mod program;
mod rounds;
pub mod rows;
pub mod statistics;
pub mod top;
pub mod total;
