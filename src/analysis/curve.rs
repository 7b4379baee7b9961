//! One question at many probabilities.

use std::time::Instant;

use crate::error::Result;
use crate::frontier::{Limits, STATE_WORK};
use crate::kernel::Backend;
use crate::network::Graph;
use crate::network::order::Order;
use crate::solve::Session;
use crate::stop::Stop;
use crate::{Answer, Method, Model, Network, Probability, Progress, SolveOptions, Terminals};

/// The points of a curve. Start from the default, which is one point at the network's own probabilities.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Curve {
    /// Each is given to every arc in turn.
    pub arc_probabilities: Vec<Probability>,
}

/// An answer for each point of the curve. Importance is for the first only, and an interrupt ends the list early.
///
/// ```
/// use bat_mcs::{Curve, Network, Probability, Terminals, solve_curve};
///
/// let grid = Network::open("grid 4", &Default::default())?;
/// let mut curve = Curve::default();
/// curve.arc_probabilities = vec![Probability::failing(0.1)?, Probability::failing(0.01)?];
/// let show = |progress: bat_mcs::Progress| eprintln!("{progress:?}");
/// let answers = solve_curve(&grid, &Terminals::All, &curve, &Default::default(), &show)?;
/// assert!(answers[1].unreliability < answers[0].unreliability / 100.0);
/// # Ok::<(), bat_mcs::Error>(())
/// ```
pub fn solve_curve(
    network: &Network,
    terminals: &Terminals,
    curve: &Curve,
    options: &SolveOptions,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Vec<Answer>> {
    let mut session = Session::new(network, terminals, options, progress)?;
    let (start, shared) = (Instant::now(), by_one_model(network, terminals, &curve.arc_probabilities, options)?);
    let seconds = start.elapsed().as_secs_f64() / curve.arc_probabilities.len() as f64;
    let given: Vec<_> = curve.arc_probabilities.iter().copied().map(Some).collect();
    for (point, every_arc) in (if given.is_empty() { vec![None] } else { given }).into_iter().enumerate() {
        match shared.as_ref().filter(|_| point > 0 || !options.importance) {
            Some(values) => session.add_exact(values[point], every_arc, seconds)?,
            None => session.solve(every_arc)?,
        }
        if session.is_interrupted() {
            break;
        }
    }
    session.finish()
}

/// Fewer points do not repay a model.
const LEAST_POINTS: usize = 3;
/// About what sampling one point takes, which `auto` may spend on being exact.
const POINT_WORK: f64 = 1e8;

/// The exact values, if they are wanted and a model is in reach.
fn by_one_model(
    network: &Network,
    terminals: &Terminals,
    points: &[Probability],
    options: &SolveOptions,
) -> Result<Option<Vec<Probability>>> {
    if points.len() < LEAST_POINTS || !matches!(options.method, Method::Auto | Method::Exact) {
        return Ok(None);
    }
    let graph = network.graph(terminals, Some(points[0]))?;
    let graph = graph.simplified().unwrap_or(graph);
    let arcs = graph.arc_count() - terminals.sources().map_or(0, <[_]>::len);
    let stop = Stop::new(options.interrupt.clone()).within(options.seconds());
    let budget = if options.method == Method::Exact { f64::INFINITY } else { POINT_WORK * points.len().min(50) as f64 };
    let limits = Limits { bytes: options.memory(), states: 2.0 * budget / STATE_WORK, ..Limits::none(&stop) };
    let most_states = (budget / STATE_WORK).min(options.memory() as f64 / 4.0);
    let order = |core: &Graph| {
        Some(Order::within_reach(core, STATE_WORK, most_states * STATE_WORK, &stop))
            .filter(|it| it.states <= most_states)
    };
    let model = Model::new(&graph, arcs, order, Backend::new(options.simd)?, limits).ok();
    Ok(model.and_then(|model| model.evaluate_with(points.len(), |point, _| points[point], &stop)))
}
