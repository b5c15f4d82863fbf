//! The plan `rounds`: one MapReduce step per superstep, on a partitioned graph.
//!
//! The mappers of `read` send [`blocks`], each with its own numbering, and samples from which
//! [`partitions`] cuts the ids into ranges. [`numbering`] gives every node a global number, and
//! [`link`] lays out each partition's edges. Then [`superstep`] repeats. All of them pack their
//! records with [`parcels`].

mod bands;
pub mod blocks;
mod codec;
mod contraction;
mod dealer;
mod degrees;
mod inbox;
mod inner;
pub mod labels;
pub mod link;
mod listeners;
mod lists;
mod merging;
pub mod numbering;
mod packing;
mod parcels;
pub mod partitions;
mod post;
mod sampling;
mod sender;
mod shortcut;
mod states;
pub mod superstep;
