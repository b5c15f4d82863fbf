//! Hands a finished result to the user: on standard output, or as a file that appears when whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

use super::call::Call;
use super::options::{Engine, OutputFormat};
use crate::base::error::usage;
use crate::base::machine;
use crate::base::new_file::NewFile;
use crate::output::csv::Csv;
use crate::stream::exit;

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
        match call.job.schema().filter(|_| is_converted(call)) {
            None => _ = io::copy(rows, &mut file).with_context(failure)?,
            Some(schema) => {
                let mut out = BufWriter::with_capacity(128 << 10, file);
                let has_guarded = Csv { schema: &schema, guards_formulas: !call.run.raw_ids }
                    .write(rows, &mut out)
                    .with_context(failure)?;
                out.flush().with_context(failure)?;
                if has_guarded && !call.task.quiet {
                    exit::say(
                        "some ids have a ' before them, so that a spreadsheet will not run them as formulas; --raw-ids leaves them as they are",
                    );
                }
            }
        }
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
    call.run.output_format == Some(OutputFormat::Csv)
}

/// Refuses a format that the result cannot have, and warns of a name that promises another.
pub fn check_format(call: &Call) -> Result<()> {
    let (is_csv, output) = (is_converted(call), named_output(call));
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
