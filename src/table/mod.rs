//! Results: typed rows, which an algorithm hands to a sink in batches, and a report of figures.

pub mod collected;
mod report;
mod results;
mod schema;
mod sorted_lists;
mod value;

pub use report::Report;
pub use results::{Batch, Results, Sink, slots};
pub use schema::{Column, Form, Kind, Schema};
pub use sorted_lists::SortedLists;
pub use value::Value;
