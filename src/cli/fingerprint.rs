//! Names a run by all that decides its steps, so that a work folder never serves stale ones.

use std::env;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result};
use xxhash_rust::xxh3::Xxh3;

use super::assignments::job_options;
use super::call::Call;
use crate::base::error::usage;
use crate::input::files::listing;

/// The program, the options and the input, by content: a file can change and keep its size and
/// time. On a cluster a `listing` of the input stands for it.
pub fn of(call: &Call, listing: Option<&Path>, id_list: Option<&Path>) -> Result<String> {
    let mut hasher = Xxh3::new();
    add_file(&mut hasher, File::open(env::current_exe()?)?)?;
    hasher.update(
        format!("{:?}", (call.entry.name, job_options(call), call.run.engine, &call.run.settings))
            .as_bytes(),
    );
    if let Some(list) = id_list {
        add_file(&mut hasher, File::open(list)?)?;
    }
    if let Some(listing) = listing {
        add_file(&mut hasher, File::open(listing)?)?;
    } else {
        for input in listing::list(&call.inputs.inputs, &call.reading)? {
            if !input.is_stdin() && !input.path.is_file() {
                return Err(usage(format!(
                    "--work-dir must read its input twice, so give {} as a file or on standard input",
                    input.name()
                )));
            }
            add_file(&mut hasher, input.open()?)
                .with_context(|| format!("cannot read {}", input.name()))?;
        }
    }
    Ok(format!("{:032x}\n", hasher.digest128()))
}

/// A hash of the file and of standard input, by which a run tells that its saved work is whole.
pub fn checksum(path: &Path) -> Result<String> {
    let mut hasher = Xxh3::new();
    add_file(&mut hasher, io::stdin())?;
    let added = File::open(path).map_err(Into::into).and_then(|file| add_file(&mut hasher, file));
    added.with_context(|| format!("cannot read {}", path.display()))?;
    Ok(format!("{:032x}\n", hasher.digest128()))
}

/// A line that changes with the file's content, and with its name, whose folders may be columns.
pub fn of_file(name: &str, file: impl Read) -> Result<String> {
    let mut hasher = Xxh3::new();
    add_file(&mut hasher, file).with_context(|| format!("cannot read {name}"))?;
    Ok(format!("{:032x} {name}\n", hasher.digest128()))
}

fn add_file(hasher: &mut Xxh3, mut file: impl Read) -> Result<()> {
    let (mut buffer, mut length) = (vec![0; 256 << 10], 0_u64);
    loop {
        match file.read(&mut buffer)? {
            0 => break,
            read => {
                hasher.update(&buffer[..read]);
                length += read as u64;
            }
        }
    }
    hasher.update(&length.to_le_bytes());
    Ok(())
}
