//! `mrgraph`: help and usage errors, then over to the job's script.

use std::ffi::OsString;

use anyhow::Result;
use clap::error::{ContextKind, ContextValue, ErrorKind};

use super::call::{self, Call};
use super::{inspect, internal, scripts};

pub fn run(arguments: Vec<OsString>) -> Result<()> {
    if arguments.first().is_some_and(|first| first == internal::WORD) {
        return internal::run(&arguments);
    }
    let all = call::command()
        .try_get_matches_from([OsString::from("mrgraph")].iter().chain(&arguments))
        .map_err(|refusal| with_known_job(with_closer_tip(refusal, &arguments)))?;
    if let Some(matches) = all.subcommand_matches(inspect::NAME) {
        return inspect::run(matches);
    }
    let call = Call::parse(&arguments)?;
    Err(scripts::hand_over(call.entry, &arguments[1..]))
}

/// clap's own tip for `--tpo` is `--output`. Offer an option only if it is a slip of the fingers
/// away, or starts with what was typed.
fn with_closer_tip(mut refusal: clap::Error, arguments: &[OsString]) -> clap::Error {
    let mut command = call::command();
    command.build();
    let job = arguments.first().and_then(|name| command.find_subcommand_mut(name));
    let typed = refusal.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    let (Some(job), Some(typed), ErrorKind::UnknownArgument) =
        (job, typed.strip_prefix("--"), refusal.kind())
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
const OTHER_NAMES: [(&str, &str); 20] = [
    ("louvain leiden modularity", "communities --method louvain"),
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
