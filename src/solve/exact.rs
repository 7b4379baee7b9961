//! The exact solver on one core.

use super::context::Context;
use crate::frontier::{self, Halt, Limits, Program, STATE_WORK, Unfinished};
use crate::network::order::Order;
use crate::network::{Graph, Influence, Probability, Reduction};
use crate::sampling::Estimate;
use crate::stop::Stop;

/// The most work that `--method exact` spends on one round of its arc order.
pub const ORDER_WORK: f64 = 4e9;
/// A sweep's `exact` column is out of reach beyond these, on any machine.
const SWEEP_STATES: f64 = 4e8;
const SWEEP_BYTES: u64 = 1 << 30;

fn program(core: &Graph, order: &Order, stop: &Stop) -> Result<Program, Unfinished> {
    // A stop can leave an order that is wide only because it is unfinished.
    let halt = || if stop.requested() { Halt::Stopped } else { Halt::Width };
    Program::new(core, &order.arcs).ok_or_else(|| Unfinished::at_start(halt()))
}

/// Visits at most `states` states.
pub fn solve(core: &Graph, order: &Order, states: f64, context: Context) -> Result<Probability, Unfinished> {
    let program = program(core, order, context.stop)?;
    context.with_limits(states, |limits| frontier::exact(&program, limits))
}

pub fn influences(core: &Graph, order: &Order, context: Context) -> Result<Vec<Influence>, Unfinished> {
    let program = program(core, order, context.stop)?;
    Ok(context.with_limits(f64::INFINITY, |limits| frontier::influences(&program, limits))?.1)
}

pub fn bounds(unfinished: Unfinished) -> [Probability; 2] {
    Estimate::bounds_from(unfinished.works, unfinished.fails, unfinished.open)
}

/// The exact reliability, if a few seconds and 1 GiB suffice.
pub fn exact_if_cheap(graph: &Graph, stop: &Stop) -> Option<Probability> {
    let reduction = Reduction::unless_stopped(graph, stop)?;
    let product = reduction.cores.iter().try_fold(reduction.settled(), |product, core| {
        let hopeless = |order: &Order, margin: f64| order.states > margin * SWEEP_STATES;
        if hopeless(&Order::greedy(core, stop), 1e8) {
            return None;
        }
        let order = Some(Order::tuned(core, STATE_WORK, 2e8, stop)).filter(|order| !hopeless(order, 10.0))?;
        let limits = Limits { bytes: SWEEP_BYTES, states: SWEEP_STATES, ..Limits::none(stop) };
        Some(product.and(frontier::exact(&Program::new(core, &order.arcs)?, limits).ok()?))
    });
    // Subnormal floats are noise.
    let flushed = |it: f64| if it < f64::MIN_POSITIVE { 0.0 } else { it };
    product.map(|product| Probability::from_sums(flushed(product.p), flushed(product.q)))
}
