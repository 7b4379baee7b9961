//! Groups and failing nodes as switches, around rules that see arcs alone.
//!
//! A switch is decided before its first arc. If it fails, a bit at the end of the state blocks its
//! arcs, until the last of them. An arc that fails is a switch for the rest of its chain.

use crate::frontier::slots::{Decision, Step};
use crate::frontier::state::{Child, Rules, State};
use crate::frontier::table::same;
use crate::network::{Graph, Outcome};

/// The rules for one kind of state, on its bytes.
pub trait ArcRules: Send + Sync {
    fn bytes(&self) -> usize;

    /// The bytes are 0 beforehand.
    fn start(&self, state: &mut [u8]);

    /// Turns copies of a parent into its child if the arc of this step fails, and if it works. There is
    /// no second if the arc is blocked. Returns the outcome of each child that is settled.
    fn apply(&self, step: usize, down: &mut [u8], up: Option<&mut [u8]>) -> [Option<Outcome>; 2];

    /// The maximum flow of a state that outlasts the last step.
    fn flow(&self, _state: &[u8]) -> u64 {
        0
    }
}

#[derive(Clone, Copy)]
enum Action {
    Switch { bit: u64 },
    Arc { step: usize, blockers: u64, freed: u64, breaks: u64 },
}

/// What each decision does to the switches' bits.
pub struct Switches {
    actions: Vec<Action>,
    used: u64,
}

impl Switches {
    /// `None` if more than 64 are live at once.
    pub fn new(core: &Graph, steps: &[Step]) -> Option<(Self, Vec<Decision>)> {
        let groups = core.groups_by_arc();
        let of_arc = |arc: usize| {
            let nodes = core.ends[arc].into_iter().filter(|&node| core.is_fallible(node));
            nodes.map(|node| core.node_component(node)).chain(groups.get(arc).into_iter().flatten().copied())
        };
        let mut last_steps = vec![0; core.component_count()];
        for (index, step) in steps.iter().enumerate() {
            of_arc(step.component).for_each(|switch| last_steps[switch] = index);
        }
        let (mut switches, mut decisions) = (Self { actions: Vec::new(), used: 0 }, Vec::new());
        let (mut bits, mut occupied) = (vec![0u64; core.component_count()], 0u64);
        let (mut chain, mut chains) = (0, 0);
        let mut push = |action, component| {
            switches.actions.push(action);
            decisions.push(Decision { component, probability: core.component(component) });
        };
        for (index, step) in steps.iter().enumerate() {
            let (mut blockers, mut freed) = (0, 0);
            for switch in of_arc(step.component) {
                if bits[switch] == 0 {
                    bits[switch] = 1u64.checked_shl(occupied.trailing_ones())?;
                    occupied |= bits[switch];
                    push(Action::Switch { bit: bits[switch] }, switch);
                }
                blockers |= bits[switch];
                freed |= if last_steps[switch] == index { bits[switch] } else { 0 };
            }
            let is_continued = core.follows(step.component + 1);
            if !core.follows(step.component) {
                chain = if is_continued { 1u64.checked_shl(occupied.trailing_ones())? } else { 0 };
                (occupied, chains) = (occupied | chain, chains | chain);
            }
            let breaks = if is_continued { chain } else { 0 };
            freed |= chain & !breaks;
            push(Action::Arc { step: index, blockers: blockers | chain, freed, breaks }, step.component);
            occupied &= !freed;
        }
        switches.used = bits.into_iter().fold(chains, |all, bit| all | bit);
        Some((switches, decisions))
    }

    pub fn is_arc(&self, decision: usize) -> bool {
        matches!(self.actions[decision], Action::Arc { .. })
    }

    pub fn bytes(&self) -> usize {
        (u64::BITS - self.used.leading_zeros()).div_ceil(8) as usize
    }
}

pub struct Switched<'a> {
    switches: &'a Switches,
    rules: &'a dyn ArcRules,
    bytes: usize,
    action: Action,
}

impl<'a> Switched<'a> {
    pub fn new(switches: &'a Switches, rules: &'a dyn ArcRules) -> Self {
        Self { switches, rules, bytes: rules.bytes(), action: switches.actions[0] }
    }
}

impl Switched<'_> {
    /// If the present decision is an arc's: whether no switch blocks it in this state.
    pub fn is_free<const N: usize>(&self, state: &State<N>) -> bool {
        matches!(self.action, Action::Arc { blockers, .. } if tail(state) & blockers == 0)
    }
}

/// The last byte holds the lowest bits.
fn tail<const N: usize>(state: &State<N>) -> u64 {
    u64::from_be_bytes(*state.last_chunk().expect("a state has at least 16 bytes"))
}

fn with_tail<const N: usize>(mut state: State<N>, tail: u64) -> State<N> {
    state[N - 8..].copy_from_slice(&tail.to_be_bytes());
    state
}

impl<const N: usize> Rules<N> for Switched<'_> {
    fn start(&self) -> State<N> {
        let mut state = [0; N];
        self.rules.start(&mut state[..self.bytes]);
        state
    }

    fn begin_step(&mut self, step: usize, _: usize) {
        self.action = self.switches.actions[step];
    }

    fn children(&self, parent: &State<N>) -> (Child<N>, Option<Child<N>>) {
        let bits = tail(parent);
        match self.action {
            Action::Switch { bit } => (Child::Open(with_tail(*parent, bits | bit)), Some(Child::Open(*parent))),
            Action::Arc { step, blockers, freed, breaks } => {
                let (mut down, is_free) = (with_tail(*parent, bits & !freed), bits & blockers == 0);
                let mut up = down;
                if is_free && breaks != 0 {
                    down = with_tail(down, bits & !freed | breaks);
                }
                let outcomes = self.rules.apply(step, &mut down[..self.bytes], is_free.then(|| &mut up[..self.bytes]));
                let differs = is_free && (outcomes[0] != outcomes[1] || (outcomes[0].is_none() && !same(&down, &up)));
                let child = |state, outcome: Option<Outcome>| outcome.map_or(Child::Open(state), Child::Settled);
                (child(down, outcomes[0]), differs.then(|| child(up, outcomes[1])))
            }
        }
    }
}
