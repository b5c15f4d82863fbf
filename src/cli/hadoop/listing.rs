//! The files behind paths on a Hadoop file system, by the same rules as on one machine.
//!
//! It takes one call for each level of folders, however many files and folders there are.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;

use super::client::{Client, WILDCARDS, as_operand, literally};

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

    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    pub fn is_hidden(&self) -> bool {
        is_hidden(self.name())
    }

    /// Whether a wildcard of the pattern stood for a hidden name.
    fn is_hidden_from(&self, pattern: &str) -> bool {
        let mut pairs = self.path.rsplit('/').zip(pattern.trim_end_matches('/').rsplit('/'));
        pairs.any(|(name, wanted)| {
            is_hidden(name) && !is_hidden(wanted) && wanted.contains(WILDCARDS)
        })
    }
}

fn is_hidden(name: &str) -> bool {
    name.starts_with(['_', '.'])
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
    let mut files = Vec::new();
    for pattern in patterns {
        // A path that names nothing as it stands may be a pattern.
        let matched = rows(client, &["-ls", "-d"], &[literally(pattern)]).or_else(|_| {
            let mut matched = rows(client, &["-ls", "-d"], &[as_operand(pattern)])?;
            matched.retain(|row| !row.is_hidden_from(pattern));
            anyhow::Ok(matched)
        });
        for row in matched.with_context(|| format!("cannot open {pattern}"))? {
            if row.is_folder { unopened.push(literally(&row.path)) } else { files.push(row) }
        }
    }
    let is_named = |row: &Listed| {
        plain.iter().any(|path| {
            Path::new(bare(path.trim_start_matches("./"))) == Path::new(bare(&row.path))
        })
    };
    while !unopened.is_empty() {
        for row in
            rows(client, &["-ls"], &std::mem::take(&mut unopened)).with_context(cannot_open)?
        {
            if row.is_hidden() && (row.is_folder || !is_named(&row)) {
                continue;
            }
            ensure!(
                !row.is_folder || row.name().contains('='),
                "{}: it holds the folder {}, which is not named key=value; name such folders themselves",
                cannot_open(),
                row.path
            );
            if row.is_folder { unopened.push(literally(&row.path)) } else { files.push(row) }
        }
    }
    files.retain(|file| file.size > 0);
    anchor(client, &mut files)?;
    Ok(files)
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

/// A configuration file that makes the files a job's input. A command line could not hold so many.
pub fn as_configuration<'a>(files: impl IntoIterator<Item = &'a Listed>) -> String {
    let mut paths = files
        .into_iter()
        .map(|file| literally(&file.path).replace('\\', r"\\").replace(',', r"\,"));
    let paths = paths.join(",").replace('&', "&amp;").replace('<', "&lt;");
    // Cut at line feeds alone, a file reaches its mapper as it is stored.
    let settings = [
        ("mapreduce.input.fileinputformat.inputdir", &*paths),
        ("textinputformat.record.delimiter", "&#10;"),
    ];
    let settings = settings.iter().filter(|_| !paths.is_empty());
    let mut settings = settings.map(|(name, value)| {
        format!("<property><name>{name}</name><value>{value}</value></property>")
    });
    format!("<configuration>{}</configuration>\n", settings.join(""))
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
