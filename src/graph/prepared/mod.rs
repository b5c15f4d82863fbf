//! The prepared graph: a numbered, sorted graph in one file, which many questions can share.
//!
//! It is a stored format, and `docs/prepared.md` has its layout. `format` says where everything is,
//! `blocks` checks each byte that is read, `write` makes the file, `stored` reads its parts, and
//! `selection` builds the views that algorithms ask for.

mod blocks;
mod collector;
mod either;
mod format;
mod selection;
mod stored;
mod write;

pub use blocks::Medium;
pub use collector::Collector;
pub use format::MAGIC;
pub use selection::Selection;
pub use stored::Prepared;
pub use write::{Facts, write};
