//! Gives a finished result the names and the format that the user asked for.

use std::fs::{self, File};
use std::io::{self, BufRead, Write};
use std::path::Path;

use anyhow::{Context, Result};

use super::call::Call;
use super::options::{Engine, OutputFormat};
use crate::base::error::usage;
use crate::base::scratch;
use crate::output::csv::Csv;
use crate::output::finished::Heading;
use crate::output::graphs::{self, Drawing};
use crate::output::typed::Typed;
use crate::output::{json_lines, names, parquet};
use crate::stream::exit;
use crate::table::{Form, Kind, Schema};

fn format(call: &Call) -> OutputFormat {
    call.run.output_format.unwrap_or_default()
}

pub fn is_needed(call: &Call) -> bool {
    format(call) != OutputFormat::Tsv || !call.run.names.is_empty()
}

pub fn write(
    call: &Call,
    schema: &Schema,
    rows: &mut impl BufRead,
    out: &mut (impl Write + Send),
) -> Result<()> {
    let mut heading = Heading::of(schema, rows)?;
    let own_columns = if schema.has_header { 0 } else { heading.columns.len() };
    match format(call) {
        OutputFormat::Tsv | OutputFormat::Csv if call.run.names.is_empty() => {
            write_text(call, &heading, rows, out)
        }
        OutputFormat::Tsv | OutputFormat::Csv => {
            let mut named = with_names(call, &mut heading, copy_of(rows)?)?;
            write_text(call, &heading, &mut names::from_start(&mut named)?, out)
        }
        OutputFormat::Jsonl | OutputFormat::Parquet => {
            let named = with_names(call, &mut heading, copy_of(rows)?)?;
            let mut table = Typed::new(heading, own_columns, named)?;
            match format(call) {
                OutputFormat::Jsonl => json_lines::write(&mut table, out),
                _ => parquet::write(&mut table, call.budget(), out),
            }
        }
        OutputFormat::Graphml | OutputFormat::Dot => {
            // The jobs that ignore direction call the ends a and b. A subgraph keeps its lines.
            let is_directed = heading.columns[1].0 != "b"
                && !(call.reading.options.undirected && matches!(schema.form, Form::Edges { .. }));
            let mut edges = Typed::new(heading, own_columns, copy_of(rows)?)?;
            let mut heading = Heading { columns: vec![("id".to_owned(), Kind::Id)], quoted: 0 };
            let nodes = with_names(call, &mut heading, graphs::ends(&mut edges, call.budget())?)?;
            let mut drawing = Drawing { nodes: Typed::new(heading, 1, nodes)?, edges, is_directed };
            match format(call) {
                OutputFormat::Graphml => drawing.write_graphml(out),
                _ => drawing.write_dot(out),
            }
        }
    }
}

pub fn copy_of(rows: &mut impl BufRead) -> Result<File> {
    let mut copy = scratch::file()?;
    io::copy(rows, &mut copy).with_context(scratch::failed).map(|_| copy)
}

fn with_names(call: &Call, heading: &mut Heading, rows: File) -> Result<File> {
    call.run.names.iter().try_fold(rows, |mut rows, table| {
        names::add(table, (heading, &mut rows), &call.reading, &call.resources())
    })
}

fn write_text(
    call: &Call,
    heading: &Heading,
    rows: &mut dyn BufRead,
    out: &mut impl Write,
) -> Result<()> {
    if format(call) == OutputFormat::Tsv {
        return Ok(io::copy(rows, out).map(drop)?);
    }
    let mut csv = Csv::new(out, !call.run.raw_ids);
    csv.write(heading, rows)?;
    if csv.has_guarded && !call.task.quiet {
        exit::say(
            "some ids have a ' before them, so that a spreadsheet will not run them as formulas; --raw-ids leaves them as they are",
        );
    }
    Ok(())
}

/// Refuses now what would fail after the job, and warns of a name that promises another format.
pub fn check(call: &Call, output: Option<&Path>) -> Result<()> {
    let (format, schema) = (format(call), call.job.schema());
    let ids = |schema: &Schema| {
        let are_nodes = !schema.has_header && schema.form != Form::Measures;
        schema.columns.iter().take_while(|column| are_nodes && column.kind() == Kind::Id).count()
    };
    let has_edges = |schema: &Schema| ids(schema) == 2 && schema.form != Form::Labels;
    if !call.run.names.is_empty() && schema.as_ref().is_none_or(|schema| ids(schema) == 0) {
        return Err(usage("--names needs rows that start with a node, and these do not"));
    } else if is_needed(call) && schema.is_none() {
        return Err(usage(format!("this result is no table, so it cannot be {}", format.title())));
    } else if matches!(format, OutputFormat::Graphml | OutputFormat::Dot)
        && !schema.as_ref().is_some_and(has_edges)
    {
        return Err(usage(format!(
            "these rows are not edges, so they cannot be {}; 'mrgraph subgraph' gives edges, and its --names adds a result to their nodes",
            format.title()
        )));
    } else if is_needed(call) && output.is_some() && call.run.engine != Engine::Local {
        return Err(usage(format!(
            "on {:?}, -o is a folder of parts, which --names and --output-format cannot change; send standard output to a file instead",
            call.run.engine
        )));
    }
    for table in &call.run.names {
        if table == Path::new("-") {
            return Err(usage(
                "--names cannot read standard input; name a file, or give <(COMMAND)",
            ));
        }
        fs::metadata(table).with_context(|| format!("cannot open {}", table.display()))?;
    }
    let ending =
        output.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
    let promised = <OutputFormat as clap::ValueEnum>::from_str(&ending, false).ok();
    let is_chosen = call.run.output_format.is_some() && ending != "parquet";
    let is_misnamed =
        ending == "gz" || promised.is_some_and(|promised| promised != format && !is_chosen);
    if is_misnamed && !call.task.quiet {
        let remedy =
            promised.map(|other| format!("; --output-format {ending} writes {}", other.title()));
        let (format, remedy) = (format.title(), remedy.unwrap_or_default());
        exit::say(format_args!("though -o ends in .{ending}, the result is {format}{remedy}"));
    }
    Ok(())
}
