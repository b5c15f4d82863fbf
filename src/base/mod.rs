//! What every other part stands on: errors, resources, parameters, scratch files and threads.

pub mod buffer;
pub mod cpu;
pub mod error;
pub mod fields;
pub mod machine;
pub mod new_file;
pub mod number;
pub mod observer;
#[macro_use]
pub mod parameters;
pub mod prefetch;
pub mod resources;
pub mod scope;
pub mod scratch;
pub mod sorter;
pub mod time;
pub mod workers;

pub use buffer::Buffer;
pub use error::{Error, ErrorKind};
pub use fields::{Fields, JOIN, Put};
pub use resources::Resources;
pub use scratch::Scratch;
pub use sorter::Sorter;
