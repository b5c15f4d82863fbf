//! Turns users' files into clean records.
//!
//! `open` unpacks and decodes a file, and sniffs its dialect from its start. The rest is cut into
//! chunks of whole lines (`chunks`), which many threads parse in that dialect (`batch`, `load`).

mod bad;
mod batch;
mod chunks;
mod date;
mod declared;
mod decode;
pub mod dialect;
mod fields;
pub mod files;
mod folder_columns;
pub mod folders;
pub mod hadoop_blocks;
mod head;
mod header;
mod ids;
pub mod inspect;
mod json;
mod keyed;
mod load;
mod matrix;
mod metis;
mod multiline;
mod names;
mod nodes;
pub mod open;
mod options;
mod packed;
mod parquet;
mod parsed;
mod plain;
mod shape;
mod sniff;
mod source;
mod split;
mod table;
mod tally;
mod text;
mod unpack;
mod weighing;
mod weight;
mod whole_file;

use bad::Cause;
pub use bad::{Remarks, in_file};
pub use folder_columns::FolderColumns;
pub use load::load;
pub use options::{GraphOptions, Layout, ListOptions, Reading, TableOptions, TextOptions, Weights};
pub use split::list_members;
pub use tally::Tally;
pub use text::{each_line, words};
pub use unpack::Stored;
pub use weighing::Weighing;
