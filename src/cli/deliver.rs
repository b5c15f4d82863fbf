//! Hands a finished result to the user: on standard output, or as a file that appears when whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};

use super::call::Call;
use super::convert;
use crate::base::machine;
use crate::base::new_file::NewFile;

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
        if let (Self::File(new), false) = (self, convert::is_needed(call)) {
            Some(&new.file)
        } else {
            None
        }
    }

    /// Takes the rows in a file. It is left as it is unless it `is_spare`.
    pub fn take_file(self, call: &Call, rows: &Path, is_spare: bool) -> Result<()> {
        if matches!(&self, Self::File(new) if is_spare && !convert::is_needed(call) && new.adopt(rows))
        {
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
        let Some(schema) = call.job.schema().filter(|_| convert::is_needed(call)) else {
            io::copy(rows, &mut file).with_context(failure)?;
            return self.finish();
        };
        let mut out = BufWriter::with_capacity(128 << 10, file);
        convert::write(call, &schema, rows, &mut out)
            // A fault in a table of `--names` is no fault of the output.
            .map_err(
                |error| if error.is::<io::Error>() { error.context(failure()) } else { error },
            )?;
        out.flush().with_context(failure)?;
        self.finish()
    }

    pub fn finish(self) -> Result<()> {
        if let Self::File(new) = self { new.finish() } else { Ok(()) }
    }
}

pub fn named_output(call: &Call) -> Option<&Path> {
    call.run.output.as_deref().filter(|path| *path != Path::new("-"))
}
