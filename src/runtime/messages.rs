//! How a node gathers messages from its list of senders.

use super::program::Program;
use crate::base::prefetch::prefetch_at;
use crate::graph::{Node, Row};

/// Combines the messages of all the senders. Each is listed by its place in `offers`.
#[inline(always)]
pub fn combined<P: Program>(senders: Row, offers: &[P::Message]) -> P::Message {
    let none = P::Message::default();
    let add = |all, offer, weight| {
        if offer == none { all } else { P::combine(all, P::along(offer, weight)) }
    };
    let mut all = none;
    match senders.weights {
        [] => each_offer::<P>(senders, 0, offers, |_, offer| all = add(all, offer, 1.0)),
        weights => {
            each_offer::<P>(senders, 0, offers, |at, offer| all = add(all, offer, weights[at]))
        }
    }
    all
}

/// Visits each sender's message. The end of a list is hard to predict, so cache misses only overlap
/// across lists if they are prefetched.
#[inline(always)]
fn each_offer<P: Program>(
    senders: Row,
    tag_bits: u32,
    offers: &[P::Message],
    mut visit: impl FnMut(usize, P::Message),
) {
    let place = |sender: Node| (sender >> tag_bits) as usize;
    let ahead = if senders.ahead.is_empty() { senders.targets } else { senders.ahead };
    for (at, (&sender, &later)) in senders.targets.iter().zip(ahead).enumerate() {
        prefetch_at(offers, place(later));
        visit(at, offers[place(sender)]);
    }
}

/// Combines messages by key, in a hash table sized for the current list.
pub struct Groups<P: Program> {
    /// The index in `groups` plus 1, or 0 for an empty slot.
    slots: Vec<u32>,
    groups: Vec<P::Message>,
    tag_bits: u32,
}

impl<P: Program> Groups<P> {
    pub fn new(program: &P) -> Self {
        Self {
            slots: Vec::new(),
            groups: Vec::new(),
            tag_bits: program.needs().direction.tag_bits(),
        }
    }

    pub fn of(&mut self, senders: Row, offers: &[P::Message]) -> &[P::Message] {
        let size = (2 * senders.targets.len()).next_power_of_two();
        self.slots.clear();
        self.slots.resize(size, 0);
        self.groups.clear();
        each_offer::<P>(senders, self.tag_bits, offers, |at, offer| {
            if offer == P::Message::default() {
                return;
            }
            let message = P::along(offer, senders.weights.get(at).copied().unwrap_or(1.0));
            let key = (P::SCHEDULE.key)(&message);
            let mut at = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize;
            loop {
                let slot = &mut self.slots[at & (size - 1)];
                match self.groups.get_mut((*slot as usize).wrapping_sub(1)) {
                    Some(group) if (P::SCHEDULE.key)(group) != key => at += 1,
                    Some(group) => break *group = P::combine(*group, message),
                    None => {
                        self.groups.push(message);
                        break *slot = self.groups.len() as u32;
                    }
                }
            }
        });
        &self.groups
    }
}
