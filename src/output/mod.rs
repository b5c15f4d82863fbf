//! Results: rows, lists, the top K and totals, from one task or through a last step.

pub mod csv;
