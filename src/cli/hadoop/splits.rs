//! Decides how each file on the cluster is read: in splits, whole, or through the client.
//!
//! A mapper that gets a whole file sniffs it as on one machine. So the driver looks only at the
//! files that Hadoop would split or unpack.

use std::path::Path;

use anyhow::{Context, Result};
use foldhash::HashMap;
use itertools::Itertools;

use super::survey::Finding;
use crate::cli::cluster::client::{Client, literally};
use crate::cli::cluster::listing::{Listed, bare};
use crate::cli::cluster::start::CODEC_ENDINGS;
use crate::input::dialect::Sniffed;

fn codec(file: &Listed) -> Option<usize> {
    CODEC_ENDINGS.iter().position(|ending| file.path.ends_with(ending))
}

/// The user's last value for the setting, under either of its names.
fn setting(client: &Client, names: [&str; 2]) -> Option<u64> {
    let mut settings = client.settings.iter().rev().filter_map(|setting| setting.split_once('='));
    settings.find(|(name, _)| names.contains(name))?.1.trim().parse().ok()
}

pub fn smallest_split_of_the_user(client: &Client) -> u64 {
    setting(client, ["mapreduce.input.fileinputformat.split.minsize", "mapred.min.split.size"])
        .unwrap_or(1)
}

/// The files that Hadoop would unpack, or cut into splits.
pub fn worth_a_look<'a>(client: &Client, files: &'a [Listed]) -> Result<Vec<&'a Listed>> {
    let Some(largest) = files.iter().max_by_key(|file| file.size) else { return Ok(Vec::new()) };
    let printed = client.fs(&["-stat", "block %o"], &[literally(&largest.path)])?;
    let block = printed.lines().find_map(|line| line.strip_prefix("block ")?.parse::<u64>().ok());
    let mappers = setting(client, ["mapreduce.job.maps", "mapred.map.tasks"]).unwrap_or(1);
    let share = files.iter().map(|file| file.size).sum::<u64>() / mappers.max(1);
    let split = block
        .context("hadoop fs -stat gave no block size")?
        .min(share)
        .max(smallest_split_of_the_user(client));
    Ok(files.iter().filter(|file| file.size > split || codec(file).is_some()).collect())
}

#[derive(Default)]
pub struct Choice {
    pub in_place: Vec<Listed>,
    /// Hadoop could not unpack these.
    pub copied: Vec<Listed>,
    /// The files that may be split, and what there is to say about them.
    pub split: Vec<Sniffed>,
    pub remarks: Vec<String>,
    /// Hadoop must make no split smaller than this.
    pub smallest_split: u64,
}

pub fn choose(files: Vec<Listed>, findings: Vec<Finding>) -> Choice {
    let key = |path: &str| Sniffed::key_of(bare(path));
    // A mapper could not tell apart two files with the same key.
    let namesakes = files.iter().map(|file| key(&file.path)).counts();
    let mut by_size = HashMap::<u64, Vec<Finding>>::default();
    findings.into_iter().for_each(|finding| by_size.entry(finding.size).or_default().push(finding));
    let (mut choice, mut splittable) = (Choice::default(), Vec::new());
    for file in files {
        let same_size = by_size.entry(file.size).or_default();
        let found = same_size
            .iter()
            .position(|finding| Path::new(bare(&finding.path)).ends_with(bare(&file.path)));
        let finding = found.map(|at| same_size.swap_remove(at));
        match (codec(&file), finding) {
            (Some(_), None) => {
                choice.copied.push(file);
                continue;
            }
            (Some(1..), _) => {}
            (_, Some(Finding { path, dialect: Some(mut dialect), remarks, .. }))
                if namesakes[&key(&file.path)] == 1 =>
            {
                // Hadoop drops a byte-order mark, which may have stood before the preamble.
                dialect.preamble.bytes += if dialect.preamble.bytes > 0 { 3 } else { 0 };
                choice.smallest_split = choice.smallest_split.max(dialect.preamble.bytes as u64);
                let sniffed = Sniffed {
                    path: Sniffed::key_of(&path),
                    name: file.path.clone(),
                    dialect,
                    is_in_place: true,
                };
                splittable.push((file.size, sniffed, remarks));
            }
            _ => choice.smallest_split = choice.smallest_split.max(file.size),
        }
        choice.in_place.push(file);
    }
    let split = splittable.into_iter().filter(|(size, ..)| *size > choice.smallest_split);
    (choice.split, choice.remarks) = split.map(|(_, sniffed, remarks)| (sniffed, remarks)).unzip();
    choice
}
