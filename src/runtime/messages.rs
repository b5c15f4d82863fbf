//! How a node gathers messages from its list of senders.

use super::program::{Program, Schedule};
use crate::graph::Row;

/// All that the senders offer, combined. `offers` has a place for every sender.
#[inline]
pub fn combined<P: Program>(senders: Row, offers: &[P::Message]) -> P::Message {
    let none = P::Message::default();
    let add = |all, offer, weight| {
        let is_silent = P::SCHEDULE == Schedule::Frontier && offer == none;
        if is_silent { all } else { P::combine(all, P::along(offer, weight)) }
    };
    match senders.weights {
        [] => offered::<P>(senders, offers).fold(none, |all, offer| add(all, offer, None)),
        weights => offered::<P>(senders, offers)
            .zip(weights)
            .fold(none, |all, (offer, &weight)| add(all, offer, Some(weight))),
    }
}

#[inline]
fn offered<P: Program>(senders: Row, offers: &[P::Message]) -> impl Iterator<Item = P::Message> {
    senders.targets.iter().map(|&sender| offers[(sender >> P::DIRECTION.tag_bits()) as usize])
}

/// Combines messages by their keys, in a hash table that is only as large as the list in hand.
pub struct Groups<P: Program> {
    /// The place of each key's group, counted from 1.
    slots: Vec<u32>,
    groups: Vec<P::Message>,
    messages: Vec<P::Message>,
}

impl<P: Program> Groups<P> {
    pub fn new() -> Self {
        Self { slots: Vec::new(), groups: Vec::new(), messages: Vec::new() }
    }

    pub fn of(&mut self, senders: Row, offers: &[P::Message]) -> &[P::Message] {
        const AT_ONCE: usize = 256;
        let size = (2 * senders.targets.len()).next_power_of_two();
        self.slots.clear();
        self.slots.resize(size, 0);
        self.groups.clear();
        for targets in senders.targets.chunks(AT_ONCE) {
            // Fetching them first lets the cache misses overlap.
            self.messages.clear();
            self.messages.extend(offered::<P>(Row { targets, weights: &[] }, offers));
            for &message in &self.messages {
                let key = P::key(&message);
                let mut at = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
                loop {
                    let slot = &mut self.slots[at & (size - 1)];
                    match self.groups.get_mut((*slot as usize).wrapping_sub(1)) {
                        Some(group) if P::key(group) != key => at += 1,
                        Some(group) => break *group = P::combine(*group, message),
                        None => {
                            self.groups.push(message);
                            break *slot = self.groups.len() as u32;
                        }
                    }
                }
            }
        }
        &self.groups
    }
}
