//! How many samples each open super vector gets.

use serde::{Deserialize, Serialize};

use super::Classification;
use super::strata::{Strata, Stratum};

/// Probabilities this close are equal, and a product this close below a whole number reaches it.
const TIE: f64 = 1e-12;

/// How BAT-MCS shares its samples among the open super vectors S.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    strum::EnumString,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Allocation {
    /// floor(N_sim / 2^delta) each. Biased when that is 0.
    Equal,
    /// floor(N_sim Pr(S) / Pr(F)), and the rest to the most probable S (Eqs. 22 and 23). Biased.
    Floor,
    /// floor(N_sim Pr(S)), and the rest to the most probable S: the printed tables' rule. Biased.
    FloorUnnormalized,
    /// N_sim Pr(S) / Pr(F) on average, by one draw in each of N_sim equal slots.
    #[default]
    Unbiased,
}

/// Super vectors with one n_sim(S), on adjacent lanes.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub stratum: Stratum,
    pub samples_each: u64,
    pub first_lane: u64,
}

impl Share {
    pub fn end_lane(&self) -> u64 {
        self.first_lane + u64::from(self.stratum.count) * self.samples_each
    }

    /// What one pass adds to the estimate: Pr(S) / n_sim(S), by Eq. 20.
    pub fn weight(&self) -> f64 {
        self.stratum.probability / self.samples_each as f64
    }
}

/// Which super vector each sample belongs to.
pub enum Layout {
    /// The same in every run.
    Fixed { shares: Vec<Share>, unsampled: f64 },
    /// F laid end to end and measured in slots: where each stratum starts, and a last entry for the end.
    Slots { strata: Vec<Stratum>, starts: Vec<f64>, weight: f64, n_sim: u64 },
}

impl Layout {
    pub fn new(rule: Allocation, classification: &Classification, strata: Strata, n_sim: u64) -> Self {
        let floor = |share: f64| (n_sim as f64 * share * (1.0 + TIE)) as u64;
        let open = strata.open;
        match rule {
            _ if open == 0.0 => Self::Fixed { shares: Vec::new(), unsampled: 0.0 },
            Allocation::Equal => {
                Self::fixed(strata.strata.into_iter().map(|it| (it, n_sim / classification.prefix.count())))
            }
            Allocation::Floor => Self::floored(classification, strata.strata, n_sim, |it| floor(it / open)),
            Allocation::FloorUnnormalized => Self::floored(classification, strata.strata, n_sim, floor),
            Allocation::Unbiased => Self::slots(strata, n_sim),
        }
    }

    /// Eq. 22: the most probable super vector, or the first such in BAT order, takes what is left.
    fn floored(
        classification: &Classification,
        mut strata: Vec<Stratum>,
        n_sim: u64,
        samples: impl Fn(f64) -> u64,
    ) -> Self {
        let highest = strata.iter().map(|it| it.probability).fold(0.0, f64::max);
        let tied = strata.iter_mut().filter(|it| it.probability >= highest * (1.0 - TIE));
        let home =
            tied.min_by_key(|it| classification.open[it.first as usize]).expect("F has mass, so it is not empty");
        let top = Stratum { count: 1, ..*home };
        (home.first, home.count) = (home.first + 1, home.count - 1);
        let given: u64 = strata.iter().map(|it| u64::from(it.count) * samples(it.probability)).sum();
        let others = strata.into_iter().map(|it| (it, samples(it.probability)));
        Self::fixed([(top, n_sim.saturating_sub(given))].into_iter().chain(others))
    }

    fn fixed(allocated: impl Iterator<Item = (Stratum, u64)>) -> Self {
        let (mut shares, mut unsampled) = (Vec::<Share>::new(), 0.0);
        for (stratum, samples_each) in allocated {
            if samples_each == 0 || stratum.mass() == 0.0 {
                unsampled += stratum.mass();
            } else {
                shares.push(Share { stratum, samples_each, first_lane: shares.last().map_or(0, Share::end_lane) });
            }
        }
        Self::Fixed { shares, unsampled }
    }

    fn slots(Strata { mut strata, open, .. }: Strata, n_sim: u64) -> Self {
        strata.retain(|it| it.probability > 0.0);
        let mut starts = vec![0.0];
        starts.extend(strata.iter().scan(0.0, |mass, it| {
            *mass += it.mass();
            Some(*mass)
        }));
        let total = starts[strata.len()];
        starts.iter_mut().for_each(|start| *start = *start / total * n_sim as f64);
        Self::Slots { strata, starts, weight: open / n_sim as f64, n_sim }
    }

    pub fn lanes(&self) -> u64 {
        match self {
            Self::Fixed { shares, .. } => shares.last().map_or(0, Share::end_lane),
            Self::Slots { n_sim, .. } => *n_sim,
        }
    }

    /// The probability of the super vectors that get no sample. It bounds the bias.
    pub fn unsampled(&self) -> f64 {
        match self {
            Self::Fixed { unsampled, .. } => *unsampled,
            Self::Slots { .. } => 0.0,
        }
    }

    /// The most that one sample can move the estimate.
    pub fn heaviest_sample(&self) -> f64 {
        match self {
            Self::Fixed { shares, .. } => shares.iter().map(Share::weight).fold(0.0, f64::max),
            Self::Slots { weight, .. } => *weight,
        }
    }
}
