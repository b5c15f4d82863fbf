//! Hands a finished result to the user: on standard output, or as a file that appears when whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

use super::call::Call;
use super::options::{Engine, OutputFormat};
use crate::base::error::usage;
use crate::base::new_file::NewFile;
use crate::base::{machine, scratch};
use crate::output::csv::Csv;
use crate::output::finished::Heading;
use crate::output::names;
use crate::stream::exit;
use crate::table::{Form, Kind, Schema};

pub enum Destination<'a> {
    StandardOutput,
    /// A pipe or a device, which is written to as it is.
    Stream(&'a Path),
    File(NewFile),
}

impl<'a> Destination<'a> {
    /// Finds out now, not after the job, whether the result can be put in place.
    pub fn of(call: &'a Call) -> Result<Self> {
        let Some(path) = named_output(call) else { return Ok(Self::StandardOutput) };
        let is_stream =
            ["/dev/fd", "/dev/stdout", "/dev/stderr"].iter().any(|start| path.starts_with(start))
                || fs::metadata(path).is_ok_and(|data| !data.is_file() && !data.is_dir());
        if is_stream { Ok(Self::Stream(path)) } else { NewFile::create(path).map(Self::File) }
    }

    /// The file into which tab-separated rows may go as they are made, if there is one.
    pub fn file_for_rows(&self, call: &Call) -> Option<&File> {
        if let (Self::File(new), false) = (self, is_converted(call)) {
            Some(&new.file)
        } else {
            None
        }
    }

    /// Takes the rows in a file. It is left as it is unless it `is_spare`.
    pub fn take_file(self, call: &Call, rows: &Path, is_spare: bool) -> Result<()> {
        if matches!(&self, Self::File(new) if is_spare && !is_converted(call) && new.adopt(rows)) {
            return Ok(());
        }
        let file = File::open(rows).with_context(|| format!("cannot read {}", rows.display()))?;
        self.take(call, &mut BufReader::with_capacity(128 << 10, file))
    }

    /// Writes the rows in the format that the user asked for.
    pub fn take(self, call: &Call, rows: &mut impl BufRead) -> Result<()> {
        let failure = || {
            format!(
                "cannot write {}",
                named_output(call).map_or("the result".into(), Path::to_string_lossy)
            )
        };
        let mut file = match &self {
            Self::StandardOutput => machine::unbuffered(io::stdout()),
            Self::Stream(path) => OpenOptions::new().append(true).open(path),
            Self::File(new) => new.file.try_clone(),
        }
        .with_context(failure)?;
        let Some(schema) = call.job.schema().filter(|_| is_converted(call)) else {
            io::copy(rows, &mut file).with_context(failure)?;
            return self.finish();
        };
        let (mut heading, mut named) = (Heading::of(&schema, rows)?, None);
        for table in &call.run.names {
            let mut shorter = named.take().map_or_else(|| copy_of(rows), Ok)?;
            named = Some(names::add(
                table,
                (&mut heading, &mut shorter),
                &call.reading,
                &call.resources(),
            )?);
        }
        let mut named = named.as_mut().map(names::from_start).transpose()?;
        let rows: &mut dyn BufRead = named.as_mut().map_or(rows, |named| named);
        let mut out = BufWriter::with_capacity(128 << 10, file);
        convert(call, &heading, rows, &mut out)
            .and_then(|()| Ok(out.flush()?))
            .with_context(failure)?;
        self.finish()
    }

    pub fn finish(self) -> Result<()> {
        if let Self::File(new) = self { new.finish() } else { Ok(()) }
    }
}

pub fn named_output(call: &Call) -> Option<&Path> {
    call.run.output.as_deref().filter(|path| *path != Path::new("-"))
}

fn is_converted(call: &Call) -> bool {
    call.run.output_format.unwrap_or_default() != OutputFormat::Tsv || !call.run.names.is_empty()
}

fn copy_of(rows: &mut impl BufRead) -> Result<File> {
    let mut copy = scratch::file()?;
    io::copy(rows, &mut copy).with_context(scratch::failed).map(|_| copy)
}

fn convert(
    call: &Call,
    heading: &Heading,
    rows: &mut dyn BufRead,
    out: &mut impl Write,
) -> Result<()> {
    if call.run.output_format != Some(OutputFormat::Csv) {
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

/// Refuses `--names` now if it would fail after the job.
fn check_names(call: &Call) -> Result<()> {
    let starts_with_node = |schema: Schema| {
        !schema.has_header && schema.form != Form::Measures && schema.columns[0].kind() == Kind::Id
    };
    for table in &call.run.names {
        if !call.job.schema().is_some_and(starts_with_node) {
            return Err(usage("--names needs rows that start with a node, and these do not"));
        } else if named_output(call).is_some() && call.run.engine == Engine::Hadoop {
            return Err(usage(
                "on Hadoop, -o is a folder of parts, which --names cannot change; send standard output to a file instead",
            ));
        } else if table == Path::new("-") {
            return Err(usage(
                "--names cannot read standard input; name a file, or give <(COMMAND)",
            ));
        }
        fs::metadata(table).with_context(|| format!("cannot open {}", table.display()))?;
    }
    Ok(())
}

/// Refuses a format that the result cannot have, and warns of a name that promises another.
pub fn check_format(call: &Call) -> Result<()> {
    check_names(call)?;
    let (is_csv, output) = (call.run.output_format == Some(OutputFormat::Csv), named_output(call));
    let ending =
        output.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
    if is_csv && call.job.schema().is_none() {
        return Err(usage("this result is no table, so it cannot be CSV"));
    } else if is_csv && output.is_some() && call.run.engine == Engine::Hadoop {
        return Err(usage(
            "on Hadoop, -o is a folder of parts, which cannot be CSV; send standard output to a file instead",
        ));
    }
    let is_misnamed = ["gz", "parquet"].contains(&&*ending)
        || (ending == "csv" && call.run.output_format.is_none());
    if is_misnamed && !call.task.quiet {
        let form = if is_csv {
            "plain CSV"
        } else {
            "plain tab-separated text; --output-format csv writes CSV"
        };
        exit::say(format_args!("though -o ends in .{ending}, the result is {form}"));
    }
    Ok(())
}
