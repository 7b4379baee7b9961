//! A sweep's `exact` column.

use super::config::Config;
use super::store::{Entry, Folder};
use crate::error::Result;
use crate::frontier::{Limits, STATE_WORK};
use crate::kernel::Backend;
use crate::network::Graph;
use crate::network::order::Order;
use crate::solve::exact_within;
use crate::stop::Stop;
use crate::{Model, Probability};

/// It is out of reach beyond these, on any machine.
const STATES: f64 = 4e8;
const BYTES: u64 = 1 << 30;

pub fn record(config: &Config, network: usize, backend: Backend, folder: &mut Folder, stop: &Stop) -> Result<()> {
    let mut missing = config.spec.grid.probabilities();
    missing.retain(|&p| !folder.store.exact.contains_key(&config.spec.problem_key(network, p)));
    if missing.is_empty() {
        return Ok(());
    }
    let order = |core: &Graph| {
        let is_in_reach = |order: &Order, margin: f64| order.states <= margin * STATES;
        is_in_reach(&Order::greedy(core, stop), 1e8)
            .then(|| Order::tuned(core, STATE_WORK, 2e8, stop))
            .filter(|it| is_in_reach(it, 10.0))
    };
    let limits = Limits { bytes: BYTES, states: STATES, ..Limits::none(stop) };
    let graph = &config.graphs[network];
    // A diagram keeps every layer, so it can fail to fit where single solves do.
    let small = |core: &Graph| order(core).filter(|it| it.states < BYTES as f64 / 8.0);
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
        let single = || in_reach.then(|| exact_within(&config.graph(network, p), order, limits)).flatten();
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
