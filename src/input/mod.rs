//! Turns users' files into clean records.
//!
//! `open` unpacks and decodes a file, and sniffs its dialect from its start. The rest is cut into
//! chunks of whole lines (`chunks`), which many threads parse in that dialect (`batch`, `load`).

mod bad;
mod batch;
mod columns;
pub mod dialect;
pub mod files;
mod formats;
pub mod inspect;
mod load;
mod node_table;
pub mod open;
mod options;
mod parsed;
pub mod prepare;
pub mod prepared;
mod reading;
mod sniff;
mod source;
mod tally;
mod text;
mod values;
mod weighing;

use bad::Cause;
pub use bad::{NOTES_SHOWN, Remarks, in_file};
pub use columns::folder_columns::FolderColumns;
pub use files::unpack::Stored;
pub use formats::arrow::cells::{Speller, speller};
pub use formats::arrow::part::needed_columns;
pub use load::load;
pub use node_table::each_node;
pub use options::{Format, InputKind, ReadOptions};
pub use prepared::is_prepared;
pub use reading::{Layout, Reading};
pub use source::{Inputs, Split, Supply};

use crate::graph::Weights;
pub use tally::Tally;
pub use text::{each_line, words};
pub use values::split::list_members;
pub use weighing::Weighing;
