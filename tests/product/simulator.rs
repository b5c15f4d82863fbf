//! Runs a job's own script, and does to each step what Hadoop does to it.
//!
//! The script's engine is replaced by one that asks this process to run the step. This says
//! nothing about Hadoop's options; `tests/hadoop.rs` does.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use fastrand::Rng;
use itertools::Itertools;
use tempfile::NamedTempFile;

use crate::support::plans::PLANS;
use crate::support::{Outcome, ROOT, command};

const ENGINE: &str = r#"
local_open() { :; }
local_deliver() { :; }
local_step() { (IFS=$'\t' && printf '%s\n' "$*"); IFS= read -r counters; }
start "#;

/// One run of a binary.
pub struct Call {
    pub program: String,
    pub options: Vec<String>,
    pub input: Vec<u8>,
}

impl Call {
    pub fn stage(&self) -> &str {
        stage_in(&self.options)
    }
}

fn stage_in(options: &[String]) -> &str {
    options.iter().find_map(|option| option.strip_prefix("--stage=")).unwrap_or("read")
}

#[derive(Default)]
pub struct Cluster {
    random: Rng,
    counters: BTreeMap<String, u64>,
    /// What the run has done.
    pub calls: Vec<Call>,
    pub stages: Vec<String>,
    pub plan: Option<&'static str>,
    /// How many mappers were given a side file.
    pub side_files: usize,
    /// The record that a reducer of the last step wrote for every mapper of the next.
    side_file: Option<NamedTempFile>,
}

/// The exit status and the message that a failed task leaves for the driver.
#[derive(Debug)]
pub struct Failure(pub i32, pub String);

type Lines = Vec<Vec<u8>>;
type Pairs = Vec<(Vec<u8>, Vec<u8>)>;

fn lines(text: &[u8]) -> Lines {
    text.split_inclusive(|&byte| byte == b'\n').map(<[u8]>::to_vec).collect()
}

impl Cluster {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), ..Self::default() }
    }

    /// The result's parts, merged.
    #[track_caller]
    pub fn run(&mut self, arguments: &[String], input: &str) -> String {
        self.try_run(arguments, input)
            .unwrap_or_else(|failure| panic!("{arguments:?}: {failure:?}"))
    }

    pub fn try_run(&mut self, arguments: &[String], input: &str) -> Result<String, Failure> {
        let path = format!("{ROOT}/scripts/{}.sh", arguments[0]);
        let script = std::fs::read_to_string(&path).unwrap().replace("\nstart ", ENGINE);
        let mut bash = command("bash");
        bash.args(["-c", &script, &path, "--quiet"]).args(&arguments[1..]);
        let mut driver = bash.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut parts, mut is_by_key) = (vec![lines(input.as_bytes())], false);
        for request in BufReader::new(driver.stdout.take().unwrap()).lines() {
            let words = request.unwrap().split('\t').map(str::to_owned).collect_vec();
            match self.step(&words[0], words[1] == "single", &words[2..], parts.concat()) {
                Ok(output) => parts = output,
                Err(failure) => {
                    driver.kill().unwrap();
                    driver.wait().unwrap();
                    return Err(failure);
                }
            }
            self.side_file = self.counters.get("broadcast").map(|&part| {
                let first = parts[part as usize - 1].iter().find(|line| line[0] != b'\t');
                let mut file = NamedTempFile::new().unwrap();
                file.write_all(first.unwrap()).map(|()| file).unwrap()
            });
            is_by_key = words[1] == "by-key";
            self.stages.push(stage_in(&words[2..]).to_owned());
            for plan in PLANS.into_iter().filter(|&plan| self.counters.get(plan) > Some(&0)) {
                assert_eq!(*self.plan.get_or_insert(plan), plan, "{arguments:?} ran several plans");
            }
            let counters = std::mem::take(&mut self.counters)
                .into_iter()
                .map(|(name, value)| format!("{name}={value}"))
                .join(" ");
            writeln!(driver.stdin.as_ref().unwrap(), "{counters}").unwrap();
        }
        assert!(driver.wait().unwrap().success());
        let key = |line: &Vec<u8>| {
            let first_field = line.iter().position(|&byte| byte == b'\t').filter(|_| is_by_key);
            line[..first_field.map_or(line.len() - 1, |tab| tab + 1)].to_vec()
        };
        let merged = parts.into_iter().kmerge_by(|a, b| key(a) < key(b));
        Ok(String::from_utf8(merged.concat()).unwrap())
    }

    fn step(
        &mut self,
        program: &str,
        is_single: bool,
        options: &[String],
        input: Lines,
    ) -> Result<Vec<Lines>, Failure> {
        let cuts = (0..self.random.usize(..3))
            .map(|_| self.random.usize(..=input.len()))
            .chain([0, input.len()])
            .sorted();
        let mut partitions = vec![Vec::new(); if is_single { 1 } else { self.random.usize(1..=3) }];
        let salt = self.random.u64(..);
        let side_file = self
            .side_file
            .iter()
            .map(|file| format!("--side-file={}", file.path().display()))
            .collect_vec();
        for (start, end) in cuts.tuple_windows() {
            self.side_files += side_file.len();
            let mapper = (format!("{program}-map"), &side_file[..], 0);
            for mut line in self.task(mapper, options, input[start..end].concat())? {
                line.pop();
                let mut fields = line.splitn(3, |&byte| byte == b'\t');
                let key = fields.by_ref().take(2).collect_vec();
                let mut hasher = DefaultHasher::new();
                (salt, key[0]).hash(&mut hasher);
                let partition =
                    if key[0].is_empty() { 0 } else { hasher.finish() as usize % partitions.len() };
                partitions[partition]
                    .push((key.join(&b'\t'), fields.next().unwrap_or_default().to_vec()));
            }
        }
        let reduce = |(part, mut records): (usize, Pairs)| {
            self.random.shuffle(&mut records);
            records.sort_by(|a, b| a.0.cmp(&b.0));
            let input = records
                .iter()
                .flat_map(|(key, value)| [key, &b"\t"[..], value, b"\n"].concat())
                .collect_vec();
            let before = self.counters.clone();
            let output = self.task((format!("{program}-reduce"), &[], part), options, input)?;
            if records.is_empty() {
                self.counters = before;
                return Ok(Vec::new());
            }
            Ok(output)
        };
        partitions.into_iter().enumerate().map(reduce).collect()
    }

    fn task(
        &mut self,
        (program, own_options, part): (String, &[String], usize),
        options: &[String],
        input: Vec<u8>,
    ) -> Result<Lines, Failure> {
        let mut task = command(&program);
        task.args(options).args(own_options).arg("--relay").env("mapreduce_job_id", "job_1");
        let outcome = Outcome::of(task.env("mapreduce_task_partition", part.to_string()), &input);
        let output = outcome.text();
        if let Some(record) = output.lines().find(|line| line.starts_with("\terror-")) {
            let (_, _, status, message) = record.splitn(4, '\t').collect_tuple().unwrap();
            return Err(Failure(status.parse().unwrap(), message.to_owned()));
        }
        for counter in
            outcome.stderr.lines().filter_map(|line| line.strip_prefix("reporter:counter:mrgraph,"))
        {
            let (name, amount) = counter.split_once(',').unwrap();
            *self.counters.entry(name.to_owned()).or_default() += amount.parse::<u64>().unwrap();
        }
        self.calls.push(Call { program, options: options.to_vec(), input });
        Ok(lines(output.as_bytes()))
    }
}
