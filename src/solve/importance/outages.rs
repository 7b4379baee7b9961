//! How often the network fails: the sum of each component's own outage rate times its Birnbaum importance.

use super::row::Importance;
use crate::network::{Graph, HOURS_A_YEAR};
use crate::quantity::Quantity;

/// A generous size for a cut that no sample showed.
const COMPONENTS_A_SAMPLE: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Outages {
    pub per_year: Quantity,
    /// `None` if there are none.
    pub mean_hours: Option<Quantity>,
}

impl Outages {
    pub fn new(unreliability: Quantity, per_year: Quantity) -> Self {
        let has_none = per_year.is_exact() && per_year.value == 0.0;
        Self { per_year, mean_hours: (!has_none).then(|| unreliability.times(HOURS_A_YEAR).over(per_year)) }
    }
}

/// `rates` are the components' own outages a year.
pub fn per_year(rows: &[Importance], rates: &[f64], graph: &Graph) -> Quantity {
    let weighted =
        |figure: fn(&Importance) -> f64| rows.iter().map(move |row| rates[row.component(graph)] * figure(row));
    if rows.iter().all(|row| row.proven) {
        let error = weighted(|row| row.std_error).sum();
        return Quantity::with_error(weighted(|row| row.birnbaum).sum(), error, f64::INFINITY, true);
    }
    // The components share their samples, so their errors may all point one way. But one more
    // sample would show only a few of them.
    let spread: f64 = weighted(|row| row.spread).sum();
    let mut allowances = Vec::from_iter(weighted(|row| row.std_error - row.spread));
    allowances.sort_by(|a, b| b.total_cmp(a));
    let allowance: f64 = allowances.iter().take(COMPONENTS_A_SAMPLE).sum();
    Quantity::sampled(weighted(|row| row.birnbaum).sum(), spread + allowance, f64::INFINITY)
}
