//! The exact solver on one core.

use super::estimate::Estimate;
use super::sampler::Context;
use crate::frontier::{self, Halt, Limits, Program, STATE_WORK, Unfinished};
use crate::network::order::Order;
use crate::network::{Graph, Influence, Probability, Reduction};
use crate::stop::Stop;

/// The most work that `--method exact` spends on one round of its arc order.
pub const ORDER_WORK: f64 = 4e9;
/// A sweep's `exact` column is out of reach beyond these, on any machine.
const SWEEP_STATES: f64 = 4e8;
const SWEEP_BYTES: u64 = 1 << 30;

pub struct Solved {
    pub reliability: Probability,
    /// If importance was asked for.
    pub influences: Option<Vec<Influence>>,
}

/// Visits at most `states` states.
pub fn solve(core: &Graph, order: &Order, states: f64, context: Context) -> Result<Solved, Unfinished> {
    let too_wide = Unfinished { halt: Halt::Memory, works: 0.0, fails: 0.0, open: 1.0 };
    let program = Program::new(core, &order.arcs).ok_or(too_wide)?;
    context.with_limits(states, |limits| match context.options.importance {
        true => frontier::influences(&program, limits)
            .map(|(reliability, all)| Solved { reliability, influences: Some(all) }),
        false => frontier::exact(&program, limits).map(|reliability| Solved { reliability, influences: None }),
    })
}

pub fn bounds(unfinished: Unfinished) -> [Probability; 2] {
    Estimate::bounds_from(unfinished.works, unfinished.fails, unfinished.open)
}

/// The exact reliability, if a few seconds and 1 GiB suffice.
pub fn exact_if_cheap(graph: &Graph, stop: &Stop) -> Option<Probability> {
    let reduction = Reduction::new(graph);
    let product = reduction.cores.iter().try_fold(reduction.settled(), |product, core| {
        let hopeless = |order: &Order, margin: f64| order.states > margin * SWEEP_STATES;
        if hopeless(&Order::greedy(core), 1e8) {
            return None;
        }
        let order = Some(Order::tuned(core, STATE_WORK, 2e8, stop)).filter(|order| !hopeless(order, 10.0))?;
        let limits = Limits { bytes: SWEEP_BYTES, states: SWEEP_STATES, ..Limits::none(stop) };
        Some(product.and(frontier::exact(&Program::new(core, &order.arcs)?, limits).ok()?))
    });
    product.map(|product| Estimate::exact(product).value)
}
