//! `mrgraph`: help and usage errors, then over to the job's script.

use std::ffi::OsString;

use anyhow::{Result, bail};
use clap::Command;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use itertools::Itertools;

use super::call::{self, Call};
use super::catalogue::{self, Binary};
use super::{direct, inspect, internal, prepare, report, scripts, task};
use crate::base::error::usage;
use crate::jobs::Entry;

pub fn run(arguments: Vec<OsString>) -> Result<()> {
    let first = arguments.first().cloned().unwrap_or_default();
    if first == internal::WORD {
        return internal::run(&arguments);
    }
    if let Some(entry) = catalogue::find(&first) {
        let mut call = Call::parse(&arguments).map_err(|error| match error.downcast() {
            Ok(refusal) => with_closer_tip(refusal, call::standalone(entry)).into(),
            Err(error) => error,
        })?;
        return if direct::answer(&mut call)? {
            Ok(())
        } else {
            Err(scripts::hand_over(entry, &arguments[1..]))
        };
    }
    let all =
        call::command().try_get_matches_from([OsString::from("mrgraph")].iter().chain(&arguments));
    match all.map_err(with_known_job)?.subcommand() {
        Some((prepare::NAME, matches)) => prepare::run(matches),
        Some((report::NAME, matches)) => report::run(matches),
        Some((inspect::NAME, matches)) => inspect::run(matches),
        _ => Err(usage("name the job first")),
    }
}

/// Fails if a user's own job has a parameter with the name of an option that every job has.
pub fn check_names(entry: &Entry) -> Result<()> {
    let commands = Binary::all().map(task::command).chain([call::standalone(entry)]);
    for command in commands {
        let flags = command
            .get_arguments()
            .map(|option| option.get_id().as_str())
            .chain(["help", "version"]);
        if let Some(name) = flags.duplicates().next() {
            bail!("the job's parameter {name} has the name of an option that every job has");
        }
    }
    Ok(())
}

/// clap's own tip for `--tpo` is `--output`. Offer an option only if it is a slip of the fingers
/// away, or starts with what was typed.
fn with_closer_tip(mut refusal: clap::Error, mut job: Command) -> clap::Error {
    let typed = refusal.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    let (Some(typed), ErrorKind::UnknownArgument) = (typed.strip_prefix("--"), refusal.kind())
    else {
        return refusal;
    };
    let options = job.get_arguments().filter(|option| !option.is_hide_set());
    let nearest = options
        .filter_map(clap::Arg::get_long)
        .map(|long| (strsim::osa_distance(typed, long), long))
        .filter(|&(slips, long)| slips <= typed.len().div_ceil(4) || long.starts_with(typed))
        .min();
    refusal.remove(ContextKind::SuggestedArg);
    if let Some((_, long)) = nearest {
        refusal.insert(ContextKind::SuggestedArg, ContextValue::String(format!("--{long}")));
    }
    refusal.insert(ContextKind::Usage, ContextValue::StyledStr(job.render_usage()));
    refusal
}

/// What other tools call our jobs, without their punctuation.
const OTHER_NAMES: &[(&str, &str)] = &[
    ("louvain modularity", "communities --method louvain"),
    ("leiden", "communities --method leiden"),
    ("stats statistics info describe", "summary"),
    ("ego egograph neighbourhood neighborhood filter", "subgraph"),
    ("tsort topologicalsort dag", "toposort"),
    ("mst minimumspanningtree kruskal", "spanning-forest"),
    ("articulationpoints cutvertices", "bridges --nodes-only"),
    ("jaccard similarity nodesimilarity", "similar"),
    ("node2vec deepwalk randomwalk randomwalks", "walks"),
    ("yen kshortestpaths", "paths"),
    ("community lpa cdlp labelpropagation clusters", "communities"),
    ("shortestpath shortestpaths path dijkstra distance distances route", "sssp"),
    ("hops reachable reachability breadthfirstsearch descendants", "bfs"),
    ("cc wcc connectedcomponents weakcomponents unionfind", "components"),
    ("scc stronglyconnectedcomponents tarjan", "strong-components"),
    ("pr rank centrality", "pagerank"),
    ("ppr personalizedpagerank", "pagerank --personalize ID"),
    ("core cores coreness corenumber degeneracy", "k-core"),
    ("tc trianglecount", "triangles"),
    ("lcc clusteringcoefficient", "clustering"),
    ("bc brandes betweennesscentrality", "betweenness"),
    ("harmonic harmoniccentrality closenesscentrality", "closeness"),
    ("hubs authorities", "hits"),
    ("indegree outdegree degreecentrality", "degrees"),
    ("neighbours neighbors successors", "adjacency"),
    ("transpose predecessors", "reverse"),
    ("fof friendsoffriends", "two-hop"),
    ("mutualfriends commonneighbours commonneighbors", "common-friends"),
    ("wordcount", "top-terms"),
];

/// Names the job that does what an unknown name asks for.
fn with_known_job(mut refusal: clap::Error) -> clap::Error {
    let typed = refusal.get(ContextKind::InvalidSubcommand).map(ToString::to_string);
    let typed = typed.unwrap_or_default().to_lowercase().replace(['-', '_', ' '], "");
    let is_meant = |names: &str| names.split(' ').any(|name| name == typed);
    if let Some((_, job)) = OTHER_NAMES.iter().find(|(names, _)| is_meant(names)) {
        refusal.remove(ContextKind::SuggestedSubcommand);
        let tip = format!("the job for that is 'mrgraph {job}'");
        refusal.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    refusal
}
