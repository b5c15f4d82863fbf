//! The scripts, carried inside `mrgraph` so that the binaries alone are a working product.

use std::env;
use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::Command;

use anyhow::Error;
use itertools::Itertools;

use super::catalogue;
use crate::jobs::Entry;

macro_rules! carried {
    ($($path:literal),+ $(,)?) => {
        &[$(($path, include_str!(concat!("../../scripts/", $path)))),+]
    };
}

/// What the job scripts may `source`.
const SOURCED: &[(&str, &str)] = carried![
    "lib/job.sh",
    "lib/steps.sh",
    "lib/show.sh",
    "lib/local.sh",
    "lib/local-resume.sh",
    "lib/cluster.sh",
    "lib/cluster-files.sh",
    "lib/cluster-output.sh",
    "lib/cluster-resume.sh",
    "lib/hadoop.sh",
    "lib/hadoop-check.sh",
    "lib/hadoop-client.sh",
    "lib/hadoop-job.sh",
    "lib/hadoop-log.sh",
    "lib/spark.sh",
    "lib/spark-driver.sh",
    "chains/program.sh",
    "chains/triangles.sh",
];

/// The script with each `source` line replaced by the file that it names.
fn inlined(script: &str) -> String {
    let sourced = |line: &str| {
        let name = line.strip_prefix("source ")?.strip_suffix('"')?;
        SOURCED.iter().find(|(path, _)| name.ends_with(path)).map(|(_, text)| inlined(text))
    };
    script.lines().map(|line| sourced(line).unwrap_or_else(|| line.to_owned())).join("\n")
}

/// Becomes the job's script, and so returns only if that failed.
pub fn hand_over(entry: &Entry, arguments: &[OsString]) -> Error {
    let mut bash = Command::new("bash");
    // The text goes by the environment, where `ps` does not show it. The script unsets it.
    bash.args(["-c", r#"eval "$MRGRAPH_SCRIPT""#, "mrgraph"])
        .args(arguments)
        .env("MRGRAPH_SCRIPT", inlined(&entry.script));
    match env::current_exe() {
        Ok(program) if catalogue::custom().is_some() => bash.env("MRGRAPH_PROGRAM", program),
        Ok(program) => bash.envs(program.parent().map(|folder| ("MRGRAPH_BIN", folder))),
        Err(_) => &mut bash,
    };
    Error::new(bash.exec()).context("cannot start bash")
}
