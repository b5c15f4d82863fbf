//! Reads files into a graph that is to be prepared, and so must serve every later question.

use std::path::PathBuf;

use anyhow::Result;

use super::options::ReadOptions;
use super::reading::Reading;
use super::source::Inputs;
use super::{load, prepared};
use crate::base::observer::Topic;
use crate::base::{Error, ErrorKind, Resources};
use crate::graph::prepared::{Collector, Facts};
use crate::graph::{EdgeList, Wants, Weights};

/// Keeps the weights if the files have any. If they cannot be read, jobs that ignore weights would
/// still have taken the files, so they are read again without.
pub fn read(
    paths: &[PathBuf],
    options: &ReadOptions,
    resources: &Resources,
) -> Result<(EdgeList, Facts)> {
    let options = options.clone().undirected(options.undirected || prepared::are_undirected(paths));
    let options = options.clone().times(options.times || prepared::have_dates(paths));
    let inputs = Inputs { paths: paths.to_vec(), ..Inputs::default() };
    let weights = if options.times { Weights::Times } else { Weights::Signed };
    let fault = match read_with(weights, &inputs, &options, resources) {
        Err(fault) => fault,
        read => return read,
    };
    let can_be_reread = !paths.is_empty()
        && paths.iter().chain(&options.nodes).all(|path| path.is_file() || path.is_dir());
    let is_about_input =
        fault.downcast_ref::<Error>().is_none_or(|typed| typed.kind() == ErrorKind::Input);
    let wants_weights = options.min_weight.is_some() || options.columns.is_some() || options.times;
    if !can_be_reread || !is_about_input || wants_weights || options.strict {
        return Err(fault);
    }
    let (graph, facts) = read_with(Weights::Ignored, &inputs, &options, resources)?;
    let warning = format!(
        "warning: the graph gets no weights, so jobs that use them will refuse it: {fault:#}"
    );
    resources.tell(Topic::Input(String::new()), warning);
    Ok((graph, Facts { has_weights: false, lost_weights: true, ..facts }))
}

fn read_with(
    weights: Weights,
    inputs: &Inputs,
    options: &ReadOptions,
    resources: &Resources,
) -> Result<(EdgeList, Facts)> {
    let reading =
        Reading::graph(options.clone(), Wants { weights, mirrors: false, ..Wants::DIRECTED })?;
    let (mut collector, mut block) = Collector::new(resources.budget);
    let tally =
        load((inputs, &reading), resources, &mut block, &mut |block| collector.make_room(block))?;
    tally.tell(&reading, resources)?;
    let facts = Facts {
        is_undirected: options.undirected,
        has_weights: tally.offers_weights,
        lost_weights: false,
        has_times: options.times,
    };
    Ok((collector.finish(block)?, facts))
}
