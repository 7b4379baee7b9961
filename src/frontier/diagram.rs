//! Every layer's transitions, kept so that they can be replayed: a decision diagram.

use super::slots::Decision;
use super::state::{Child, Engine, Rules};
use super::table::Table;
use super::{Halt, Limits, Program, Unfinished};
use crate::Probability;
use crate::kernel::Backend;
use crate::network::Outcome;
use crate::stop::Stop;

/// The probability vectors that one pass carries side by side.
pub const VECTORS: usize = 8;
pub type Masses = [f64; VECTORS];

/// Children 0 and 1 are failure and success, and the next layer's states follow.
pub struct Layer {
    /// Per state, its children if the component fails and if it works.
    pub children: Vec<[u32; 2]>,
    /// Per state, if they are kept.
    pub masses: Vec<f64>,
    /// The mass settled before this step.
    pub works: f64,
    pub fails: f64,
}

pub struct Diagram {
    pub(super) decisions: Vec<Decision>,
    pub(super) layers: Vec<Layer>,
    /// At the program's own probabilities.
    pub(super) reliability: Probability,
}

struct Forward<'a> {
    program: &'a Program,
    keeps_masses: bool,
    limits: Limits<'a>,
}

impl Engine for Forward<'_> {
    type Output = Result<Diagram, Unfinished>;

    /// States of mass 0 are kept, since other probabilities give them some.
    fn run<const N: usize>(self, mut rules: impl Rules<N>) -> Self::Output {
        let Self { program, keeps_masses, limits } = self;
        let (mut parents, mut table) = (vec![(rules.start(), 1.0)], Table::default());
        let (mut layers, mut settled, mut visited) = (Vec::new(), [0.0; 2], 0);
        for (index, decision) in program.decisions.iter().enumerate() {
            rules.begin_step(index, parents.len());
            let [fails, works] = settled;
            visited += parents.len();
            let bytes = visited * if keeps_masses { 16 } else { 8 } + parents.len() * (6 * (N + 8) + 24);
            if let Some(halt) = limits.halt(bytes, visited) {
                return Err(Unfinished { halt, works, fails, open: parents.iter().map(|parent| parent.1).sum() });
            }
            table.reset(2 * parents.len());
            let Probability { p, q } = decision.probability;
            let mut place = |child, mass: f64| match child {
                Child::Open(state) => 2 + table.merge(&state, mass, |sum, mass| *sum += mass),
                Child::Settled(outcome) => {
                    settled[usize::from(outcome == Outcome::Works)] += mass;
                    u32::from(outcome == Outcome::Works)
                }
            };
            let mut children = Vec::with_capacity(parents.len());
            for &(ref state, mass) in &parents {
                limits.stop.check_step(children.len()).ok_or(Unfinished::at_start(Halt::Stopped))?;
                children.push(match rules.children(state) {
                    (only, None) => [place(only, mass); 2],
                    (down, Some(up)) => [place(down, mass * q), place(up, mass * p)],
                });
            }
            let masses = if keeps_masses { parents.iter().map(|parent| parent.1).collect() } else { Vec::new() };
            layers.push(Layer { children, masses, works, fails });
            std::mem::swap(&mut parents, &mut table.entries);
        }
        Ok(Diagram {
            decisions: program.decisions.clone(),
            layers,
            reliability: Probability::from_sums(settled[1], settled[0]),
        })
    }
}

impl Diagram {
    pub fn new(program: &Program, keeps_masses: bool, limits: Limits) -> Result<Self, Unfinished> {
        program.run(Forward { program, keeps_masses, limits })
    }

    pub fn states(&self) -> usize {
        self.layers.iter().map(|layer| layer.children.len()).sum()
    }

    /// The bytes of `Replay`'s buffers.
    pub fn replay_bytes(&self) -> usize {
        2 * size_of::<Masses>() * self.layers.iter().map(|layer| layer.children.len() + 2).max().unwrap_or(0)
    }

    /// The reliability under each of the vectors. `probability` takes a vector's place and a component.
    pub fn evaluate(
        &self,
        probability: impl Fn(usize, usize) -> Probability,
        replay: &mut Replay,
        backend: Backend,
        stop: &Stop,
    ) -> Option<[Probability; VECTORS]> {
        let mut settled = [[0.0; VECTORS]; 2];
        replay.start(&[[0.0; VECTORS], [0.0; VECTORS], [1.0; VECTORS]]);
        for (index, (decision, layer)) in self.decisions.iter().zip(&self.layers).enumerate() {
            if layer.children.len() > 4000 {
                stop.check()?;
            }
            let vectors: [_; VECTORS] = std::array::from_fn(|vector| probability(vector, decision.component));
            let next = self.layers.get(index + 1).map_or(0, |next| next.children.len());
            replay.step(&layer.children, [vectors.map(|it| it.q), vectors.map(|it| it.p)], next, backend);
            for (sum, masses) in settled.as_flattened_mut().iter_mut().zip(replay.masses[..2].as_flattened()) {
                *sum += masses;
            }
        }
        Some(std::array::from_fn(|vector| Probability::from_sums(settled[1][vector], settled[0][vector])))
    }
}

/// Masses on their way down the layers. The first two places take what one step settles.
#[derive(Default)]
pub struct Replay {
    pub(super) masses: Vec<Masses>,
    spare: Vec<Masses>,
}

impl Replay {
    pub(super) fn start(&mut self, masses: &[Masses]) {
        masses.clone_into(&mut self.masses);
    }

    /// `shares` go to the first child and to the second. The next layer has `next` places.
    pub(super) fn step(&mut self, children: &[[u32; 2]], shares: [Masses; 2], next: usize, backend: Backend) {
        self.spare.resize(self.spare.len().max(2 + next), [0.0; VECTORS]);
        let (parents, sums, mut cleared) = (&self.masses[2..], &mut self.spare[..2 + next], 0);
        // A state with one child hands it all, since p and q need not sum to 1 in floats.
        let cases = [shares, [[1.0; VECTORS], [0.0; VECTORS]]];
        backend.run(
            #[inline(always)]
            || {
                // Children come roughly in order, so clearing just ahead of them keeps their places in the cache.
                for (parents, children) in parents.chunks(128).zip(children.chunks(128)) {
                    let end = cleared
                        .max(1 + children.as_flattened().iter().fold(0, |last, &child| last.max(child)) as usize);
                    sums[std::mem::replace(&mut cleared, end)..end].fill([0.0; VECTORS]);
                    for (&mass, pair) in parents.iter().zip(children) {
                        for (&child, share) in pair.iter().zip(&cases[usize::from(pair[0] == pair[1])]) {
                            let sum = sums[child as usize];
                            sums[child as usize] =
                                std::array::from_fn(|vector| sum[vector] + mass[vector] * share[vector]);
                        }
                    }
                }
                sums[cleared..].fill([0.0; VECTORS]);
            },
        );
        std::mem::swap(&mut self.masses, &mut self.spare);
    }
}
