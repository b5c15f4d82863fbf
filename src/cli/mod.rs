//! Command lines: `mrgraph` itself, the mappers and reducers, and the helpers that scripts call.

mod assignments;
mod call;
mod catalogue;
mod cluster;
mod convert;
mod deliver;
mod describe;
mod direct;
pub mod entry;
mod fingerprint;
mod flags;
mod front;
mod hadoop;
mod id_tables;
mod inspect;
mod internal;
mod manual;
mod options;
pub mod pages;
mod prepare;
mod quoting;
mod report;
mod scripts;
mod spark;
mod task;
mod terminal;
