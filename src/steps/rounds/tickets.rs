//! Samples nodes across partitions. Each partition sends its lowest hashes (lots) to all of them,
//! and a node's ticket is the number of hashes below its own.

use anyhow::Result;

use super::parcels::{self, Post, TICKETS};
use crate::graph::Names;
use crate::runtime::draw::{Draw, Tickets};
use crate::stream::{Counter, Records, Task};

pub fn send_lots(draw: Draw, names: &Names, task: &mut Task) -> Result<()> {
    let (lots, mut post) = (draw.lots(names), Post::new(TICKETS, task));
    for partition in 0..task.aggregate(Counter::Partitions)? {
        lots.iter().try_for_each(|(lot, _)| post.send(&mut task.out, (partition, 0), lot))?;
    }
    post.flush(&mut task.out)
}

pub fn receive(draw: Draw, names: &Names, records: &mut Records) -> Result<Tickets> {
    let own = draw.lots(names);
    // Count the hashes that fall in the gap before each of this partition's own.
    let mut counts = vec![0; own.len() + 1];
    parcels::each_value(records, TICKETS, |_, lot: u128| {
        counts[own.partition_point(|&(own, _)| own <= lot)] += 1;
        Ok(())
    })?;
    let mut below = 0;
    Ok(Tickets::new(own.iter().zip(counts).map_while(|(&(_, node), count)| {
        below += count;
        (below < draw.count).then_some((node, below))
    })))
}
