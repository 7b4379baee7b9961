//! What the engines know of a problem: states as bytes, and the rules that a step applies to them.

use crate::Probability;
use crate::network::Outcome;

pub type State<const N: usize> = [u8; N];
pub type Weighted<const N: usize> = (State<N>, f64);

#[derive(Clone, Copy)]
pub enum Child<const N: usize> {
    Open(State<N>),
    Settled(Outcome),
}

/// The number of children that some states have moved, and the mass that was settled.
#[derive(Clone, Copy, Default)]
pub struct Expansion {
    pub count: usize,
    pub works: f64,
    pub fails: f64,
    /// Each parent is a child too, with the mass that it now has.
    pub keeps_states: bool,
}

/// One kind of state. Equal remaining problems must have equal bytes.
pub trait Rules<const N: usize>: Sync {
    fn start(&self) -> State<N>;

    /// Turns to the next step, which will be applied to about this many states.
    fn begin_step(&mut self, step: usize, states: usize);

    /// The child if the step's component fails, and the child if it works, unless that is the same.
    fn children(&self, parent: &State<N>) -> (Child<N>, Option<Child<N>>);

    /// The outcome of the step's component that leaves every state as it is, if there is one. The other outcome
    /// must lead only to states that it would leave as they are, or settle.
    fn neutral(&self) -> Option<Outcome> {
        None
    }

    /// Writes the children of some mass to `moved`, which has room for two of each state. The children of a neutral
    /// outcome may instead have their masses set in place.
    fn expand(&self, states: &mut [Weighted<N>], probability: Probability, moved: &mut [Weighted<N>]) -> Expansion {
        expand_each(self, states, probability, moved)
    }
}

/// `Rules::expand` by way of `children`, with every child moved.
pub fn expand_each<const N: usize>(
    rules: &(impl Rules<N> + ?Sized),
    parents: &[Weighted<N>],
    probability: Probability,
    children: &mut [Weighted<N>],
) -> Expansion {
    let mut sums = Expansion::default();
    let mut place = |child, mass: f64| match child {
        Child::Open(state) => {
            children[sums.count] = (state, mass);
            sums.count += usize::from(mass > 0.0);
        }
        Child::Settled(Outcome::Works) => sums.works += mass,
        Child::Settled(Outcome::Fails) => sums.fails += mass,
    };
    for (state, mass) in parents {
        match rules.children(state) {
            (only, None) => place(only, *mass),
            (down, Some(up)) => {
                place(down, mass * probability.q);
                place(up, mass * probability.p);
            }
        }
    }
    sums
}

/// An engine's work, for whichever rules a program needs.
pub trait Engine {
    type Output;

    fn run<const N: usize>(self, rules: impl Rules<N>) -> Self::Output;
}
