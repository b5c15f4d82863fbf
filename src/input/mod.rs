//! Turns users' files into clean records.
//!
//! A file is opened and decoded (`files`, `decode`), its dialect is sniffed from its start
//! (`head`, `sniff`), and the rest is cut into chunks of whole lines (`chunks`) that many
//! threads parse in that dialect (`batch`, `load`).

mod bad;
mod batch;
mod chunks;
mod date;
mod declared;
pub mod decode;
pub mod dialect;
pub mod files;
mod head;
mod header;
mod keyed;
mod load;
mod matrix;
mod options;
mod parsed;
mod plain;
mod sniff;
mod source;
mod split;
mod table;
mod text;
mod weight;

use bad::Cause;
pub use bad::in_file;
pub use load::load;
pub use options::{GraphOptions, Layout, ListOptions, Reading, TableOptions, TextOptions, Weights};
pub use split::list_members;
pub use text::{each_line, words};
