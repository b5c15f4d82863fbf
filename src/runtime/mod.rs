//! The vertex program, and how one task runs it.

pub mod answers;
pub mod checkpoint;
pub mod draw;
pub mod frontier;
pub mod layout;
pub mod local;
pub mod messages;
pub mod program;
