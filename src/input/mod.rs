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
pub mod open;
mod options;
mod parsed;
mod sniff;
mod source;
mod tally;
mod text;
mod values;
mod weighing;

use bad::Cause;
pub use bad::{Remarks, in_file};
pub use columns::folder_columns::FolderColumns;
pub use files::unpack::Stored;
pub use load::load;
pub use options::{GraphOptions, Layout, ListOptions, Reading, TableOptions, TextOptions, Weights};
pub use tally::Tally;
pub use text::{each_line, words};
pub use values::split::list_members;
pub use weighing::Weighing;
