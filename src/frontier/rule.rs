//! What one step does to a state: the problem's rules, apart from the engines that apply them.
//!
//! A state has a byte for each slot. It names the slot of the part's member that stays longest on the
//! frontier, so a node can leave without relabelling the others, and equal partitions have equal
//! bytes. A free slot names itself.

use super::program::{Program, Step};
use crate::network::Outcome;

pub type State<const N: usize> = [u8; N];

/// Set in the labels of a part that holds a terminal.
pub const MARK: u8 = 0x80;
/// The label of a failed node.
pub const DEAD: u8 = 0x7f;

pub fn empty_state<const N: usize>() -> State<N> {
    std::array::from_fn(|slot| slot as u8)
}

#[derive(Clone, Copy)]
pub enum Child<const N: usize> {
    Open(State<N>),
    Settled(Outcome),
}

pub struct Rule<const N: usize> {
    pub step: Step,
    slots: [usize; 2],
    marks: [u8; 2],
    /// For an end that leaves, the label that it has when alone; otherwise a label that none has.
    alone: [u8; 2],
    /// Applied to a whole state: the marks to set, the slots that stay, and the free slots' labels.
    entering: State<N>,
    staying: State<N>,
    freed: State<N>,
    stay: [u32; 128],
}

/// The rules of a program's steps, in order.
pub fn rules<const N: usize>(program: &Program) -> impl Iterator<Item = Rule<N>> + '_ {
    let mut stay = [0; 128];
    program.steps.iter().map(move |&step| {
        let (mut entering, mut staying, mut freed) = ([0; N], [0xff; N], [0; N]);
        for end in step.ends {
            let slot = end.slot as usize;
            stay[slot] = end.stay;
            entering[slot] = if end.marks { MARK } else { 0 };
            if end.leaves || step.is_node() {
                (staying[slot], freed[slot]) = (0, if end.leaves { end.slot } else { DEAD });
            }
        }
        let slots = step.ends.map(|end| end.slot as usize);
        let alone = step.ends.map(|end| if end.leaves { end.slot } else { DEAD | MARK });
        Rule { step, slots, marks: slots.map(|slot| entering[slot]), alone, entering, staying, freed, stay }
    })
}

impl<const N: usize> Rule<N> {
    /// The child if the component fails, and the child if it works, unless that is the same.
    #[inline(always)]
    pub fn children(&self, parent: &State<N>) -> (Child<N>, Option<Child<N>>) {
        if self.step.is_node() {
            return (Child::Open(self.release(*parent)), Some(Child::Open(*parent)));
        }
        let [a, b] = [0, 1].map(|end| parent[self.slots[end] % N] | self.marks[end]);
        let mut state = *parent;
        (0..N).for_each(|slot| state[slot] |= self.entering[slot]);
        let down = self.settle(state, a, b);
        // The arc is moot within one part, at a failed node, or at a plain node that leaves alone.
        if (a == b) | (a == DEAD) | (b == DEAD) | (a == self.alone[0]) | (b == self.alone[1]) {
            return (down, None);
        }
        let longer = if self.stay[(a & !MARK) as usize] > self.stay[(b & !MARK) as usize] { a } else { b };
        let joined = longer | ((a | b) & MARK);
        for label in &mut state {
            *label = if (*label == a) | (*label == b) { joined } else { *label };
        }
        if self.step.all_terminals_seen && a & b & MARK != 0 {
            let other_marks = state.iter().fold(0, |marks, &label| marks | if label == joined { 0 } else { label });
            if other_marks & MARK == 0 {
                return (down, Some(Child::Settled(Outcome::Works)));
            }
        }
        (down, Some(self.settle(state, joined, joined)))
    }

    /// A marked part whose last member leaves can never reach the other terminals.
    #[inline(always)]
    fn settle(&self, state: State<N>, a: u8, b: u8) -> Child<N> {
        if (a == self.alone[0] | MARK) | (b == self.alone[1] | MARK) {
            Child::Settled(Outcome::Fails)
        } else {
            Child::Open(self.release(state))
        }
    }

    #[inline(always)]
    fn release(&self, mut state: State<N>) -> State<N> {
        (0..N).for_each(|slot| state[slot] = (state[slot] & self.staying[slot]) | self.freed[slot]);
        state
    }
}
