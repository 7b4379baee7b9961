//! What is asked about the sites, and what is found.

use crate::Probability;
use crate::network::Graph;
use crate::quantity::Quantity;
use crate::solve::Ending;
use crate::solve::importance::Share;

pub struct SiteQuestion<'a> {
    /// Its root is hidden, and has an arc to each source.
    pub graph: &'a Graph,
    /// Per node.
    pub weights: &'a [f64],
    /// The nodes whose own figures are wanted.
    pub shown: &'a [u32],
    pub outage_rates: Option<&'a [f64]>,
    pub ranks: bool,
}

#[derive(Clone, Copy)]
pub struct SolvedSite {
    pub unreliability: Quantity,
    /// Its complement, which keeps its precision near 0.
    pub reliability: f64,
    /// A year.
    pub outages: Option<Quantity>,
}

impl SolvedSite {
    pub fn exact(value: Probability, outages: Option<f64>) -> Self {
        let unreliability = Quantity { ceiling: 1.0, ..Quantity::exact(value.q) };
        Self { unreliability, reliability: value.p, outages: outages.map(Quantity::exact) }
    }

    pub fn new(unreliability: Quantity, outages: Option<Quantity>) -> Self {
        Self { unreliability, reliability: 1.0 - unreliability.value, outages }
    }
}

pub struct SiteSolution {
    /// Per node.
    pub sites: Vec<SolvedSite>,
    /// The sums of each site's weight times its unreliability, and times its outages.
    pub lost: Quantity,
    pub outages: Option<Quantity>,
    /// Per component, if they were asked for and found.
    pub shares: Option<Vec<Share>>,
    pub ending: Ending,
}

impl SiteQuestion<'_> {
    /// The sum of each site's weight times its `figure`, where the sites' errors may all point one way.
    pub fn weighted(&self, sites: &[SolvedSite], figure: impl Fn(&SolvedSite) -> Option<Quantity>) -> Quantity {
        let part = |(site, &weight): (&SolvedSite, &f64)| Some(figure(site)?.times(weight));
        Quantity::sum_of_dependent(sites.iter().zip(self.weights).filter_map(part))
    }
}
