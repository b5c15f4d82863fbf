//! The vertex program, and how one task runs it.

pub mod answers;
pub mod checkpoint;
pub mod frontier;
mod hubs;
mod layout;
pub mod local;
pub mod messages;
pub mod needs;
pub mod program;
pub mod sample;
pub mod schedule;
pub mod sums;

pub use answers::{Answer, Row};
pub use layout::{cost_of, lists_for};
pub use needs::{Direction, Needs, Weighting};
pub use program::{Context, Data, Id, Next, Program, Superstep, Vertex, Visit};
pub use schedule::{
    Contracting, EdgeSet, Grouping, Mode, Monotone, Replying, Schedule, Summing, Switching, Tracing,
};
