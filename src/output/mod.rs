//! Results: rows, lists, the top K and totals, from one task or through a last step.

pub mod csv;
pub mod lists;
pub mod pairs;
pub mod parts;
pub mod paths;
pub mod rows;
pub mod top;
pub mod total;
