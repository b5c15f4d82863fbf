//! Runs the built binaries as a user would.
#![allow(dead_code, reason = "each test binary uses a part")]

pub mod cases;
pub mod graphs;
pub mod hadoop_blocks;
pub mod logged_tables;
pub mod plans;
pub mod reading;
pub mod reference;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use itertools::Itertools;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub fn binaries() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_mrgraph")).parent().unwrap()
}

/// Every job, going by the scripts, so that a new one cannot be left out of a suite.
pub fn jobs() -> Vec<String> {
    let names = entries(Path::new(ROOT).join("scripts")).into_iter().filter(|path| path.is_file());
    names.map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned()).collect()
}

pub fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// A program with our binaries first on its PATH.
pub fn command(program: &str) -> Command {
    let mut command = Command::new(program);
    command.env("PATH", format!("{}:{}", binaries().display(), env::var("PATH").unwrap()));
    command.env("MRGRAPH_BIN", binaries());
    command
}

/// One of the package's examples, with no binary of ours on its PATH.
pub fn example(name: &str) -> Command {
    Command::new(binaries().join("examples").join(name))
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command, input: impl AsRef<[u8]>) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
        let output = thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        Self {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn text(&self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        String::from_utf8(self.stdout.clone()).unwrap()
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        assert_eq!(String::from_utf8_lossy(&self.stdout), "", "a partial result");
        words
            .iter()
            .for_each(|word| assert!(self.stderr.contains(word), "no {word:?} in {}", self.stderr));
    }

    pub fn steps(&self) -> usize {
        self.stderr.lines().filter(|line| line.starts_with("step ")).count()
    }

    /// The steps that each ran one superstep.
    pub fn supersteps(&self) -> usize {
        let openings = [": started the supersteps", ": round ", ": superstep ", ": stopped"];
        openings.iter().map(|words| self.stderr.matches(words).count()).sum()
    }

    #[track_caller]
    pub fn plan(&self) -> Option<&str> {
        plans::plan_shown(&self.stderr)
    }

    /// The last value that a step line shows for the counter, under `--counters`.
    pub fn counter(&self, name: &str) -> Option<u64> {
        let words = self.stderr.split([' ', ']']).filter_map(|word| word.split_once('='));
        words.rev().find(|&(shown, _)| shown == name).map(|(_, value)| value.parse().unwrap())
    }
}

pub fn mrgraph(
    arguments: impl IntoIterator<Item = impl AsRef<std::ffi::OsStr>>,
    input: impl AsRef<[u8]>,
) -> Outcome {
    Outcome::of(command("mrgraph").args(arguments), input)
}

/// With arguments that hold no spaces.
pub fn run(line: &str, input: impl AsRef<[u8]>) -> Outcome {
    mrgraph(line.split_whitespace(), input)
}

pub fn shell(folder: &(impl AsRef<Path> + ?Sized), script: &str) -> Outcome {
    Outcome::of(command("bash").args(["-o", "pipefail", "-c", script]).current_dir(folder), "")
}

pub fn folder_with(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

/// The same rows, with numbers equal to within the relative error.
#[track_caller]
pub fn assert_close(found: &str, expected: &str, error: f64) {
    assert_eq!(found.lines().count(), expected.lines().count(), "{found}\nshould be\n{expected}");
    for (found, expected) in found.lines().zip(expected.lines()) {
        let is_close = |(value, expected): (&str, &str)| {
            let [value, expected] = [value, expected].map(|text| text.parse::<f64>().unwrap());
            value == expected || (value - expected).abs() <= error * expected.abs() + 1e-15
        };
        let mut fields = found.split('\t').zip_eq(expected.split('\t'));
        let has_its_key = fields.next().is_some_and(|(key, expected)| key == expected);
        assert!(has_its_key && fields.all(is_close), "{found} should be {expected}");
    }
}
