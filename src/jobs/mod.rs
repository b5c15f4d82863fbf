//! The list of jobs.

mod actor_rank;
mod actor_triplets;
mod adjacency;
mod betweenness;
mod bfs;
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
use clap::{ArgMatches, Args, Command};

use self::job::About;
pub use self::job::Job;
use crate::stream::usage;

pub struct Entry {
    pub(crate) name: &'static str,
    pub(crate) about: About,
    pub(crate) script: &'static str,
    pub(crate) add_options: fn(Command) -> Command,
    pub(crate) from_options: fn(&ArgMatches) -> Result<Box<dyn Job>>,
}

fn from_options<J: Job + Args + 'static>(matches: &ArgMatches) -> Result<Box<dyn Job>> {
    let job = J::from_arg_matches(matches)?;
    job.check().and(job.reading().check()).map_err(usage)?;
    Ok(Box::new(job))
}

macro_rules! catalogue {
    ($($theme:literal: $($name:literal $module:ident),+;)+) => {
        /// Every job, by theme.
        pub const CATALOGUE: &[(&str, &[Entry])] = &[$(($theme, &[$(entry::$module),+])),+];

        /// Each job on its own, so that a binary links no other.
        #[allow(non_upper_case_globals, reason = "each has the name of its module")]
        pub mod entry {
            use super::*;

            $($(pub const $module: Entry = Entry {
                name: $name,
                about: super::$module::ABOUT,
                script: include_str!(concat!("../../scripts/", $name, ".sh")),
                add_options: super::$module::Options::augment_args,
                from_options: from_options::<super::$module::Options>,
            };)+)+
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
