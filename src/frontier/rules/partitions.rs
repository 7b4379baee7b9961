//! The rules of undirected connectivity, with each step's effect tabulated by the labels of the arc's ends.

use super::partition::{DEAD, Effect, MARK, Rule, empty_state};
use crate::frontier::slots::Step;
use crate::frontier::state::{Child, Expansion, Rules, State, Weighted};
use crate::network::Probability;

#[derive(Clone, Copy, Default)]
struct Case {
    effect: Effect,
    /// The shares that go on to each child, and that fail: with the arc down, and in all.
    down: f64,
    up: f64,
    down_fails: f64,
    fails: f64,
}

/// For frontiers of up to 31 slots.
type Cases = [[Case; 64]; 64];

/// The mark and five bits of the slot. A failed node's label takes the place of slot 31.
#[inline(always)]
fn case_index(label: u8) -> usize {
    label.rotate_left(1) as usize % 64
}

impl Case {
    #[inline(always)]
    fn new<const N: usize>(rule: &Rule<N>, labels: [u8; 2]) -> Self {
        let effect = rule.effect(labels);
        let Probability { p, q } = if effect.moot { Probability::IMPOSSIBLE } else { rule.step.probability };
        let (down, down_fails) = if effect.down_fails { (0.0, q) } else { (q, 0.0) };
        let (up, up_fails) = if effect.up_fails { (0.0, p) } else { (p, 0.0) };
        Self {
            effect: Effect { may_finish: effect.may_finish && !effect.moot, ..effect },
            down,
            up,
            down_fails,
            fails: down_fails + up_fails,
        }
    }

    fn fill<const N: usize>(cases: &mut Cases, rule: &Rule<N>, width: usize) {
        let labels = || (0..width as u8).flat_map(|slot| [slot, slot | MARK]).chain([DEAD]);
        for (a, b) in labels().flat_map(|a| labels().map(move |b| (a, b))) {
            cases[case_index(a)][case_index(b)] = Self::new(rule, [a, b]);
        }
    }
}

/// From this size on, a layer repays a table of cases.
const TABULATED_STATES: usize = 3000;

pub struct Partitions<'a, const N: usize> {
    steps: &'a [Step],
    width: usize,
    rule: Rule<N>,
    cases: Option<Box<Cases>>,
    is_tabulated: bool,
}

impl<'a, const N: usize> Partitions<'a, N> {
    pub fn new(steps: &'a [Step], width: usize) -> Self {
        Self { steps, width, rule: Rule::new(steps[0], [0; _]), cases: None, is_tabulated: false }
    }
}

impl<const N: usize> Rules<N> for Partitions<'_, N> {
    fn start(&self) -> State<N> {
        empty_state()
    }

    fn begin_step(&mut self, step: usize, states: usize) {
        self.rule = Rule::new(self.steps[step], self.rule.stay);
        self.is_tabulated = self.width < 32 && states > TABULATED_STATES;
        if self.is_tabulated {
            Case::fill(self.cases.get_or_insert_with(|| Box::new([[Case::default(); _]; _])), &self.rule, self.width);
        }
    }

    #[inline(always)]
    fn children(&self, parent: &State<N>) -> (Child<N>, Option<Child<N>>) {
        self.rule.children(parent)
    }

    fn expand(&self, parents: &mut [Weighted<N>], probability: Probability, children: &mut [Weighted<N>]) -> Expansion {
        let (rule, cases) = (&self.rule, self.cases.as_deref().filter(|_| self.is_tabulated));
        let (mut works, mut fails, mut count) = (0.0, 0.0, 0);
        // Which case applies is too random to predict, so both children are written, and the count
        // moves past those that stay.
        for (state, mass) in &*parents {
            let labels = rule.labels(state);
            let case = match cases {
                Some(cases) => cases[case_index(labels[0])][case_index(labels[1])],
                None => Case::new(rule, labels),
            };
            let (down, up, finished) = rule.states(state, labels, case.effect);
            children[count] = (down, mass * case.down);
            count += usize::from(case.down > 0.0);
            children[count] = (up, mass * case.up);
            if finished {
                works += mass * probability.p;
                fails += mass * case.down_fails;
            } else {
                count += usize::from(case.up > 0.0);
                fails += mass * case.fails;
            }
        }
        Expansion { count, works, fails, keeps_states: false }
    }
}
