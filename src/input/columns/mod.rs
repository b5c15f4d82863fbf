//! The names of a table's columns, from its header and its folders.

pub mod folder_columns;
pub mod further;
pub mod header;
pub mod names;
