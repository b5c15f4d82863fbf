//! Cuts a line into cells, and reads a cell as an id, a weight or a date.

pub mod condition;
pub mod date;
pub mod ids;
pub mod split;
pub mod weight;
