//! The files behind paths on a Hadoop file system, by the same rules as on one machine.
//!
//! It takes one call for each level of folders, however many files and folders there are.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use foldhash::HashSet;
use itertools::Itertools;

use super::client::{Client, WILDCARDS, as_operand, literally};
use crate::input::files::folders;

pub struct Listed {
    pub path: String,
    pub size: u64,
    is_folder: bool,
}

impl Listed {
    /// From `MODE COPIES OWNER GROUP SIZE DATE TIME PATH`. An owner's name may hold spaces, or be empty.
    fn parse(line: &str) -> Option<Self> {
        const TIME: &[u8] = b" 0000-00-00 00:00 ";
        let is_like =
            |(&byte, &model): (&u8, &u8)| byte == model || (model == b'0' && byte.is_ascii_digit());
        let at = line
            .as_bytes()
            .windows(TIME.len())
            .position(|text| text.iter().zip(TIME).all(is_like))?;
        let size = line[..at].rsplit(' ').next()?.parse().ok()?;
        let path = line[at + TIME.len()..].to_owned();
        line.starts_with(['d', '-']).then(|| Self { path, size, is_folder: line.starts_with('d') })
    }

    pub fn is_hidden(&self) -> bool {
        is_hidden(&self.path)
    }

    /// Whether a wildcard of the pattern stood for a name that a folder's reader skips.
    fn is_hidden_from(&self, pattern: &str) -> bool {
        let pairs = self.path.rsplit('/').zip(pattern.trim_end_matches('/').rsplit('/'));
        pairs.enumerate().any(|(height, (name, wanted))| {
            folders::is_skipped(name, self.is_folder || height > 0)
                && !folders::is_skipped(wanted, false)
                && wanted.contains(WILDCARDS)
        })
    }
}

/// Whether Hadoop or Spark would leave the file out of a job, even if it is named.
pub fn is_hidden(path: &str) -> bool {
    path.rsplit('/')
        .next()
        .is_some_and(|name| name.starts_with(['_', '.']) || name.ends_with("._COPYING_"))
}

/// Parts the paths that exist on this machine from those that must be the cluster's.
pub fn by_machine(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<String>) {
    let is_here = |path: &PathBuf| path == Path::new("-") || path.exists();
    let (here, elsewhere): (Vec<_>, Vec<_>) = paths.iter().cloned().partition(is_here);
    (here, elsewhere.iter().map(|path| path.display().to_string()).collect())
}

/// The path without its scheme and host, which a file system may spell in its own way.
pub fn bare(path: &str) -> &str {
    match path.split_once(":/") {
        Some((scheme, rest)) if !scheme.contains('/') => match rest.strip_prefix('/') {
            Some(rest) => rest.find('/').map_or("/", |slash| &rest[slash..]),
            None => &path[scheme.len() + 1..],
        },
        _ => path,
    }
}

fn rows(client: &Client, action: &[&str], patterns: &[String]) -> Result<Vec<Listed>> {
    Ok(client.fs(action, patterns)?.lines().filter_map(Listed::parse).collect())
}

pub fn list(client: &Client, paths: &[String]) -> Result<Vec<Listed>> {
    let cannot_open = || match paths {
        [only] => format!("cannot open {only}"),
        _ => "cannot open the input".to_owned(),
    };
    let (patterns, plain): (Vec<_>, Vec<_>) =
        paths.iter().partition(|path| path.contains(WILDCARDS));
    let mut unopened = plain.iter().map(|path| literally(path)).collect_vec();
    let (mut files, mut named_folders) = (Vec::new(), Vec::new());
    for pattern in patterns {
        // A path that names nothing as it stands may be a pattern.
        let matched = rows(client, &["-ls", "-d"], &[literally(pattern)]).or_else(|_| {
            let mut matched = rows(client, &["-ls", "-d"], &[as_operand(pattern)])?;
            refuse_logs(&matched)?;
            matched.retain(|row| !row.is_hidden_from(pattern));
            anyhow::Ok(matched)
        });
        for row in matched.with_context(|| format!("cannot open {pattern}"))? {
            if row.is_folder {
                unopened.push(literally(&row.path));
                named_folders.push(PathBuf::from(row.path));
            } else {
                files.push(row);
            }
        }
    }
    let mut named_files = files.iter().map(|file| PathBuf::from(&file.path)).collect_vec();
    let key = |path: &str| PathBuf::from(bare(path.trim_start_matches("./")));
    let plain_keys: HashSet<_> = plain.iter().map(|path| key(path)).collect();
    while !unopened.is_empty() {
        let entries =
            rows(client, &["-ls"], &std::mem::take(&mut unopened)).with_context(cannot_open)?;
        refuse_logs(&entries).with_context(cannot_open)?;
        for row in entries {
            let path = PathBuf::from(&row.path);
            let is_named = !row.is_folder && plain_keys.contains(&key(&row.path));
            // A folder that is no partition may be that of an Iceberg table, which is the better message.
            let is_read = folders::is_read(&path, row.is_folder)
                .or_else(|stray| refuse_logs_around(client, &[path], &[]).and(Err(stray)));
            if is_named || is_read.with_context(cannot_open)? {
                if row.is_folder { unopened.push(literally(&row.path)) } else { files.push(row) }
            }
        }
    }
    let file_keys: HashSet<_> = files.iter().map(|file| key(&file.path)).collect();
    for path in plain {
        let named =
            if file_keys.contains(&key(path)) { &mut named_files } else { &mut named_folders };
        named.push(path.into());
    }
    named_folders.iter().try_for_each(|folder| folders::refuse_log(folder))?;
    refuse_logs_around(client, &named_folders, &named_files)?;
    files.retain(|file| file.size > 0);
    anchor(client, &mut files)?;
    Ok(files)
}

fn refuse_logs(entries: &[Listed]) -> Result<()> {
    entries.iter().try_for_each(|entry| folders::refuse_log(Path::new(&entry.path)))
}

fn refuse_logs_around(client: &Client, folders: &[PathBuf], files: &[PathBuf]) -> Result<()> {
    let homes = folders::homes_of_logs(folders, files);
    let homes = homes.iter().map(|home| home.to_string_lossy());
    // A host's name is no folder. The slash makes `hdfs://host` mean its root, not the user's home.
    let homes = homes.filter(|home| !home.ends_with(':')).map(|home| match &*home {
        "" => ".".to_owned(),
        home => literally(&format!("{}/", home.trim_end_matches('/'))),
    });
    let printed = client.list_what_exists(&homes.collect_vec())?;
    refuse_logs(&printed.lines().filter_map(Listed::parse).collect_vec())
}

/// Jobs start in a folder of their own, so a relative path on this machine must be made absolute.
fn anchor(client: &Client, files: &mut [Listed]) -> Result<()> {
    let is_relative = |file: &Listed| !bare(&file.path).starts_with('/');
    if files.iter().any(|file| is_relative(file) && Path::new(&file.path).exists())
        && client.fs(&["-df"], &["/".to_owned()])?.lines().any(|line| line.starts_with("file:"))
    {
        for file in files.iter_mut().filter(|file| is_relative(file)) {
            file.path = std::path::absolute(&file.path)?.display().to_string();
        }
    }
    Ok(())
}

/// Text that changes whenever one of the files does.
pub fn identify(client: &Client, files: &[Listed]) -> Result<String> {
    let paths = files.iter().map(|file| literally(&file.path)).collect_vec();
    let times = client.fs(&["-stat", "changed %Y"], &paths)?;
    let sums = client.fs(&["-checksum"], &paths)?;
    let times = times.lines().filter(|line| line.starts_with("changed "));
    let sums =
        sums.lines().filter(|line| line.matches('\t').count() >= 2 && !line.starts_with('\t'));
    let sizes = files.iter().map(|file| format!("{} {}\n", file.path, file.size));
    Ok(sizes.chain(times.chain(sums).map(|line| format!("{line}\n"))).collect())
}

#[test]
fn a_row_is_known_by_its_time() {
    let row = Listed::parse(
        "-rw-r--r--   3 ann Domain Users   120 2024-05-06 07:08 a 2024-05-06 07:08 b",
    )
    .unwrap();
    assert_eq!((row.size, &*row.path), (120, "a 2024-05-06 07:08 b"));
    assert!(Listed::parse("[0.003s][warning] 7 2024-05-06 07:08 a JVM speaks").is_none());
}
