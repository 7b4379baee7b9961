//! How near a state is to the rarer outcome.
//!
//! Thinning by mass alone drops light states that are about to fail, and repeats then agree on a
//! wrong answer. For failure, a state's outlook adds up the cuts that are still open to it: around
//! each marked part, the graph's weak cuts whose decided components have all failed, and those not
//! yet begun. For success, it multiplies the marked parts' chances to carry on.

use super::Program;
use super::rules::partition::MARK;
use super::state::State;
use super::weak_cuts::{self, Cut};
use crate::kernel::Seed;
use crate::network::{Graph, Outcome, paths};
use crate::stop::Stop;

/// A bit for each weak cut in progress: set while all its decided components have failed.
pub type LiveCuts = u128;

const CUT_TRIALS: usize = 200;
/// Every outlook includes this share of the weak cuts' total, so that no state's is 0.
const FLOOR: f64 = 1e-3;

/// What changes at one step.
#[derive(Clone, Default)]
pub struct Stage {
    /// The weak cuts that start here, that contain this component, and that end here.
    pub starting: LiveCuts,
    pub containing: LiveCuts,
    pub ending: LiveCuts,
    /// For those cuts' bits, the chance that all their later components fail.
    cut_rest: Vec<(usize, f64)>,
    /// For the step's ends: the chance that all later arcs fail, or the pull towards success.
    end_rest: [f64; 2],
    /// The part of the outlook that all states share.
    pub common: f64,
}

pub struct Lookahead {
    pub target: Outcome,
    pub stages: Vec<Stage>,
}

impl Lookahead {
    pub fn new(core: &Graph, program: &Program, target: Outcome, seed: Seed, stop: &Stop) -> Self {
        let mut stages = vec![Stage::default(); program.steps.len()];
        match target {
            Outcome::Fails => {
                let cuts = weak_cuts::find(core, CUT_TRIALS, seed, stop);
                let mut beginning = follow_cuts(program, &cuts, &mut stages);
                let mut rest = vec![1.0; core.node_count()];
                let mut common = (FLOOR * cuts.iter().map(|cut| cut.probability).sum::<f64>()).max(1e-200);
                for (index, (step, stage)) in program.steps.iter().zip(&mut stages).enumerate().rev() {
                    (stage.end_rest, stage.common) = (step.ends.map(|end| rest[end.node as usize]), common);
                    for end in step.ends.iter().filter(|_| !step.is_node()) {
                        rest[end.node as usize] *= step.probability.q;
                        beginning[index] += if end.marks { rest[end.node as usize] } else { 0.0 };
                    }
                    common += beginning[index];
                }
            }
            Outcome::Works => pull_towards_success(core, program, &mut stages, stop),
        }
        Self { target, stages }
    }
}

/// Gives each cut a bit for the steps that it spans, most probable first, while bits last.
/// Returns the probability of the cuts that start at each step.
fn follow_cuts(program: &Program, cuts: &[Cut], stages: &mut [Stage]) -> Vec<f64> {
    let mut step_of = vec![usize::MAX; program.components];
    program.steps.iter().enumerate().for_each(|(index, step)| step_of[step.component] = index);
    let mut in_use: Vec<LiveCuts> = vec![0; stages.len()];
    let mut beginning = vec![0.0; stages.len()];
    for cut in cuts.iter().filter(|cut| cut.probability > 0.0) {
        let mut steps: Vec<_> = cut.components.iter().map(|&component| step_of[component]).collect();
        steps.sort_unstable();
        let (Some(&first), Some(&last)) = (steps.first(), steps.last()) else { continue };
        beginning[first] += cut.probability;
        let bit = in_use[first..=last].iter().fold(0, |used, it| used | it).trailing_ones();
        let Some(mask) = LiveCuts::checked_shl(1, bit) else { continue };
        in_use[first..=last].iter_mut().for_each(|used| *used |= mask);
        stages[first].starting |= mask;
        stages[last].ending |= mask;
        let mut rest = 1.0;
        for &step in steps.iter().rev() {
            stages[step].containing |= mask;
            stages[step].cut_rest.push((bit as usize, rest));
            rest *= program.steps[step].probability.q;
        }
    }
    beginning
}

/// A node's pull is the sum over its later arcs of p, times the best path on to the last terminal
/// while that is the only one ahead.
fn pull_towards_success(core: &Graph, program: &Program, stages: &mut [Stage], stop: &Stop) {
    let entries = program.steps.iter().enumerate().flat_map(|(index, step)| step.ends.map(|end| (index, end)));
    let marks: Vec<_> = entries.filter(|(_, end)| end.marks).map(|(index, end)| (index, end.node)).collect();
    let (arrival, goal) = marks[marks.len() - 1];
    let chance = |route: Option<paths::Route>| route.map_or(0.0, |it| libm::exp(-it.length)).max(1e-100);
    let nearness = match marks.len() {
        2 => paths::routes(core, goal, stop).into_iter().map(chance).collect(),
        _ => vec![1.0; core.node_count()],
    };
    let mut pull = vec![[0.0; 2]; core.node_count()];
    for (index, (step, stage)) in program.steps.iter().zip(stages).enumerate().rev() {
        stage.end_rest = step.ends.map(|end| pull[end.node as usize][usize::from(index < arrival)]);
        for (own, other) in [(0, 1), (1, 0)].into_iter().filter(|_| !step.is_node()) {
            let [plain, guided] = &mut pull[step.ends[own].node as usize];
            *plain += step.probability.p;
            *guided += step.probability.p * nearness[step.ends[other].node as usize];
        }
    }
}

/// The lookahead as it stands after some step.
pub struct Outlook<const N: usize> {
    target: Outcome,
    slot_rest: [f64; N],
    cut_rest: [f64; LiveCuts::BITS as usize],
    common: f64,
    width: usize,
}

impl<const N: usize> Outlook<N> {
    pub fn new(target: Outcome, program: &Program) -> Self {
        Self { target, slot_rest: [0.0; N], cut_rest: [0.0; _], common: 0.0, width: program.width }
    }

    pub fn advance(&mut self, slots: [u8; 2], stage: &Stage) {
        slots.into_iter().zip(stage.end_rest).for_each(|(slot, rest)| self.slot_rest[slot as usize] = rest);
        stage.cut_rest.iter().for_each(|&(bit, rest)| self.cut_rest[bit] = rest);
        self.common = stage.common;
    }

    /// Roughly the state's chance of the target, up to a factor that all states share.
    #[inline]
    pub fn of(&self, state: &State<N>, mut live: LiveCuts) -> f64 {
        let mut own = 0.0;
        while live != 0 {
            own += self.cut_rest[live.trailing_zeros() as usize];
            live &= live - 1;
        }
        match self.target {
            Outcome::Fails => {
                self.each_marked_part(state, 1.0, |a, b| a * b, |all_fail| own += all_fail);
                (self.common + own).min(1.0)
            }
            Outcome::Works => {
                let mut chance = 1.0;
                self.each_marked_part(state, 0.0, |a, b| a + b, |pull| chance *= pull / (1.0 + pull));
                chance.max(1e-200)
            }
        }
    }

    /// Folds `slot_rest` over each marked part.
    #[inline(always)]
    fn each_marked_part(
        &self,
        state: &State<N>,
        start: f64,
        fold: impl Fn(f64, f64) -> f64,
        mut visit: impl FnMut(f64),
    ) {
        let labels = &state[..self.width];
        let mut parts = [start; N];
        for (&label, &rest) in labels.iter().zip(&self.slot_rest).filter(|it| it.0 & MARK != 0) {
            parts[label as usize % N] = fold(parts[label as usize % N], rest);
        }
        for (slot, _) in labels.iter().enumerate().filter(|&(slot, &label)| label == slot as u8 | MARK) {
            visit(parts[slot]);
        }
    }
}
