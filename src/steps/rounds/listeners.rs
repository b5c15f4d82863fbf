//! Tells the senders which nodes will ignore their messages, so that those are never sent.
//!
//! Every partition gets a bit for each node of the graph, so this is done only while those bits
//! take a small share of the budget. The result is the same without it.

use anyhow::Result;
use foldhash::HashMap;

use super::parcels::{self, DEAF, id_of};
use super::post::Post;
use crate::graph::Node;
use crate::runtime::{Id, Mode, Program};
use crate::stream::{Counter, Records, Task};

const WORD: usize = u64::BITS as usize;

/// Reports the nodes of a partition that will ignore the next superstep's messages.
pub fn announce<P: Program>(
    partition: u64,
    (global, states): (&P::Global, &[P::State]),
    task: &mut Task,
) -> Result<()> {
    if P::SCHEDULE.mode != Mode::Grouped
        || task.aggregate(Counter::Nodes)? > task.budget() as u64 / 8
    {
        return Ok(());
    }
    let word_of = |states: &[P::State]| {
        let bits = states.iter().map(|state| (P::SCHEDULE.will_ignore)(global, state));
        bits.rfold(0_u64, |word, bit| 2 * word + u64::from(bit))
    };
    let words: Vec<(Id, u64)> = (0..)
        .step_by(WORD)
        .zip(states.chunks(WORD))
        .map(|(first, states): (Node, _)| (id_of(partition, first), word_of(states)))
        .filter(|&(_, word)| word != 0)
        .collect();
    if words.is_empty() {
        return Ok(());
    }
    let mut post = Post::new(DEAF, task);
    for sender in 0..task.aggregate(Counter::Partitions)? {
        words.iter().try_for_each(|word| post.send(&mut task.out, (sender, 0), word))?;
    }
    post.flush(&mut task.out)
}

/// The nodes that are worth a message in this superstep.
pub struct Listeners {
    /// A bit for each of the other nodes, under the first node of its word.
    deaf: HashMap<Id, u64>,
}

impl Listeners {
    pub fn read(records: &mut Records) -> Result<Self> {
        let mut deaf = HashMap::default();
        parcels::each_value(records, DEAF, |_, (first, word)| {
            deaf.insert(first, word);
            Ok(())
        })?;
        Ok(Self { deaf })
    }

    #[inline]
    pub fn include(&self, node: Id) -> bool {
        let bit = node % WORD as Id;
        self.deaf.get(&(node - bit)).is_none_or(|word| word >> bit & 1 == 0)
    }
}
