//! Calls `hadoop fs`, or its like in Spark's driver. A call may start a JVM, so it takes many paths.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow};
use itertools::Itertools;

/// This many paths fit on one command line on any system.
pub const PATHS_AT_ONCE: usize = 1000;

pub struct Client {
    /// The words that stand for `hadoop`.
    pub command: Vec<OsString>,
    /// The user's `-D` settings, which may name the file system or its endpoint.
    pub settings: Vec<String>,
}

impl Client {
    pub fn options(&self) -> impl Iterator<Item = &str> {
        self.settings.iter().flat_map(|setting| ["-D", setting])
    }

    pub fn hadoop(&self, action: &str) -> Command {
        let mut command = Command::new(&self.command[0]);
        command.args(&self.command[1..]).arg(action).stdin(Stdio::null());
        command
    }

    /// `hadoop fs`, still without its arguments.
    pub fn fs_command(&self) -> Command {
        let mut command = self.hadoop("fs");
        command.args(self.options());
        command
    }

    /// What `hadoop fs` prints for the paths. A JVM may print lines of its own among that.
    pub fn fs(&self, action: &[&str], patterns: &[String]) -> Result<String> {
        let print = |patterns| output_of(self.fs_command().args(action).args(patterns));
        patterns.chunks(PATHS_AT_ONCE).map(print).collect()
    }

    /// What `hadoop fs -ls` prints for those of the folders that exist and can be read.
    pub fn list_what_exists(&self, folders: &[String]) -> Result<String> {
        let print = |folders| {
            let output = self.fs_command().arg("-ls").args(folders).output();
            Ok(String::from_utf8_lossy(&output.context("cannot start hadoop")?.stdout).into_owned())
        };
        folders.chunks(PATHS_AT_ONCE).map(print).collect()
    }

    /// Hadoop's version, such as `[3, 3, 5]`, if it tells.
    pub fn version(&self) -> Option<[u32; 3]> {
        let printed = output_of(&mut self.hadoop("version")).ok()?;
        printed.lines().find_map(|line| {
            let numbers = line.strip_prefix("Hadoop ")?.split(['.', '-']);
            numbers.map_while(|number| number.parse().ok()).next_array()
        })
    }

    /// Writes the files one after another into a local file with a plain name.
    pub fn fetch<'a>(&self, paths: impl Iterator<Item = &'a str>, to: &Path) -> Result<()> {
        let (folder, name) = to.parent().zip(to.file_name()).context("no file was named")?;
        // The target is parsed as a URI, which the folder's path may not be.
        output_of(
            self.fs_command()
                .arg("-getmerge")
                .args(paths.map(literally))
                .arg(name)
                .current_dir(folder),
        )
        .map(drop)
    }
}

fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().context("cannot start hadoop")?;
    let [printed, log] =
        [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
    if output.status.success() { Ok(printed) } else { Err(anyhow!("{}", cause_in(&log))) }
}

/// The line of `hadoop fs`'s stderr that says why it failed. Launchers, the JVM and loggers write
/// there too.
pub fn cause_in(log: &str) -> &str {
    const ACTIONS: &str = "cat checksum cp df getmerge ls mkdir mv put rm stat test touchz";
    let is_verdict = |line: &&str| {
        let action = line.split_once(": ").map(|(action, _)| action.trim_start_matches('-'));
        ACTIONS.split(' ').any(|known| action == Some(known))
    };
    let is_thrown = |line: &&str| {
        let mut words = line.split([' ', ':']).take(5);
        !line.starts_with(char::is_whitespace)
            && words.any(|word| word.ends_with("Exception") || word.ends_with("Error"))
    };
    let lines = log.lines().filter(|line| !line.trim().is_empty()).collect_vec();
    let verdict = lines.iter().position(is_verdict);
    // After these words, the exception follows on a line of its own.
    let told = verdict.map(|at| lines[at]).filter(|line| !line.ends_with("Fatal internal error"));
    let thrown = || lines[verdict.unwrap_or(0)..].iter().copied().find(is_thrown);
    told.or_else(thrown)
        .or(lines.last().copied())
        .unwrap_or("hadoop fs failed, and printed nothing")
}

pub const WILDCARDS: [char; 7] = ['*', '?', '[', ']', '{', '}', '\\'];

/// The path with nothing left in it that Hadoop would take for a pattern or an option.
pub fn literally(path: &str) -> String {
    let escaped = path
        .chars()
        .flat_map(|letter| WILDCARDS.contains(&letter).then_some('\\').into_iter().chain([letter]));
    as_operand(&String::from_iter(escaped))
}

pub fn as_operand(path: &str) -> String {
    if path.starts_with('-') { format!("./{path}") } else { path.to_owned() }
}

#[test]
fn the_cause_is_found_among_noise() {
    let noise = "Picked up JAVA_TOOL_OPTIONS: -Xss1m\nWARNING: HADOOP_PREFIX has been replaced\nSLF4J: Found binding\n";
    for (log, cause) in [
        ("ls: `x': No such file or directory\nbye\n", "ls: `x': No such file or directory"),
        (
            "-ls: Fatal internal error\njava.lang.RuntimeException: no class\n\tat x\n",
            "java.lang.RuntimeException: no class",
        ),
        (
            "Exception in thread \"main\" java.lang.Error\n\tat x\n",
            "Exception in thread \"main\" java.lang.Error",
        ),
        ("ERROR: JAVA_HOME is not set\n", "ERROR: JAVA_HOME is not set"),
    ] {
        assert_eq!(cause_in(&format!("{noise}{log}")), cause);
    }
}
