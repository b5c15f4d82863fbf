//! Graph analytics on a graph that is loaded once and asked many questions.
//!
//! ```
//! use mrgraph::algorithms::{Bfs, PageRank};
//! use mrgraph::{Graph, Resources};
//!
//! let resources = Resources::new();
//! let graph = Graph::from_edges([("ann", "bob"), ("bob", "cy"), ("ann", "cy")], &resources)?;
//!
//! let best = graph.top(1, &PageRank::new().damping(0.9), &resources)?;
//! assert!(best.ids("node").unwrap().eq(["cy"]));
//!
//! let hops = graph.run(&Bfs::new().source("bob"), &resources)?;
//! assert_eq!(hops.reals("hops").unwrap(), [f64::INFINITY, 0.0, 1.0]);
//! # Ok::<(), mrgraph::Error>(())
//! ```
//!
//! A [`Graph`] comes from files, from edges in memory, or from a prepared graph. It answers each of
//! the [`algorithms`] with a [`Table`], within the [`Resources`] that it is given. You can also write
//! a [`program`] of your own. `docs/library.md` is a longer introduction.
//!
//! The library prints nothing, and starts no other process. Without the default feature `cli`, it
//! leaves out the command line and all that only that needs.

#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "the steps use more of the core")
)]

#[macro_use]
mod base;

pub mod algorithms;
#[cfg(feature = "cli")]
mod cli;
mod graph;
mod input;
#[cfg(feature = "cli")]
mod jobs;
mod library;
#[cfg(feature = "cli")]
mod output;
mod runtime;
#[cfg(feature = "cli")]
mod steps;
#[cfg(feature = "cli")]
mod stream;
mod table;

pub use base::observer::{Notice, Observer, Progress};
pub use base::parameters::Parameters;
pub use base::scope::Cancellation;
pub use base::{Error, ErrorKind, Resources};
pub use input::{Format, ReadOptions};
pub use library::{Algorithm, Graph, GraphBuilder};
pub use table::collected::Table;
pub use table::{Column, Kind};

/// Vertex programs of your own, which run under every plan and on every engine.
///
/// Implement [`Program`](program::Program) for the algorithm, and
/// [`VertexJob`](program::VertexJob) for its result. A [`Graph`] can then run it, and with the
/// feature `cli`, `command` makes it a command like `mrgraph`'s own jobs.
pub mod program {
    pub use crate::algorithms::custom::VertexJob;
    #[cfg(feature = "cli")]
    pub use crate::cli::entry::command;
    pub use crate::runtime::{
        Context, Data, Id, Monotone, Needs, Next, Program, Row, Schedule, Superstep, Vertex,
    };
}

/// The tests run the manual's example.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

/// What this package's macros and binaries, and the Python module, need. It may change in any version.
#[doc(hidden)]
pub mod private {
    pub use crate::base::parameters::{Declared, Parameter};
    #[cfg(feature = "cli")]
    pub use crate::cli::entry::run;
    #[cfg(all(feature = "cli", target_os = "linux"))]
    pub use crate::cli::pages::HugePages;
    pub use crate::library::by_name::{ask, declarations, has_integer_ids, read};
    pub use crate::library::frames::Frame;
}
