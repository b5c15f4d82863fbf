//! A prepared graph as a job's input.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};

use super::bad::Remarks;
use super::files::unpack::Stored;
use super::reading::Reading;
use super::tally::Tally;
use crate::base::scratch::pieces;
use crate::base::{Error, ErrorKind};
use crate::graph::edge_file::CHUNK;
use crate::graph::prepared::{Medium, Prepared};
use crate::graph::{Edges, Keys, Names, Node, Sink};

/// Opens the file if it is a plain one that starts as a prepared graph does.
pub fn open(path: &Path) -> Result<Option<Prepared>> {
    let Some(file) = path.is_file().then(|| File::open(path).ok()).flatten() else {
        return Ok(None);
    };
    let mut stored = Stored::file(file)?;
    if !stored.is_prepared().unwrap_or(false) {
        return Ok(None);
    }
    Prepared::open(Medium::File(stored.into_file()?), path.display().to_string()).map(Some)
}

/// Whether the files were all prepared with `--undirected`, which then holds for every question.
pub fn are_undirected(paths: &[PathBuf]) -> bool {
    let is_undirected = |path: &PathBuf| {
        open(path).ok().flatten().is_some_and(|graph| graph.header().is_undirected)
    };
    !paths.is_empty() && paths.iter().all(is_undirected)
}

/// Whether any of the files was prepared from dates.
pub fn have_dates(paths: &[PathBuf]) -> bool {
    paths.iter().any(|path| open(path).ok().flatten().is_some_and(|graph| graph.header().has_dates))
}

/// Checks that the options go with the graph, and counts what reading its original would have.
pub fn admit(
    graph: &Prepared,
    reading: &Reading,
    remarks: &mut Remarks,
    tally: &mut Tally,
) -> Result<()> {
    let (name, wants) = (graph.file_name(), reading.wants);
    ensure!(
        !reading.carries_rows,
        "{name} is a prepared graph, which keeps no rows; give the original table"
    );
    if let Some(option) = reading.options.about_text() {
        let rest = format!(
            " is for the original files, and {name} is a prepared graph; give it to 'mrgraph prepare' instead"
        );
        return Err(Error::about(ErrorKind::Parameter, format!("`{option}`"), rest).into());
    }
    if graph.header().is_undirected
        && !reading.options.undirected
        && (wants.mirrors || wants.counts_direction)
    {
        let rest = format!(" is needed here, since {name} was prepared with it");
        return Err(Error::about(ErrorKind::Parameter, "`undirected`", rest).into());
    }
    graph.check_weights(wants.weights, reading.options.min_weight)?;
    if wants.expects_weights && !graph.has_weights() && graph.lines() > 0 {
        remarks.doubt(
            "no weights",
            anyhow!("{name}: there are no weights, so each is 1; drop --weighted"),
        )?;
    }
    (tally.edges, tally.offers_weights) = (
        tally.edges + graph.lines() as u64,
        tally.offers_weights || graph.shows_weights(wants.weights),
    );
    let Some(least) = reading.options.min_weight else { return Ok(()) };
    graph.each_chunk(true, |edges| {
        tally.dropped += edges.weights.iter().filter(|&&weight| weight < least).count() as u64;
        Ok(())
    })
}

/// Hands the graph to a sink by its names, as if it were text. This serves when there are other
/// inputs too, or when the nodes do not fit. So it holds the names of only some targets at a time,
/// and reads the edges once for each such window.
pub fn pour<S: Sink>(
    graph: &Prepared,
    reading: &Reading,
    budget: usize,
    sink: &mut S,
    mut make_room: impl FnMut(&mut S) -> Result<()>,
) -> Result<()> {
    let windows = graph.name_bytes().div_ceil((budget / 4).max(4 << 20)).max(1);
    let batch_bytes = (budget / 64).clamp(128, 256 << 10);
    let (mut batch, mut sources) = (Batch::default(), Window::default());
    let mut hand_over = |batch: &mut Batch, most_bytes: usize| {
        if batch.bytes < most_bytes {
            return Ok(());
        }
        batch.hand_over(reading, sink);
        make_room(sink)
    };
    for nodes in pieces(0..graph.nodes(), graph.nodes().div_ceil(windows).max(1)) {
        let targets = Window { first: nodes.start, names: graph.names_in(nodes)? };
        for name in targets.names.nodes().map(|node| targets.names.name(node)) {
            batch.nodes.push(name);
            batch.bytes += name.len() + 8;
            hand_over(&mut batch, batch_bytes)?;
        }
        graph.each_chunk(reading.is_weighted(), |edges| {
            for (at, &[source, target]) in edges.ends.iter().enumerate() {
                let Some(target) = targets.name(target) else { continue };
                if sources.name(source).is_none() {
                    let nodes = source as usize..graph.nodes().min(source as usize + CHUNK / 128);
                    sources = Window { first: nodes.start, names: graph.names_in(nodes)? };
                }
                let source = sources.name(source).unwrap_or_default();
                [source, target].into_iter().for_each(|name| batch.ends.push(name));
                batch.weights.extend(edges.weights.get(at));
                batch.bytes += source.len() + target.len() + 2;
                hand_over(&mut batch, batch_bytes)?;
            }
            Ok(())
        })?;
    }
    hand_over(&mut batch, 0)
}

/// The names of the nodes from `first` on.
#[derive(Default)]
struct Window {
    first: usize,
    names: Names,
}

impl Window {
    fn name(&self, node: Node) -> Option<&[u8]> {
        let place = (node as usize).wrapping_sub(self.first);
        (place < self.names.len()).then(|| self.names.name(place as Node))
    }
}

#[derive(Default)]
struct Batch {
    nodes: Keys,
    ends: Keys,
    weights: Vec<f64>,
    bytes: usize,
}

impl Batch {
    fn hand_over(&mut self, reading: &Reading, sink: &mut impl Sink) {
        let (Self { nodes, ends, weights, .. }, mut numbers) = (std::mem::take(self), Vec::new());
        sink.names_mut().add_all(&nodes, &mut numbers);
        sink.names_mut().add_all(&ends, &mut numbers);
        let mut edges = Edges { ends: numbers.as_chunks().0.to_vec(), weights };
        if reading.options.reverse {
            edges.reverse();
        }
        edges.select(reading.options.min_weight, !reading.drops_weights, reading.is_mirrored());
        sink.add(&edges.ends, &edges.weights);
    }
}

pub fn is_prepared(path: &Path) -> bool {
    matches!(open(path), Ok(Some(_)))
}
