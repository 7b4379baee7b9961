//! An arc order as steps on numbered slots.

use crate::network::{Graph, Probability};

/// A slot's label has seven bits, and one value of them marks a failed node.
pub const MAX_WIDTH: usize = 127;

/// A frontier node that a step touches.
#[derive(Clone, Copy, Debug)]
pub struct End {
    pub node: u32,
    pub slot: u8,
    /// The node is a terminal, and this is its first step.
    pub marks: bool,
    pub leaves: bool,
    /// Orders the nodes by when they leave the frontier.
    pub stay: u32,
}

/// Deciding one component. A node's step has that node at both ends, and comes before its first arc.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub component: usize,
    pub probability: Probability,
    pub ends: [End; 2],
    pub all_terminals_seen: bool,
}

impl Step {
    pub fn is_node(&self) -> bool {
        self.ends[0].node == self.ends[1].node
    }
}

/// A component to decide.
#[derive(Clone, Copy)]
pub struct Decision {
    pub component: usize,
    pub probability: Probability,
}

/// The steps of a core, with the slots that its nodes take.
pub struct Slots {
    pub steps: Vec<Step>,
    pub width: usize,
}

impl Slots {
    /// `None` if the frontier grows wider than `MAX_WIDTH`. Without `node_steps`, there is a step for each arc alone.
    pub fn new(core: &Graph, order: &[u32], node_steps: bool) -> Option<Self> {
        let mut stay = vec![0; core.node_count()];
        for (place, &node) in (0..).zip(order.iter().flat_map(|&arc| &core.ends[arc as usize])) {
            stay[node as usize] = place;
        }
        let mut slots = vec![None; core.node_count()];
        let (mut occupied, mut width) = (0u128, 0);
        let mut unseen_terminals = core.terminals().count();
        let mut steps = Vec::with_capacity(order.len());
        for (index, &arc) in (0..).zip(order) {
            let [first, second] = core.ends[arc as usize].map(|node| {
                let enters = slots[node as usize].is_none();
                let slot = *slots[node as usize].get_or_insert(occupied.trailing_ones() as u8);
                if slot as usize >= MAX_WIDTH {
                    return None;
                }
                occupied |= 1 << slot;
                width = width.max(slot as usize + 1);
                let marks = enters && core.terminal[node as usize];
                unseen_terminals -= usize::from(marks);
                let end = End { node, slot, marks, leaves: false, stay: stay[node as usize] };
                if enters && node_steps && core.is_fallible(node) {
                    let (component, probability) = (core.node_component(node), core.nodes[node as usize]);
                    steps.push(Step { component, probability, ends: [end; 2], all_terminals_seen: false });
                }
                Some(End { leaves: end.stay / 2 == index, ..end })
            });
            let ends = [first?, second?];
            ends.iter().filter(|end| end.leaves).for_each(|end| occupied &= !(1 << end.slot));
            let probability = core.arcs[arc as usize];
            steps.push(Step { component: arc as usize, probability, ends, all_terminals_seen: unseen_terminals == 0 });
        }
        Some(Self { steps, width })
    }
}
