//! The exact solver on one core.

use super::context::Context;
use crate::frontier::{self, Halt, Limits, Program, Unfinished};
use crate::network::order::Order;
use crate::network::{Graph, Influence, Probability, Reduction};
use crate::sampling::Estimate;
use crate::stop::Stop;

/// The most work that `--method exact` spends on one round of its arc order.
pub const ORDER_WORK: f64 = 4e9;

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

/// The exact reliability, with the `order` of each core. `None` if that gives nothing, or a limit is reached.
pub fn exact_within(graph: &Graph, order: impl Fn(&Graph) -> Option<Order>, limits: Limits) -> Option<Probability> {
    let reduction = Reduction::unless_stopped(graph, limits.stop)?;
    let product = reduction.cores.iter().try_fold(reduction.settled(), |product, core| {
        Some(product.and(frontier::exact(&Program::new(core, &order(core)?.arcs)?, limits).ok()?))
    });
    product.map(|product| Probability::from_sums(product.p, product.q))
}
