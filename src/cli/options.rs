//! The options that every job has.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::{Args, ValueEnum};

use crate::stream::{Plan, exit};

const HEADING: &str = "Options of every job";

#[derive(Args)]
pub struct Inputs {
    /// Files, which may be compressed, folders of part files, or a prepared graph; '-' or none for standard input
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
}

impl Inputs {
    pub fn or_stdin(&self) -> &[PathBuf] {
        static STDIN: LazyLock<[PathBuf; 1]> = LazyLock::new(|| ["-".into()]);
        if self.inputs.is_empty() { &*STDIN } else { &self.inputs }
    }

    pub fn say_if_waiting(&self) {
        let reads_stdin = self.or_stdin().iter().any(|path| path == Path::new("-"));
        if reads_stdin && io::stdin().is_terminal() {
            exit::say("waiting for input from the terminal; end it with Ctrl-D, or name a file");
        }
    }
}

/// What a job and each of its binaries take alike.
#[derive(Args)]
pub struct TaskOptions {
    /// Budget of each mapper and reducer, such as 64K, 512M or 4G [default: a quarter of the memory; 1G on a cluster]
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = HEADING)]
    pub memory: Option<usize>,
    /// How to hold the graph; the result is the same
    #[arg(long, value_enum, default_value_t, help_heading = HEADING)]
    pub plan: Plan,
    /// Threads in a task [default: one for each core; 1 on a cluster]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = HEADING)]
    pub threads: Option<u16>,
    /// Print no progress, notes or warnings
    #[arg(long, short, help_heading = HEADING)]
    pub quiet: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug, Default, PartialEq)]
pub enum Engine {
    #[default]
    Local,
    Hadoop,
    Spark,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
pub enum OutputFormat {
    #[default]
    Tsv,
    Csv,
    Jsonl,
    Parquet,
    Graphml,
    Dot,
}

impl OutputFormat {
    pub fn title(self) -> &'static str {
        ["tab-separated text", "CSV", "JSON Lines", "Parquet", "GraphML", "DOT"][self as usize]
    }
}

/// What a command takes that has no steps, and so holds the nodes itself.
#[derive(Args)]
pub struct OneTaskOptions {
    /// The budget, which must hold the nodes [default: a quarter of the memory]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory: Option<usize>,
    /// Threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print no progress, notes or warnings
    #[arg(long, short)]
    pub quiet: bool,
}

/// What only a whole job takes.
#[derive(Args)]
pub struct RunOptions {
    /// A file, put in place when whole; on a cluster a new folder of parts [default: standard output]
    #[arg(long, short, value_name = "PATH", help_heading = HEADING)]
    pub output: Option<PathBuf>,
    /// Tab-separated rows, a table with a header or with types, or a graph file if the rows are edges
    #[arg(long, value_enum, value_name = "FORMAT", help_heading = HEADING)]
    pub output_format: Option<OutputFormat>,
    /// Add the other columns of this table of nodes to each row that starts with a node; may be repeated
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    pub names: Vec<PathBuf>,
    /// In CSV, put no ' before an id that a spreadsheet would run as a formula
    #[arg(long, help_heading = HEADING)]
    pub raw_ids: bool,
    /// Where the steps run
    #[arg(long, value_enum, default_value_t, help_heading = HEADING)]
    pub engine: Engine,
    /// Reduce tasks on a cluster [default: chosen from the size of each step's input]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = HEADING)]
    pub reducers: Option<u32>,
    /// Ship the binaries in this folder to the cluster, if its machines are unlike this one
    #[arg(long, value_name = "DIR", help_heading = HEADING)]
    pub cluster_binaries: Option<PathBuf>,
    /// Keep finished steps there, so that the same command goes on from the last one
    #[arg(long, value_name = "DIR", help_heading = HEADING)]
    pub work_dir: Option<PathBuf>,
    /// Print each distinct step's command, and run none
    #[arg(long, help_heading = HEADING)]
    pub dry_run: bool,
    /// End each step's line with its raw counters, which may change between versions
    #[arg(long, help_heading = HEADING)]
    pub counters: bool,
    /// A setting for Hadoop, or for its file systems under Spark; may be repeated
    #[arg(short = 'D', value_name = "KEY=VALUE", value_parser = parse_setting, help_heading = HEADING)]
    pub settings: Vec<String>,
    /// Spark's master, such as yarn or spark://HOST:7077 [default: the site's own]
    #[arg(id = "spark master", long = "master", value_name = "URL", help_heading = HEADING)]
    pub master: Option<String>,
    /// A setting for Spark; may be repeated
    #[arg(id = "spark conf", long = "conf", value_name = "KEY=VALUE", value_parser = parse_setting, help_heading = HEADING)]
    pub spark_settings: Vec<String>,
}

const UNITS: [(char, u32); 4] = [('T', 40), ('G', 30), ('M', 20), ('K', 10)];

pub fn parse_size(text: &str) -> Result<usize, String> {
    let text = text.to_ascii_uppercase();
    let text = text.strip_suffix("IB").or(text.strip_suffix('B')).unwrap_or(&text);
    let unit = UNITS.iter().find_map(|&(letter, shift)| Some((text.strip_suffix(letter)?, shift)));
    let (number, shift) = unit.unwrap_or((text, 0));
    match number.parse::<f64>().map(|number| number * (1_u64 << shift) as f64) {
        Ok(bytes) if (4096.0..1e16).contains(&bytes) => Ok(bytes as usize),
        _ => Err("give a size from 4K, such as 64K, 512M or 4G".to_owned()),
    }
}

pub fn print_size(bytes: usize) -> String {
    let unit = UNITS.iter().find(|(_, shift)| bytes.trailing_zeros() >= *shift);
    unit.map_or(bytes.to_string(), |(letter, shift)| format!("{}{letter}", bytes >> shift))
}

fn parse_setting(text: &str) -> Result<String, String> {
    match text.split_once('=') {
        Some((key, _)) if !key.is_empty() && !key.starts_with('-') => Ok(text.to_owned()),
        _ => Err("give KEY=VALUE".to_owned()),
    }
}
