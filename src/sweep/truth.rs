//! A sweep's `exact` column, and its `reference` where that is out of reach.

use super::config::Config;
use super::store::{Entry, Folder};
use crate::error::Result;
use crate::frontier::{Limits, STATE_WORK};
use crate::kernel::Backend;
use crate::network::Graph;
use crate::solve::{Context, Route, exact_within, solve_graph};
use crate::stop::Stop;
use crate::{Model, Probability, SolveOptions};

/// It is out of reach beyond these, on any machine.
const STATES: f64 = 4e8;
const BYTES: u64 = 1 << 30;
/// No search gains this factor on a first forecast. One round of a search may take this work.
const HOPELESS: f64 = 1e8;
const SEARCH_WORK: f64 = 2e8;
const FORECAST_MARGIN: f64 = 10.0;
/// A reference is solved to this relative error, which shows a bias of 1% clearly, or for so long.
const REFERENCE_ERROR: f64 = 2e-3;
const REFERENCE_SECONDS: f64 = 10.0;

pub fn record(config: &Config, network: usize, backend: Backend, folder: &mut Folder, stop: &Stop) -> Result<()> {
    record_exact(config, network, backend, folder, stop)?;
    let options = SolveOptions { rel_error: REFERENCE_ERROR, seed: config.spec.seed, ..SolveOptions::default() };
    for p in config.spec.grid.probabilities() {
        let key = config.spec.problem_key(network, p);
        if folder.store.exact.get(&key) != Some(&None) || folder.store.references.contains_key(&key) {
            continue;
        }
        let limit = stop.within(REFERENCE_SECONDS);
        let context = Context { backend, memory: BYTES, ..Context::new(&options, &limit, &|_| {})? };
        let answer = solve_graph(&config.graph(network, p), &mut Vec::new(), context)?.answer;
        if stop.requested() {
            break;
        }
        let value = Probability { p: answer.reliability, q: answer.unreliability };
        folder.record(Entry::Reference(key, (!answer.placeholder).then_some((value, answer.std_error))))?;
    }
    Ok(())
}

fn record_exact(config: &Config, network: usize, backend: Backend, folder: &mut Folder, stop: &Stop) -> Result<()> {
    let mut missing = config.spec.grid.probabilities();
    missing.retain(|&p| !folder.store.exact.contains_key(&config.spec.problem_key(network, p)));
    if missing.is_empty() {
        return Ok(());
    }
    let route = |core: &Graph| {
        let mut route = Route::new(core, None, stop);
        route.plan_tree(core, STATES * STATE_WORK, stop);
        (route.work() <= HOPELESS * STATES * STATE_WORK).then_some(())?;
        route.tune(core, SEARCH_WORK, stop);
        (route.work() <= FORECAST_MARGIN * STATES * STATE_WORK).then_some(route)
    };
    let limits = Limits { bytes: BYTES, states: STATES, ..Limits::none(stop) };
    let graph = &config.graphs[network];
    // A diagram keeps every layer, so it can fail to fit where single solves do.
    let small = |core: &Graph| route(core).map(|it| it.order).filter(|it| it.states < BYTES as f64 / 8.0);
    let model = Model::new(graph, graph.arc_count(), small, backend, limits).ok();
    let shared = model.and_then(|it| {
        it.evaluate_with(
            missing.len(),
            |point, arc| missing[point].filter(|_| config.takes_p[network][arc]).unwrap_or(graph.arcs[arc]),
            stop,
        )
    });
    // The solver's work hardly depends on p, so one failure stands for all.
    let mut in_reach = true;
    for (point, &p) in missing.iter().enumerate() {
        let single = || in_reach.then(|| exact_within(&config.graph(network, p), route, limits).ok()).flatten();
        let exact = shared.as_ref().map(|values| values[point]).or_else(single);
        if stop.requested() {
            break;
        }
        in_reach = exact.is_some();
        // Subnormal floats are noise.
        let flushed = |it: f64| if it < f64::MIN_POSITIVE { 0.0 } else { it };
        let exact = exact.map(|it| Probability::from_sums(flushed(it.p), flushed(it.q)));
        folder.record(Entry::Exact(config.spec.problem_key(network, p), exact))?;
    }
    Ok(())
}
