//! `merged`, with an error bar that rests on an independent estimate.
//!
//! All replicates can miss the same light states, and nothing in them shows it. `rare` finds such
//! states another way, so no error is claimed that its estimate, or the certain bounds, cannot back.

use super::estimate::{Estimate, Z};
use super::merged::Merged;
use super::rare::Rare;
use super::sampler::Sampler;
use crate::Method;
use crate::network::Probability;

pub struct Audited<'a> {
    pub merged: Merged<'a>,
    pub audit: Rare<'a>,
}

impl Audited<'_> {
    fn gap(&self) -> f64 {
        let (own, audit) = (self.merged.estimate().value, self.audit.estimate().value);
        (own.of(audit.rarer()) - audit.smaller()).abs()
    }

    /// Whether the replicates give no value, or one that the audit refutes.
    fn is_overruled(&self) -> bool {
        let (own, audit) = (self.merged.estimate(), self.audit.estimate());
        let refuted = own.placeholder || self.gap() > Z * libm::hypot(own.std_error, audit.std_error);
        refuted && !own.exact && !audit.placeholder
    }
}

impl Sampler for Audited<'_> {
    fn method(&self) -> Method {
        Method::Merged
    }

    fn detail(&self) -> String {
        match self.merged.estimate().exact {
            true => self.merged.detail(),
            false if self.is_overruled() => {
                format!("{}, overruled by rare with {}", self.merged.detail(), self.audit.detail())
            }
            false => format!("{}, checked by rare", self.merged.detail()),
        }
    }

    fn estimate(&self) -> Estimate {
        let (own, audit) = (self.merged.estimate(), self.audit.estimate());
        if own.exact {
            return own;
        }
        if self.is_overruled() {
            return audit.within(own.bounds);
        }
        // An answer five such errors off needs the audit to be off by 2.5 of its own, the same way.
        let backed = 0.5 * audit.std_error + 0.25 * self.gap();
        let side = own.value.rarer();
        let [low, high] = [-Z, Z].map(|z| Probability::computed(own.value.smaller() + z * backed, side));
        let interval = [own.interval[0].lower(low.lower(high)), own.interval[1].higher(low.higher(high))];
        Estimate { std_error: own.std_error.max(backed), interval, ..own }.within(audit.bounds)
    }

    fn work(&self) -> f64 {
        self.merged.work() + self.audit.work()
    }

    fn advance(&mut self, work: f64) {
        self.merged.advance(work / 2.0);
        if !self.merged.estimate().exact {
            self.audit.advance(work / 2.0);
        }
    }

    fn improve(&mut self, wanted: f64) {
        let behind = self.merged.estimate().std_error > wanted;
        if behind && (!self.is_overruled() || self.merged.work() < self.audit.work()) {
            self.merged.improve(wanted);
        } else {
            self.audit.improve(self.audit.estimate().std_error * wanted / self.estimate().std_error);
        }
    }
}
