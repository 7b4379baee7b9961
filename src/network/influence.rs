//! How one component bears on the whole.

use super::Probability;

/// The three cases that the rest of the network can put a component in. They sum to 1, and every
/// importance measure is a sum or ratio of them, so none needs a subtraction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Influence {
    /// The network fails even if the component works: U1.
    pub doomed: f64,
    /// The component decides: Birnbaum's U0 - U1.
    pub critical: f64,
    /// The network works even if the component fails: 1 - U0.
    pub safe: f64,
}

impl Influence {
    /// Of a component with the probability `own`, in a network of this `reliability`.
    pub fn of_critical(critical: f64, own: Probability, reliability: Probability) -> Self {
        let doomed = (reliability.q - own.q * critical).max(0.0);
        Self { doomed, critical, safe: (reliability.p - own.p * critical).max(0.0) }
    }

    /// A component that the network cannot do without.
    pub const DECISIVE: Self = Self { doomed: 0.0, critical: 1.0, safe: 0.0 };

    /// A component that never matters to a network of this reliability.
    pub fn none(network: Probability) -> Self {
        Self { doomed: network.q, critical: 0.0, safe: network.p }
    }

    /// The same when an independent `factor` must work as well.
    pub fn requiring(self, factor: Probability) -> Self {
        Self {
            doomed: factor.q + factor.p * self.doomed,
            critical: factor.p * self.critical,
            safe: factor.p * self.safe,
        }
    }

    /// Adds `weight` times `other`.
    pub fn add(&mut self, other: Self, weight: f64) {
        self.doomed += weight * other.doomed;
        self.critical += weight * other.critical;
        self.safe += weight * other.safe;
    }
}

/// How one component bears on an expected loss, which is linear in its probability.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bearing {
    /// The loss if it never failed.
    pub if_perfect: f64,
    /// The loss with it failed, less that.
    pub birnbaum: f64,
}
