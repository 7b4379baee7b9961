//! Partitions beside switches: an undirected core with groups.

use super::partition::{Rule, empty_state, rules};
use super::switched::ArcRules;
use crate::frontier::slots::Slots;
use crate::frontier::state::Child;
use crate::network::Outcome;

pub struct Grouped<const N: usize> {
    rules: Vec<Rule<N>>,
    width: usize,
}

impl<const N: usize> Grouped<N> {
    pub fn new(slots: &Slots) -> Self {
        Self { rules: rules(&slots.steps).collect(), width: slots.width }
    }

    /// The label that this step's arc gives to the parts that it joins.
    pub fn joined(&self, step: usize, labels: [u8; 2]) -> u8 {
        self.rules[step].effect(labels).joined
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
        parent[..self.width].copy_from_slice(down);
        let write = |child, bytes: &mut [u8]| match child {
            Child::<N>::Settled(outcome) => Some(outcome),
            Child::Open(state) => {
                bytes.copy_from_slice(&state[..self.width]);
                None
            }
        };
        let (failed, working) = self.rules[step].children(&parent);
        [write(failed, down), up.and_then(|up| write(working.unwrap_or(failed), up))]
    }
}
