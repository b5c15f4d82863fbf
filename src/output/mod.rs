//! Results as tab-separated rows, and the other formats that are made from those.

pub mod csv;
pub mod finished;
pub mod graphs;
pub mod json_lines;
pub mod names;
pub mod parquet;
pub mod text;
pub mod typed;
