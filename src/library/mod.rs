//! The public interface: a graph that is loaded once and asked many questions.

mod builder;
pub mod by_name;
pub mod frames;
mod graph;

pub use builder::GraphBuilder;
pub use graph::{Algorithm, Graph};
