//! Results as text: tab-separated rows, and CSV.

pub mod csv;
pub mod finished;
pub mod names;
pub mod text;
