//! Ids and their order, the dictionary, the in-memory block, and graphs packed into records.

pub mod block;
pub mod csr;
pub mod dictionary;
pub mod edges;
pub mod id;
pub mod keys;
pub mod names;
pub mod order;
pub mod outbox;
pub mod pack;
pub mod prefetch;

pub use block::{Block, Cost, Sink};
pub use csr::{Csr, Repeats};
pub use dictionary::Dictionary;
pub use edges::Edges;
pub use keys::Keys;
pub use names::Names;
pub use outbox::{Address, Outbox};
pub use pack::Pack;

/// A node's number within one block. It means nothing outside it.
pub type Node = u32;
