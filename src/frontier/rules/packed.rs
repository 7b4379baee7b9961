//! Partitions in 8 bytes, for up to 15 slots and no failing nodes.
//!
//! Each slot has four bits that name its part, as in `partition`. The slot that names a marked part holds
//! `MARKED` in place of its own number.

use super::partition::{MARK, Rule};
use crate::Probability;
use crate::frontier::slots::{End, Step};
use crate::frontier::state::{Child, Expansion, Rules, State, Weighted};
use crate::frontier::table::in_batches;
use crate::network::Outcome;

pub const MAX_SLOTS: usize = 15;
const MARKED: u64 = 15;
/// The lowest bit of each slot.
const ONES: u64 = 0x0111_1111_1111_1111;
const EMPTY: u64 = 0x0edc_ba98_7654_3210;
/// From this size on, a layer repays working out every case.
const TABULATED_STATES: usize = 1000;

/// What a step does, given the parts of its arc's ends.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Case {
    /// In every slot: the label that gives way, and what turns it into the joined part's.
    loser: u64,
    change: u64,
    /// The slots that name the two parts, and what they hold once joined.
    roots: u64,
    joined: u64,
    /// The lowest bits of the slots whose marks would keep the join from finishing, or all bits if it cannot.
    rivals: u64,
    /// The shares of the mass that go on to each child, and that fail.
    down: f64,
    up: f64,
    fails: f64,
}

pub struct Packed<'a> {
    steps: &'a [Step],
    width: usize,
    rule: Rule<16>,
    /// Applied to a whole state: the marks to set, the slots that stay, and the free slots' labels.
    entering: u64,
    staying: u64,
    freed: u64,
    cases: Vec<Case>,
    is_tabulated: bool,
}

#[inline(always)]
fn slot(state: u64, slot: u64) -> u64 {
    state >> (4 * slot) & 15
}

/// The lowest bit of each slot that holds `MARKED`.
#[inline(always)]
fn marks(state: u64) -> u64 {
    let pairs = state & state >> 2;
    pairs & pairs >> 1 & ONES
}

impl<'a> Packed<'a> {
    pub fn new(steps: &'a [Step], width: usize) -> Self {
        Self {
            steps,
            width,
            rule: Rule::new(steps[0], [0; _]),
            entering: 0,
            staying: 0,
            freed: 0,
            cases: Vec::new(),
            is_tabulated: false,
        }
    }

    /// For each end, what its slot holds, and above that whether its part is marked.
    #[inline(always)]
    fn keys(&self, state: u64) -> [usize; 2] {
        self.rule.step.ends.map(|end| {
            let held = slot(state, end.slot.into());
            (held | (marks(state) | 1 << (4 * MARKED)) >> (4 * held) << 4 & 16) as usize
        })
    }

    fn labels(&self, keys: [usize; 2]) -> [u8; 2] {
        [0, 1].map(|side| {
            let root =
                if keys[side] & 15 == MARKED as usize { self.rule.step.ends[side].slot } else { keys[side] as u8 & 15 };
            root | if keys[side] >= 16 { MARK } else { 0 }
        })
    }

    fn case(&self, keys: [usize; 2]) -> Case {
        let labels = self.labels(keys);
        let (effect, [a, b]) = (self.rule.effect(labels), labels.map(|label| u64::from(label & !MARK)));
        let (winner, roots) = (u64::from(effect.joined & !MARK), 15 << (4 * a) | 15 << (4 * b));
        let mark = if effect.joined & MARK != 0 { MARKED << (4 * winner) } else { 0 };
        let Probability { p, q } = if effect.moot { Probability::IMPOSSIBLE } else { self.rule.step.probability };
        let (down, up) = (if effect.down_fails { 0.0 } else { q }, if effect.up_fails { 0.0 } else { p });
        let rivals = if effect.may_finish && !effect.moot { ONES & !roots } else { u64::MAX };
        Case {
            loser: (a ^ b ^ winner) * ONES,
            change: (a ^ b) * ONES,
            roots,
            joined: (winner * ONES) & roots | mark,
            rivals,
            down,
            up,
            fails: (q - down) + (p - up),
        }
    }

    /// The states if the arc fails and if it works, and whether the latter has joined the terminals.
    #[inline(always)]
    fn states(&self, state: u64, case: &Case) -> (State<8>, State<8>, bool) {
        let losers = marks(!(state ^ case.loser)) * 15;
        let up = (state ^ losers & case.change) & !case.roots | case.joined;
        let release = |state: u64| (state & self.staying | self.freed).to_le_bytes();
        (release(state), release(up), (marks(state) | 2) & case.rivals == 0)
    }

    #[inline(never)]
    fn expand_by(
        &self,
        case: impl Fn([usize; 2]) -> Case,
        parents: &[Weighted<8>],
        probability: Probability,
        children: &mut [Weighted<8>],
    ) -> Expansion {
        let (mut works, mut fails, mut count) = (0.0, 0.0, 0);
        for parents in parents.chunks(64) {
            // Stores at fixed places first, so that no state's loads wait for the count before it.
            let mut made = [[([0; 8], 0.0); 2]; 64];
            for (&(state, mass), made) in parents.iter().zip(&mut made) {
                let state = u64::from_le_bytes(state) | self.entering;
                let case = case(self.keys(state));
                let (down, up, finished) = self.states(state, &case);
                *made = [(down, mass * case.down), (up, mass * case.up)];
                if finished {
                    made[1].1 = 0.0;
                    works += mass * probability.p;
                    fails += mass * (probability.q - case.down);
                } else {
                    fails += mass * case.fails;
                }
            }
            in_batches(
                made[..parents.len()].as_flattened(),
                #[inline(always)]
                |&child| child,
                #[inline(always)]
                |child: Weighted<8>| {
                    children[count] = child;
                    count += usize::from(child.1.to_bits() != 0);
                },
            );
        }
        Expansion { count, works, fails }
    }
}

impl Rules<8> for Packed<'_> {
    fn start(&self) -> State<8> {
        EMPTY.to_le_bytes()
    }

    fn begin_step(&mut self, step: usize, states: usize) {
        self.rule = Rule::new(self.steps[step], self.rule.stay);
        let mask = |chosen: fn(&End) -> bool| {
            self.rule.step.ends.iter().filter(|end| chosen(end)).fold(0, |mask, end| mask | 15 << (4 * end.slot))
        };
        (self.entering, self.staying, self.freed) =
            (mask(|end| end.marks), !mask(|end| end.leaves), mask(|end| end.leaves) & EMPTY);
        self.is_tabulated = states > TABULATED_STATES;
        if self.is_tabulated {
            self.cases.resize(32 * 32, Case::default());
            let width = self.width;
            let keys = move || (0..width).flat_map(|slot| [slot, slot + 16]).chain([31]);
            for (a, b) in keys().flat_map(|a| keys().map(move |b| (a, b))) {
                self.cases[32 * a + b] = self.case([a, b]);
            }
        }
    }

    #[inline(always)]
    fn children(&self, parent: &State<8>) -> (Child<8>, Option<Child<8>>) {
        let state = u64::from_le_bytes(*parent) | self.entering;
        let keys = self.keys(state);
        let (effect, case) = (
            self.rule.effect(self.labels(keys)),
            if self.is_tabulated { self.cases[32 * keys[0] + keys[1]] } else { self.case(keys) },
        );
        let (down, up, finished) = self.states(state, &case);
        let child = |state, fails| if fails { Child::Settled(Outcome::Fails) } else { Child::Open(state) };
        let up = if finished { Child::Settled(Outcome::Works) } else { child(up, effect.up_fails) };
        (child(down, effect.down_fails), (!effect.moot).then_some(up))
    }

    fn expand(&self, parents: &[Weighted<8>], probability: Probability, children: &mut [Weighted<8>]) -> Expansion {
        match self.cases.first_chunk::<1024>().filter(|_| self.is_tabulated) {
            Some(cases) => self.expand_by(|[a, b]| cases[32 * (a % 32) + b % 32], parents, probability, children),
            None => self.expand_by(|keys| self.case(keys), parents, probability, children),
        }
    }
}
