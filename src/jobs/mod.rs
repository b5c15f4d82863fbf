//! The list of jobs.

mod actor_rank;
mod actor_triplets;
mod adjacency;
mod betweenness;
mod bfs;
pub mod binary;
mod closeness;
mod clustering;
mod common_friends;
mod communities;
mod components;
mod costars;
mod count_items;
mod dedup;
mod degrees;
mod diameter;
mod hits;
pub mod job;
mod k_core;
mod max_weight;
mod options;
mod pagerank;
mod recommend;
mod reverse;
mod sources;
mod sssp;
mod strong_components;
mod top_purchases;
mod top_terms;
mod triangles;
mod two_hop;

use anyhow::Result;
use clap::{ArgMatches, Args};

use self::binary::{Binary, Description, parse};
pub use self::job::Job;

/// All that the `mrgraph` command needs to know of a job.
pub struct Entry {
    pub description: &'static Description,
    pub script: &'static str,
    pub from_options: fn(&ArgMatches) -> Result<Box<dyn Job>>,
    binaries: [&'static Binary; 4],
}

impl Entry {
    pub fn binaries(&self) -> impl Iterator<Item = &'static Binary> {
        let is_one_pipe = self.description.about.is_one_pipe;
        self.binaries.into_iter().filter(move |binary| binary.is_first || !is_one_pipe)
    }
}

macro_rules! catalogue {
    ($($theme:literal: $($name:literal $module:ident),+;)+) => {
        /// Every job, by theme.
        pub static CATALOGUE: &[(&str, &[Entry])] = &[$(($theme, &[$(Entry {
            description: &entry::$module::JOB,
            script: include_str!(concat!("../../scripts/", $name, ".sh")),
            from_options: |matches| Ok(Box::new(parse::<$module::Options>(matches)?)),
            binaries: {
                use entry::$module::*;
                [&MAP, &REDUCE, &ROUND_MAP, &ROUND_REDUCE]
            },
        }),+])),+];

        /// Each binary on its own, so that it links no other's code.
        pub mod entry {
            $($(pub mod $module {
                use super::super::{$module::{ABOUT, Options}, *};

                pub(crate) static JOB: Description = Description {
                    name: $name,
                    about: ABOUT,
                    add_options: Options::augment_args,
                    check: |matches| parse::<Options>(matches).map(drop),
                    is_one_step: |matches| {
                        ABOUT.is_one_pipe || parse::<Options>(matches).is_ok_and(|job| job.is_one_step())
                    },
                };
                pub static MAP: Binary = Binary::map::<Options>(&JOB);
                pub static REDUCE: Binary = Binary::reduce::<Options>(&JOB);
                pub static ROUND_MAP: Binary = Binary::round_map::<Options>(&JOB);
                pub static ROUND_REDUCE: Binary = Binary::round_reduce::<Options>(&JOB);
            })+)+
        }
    };
}

catalogue! {
    "Graph shape": "adjacency" adjacency, "reverse" reverse, "degrees" degrees, "max-weight" max_weight,
        "components" components, "strong-components" strong_components, "k-core" k_core,
        "communities" communities;
    "Paths and ranks": "bfs" bfs, "sssp" sssp, "diameter" diameter, "pagerank" pagerank,
        "hits" hits, "betweenness" betweenness, "closeness" closeness;
    "Neighbourhoods": "two-hop" two_hop, "recommend" recommend, "common-friends" common_friends,
        "triangles" triangles, "clustering" clustering;
    "Casts": "costars" costars, "actor-rank" actor_rank, "actor-triplets" actor_triplets;
    "Records": "count-items" count_items, "dedup" dedup, "top-purchases" top_purchases, "top-terms" top_terms;
}

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    CATALOGUE.iter().flat_map(|(_, entries)| *entries)
}
