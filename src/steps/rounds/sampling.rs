//! Samples nodes across partitions. Each partition sends its lowest hashes to all of them,
//! and a node's index in the sample is the number of hashes below its own.

use anyhow::Result;

use super::parcels::{self, SAMPLED};
use super::post::Post;
use crate::graph::Names;
use crate::runtime::sample::{Sample, SampleIndexes};
use crate::stream::{Counter, Records, Task};

pub fn send_hashes(sample: Sample, names: &Names, task: &mut Task) -> Result<()> {
    let (hashes, mut post) = (sample.hashes(names), Post::new(SAMPLED, task));
    for partition in 0..task.aggregate(Counter::Partitions)? {
        hashes.iter().try_for_each(|(hash, _)| post.send(&mut task.out, (partition, 0), hash))?;
    }
    post.flush(&mut task.out)
}

pub fn receive(sample: Sample, names: &Names, records: &mut Records) -> Result<SampleIndexes> {
    let own = sample.hashes(names);
    // Count the hashes that fall in the gap before each of this partition's own.
    let mut counts = vec![0; own.len() + 1];
    parcels::each_value(records, SAMPLED, |_, hash: u128| {
        counts[own.partition_point(|&(own, _)| own <= hash)] += 1;
        Ok(())
    })?;
    let mut below = 0;
    Ok(SampleIndexes::new(own.iter().zip(counts).map_while(|(&(_, node), count)| {
        below += count;
        (below < sample.count).then_some((node, below))
    })))
}
