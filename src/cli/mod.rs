//! Command lines: `mrgraph` itself, the mappers and reducers, and the helpers that scripts call.

mod assignments;
mod call;
mod fingerprint;
pub mod front;
mod hadoop;
mod inspect;
mod internal;
mod manual;
mod options;
mod quoting;
mod scripts;
pub mod task;
