//! The plan `rounds`: a step for each superstep, on a graph that is shared out in partitions.
//!
//! The mappers of `read` send [`blocks`], each numbered on its own, and samples from which
//! [`partitions`] cuts the ids into ranges. [`numbering`] gives every node one number for good,
//! and [`link`] lays each partition's edges out. Then [`superstep`] repeats. All of them carry
//! numbers in [`parcels`].

pub mod blocks;
mod inbox;
pub mod labels;
pub mod link;
pub mod numbering;
mod parcels;
pub mod partitions;
pub mod superstep;
mod tickets;
