//! The public interface: a graph that is loaded once and asked many questions.

mod builder;
mod graph;

pub use builder::GraphBuilder;
pub use graph::{Algorithm, Graph};
