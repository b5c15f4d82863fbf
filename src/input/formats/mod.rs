//! A parser for each kind of file.

pub mod arrow;
pub mod declared;
pub mod documents;
pub mod fields;
pub mod json;
pub mod keyed;
pub mod matrix;
mod meaning;
pub mod metis;
pub mod nodes;
pub mod packed;
pub mod parquet;
pub mod plain;
mod row_labels;
pub mod shape;
pub mod stops;
pub mod table;
