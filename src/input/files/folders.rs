//! Which entries of a folder are input, on this machine and on Hadoop's file systems alike.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use itertools::Itertools;

/// Whether a name is that of bookkeeping, or of a file that `hadoop fs -put` is still writing.
pub fn is_skipped(name: &str, is_folder: bool) -> bool {
    // A column's name may start with `_`. Hive's unfinished folders start with `_tmp.`.
    let is_partition = is_folder && name.split_once('=').is_some_and(|(key, _)| !key.contains('.'));
    name.starts_with('.')
        || (name.starts_with('_') && !is_partition)
        || name.ends_with("._COPYING_")
}

/// Whether to read an entry of a folder, or the files under it.
pub fn is_read(entry: &Path, is_folder: bool) -> Result<bool> {
    let name = name_of(entry);
    let is_read = !is_skipped(&name, is_folder);
    ensure!(
        !is_read || !is_folder || name.contains('='),
        "it holds the folder {}, which is not named key=value; name such folders themselves",
        entry.display()
    );
    Ok(is_read)
}

fn name_of(path: &Path) -> String {
    path.file_name().map(OsStr::to_string_lossy).unwrap_or_default().into_owned()
}

/// Fails if the path belongs to the log of a table. Such a table keeps the files of deleted rows
/// and of failed writes, and only the log tells them from the others.
pub fn refuse_log(entry: &Path) -> Result<()> {
    let (name, mut folder) = (name_of(entry), entry.parent().unwrap_or(entry));
    let is_iceberg_version = || {
        name.trim_start_matches('v').starts_with(|letter: char| letter.is_ascii_digit())
            && name.trim_end_matches(".gz").ends_with(".metadata.json")
    };
    let (kind, format) = match &*name {
        "_delta_log" => ("a Delta Lake table", "delta"),
        "_spark_metadata" => ("the output of a Spark stream", "parquet"),
        // The second is in each partition.
        _ if name == ".hoodie" || name.starts_with(".hoodie_partition_metadata") => {
            ("a Hudi table", "hudi")
        }
        _ if folder.ends_with("metadata") && is_iceberg_version() => {
            folder = folder.parent().unwrap_or(folder);
            ("an Iceberg table", "iceberg")
        }
        _ => return Ok(()),
    };
    bail!(
        "{} holds {kind}, whose log says which files count; export its rows to a new folder and name that, as with Spark's spark.read.format(\"{format}\").load(TABLE).write.parquet(FOLDER)",
        if folder == Path::new("") { Path::new(".") } else { folder }.display()
    )
}

/// The other folders that may hold a log about these folders and files.
///
/// A lone file is read wherever it lies. Several may be what a shell made of `table/*.parquet`.
pub fn homes_of_logs(folders: &[PathBuf], files: &[PathBuf]) -> Vec<PathBuf> {
    let files = if files.len() > 1 { files } else { &[] };
    let parents = files.iter().filter_map(|file| file.parent()).unique().collect_vec();
    let mut homes = parents.iter().map(PathBuf::from).collect_vec();
    for mut folder in folders.iter().map(PathBuf::as_path).chain(parents) {
        while let Some(parent) = folder.parent().filter(|_| may_divide_a_table(&name_of(folder))) {
            homes.push(parent.to_owned());
            folder = parent;
        }
        // An Iceberg table has these two side by side.
        if folder.ends_with("data") || folder.ends_with("metadata") {
            homes.push(folder.with_file_name("metadata"));
        }
    }
    homes.into_iter().unique().collect()
}

/// A partition, or a prefix that spreads files over an object store: Delta's have two letters,
/// and Iceberg's are binary digits.
fn may_divide_a_table(name: &str) -> bool {
    name.contains('=')
        || (name.len() == 2 && name.bytes().all(|byte| byte.is_ascii_alphanumeric()))
        || name.parse::<u64>().is_ok()
}
