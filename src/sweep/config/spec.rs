//! The resolved config, and the tests that it expands to.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::method::SweptMethod;
use super::published::Published;
use crate::Method;
use crate::bat::Allocation;
use crate::network::Probability;
use crate::words::{exactly, name_of};

/// Rows and tests are held in memory.
pub const MAX_TESTS: u64 = 200_000;
pub const MAX_ROWS: u64 = 10_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NetworkSpec {
    pub name: String,
    /// As the config gives it.
    pub source: String,
    pub hash: String,
    pub terminals: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<String>,
    /// A network is listed once for each value of the demand axis.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub demand: Option<f64>,
    pub nodes: usize,
    pub arcs: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    pub method: Vec<SweptMethod>,
    pub allocation: Vec<Allocation>,
    pub delta: Vec<u32>,
    pub n_sim: Vec<u64>,
    pub width: Vec<u64>,
    /// Empty for the networks' own probabilities.
    pub p: Vec<Probability>,
    /// The config gave q, so tables are headed by it.
    pub by_q: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spec {
    pub networks: Vec<NetworkSpec>,
    pub seed: u64,
    pub runs: u64,
    pub grid: Grid,
    /// The grid's own estimators, each with its version if it states one.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub estimators: BTreeMap<String, Option<String>>,
    /// The cells to compare the tables with. They change no estimate.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub published: Option<Published>,
}

/// One point of the grid. An axis that the method does not use is `None`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Test {
    pub network: usize,
    pub method: SweptMethod,
    pub allocation: Option<Allocation>,
    pub delta: Option<u32>,
    pub n_sim: Option<u64>,
    pub width: Option<u64>,
    pub p: Option<Probability>,
}

impl NetworkSpec {
    /// Unlike that of any other in the list.
    pub fn title(&self) -> String {
        self.demand.map_or(self.name.clone(), |demand| format!("{}, demand {}", self.name, exactly(demand)))
    }
}

fn axis<T: Copy>(values: &[T], used: bool) -> Vec<Option<T>> {
    if used && !values.is_empty() { values.iter().copied().map(Some).collect() } else { vec![None] }
}

/// Allocation, δ, N_sim and width, as far as a method uses them.
type MethodAxes = (Vec<Option<Allocation>>, Vec<Option<u32>>, Vec<Option<u64>>, Vec<Option<u64>>);

impl Grid {
    fn axes(&self, method: SweptMethod) -> MethodAxes {
        let bat = method == Method::BatMcs;
        (
            axis(&self.allocation, bat),
            axis(&self.delta, bat),
            axis(&self.n_sim, method.takes_n_sim()),
            axis(&self.width, method == Method::Merged),
        )
    }

    pub fn probabilities(&self) -> Vec<Option<Probability>> {
        axis(&self.p, true)
    }
}

impl Spec {
    pub fn test_count(&self) -> u64 {
        let per_method = self.grid.method.iter().map(|&method| {
            let (allocation, delta, n_sim, width) = self.grid.axes(method);
            let lengths = [
                self.networks.len(),
                allocation.len(),
                delta.len(),
                n_sim.len(),
                width.len(),
                self.grid.p.len().max(1),
            ];
            lengths.into_iter().fold(1u64, |product, length| product.saturating_mul(length as u64))
        });
        per_method.fold(0, u64::saturating_add)
    }

    /// In grid order: the order of `Test`'s fields.
    pub fn tests(&self) -> Vec<Test> {
        let (mut tests, probabilities) = (Vec::new(), self.grid.probabilities());
        for (network, &method) in
            (0..self.networks.len()).flat_map(|network| self.grid.method.iter().map(move |it| (network, it)))
        {
            let (allocations, deltas, n_sims, widths) = self.grid.axes(method);
            for (&allocation, &delta) in allocations.iter().flat_map(|rule| deltas.iter().map(move |it| (rule, it))) {
                for (&n_sim, &width) in n_sims.iter().flat_map(|n_sim| widths.iter().map(move |it| (n_sim, it))) {
                    tests.extend(probabilities.iter().map(|&p| Test {
                        network,
                        method,
                        allocation,
                        delta,
                        n_sim,
                        width,
                        p,
                    }));
                }
            }
        }
        tests
    }

    /// Names a network at one probability, in the journal.
    pub fn problem_key(&self, network: usize, p: Option<Probability>) -> String {
        format!(
            "{} {}",
            self.networks[network].hash,
            p.map_or("own".to_owned(), |it| format!("{}/{}", exactly(it.p), exactly(it.q)))
        )
    }

    /// Names a network's super vectors of one δ, in the journal.
    pub fn delta_key(&self, network: usize, delta: u32) -> String {
        format!("{} {delta}", self.networks[network].hash)
    }

    /// Names a test in the journal. Each version of an estimator has rows of its own.
    pub fn key(&self, test: &Test) -> String {
        match self.estimators.get(&test.method.to_string()) {
            Some(version) => format!("{} {version:?}", self.seed_key(test)),
            None => self.seed_key(test),
        }
    }

    /// Seeds a test. Nothing in it depends on the rest of the grid.
    pub fn seed_key(&self, test: &Test) -> String {
        let method = test.method;
        let rule = test.allocation.map_or("-".to_owned(), name_of);
        let [delta, n_sim, width] = [test.delta.map(u64::from), test.n_sim, test.width].map(|it| it.unwrap_or(0));
        format!("{} {method} {rule} {delta} {n_sim} {width}", self.problem_key(test.network, test.p))
    }
}
