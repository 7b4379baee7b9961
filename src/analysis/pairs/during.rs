//! The pairs in one scenario, or over all of them.

use serde::Serialize;

use super::table::{Pair, WORST_PAIRS};
use crate::Network;
use crate::quantity::Quantity;

/// A summary of the pairs while a scenario lasts, or over all scenarios.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PairsDuring {
    /// `None` for all scenarios together.
    pub scenario: Option<String>,
    /// If the table gives one.
    pub probability: Option<f64>,
    /// Over all the pairs.
    pub mean_unreliability: f64,
    /// At least the standard error of that mean; 0 where exact.
    pub mean_std_error: f64,
    /// True if there is no estimate of the mean, only an interval.
    pub placeholder: bool,
    /// How many pairs are surely apart.
    pub pairs_cut_off: usize,
    pub(super) worst: Vec<Named>,
    #[serde(skip)]
    pub(crate) mean: Quantity,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Named {
    source: Option<String>,
    target: String,
    unreliability: f64,
    std_error: f64,
    placeholder: bool,
}

pub fn mean_of(rows: &[Pair]) -> Quantity {
    Quantity::sum_of_dependent(rows.iter().map(Pair::quantity)).over(Quantity::exact(rows.len() as f64))
}

impl PairsDuring {
    /// The worst `rows` come first.
    pub(super) fn new(network: &Network, rows: &[Pair]) -> Self {
        let id = |node: u32| network.nodes[node as usize].id.clone();
        let named = |&Pair { source, target, unreliability, std_error, placeholder, .. }: &Pair| Named {
            source: source.map(id),
            target: id(target),
            unreliability,
            std_error,
            placeholder,
        };
        let mean = mean_of(rows);
        Self {
            scenario: None,
            probability: None,
            mean_unreliability: mean.value,
            mean_std_error: mean.std_error,
            placeholder: mean.is_placeholder(),
            pairs_cut_off: rows.iter().filter(|row| row.exact && row.reliability == 0.0).count(),
            worst: rows.iter().take(WORST_PAIRS).map(named).collect(),
            mean,
        }
    }
}
