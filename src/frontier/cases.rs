//! A step's effect as shares of a state's mass, tabulated by the labels of the arc's ends.

use super::rule::{DEAD, Effect, MARK, Rule};
use crate::network::Probability;

#[derive(Clone, Copy, Default)]
pub struct Case {
    pub effect: Effect,
    /// The shares that go on to each child, and that fail: with the arc down, and in all.
    pub down: f64,
    pub up: f64,
    pub down_fails: f64,
    pub fails: f64,
}

/// For frontiers of up to 31 slots.
pub type Cases = [[Case; 64]; 64];

/// The mark and five bits of the slot. A failed node's label takes the place of slot 31.
#[inline(always)]
pub fn case_index(label: u8) -> usize {
    label.rotate_left(1) as usize % 64
}

impl Case {
    #[inline(always)]
    pub fn new<const N: usize>(rule: &Rule<N>, labels: [u8; 2]) -> Self {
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

    pub fn fill<const N: usize>(cases: &mut Cases, rule: &Rule<N>, width: usize) {
        let labels = || (0..width as u8).flat_map(|slot| [slot, slot | MARK]).chain([DEAD]);
        for (a, b) in labels().flat_map(|a| labels().map(move |b| (a, b))) {
            cases[case_index(a)][case_index(b)] = Self::new(rule, [a, b]);
        }
    }
}
