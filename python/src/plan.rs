//! Scenarios, candidates, a budget and an earlier network.

use std::time::Instant;

use bat_mcs::{Decisions, Earlier, Error, Loss, SolveOptions};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::network::{Network, side_table};
use crate::task::Run;

#[pyclass(frozen, module = "bat_mcs._core")]
pub struct Plan(pub bat_mcs::Plan);

#[pymethods]
impl Plan {
    /// The scenarios are a path, a frame's rows, or else the model file's.
    #[new]
    fn new(
        network: &Bound<Network>,
        scenarios: &Bound<PyAny>,
        links: Option<&Bound<Network>>,
        budget: Option<f64>,
        earlier: Option<&Bound<Network>>,
        options: &Bound<PyDict>,
        run: &Run,
    ) -> PyResult<Self> {
        let own = network.borrow().0.clone();
        let (path, options) = side_table("scenarios", scenarios, options)?;
        let mut plan = bat_mcs::Plan::default();
        plan.candidates = links.map(|it| (*it.borrow().0).clone());
        plan.budget = budget;
        let earlier = earlier.map(|it| (*it.borrow().0).clone());
        run.task(network.py(), move |_| {
            plan.against = earlier.map(|it| Earlier::new(it, path.as_deref(), &options));
            plan.scenarios = own.read_scenarios(path.as_deref(), &options)?;
            plan.check(&own).map(|()| Self(plan))
        })
    }

    fn is_empty(&self) -> bool {
        self.0.phases() == 0
    }
}

type Compare<T> = fn(&mut Decisions, &bat_mcs::Network, &T, &bat_mcs::Plan, &SolveOptions) -> Result<(), Error>;

/// Gives `ask` its share of the time, and the plan the rest.
pub fn ask_then_decide<T>(
    network: &bat_mcs::Network,
    loss: &Loss,
    plan: Option<&bat_mcs::Plan>,
    options: &SolveOptions,
    ask: impl FnOnce(&SolveOptions) -> Result<T, Error>,
    compare: Compare<T>,
) -> Result<(T, Option<Decisions>), Error> {
    let Some(plan) = plan else { return Ok((ask(options)?, None)) };
    let start = Instant::now();
    let share = |phases: usize| {
        let left = |all: f64| (all - start.elapsed().as_secs_f64()).max(f64::MIN_POSITIVE);
        let mut phase = options.clone();
        phase.total_seconds = options.total_seconds.map(|all| left(all) / phases as f64);
        phase
    };
    let answer = ask(&share(1 + plan.phases()))?;
    let mut decisions = bat_mcs::decide(network, loss, plan, &share(1))?;
    compare(&mut decisions, network, &answer, plan, &share(1))?;
    Ok((answer, Some(decisions)))
}
