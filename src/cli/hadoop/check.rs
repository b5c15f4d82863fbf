//! Finds the damaged files that Hadoop's decoders would read in part, without an error.
//!
//! Hadoop unpacks a file because of its name, and has no switch against that. So the job of
//! `hadoop-check.sh` sees each file under a mere number, through a mount table of Hadoop's ViewFs,
//! and its mapper gets the stored bytes.

use std::fs;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::{bzip2_marks, configuration};
use crate::base::error;
use crate::cli::cluster::listing::{Listed, bare};
use crate::input::files::hadoop_blocks::{BlockCodec, HadoopBlocks};
use crate::stream::cluster::Cluster;

/// The file that gives the path for each number, one on each line.
const PATHS: &str = "checked-paths";
/// Far more than the 256 KiB that Hadoop packs at once by default.
const LARGEST_PIECE: usize = 128 << 20;
const ESCAPED_IN_A_URI: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.');

/// Hadoop itself fails on a damaged `.gz` or `.deflate` file.
fn checked_codec(path: &str) -> Option<&'static str> {
    let codecs = [(".bz2", "bzip2"), (".lz4", "lz4"), (".snappy", "snappy"), (".zst", "zstd")];
    codecs.into_iter().find(|(ending, _)| path.ends_with(ending)).map(|(_, codec)| codec)
}

/// Writes the job's files into the staging folder, unless there is nothing to check.
pub fn prepare(files: &[Listed], folder: &Path) -> Result<()> {
    let paths = files.iter().map(|file| &*file.path);
    let paths = paths.filter(|path| checked_codec(path).is_some()).collect_vec();
    if paths.is_empty() {
        return Ok(());
    }
    let links = paths.iter().enumerate().map(|(number, path)| {
        let (file_system, path) = path.split_at(path.strip_suffix(bare(path)).map_or(0, str::len));
        let target = format!("{file_system}{}", utf8_percent_encode(path, ESCAPED_IN_A_URI));
        (format!("fs.viewfs.mounttable.mrgraph.link./{number}"), target)
    });
    // Streaming insists on an `-input`, so the script names number 0.
    let inputs = (1..paths.len()).map(|number| format!("viewfs://mrgraph/{number}")).join(",");
    let settings = links.chain(configuration::input_settings(inputs));
    fs::write(folder.join("check.xml"), configuration::as_xml(settings))?;
    Ok(fs::write(folder.join(PATHS), paths.join("\n"))?)
}

/// The mapper. Returns a line about the damage, or nothing. It fails only if it could not check.
pub fn verdict(cluster: Cluster) -> Result<String> {
    let split = cluster.split.context("this is no task of Hadoop")?;
    let link = split.file;
    let number = link.rsplit('/').next().unwrap_or_default().parse()?;
    let paths = fs::read_to_string(PATHS)?;
    let path = paths.split('\n').nth(number).context("no file has this number")?;
    let codec = checked_codec(path).context("no codec has this ending")?;
    // Streaming may add a line feed.
    let mut stored = io::stdin().take(split.length.context("no length")?);
    let outcome = check(codec, BufReader::with_capacity(64 << 10, &mut stored));
    io::copy(&mut stored, &mut io::sink())?;
    ensure!(split.start == 0 && stored.limit() == 0, "Hadoop did not deliver all of {path}");
    io::copy(&mut io::stdin(), &mut io::sink())?;
    match outcome {
        Ok(()) => Ok(String::new()),
        Err(error) if error::is_machine_fault(&error) => Err(error.into()),
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
            Ok(format!("{path}: the {codec} data is truncated\n"))
        }
        Err(error) => Ok(format!("{path}: the {codec} data is damaged ({error})\n")),
    }
}

fn check(codec: &str, stored: impl BufRead) -> io::Result<()> {
    let drain = |unpacked: &mut dyn Read| io::copy(unpacked, &mut io::sink()).map(drop);
    match codec {
        "bzip2" => bzip2_marks::check(stored),
        "lz4" => drain(&mut HadoopBlocks::new(BlockCodec::Lz4, stored, LARGEST_PIECE)),
        "snappy" => drain(&mut HadoopBlocks::new(BlockCodec::Snappy, stored, LARGEST_PIECE)),
        _ => drain(&mut zstd::Decoder::with_buffer(stored)?),
    }
}
