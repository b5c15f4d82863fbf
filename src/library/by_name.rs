//! Questions and their options by name, for bindings to other languages.

use std::ffi::OsString;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::graph::{Algorithm, Graph};
use crate::algorithms::*;
use crate::base::parameters::Parameters;
use crate::base::{Error, Resources};
use crate::input::ReadOptions;
use crate::table::Form;
use crate::table::collected::Table;

/// Parameters' names, each with the text of one value.
pub type Options = [(String, OsString)];

fn with<P: Parameters>(options: &Options) -> Result<P, Error> {
    let mut parameters = P::default();
    for (name, text) in options {
        let refusal = |wanted| Error::parameter(format!("`{name}`: {wanted}"));
        parameters.set(name, text).map_err(refusal)?;
    }
    Ok(parameters)
}

fn describe<P: Parameters>() -> Value {
    let takes = |name, text: &str| P::default().set(name, text.as_ref()).is_ok();
    let described = P::declared().into_iter().map(|declared| {
        let kind = match declared.name {
            _ if declared.value_name.is_none() => "flag",
            _ if declared.value_name == Some("ID") => "id",
            _ if !declared.choices.is_empty() => "choice",
            name if takes(name, "x") => "text",
            name if takes(name, "0.5") => "real",
            _ => "whole",
        };
        let choices: Vec<_> = declared.choices.iter().map(|(word, _)| word).collect();
        json!({
            "name": declared.name, "kind": kind, "help": declared.help.trim(), "choices": choices,
            "default": declared.default, "is_repeated": declared.is_repeated,
        })
    });
    described.collect()
}

fn describe_job<A: Algorithm + Parameters>(name: &str) -> Value {
    let schema = A::default().schema(false);
    json!({
        "name": name, "summary": A::ABOUT.summary, "options": describe::<A>(),
        "columns": schema.columns.iter().map(|column| column.name).collect::<Vec<_>>(),
        "has_top": schema.can_be_ranked() || schema.form == Form::Labels,
    })
}

macro_rules! jobs {
    ($($name:literal $algorithm:ident),+ $(,)?) => {
        /// The options for reading, and each job with its options, as JSON.
        pub fn declarations() -> String {
            let jobs = [$(describe_job::<$algorithm>($name)),+];
            json!({ "read": describe::<ReadOptions>(), "jobs": jobs.as_slice() }).to_string()
        }

        /// Runs the job of this name.
        pub fn ask(
            graph: &Graph,
            (job, options): (&str, &Options),
            top: Option<usize>,
            resources: &Resources,
        ) -> Result<Table, Error> {
            match job {
                $($name => graph.collect(&with::<$algorithm>(options)?, top, resources),)+
                _ => Err(Error::parameter("there is no such job")),
            }
        }
    };
}

jobs!(
    "adjacency" Adjacency, "arrival" Arrival, "betweenness" Betweenness, "bfs" Bfs,
    "bridges" Bridges, "closeness" Closeness, "clustering" Clustering,
    "common-friends" CommonFriends, "communities" Communities, "components" Components,
    "cycles" Cycles, "degrees" Degrees, "diameter" Diameter, "eigenvector" Eigenvector,
    "hits" Hits, "k-core" KCore, "max-weight" MaxWeight, "pagerank" PageRank, "paths" Paths,
    "recommend" Recommend, "reverse" Reverse, "similar" Similar, "spanning-forest" SpanningForest,
    "sssp" Sssp, "strong-components" StrongComponents, "subgraph" Subgraph, "suggest" Suggest,
    "summary" Summary, "toposort" Toposort, "triangles" Triangles, "two-hop" TwoHop, "walks" Walks,
);

/// Reads files, or only opens a prepared graph if no option would change it.
pub fn read(paths: &[PathBuf], options: &Options, resources: &Resources) -> Result<Graph, Error> {
    match paths {
        [path] if options.is_empty() && crate::input::is_prepared(path) => Graph::open(path),
        _ => Graph::read(paths, &with(options)?, resources),
    }
}

/// Whether every id is the usual spelling of a 64-bit integer.
pub fn has_integer_ids(graph: &Graph) -> Result<bool, Error> {
    let is_integer =
        |id: &str| id.parse().is_ok_and(|number: i64| itoa::Buffer::new().format(number) == id);
    let nodes = graph.prepared.nodes();
    // In id order the plain whole numbers come first, and by value, so the rest are at the end.
    for end in (1..=nodes).rev().step_by(1 << 12) {
        let names = graph.prepared.names_in(end.saturating_sub(1 << 12)..end).map_err(Error::of)?;
        if !names.nodes().all(|node| is_integer(names.text(node))) {
            return Ok(false);
        } else if !names.text(0).starts_with('-') {
            break;
        }
    }
    Ok(true)
}
