//! The rules of undirected connectivity on states of 8 bytes: for up to 15 slots, and no failing nodes.
//!
//! A node that enters as its neighbour leaves takes over its slot. So most steps give each state one child with the
//! parent's bytes, and the solver need not move it.

use super::nibbles::{Join, MARKED, MAX_SLOTS, Partition, root_of};
use crate::Probability;
use crate::frontier::slots::Step;
use crate::frontier::state::{Child, Expansion, Rules, State, Weighted, expand_each};
use crate::network::Outcome;

/// From this size on, a layer repays working out every case.
const TABULATED_STATES: usize = 500;

/// A step on this file's slots. If both ends have the same, the first hands it over to the second.
#[derive(Clone, Copy)]
struct Move {
    probability: Probability,
    slots: [u64; 2],
    marks: [bool; 2],
    leaves: [bool; 2],
    all_terminals_seen: bool,
}

impl Move {
    fn hands_over(&self) -> bool {
        self.slots[0] == self.slots[1]
    }

    /// Frees the slots of the ends that leave, and says whether that cuts off a terminal.
    #[inline(always)]
    fn release(&self, state: Partition) -> (Partition, bool) {
        let (state, first) = if self.leaves[0] { state.without(self.slots[0]) } else { (state, false) };
        let (state, second) = if self.leaves[1] { state.without(self.slots[1]) } else { (state, false) };
        (state, first | second)
    }
}

/// What an arc between two slots does, given what those hold.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Case {
    join: Join,
    /// Of the mass, what stays and what moves.
    shares: [f64; 2],
}

#[inline(always)]
fn look_up(cases: &[Case; 256], [a, b]: [u64; 2]) -> Case {
    cases[(16 * a + b) as usize]
}

pub struct Packed {
    moves: Vec<Move>,
    current: Move,
    /// Empty for a small layer.
    cases: Vec<Case>,
    is_all_terminal: bool,
}

impl Packed {
    /// `None` if the steps need too many slots, or decide a node.
    pub fn new(steps: &[Step]) -> Option<Self> {
        let (mut taken, mut occupied) = ([None; 128], 0u32);
        let (mut moves, mut is_all_terminal) = (Vec::with_capacity(steps.len()), true);
        for step in steps {
            let mut ends = step.ends;
            ends.sort_by_key(|end| taken[end.slot as usize].is_none());
            let [first, second] = ends.map(|end| taken[end.slot as usize]);
            is_all_terminal &= (first.is_some() || ends[0].marks) && (second.is_some() || ends[1].marks);
            let handed = first.filter(|_| second.is_none() && ends[0].leaves && !ends[1].leaves);
            let slots = ends.map(|end| {
                let slot = *taken[end.slot as usize].get_or_insert(handed.unwrap_or(occupied.trailing_ones()));
                occupied |= 1 << slot;
                slot
            });
            (!step.is_node() && occupied >> MAX_SLOTS == 0).then_some(())?;
            for (end, slot) in ends.iter().zip(slots).filter(|(end, _)| end.leaves) {
                taken[end.slot as usize] = None;
                occupied &= !(u32::from(handed.is_none()) << slot);
            }
            moves.push(Move {
                probability: step.probability,
                slots: slots.map(u64::from),
                marks: ends.map(|end| end.marks),
                leaves: ends.map(|end| end.leaves),
                all_terminals_seen: step.all_terminals_seen,
            });
        }
        Some(Self { current: *moves.first()?, moves, cases: Vec::new(), is_all_terminal })
    }
}

/// `split` gives the mass that stays, the mass that moves, and where to. Returns how many states got some.
#[inline(always)]
fn expand_in_place(
    states: &mut [Weighted<8>],
    moved: &mut [Weighted<8>],
    mut split: impl FnMut(Partition, f64) -> ([f64; 2], Partition),
) -> usize {
    let mut count = 0;
    for (state, mass) in states {
        let ([staying, moving], other) = split(Partition(u64::from_le_bytes(*state)), *mass);
        (*mass, moved[count]) = (staying, (other.0.to_le_bytes(), moving));
        count += usize::from(moving.to_bits() != 0);
    }
    count
}

impl Packed {
    #[inline(always)]
    fn case(&self, held: [u64; 2]) -> Case {
        let Move { slots, probability: Probability { p, q }, .. } = self.current;
        let roots = [0, 1].map(|side| root_of(slots[side], held[side]));
        Case { join: Join::new(roots), shares: if roots[0] == roots[1] { [1.0, 0.0] } else { [q, p] } }
    }

    /// A failed arc changes nothing.
    #[inline(never)]
    fn join(
        &self,
        case: impl Fn([u64; 2]) -> Case,
        states: &mut [Weighted<8>],
        moved: &mut [Weighted<8>],
    ) -> Expansion {
        let (Move { slots, all_terminals_seen, .. }, mut works) = (self.current, 0.0);
        let count = expand_in_place(states, moved, |state, mass| {
            let Case { join, shares } = case(slots.map(|slot| state.held(slot)));
            let (mut masses, other) = (shares.map(|share| mass * share), state.joined_by(&join));
            if all_terminals_seen && other.has_one_mark() {
                works += std::mem::take(&mut masses[1]);
            }
            (masses, other)
        });
        Expansion { count, works, fails: 0.0, keeps_states: true }
    }

    /// One end leaves for good, so both children move.
    #[inline(never)]
    fn leave(&self, cases: &[Case; 256], states: &[Weighted<8>], moved: &mut [Weighted<8>]) -> Expansion {
        let (Move { slots, leaves, all_terminals_seen, .. }, mut sums) = (self.current, Expansion::default());
        let slot = slots[usize::from(leaves[1])];
        for &(state, mass) in states {
            let state = Partition(u64::from_le_bytes(state));
            let Case { join, shares } = look_up(cases, slots.map(|slot| state.held(slot)));
            let (mut masses, joined) = (shares.map(|share| mass * share), state.joined_by(&join));
            if all_terminals_seen && joined.has_one_mark() {
                sums.works += std::mem::take(&mut masses[1]);
            }
            // Once joined to the end that stays, a terminal cannot be cut off.
            let ((down, is_cut_off), (up, _)) = (state.without(slot), joined.without(slot));
            let lost = masses[0] * f64::from(is_cut_off);
            sums.fails += lost;
            for (child, mass) in [(down, masses[0] - lost), (up, masses[1])] {
                moved[sums.count] = (child.0.to_le_bytes(), mass);
                sums.count += usize::from(mass.to_bits() != 0);
            }
        }
        sums
    }

    /// A working arc changes nothing.
    #[inline(never)]
    fn hand_over(&self, states: &mut [Weighted<8>], moved: &mut [Weighted<8>]) -> Expansion {
        let (Move { slots: [slot, _], probability: Probability { p, q }, .. }, mut fails) = (self.current, 0.0);
        let mark = if self.is_all_terminal { MARKED << (4 * slot) } else { 0 };
        // The shares that stay, move and fail: by what the slot holds, and whether no other slot names it.
        let mut shares = [[[p, q, 0.0, 0.0]; 2]; 16];
        (shares[slot as usize][1], shares[MARKED as usize][1]) = ([1.0, 0.0, 0.0, 0.0], [p, 0.0, q, 0.0]);
        let count = expand_in_place(states, moved, |state, mass| {
            let case = &shares[state.held(slot) as usize][usize::from(state.naming(slot) == 0)];
            fails += mass * case[2];
            ([mass * case[0], mass * case[1]], Partition(state.without(slot).0.0 | mark))
        });
        Expansion { count, works: 0.0, fails, keeps_states: true }
    }
}

impl Rules<8> for Packed {
    fn start(&self) -> State<8> {
        Partition::EMPTY.0.to_le_bytes()
    }

    fn begin_step(&mut self, step: usize, states: usize) {
        self.current = self.moves[step];
        self.cases.clear();
        if states > TABULATED_STATES && !self.current.hands_over() {
            self.cases = (0..256).map(|held| self.case([held / 16, held % 16])).collect();
        }
    }

    #[inline(always)]
    fn children(&self, parent: &State<8>) -> (Child<8>, Option<Child<8>>) {
        let Move { slots: [a, b], marks, all_terminals_seen, .. } = self.current;
        let state = Partition(u64::from_le_bytes(*parent)).marked(a, marks[0]);
        let (joined, down, up) = if self.current.hands_over() {
            let ((down, fails), up) = (state.without(a), state.marked(b, marks[1]));
            (up, (down.marked(b, marks[1]), fails), (up, false))
        } else {
            let state = state.marked(b, marks[1]);
            let joined = state.joined([a, b]);
            (joined, self.current.release(state), self.current.release(joined))
        };
        let child = |(state, fails): (Partition, bool)| {
            if fails { Child::Settled(Outcome::Fails) } else { Child::Open(state.0.to_le_bytes()) }
        };
        if all_terminals_seen && joined.has_one_mark() {
            return (child(down), Some(Child::Settled(Outcome::Works)));
        }
        (child(down), (up != down).then(|| child(up)))
    }

    fn neutral(&self) -> Option<Outcome> {
        let Move { marks, leaves, all_terminals_seen, .. } = self.current;
        if self.current.hands_over() {
            (!marks[1] || self.is_all_terminal && !all_terminals_seen).then_some(Outcome::Works)
        } else {
            (marks == [false; 2] && leaves == [false; 2]).then_some(Outcome::Fails)
        }
    }

    fn expand(&self, states: &mut [Weighted<8>], probability: Probability, moved: &mut [Weighted<8>]) -> Expansion {
        let Move { marks, leaves, .. } = self.current;
        match (self.neutral(), self.cases.first_chunk()) {
            // Moving every child also drops those of no mass.
            _ if probability.smaller() == 0.0 => expand_each(self, states, probability, moved),
            (Some(Outcome::Works), _) => self.hand_over(states, moved),
            (Some(Outcome::Fails), Some(cases)) => self.join(|held| look_up(cases, held), states, moved),
            (Some(Outcome::Fails), None) => self.join(|held| self.case(held), states, moved),
            (None, Some(cases)) if marks == [false; 2] && leaves != [true; 2] => self.leave(cases, states, moved),
            (None, _) => expand_each(self, states, probability, moved),
        }
    }
}
