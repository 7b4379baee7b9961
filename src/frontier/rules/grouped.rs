//! Partitions beside switches: an undirected core with groups.

use super::partition::{Rule, empty_state, rules};
use super::switched::ArcRules;
use crate::frontier::slots::Slots;
use crate::frontier::state::Child;
use crate::network::Outcome;

pub struct Grouped<const N: usize> {
    pub rules: Vec<Rule<N>>,
    width: usize,
}

impl<const N: usize> Grouped<N> {
    pub fn new(slots: &Slots) -> Self {
        Self { rules: rules(&slots.steps).collect(), width: slots.width }
    }
}

/// As far as both go. For so few bytes, two overlapping words beat a call of `memcpy`.
#[inline(always)]
fn copy(from: &[u8], to: &mut [u8]) {
    match from.len().min(to.len()) {
        length @ 8..=16 => [0, length - 8].into_iter().for_each(|at| to[at..at + 8].copy_from_slice(&from[at..at + 8])),
        length => to[..length].copy_from_slice(&from[..length]),
    }
}

impl<const N: usize> ArcRules for Grouped<N> {
    fn bytes(&self) -> usize {
        self.width
    }

    fn start(&self, state: &mut [u8]) {
        state.copy_from_slice(&empty_state::<N>()[..self.width]);
    }

    fn apply(&self, step: usize, down: &mut [u8], up: Option<&mut [u8]>) -> [Option<Outcome>; 2] {
        let mut parent = empty_state::<N>();
        copy(down, &mut parent);
        let write = |child, bytes: &mut [u8]| match child {
            Child::<N>::Settled(outcome) => Some(outcome),
            Child::Open(state) => {
                copy(&state, bytes);
                None
            }
        };
        let (failed, working) = self.rules[step].children(&parent);
        [write(failed, down), up.and_then(|up| write(working.unwrap_or(failed), up))]
    }
}
