//! What one step does to a partition of the frontier.
//!
//! A state has a byte for each slot. It names the slot of the part's member that stays longest on the
//! frontier, so a node can leave without relabelling the others, and equal partitions have equal
//! bytes. A free slot names itself.

use crate::frontier::slots::Step;
use crate::frontier::state::{Child, State};
use crate::network::Outcome;

/// Set in the labels of a part that holds a terminal.
pub const MARK: u8 = 0x80;
/// The label of a failed node.
pub const DEAD: u8 = 0x7f;

pub fn empty_state<const N: usize>() -> State<N> {
    std::array::from_fn(|slot| slot as u8)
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
    pub stay: [u32; 128],
}

/// The rules of a program's steps, in order.
pub fn rules<const N: usize>(steps: &[Step]) -> impl Iterator<Item = Rule<N>> + '_ {
    let mut stay = [0; 128];
    steps.iter().map(move |&step| {
        let rule = Rule::new(step, stay);
        stay = rule.stay;
        rule
    })
}

/// What an arc does, given the labels `a` and `b` of its ends.
#[derive(Clone, Copy, Default)]
pub struct Effect {
    /// The label of the joined part.
    pub joined: u8,
    /// The arc makes no difference, and the failed child stands for both.
    pub moot: bool,
    pub down_fails: bool,
    /// Unless the terminals are all joined by then.
    pub up_fails: bool,
    /// The arc joins two marked parts, and no terminal is still to come.
    pub may_finish: bool,
}

impl<const N: usize> Rule<N> {
    /// `stay` is that of the step before.
    pub fn new(step: Step, mut stay: [u32; 128]) -> Self {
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
        Self { step, slots, marks: slots.map(|slot| entering[slot]), alone, entering, staying, freed, stay }
    }

    #[inline(always)]
    pub fn labels(&self, parent: &State<N>) -> [u8; 2] {
        [parent[self.slots[0] % N] | self.marks[0], parent[self.slots[1] % N] | self.marks[1]]
    }

    #[inline(always)]
    pub fn effect(&self, [a, b]: [u8; 2]) -> Effect {
        if self.step.is_node() {
            return Effect { joined: a, ..Effect::default() };
        }
        let longer = if self.stay[(a & !MARK) as usize] > self.stay[(b & !MARK) as usize] { a } else { b };
        let joined = longer | ((a | b) & MARK);
        // A marked part whose last member leaves can never reach the other terminals.
        let closes = |a: u8, b: u8| (a == self.alone[0] | MARK) | (b == self.alone[1] | MARK);
        Effect {
            joined,
            // Within one part, at a failed node, or at a plain node that leaves alone.
            moot: (a == b) | (a == DEAD) | (b == DEAD) | (a == self.alone[0]) | (b == self.alone[1]),
            down_fails: closes(a, b),
            up_fails: closes(joined, joined),
            may_finish: self.step.all_terminals_seen & (a & b & MARK != 0) & (a != b),
        }
    }

    /// The states if the component fails and if it works, and whether the latter has no other marked part.
    #[inline(always)]
    pub fn states(&self, parent: &State<N>, [a, b]: [u8; 2], effect: Effect) -> (State<N>, State<N>, bool) {
        if self.step.is_node() {
            return (self.release(*parent), *parent, false);
        }
        let mut down = *parent;
        (0..N).for_each(|slot| down[slot] |= self.entering[slot]);
        let mut up = down;
        for label in &mut up {
            *label = if (*label == a) | (*label == b) { effect.joined } else { *label };
        }
        let other_marks = || up.iter().fold(0, |marks, &label| marks | if label == effect.joined { 0 } else { label });
        (self.release(down), self.release(up), effect.may_finish && other_marks() & MARK == 0)
    }

    /// The child if the component fails, and the child if it works, unless that is the same.
    #[inline(always)]
    pub fn children(&self, parent: &State<N>) -> (Child<N>, Option<Child<N>>) {
        let labels = self.labels(parent);
        let effect = self.effect(labels);
        let (down, up, finished) = self.states(parent, labels, effect);
        let child = |state, fails| if fails { Child::Settled(Outcome::Fails) } else { Child::Open(state) };
        let up = if finished { Child::Settled(Outcome::Works) } else { child(up, effect.up_fails) };
        (child(down, effect.down_fails), (!effect.moot).then_some(up))
    }

    #[inline(always)]
    fn release(&self, mut state: State<N>) -> State<N> {
        (0..N).for_each(|slot| state[slot] = (state[slot] & self.staying[slot]) | self.freed[slot]);
        state
    }
}
