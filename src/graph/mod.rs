//! Ids and their order, their numbering, and edges in memory, on disk and in a prepared file.

pub mod block;
pub mod bucket_lists;
pub mod buckets;
pub mod carried;
mod code_table;
pub mod coded;
pub mod csr;
pub mod dictionary;
mod distribute;
pub mod edge_file;
pub mod edges;
pub mod groups;
pub mod id;
pub mod integers;
pub mod keys;
pub mod lister;
pub mod lists;
mod merge;
pub mod names;
pub mod near;
pub mod order;
pub mod pattern;
pub mod prepared;
mod repeats;
mod segments;
pub mod sketch;
mod starts;
pub mod store;
pub mod subject;
pub mod summed;
pub mod unknown;
pub mod view;
pub mod wants;
mod weight_file;
pub mod weights;

pub use block::{Block, Cost, Sink};
pub use csr::{Csr, Row};
pub use dictionary::Dictionary;
pub use edges::Edges;
pub use keys::Keys;
pub use lists::{Lists, Reader};
pub use names::Names;
pub use repeats::Repeats;
pub use store::EdgeList;
pub use subject::Subject;
pub use view::{Side, View};
pub use wants::{Wants, Weights};

/// A node's number within one block. It means nothing outside it.
pub type Node = u32;
