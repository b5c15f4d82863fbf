//! Describes how a file would be read, from its start alone.

use std::fmt::Write;

use anyhow::{Result, anyhow};
use itertools::Itertools;

use super::bad::{Place, Remarks, Warning, in_file};
use super::files::chunks::{Chunk, Chunks, LONGEST_PIECE};
use super::files::head::{Preamble, View};
use super::files::listing::InputFile;
use super::files::unpack::Stored;
use super::open::Opened;
use super::parsed::Parsed;
use super::tally::Tally;
use super::{Layout, Reading, Weights, prepared};
use crate::base::Resources;
use crate::base::error::shown;
use crate::base::time::Time;
use crate::graph::Wants;
use crate::graph::prepared::{Medium, Prepared};

const EDGES_SHOWN: usize = 5;

/// Appends the description, even if incomplete, and returns the error that would stop a job.
pub fn describe(input: &InputFile, budget: usize, text: &mut String) -> Result<()> {
    let name = input.name();
    writeln!(text, "{name}")?;
    let (mut preamble, mut stored) = (Preamble::of(&name), Stored::file(input.open()?)?);
    if input.reading.layout == Layout::Graph
        && stored.is_prepared().map_err(|error| in_file(&name, &error))?
    {
        return describe_prepared(
            &Prepared::open(Medium::File(stored.into_file()?), name)?,
            &input.reading,
            text,
        );
    }
    let mut opened = match Opened::with(stored, &name, &input.reading, budget, &mut preamble) {
        Ok(opened) => opened,
        Err(error) => return show(&preamble.view, text).and(Err(in_file(&name, &error))),
    };
    let (mut chunk, mut parsed, mut chunks) =
        (Chunk::default(), Parsed::default(), Chunks::new(opened.text, opened.dialect.cutter()));
    let Preamble { view, notes, lines, .. } = &opened.dialect.preamble;
    show(view, text)?;
    for note in notes.iter().filter(|note| note.contains("--")) {
        writeln!(text, "  note: {note}")?;
    }
    let place = Place { file: name, lines_read: *lines, split_start: 0, is_in_place: false };
    chunks.fill(&mut chunk, LONGEST_PIECE / 4).map_err(|error| place.unreadable(&error))?;
    let has_weights =
        view.columns.is_empty() || view.columns.iter().any(|column| column.role == Some("weight"));
    let reading = Reading {
        weights: if has_weights || input.reading.options.times {
            input.reading.weights
        } else {
            Weights::Ignored
        },
        ..input.reading.clone()
    };
    parsed.begin(&reading);
    opened.dialect.parse(chunk.text(), &reading, &mut Default::default(), &mut parsed);
    show_edges(&parsed, reading.weights, text)?;

    parsed.warnings.iter_mut().for_each(|warning| warning.line += place.lines_read);
    let warnings = opened.dialect.preamble.warnings.drain(..).chain(parsed.warnings).collect_vec();
    for Warning { line, evidence, remedy } in &warnings {
        writeln!(text, "  warning: line {line}: {evidence}; {remedy}")?;
    }
    match parsed.bad.first.first() {
        Some((line, cause)) => Err(place.error(*line, cause)),
        None if reading.options.strict && !warnings.is_empty() => {
            Err(anyhow!("{}: there are warnings", place.file))
        }
        None => Ok(()),
    }
}

/// This reads the whole file, so it also tells whether any of it is damaged.
fn describe_prepared(graph: &Prepared, reading: &Reading, text: &mut String) -> Result<()> {
    let options = reading.options.clone().undirected(true);
    let remarks = &mut Remarks::new(&options, &Resources::with_budget(0));
    prepared::admit(
        graph,
        &Reading::graph(options, Wants::DIRECTED)?,
        remarks,
        &mut Tally::default(),
    )?;
    graph
        .describe()?
        .iter()
        .try_for_each(|(label, value)| Ok(writeln!(text, "  {:13}{value}", format!("{label}:"))?))
}

fn show(view: &View, text: &mut String) -> Result<()> {
    for (label, value) in [
        ("compression", view.compression.or(Some("none"))),
        ("encoding", view.encoding),
        ("form", view.form),
        ("delimiter", view.delimiter.as_deref()),
        ("header", view.header.as_deref().or(view.form.and(Some("none")))),
    ] {
        value.map_or(Ok(()), |value| writeln!(text, "  {:13}{value}", format!("{label}:")))?;
    }
    if view.columns.is_empty() {
        return Ok(());
    }
    let names = view
        .columns
        .iter()
        .map(|column| column.name.as_deref().map(shown).unwrap_or_default())
        .collect_vec();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    writeln!(text, "  columns:")?;
    for ((number, column), name) in (1..).zip(&view.columns).zip(names) {
        let (role, values) =
            (column.role.unwrap_or("-"), column.values.iter().map(|value| shown(value)).join(", "));
        writeln!(text, "  {number:>3}  {name:width$}  {role:6}  {values}")?;
    }
    Ok(())
}

fn show_edges(parsed: &Parsed, weights: Weights, text: &mut String) -> Result<()> {
    let mut ends = Vec::new();
    parsed.ends.try_each_name(|name| {
        ends.extend((ends.len() < 2 * EDGES_SHOWN).then(|| shown(name)));
        Ok(())
    })?;
    writeln!(text, "  first edges:{}", if ends.is_empty() { " none" } else { "" })?;
    for (at, [source, target]) in ends.as_chunks().0.iter().enumerate() {
        let weight = parsed.weights.get(at).map(|&weight| match weights {
            Weights::Times => format!("  time {}", Time(weight)),
            _ => format!("  weight {weight}"),
        });
        writeln!(text, "    {source} -> {target}{}", weight.unwrap_or_default())?;
    }
    Ok(())
}
