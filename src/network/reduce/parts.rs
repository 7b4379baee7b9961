//! The record of reductions: which components each reduced arc stands for.

use super::{Graph, Influence, Probability};

pub type PartId = u32;

/// How two parts became one arc.
#[derive(Clone, Copy, Debug)]
pub enum Joint {
    Series,
    Parallel,
    /// The only two arcs of a terminal, both leading to terminals. One of them must work; given
    /// that, they join their far ends when both do.
    Fork,
}

#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub probability: Probability,
    /// The chance that no fork within the part cuts its terminal off, which fails the network.
    pub forks_hold: Probability,
}

/// The graph's components, by their own indices, followed by the parts made of them.
#[derive(Clone, Debug)]
pub struct Parts {
    parts: Vec<Part>,
    joints: Vec<(Joint, PartId, PartId)>,
}

/// Whatever knows the law of each part, and so of two together.
pub trait Joiner {
    fn join(&mut self, joint: Joint, first: PartId, second: PartId) -> PartId;
}

impl Joiner for Parts {
    fn join(&mut self, joint: Joint, first: PartId, second: PartId) -> PartId {
        self.parts.push(self.joined((joint, first, second)));
        self.joints.push((joint, first, second));
        self.parts.len() as PartId - 1
    }
}

impl Parts {
    pub fn new(graph: &Graph) -> Self {
        let leaf = |probability| Part { probability, forks_hold: Probability::CERTAIN };
        Self { parts: graph.probabilities().map(leaf).collect(), joints: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.parts.len()
    }

    pub fn get(&self, id: PartId) -> Part {
        self.parts[id as usize]
    }

    /// The same parts, from other probabilities of the graph's components.
    pub fn reweigh(&mut self, components: impl Iterator<Item = Probability>) {
        self.parts.clear();
        self.parts.extend(components.map(|probability| Part { probability, forks_hold: Probability::CERTAIN }));
        for index in 0..self.joints.len() {
            self.parts.push(self.joined(self.joints[index]));
        }
    }

    fn joined(&self, (joint, first, second): (Joint, PartId, PartId)) -> Part {
        let (a, b) = (self.get(first).probability, self.get(second).probability);
        let mut forks_hold = self.get(first).forks_hold.and(self.get(second).forks_hold);
        let probability = match joint {
            Joint::Series => a.and(b),
            Joint::Parallel => a.or(b),
            Joint::Fork => {
                let either = a.or(b);
                forks_hold = forks_hold.and(either);
                if either.p > 0.0 {
                    Probability { p: a.p * b.p / either.p, q: (a.p * b.q + a.q * b.p) / either.p }
                } else {
                    Probability::IMPOSSIBLE
                }
            }
        };
        // Long chains would otherwise let p + q drift from 1.
        let probability = Probability::from_sums(probability.p, probability.q);
        Part { probability, forks_hold }
    }

    /// Hands each part's influence down to the two it was made of, and returns the components'.
    /// A part's influence is taken as if its own forks held.
    pub fn distribute(&self, mut influences: Vec<Option<Influence>>) -> Vec<Option<Influence>> {
        for &(joint, first, second) in self.joints.iter().rev() {
            let Some(Influence { doomed, critical, safe }) = influences.pop().flatten() else { continue };
            for (own, other) in [(first, self.get(second)), (second, self.get(first))] {
                let Probability { p, q } = other.probability;
                let influence = match joint {
                    Joint::Series => Influence { doomed: doomed + q * critical, critical: p * critical, safe },
                    Joint::Parallel => Influence { doomed, critical: q * critical, safe: safe + p * critical },
                    Joint::Fork => {
                        Influence { doomed: doomed + q * critical, critical: p * critical + q * safe, safe: p * safe }
                    }
                };
                influences[own as usize] = Some(influence.requiring(other.forks_hold));
            }
        }
        influences
    }
}
