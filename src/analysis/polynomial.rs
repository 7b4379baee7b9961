//! The reliability polynomial.

use std::time::Instant;

use num_bigint::BigUint;
use serde::Serialize;

use crate::error::Result;
use crate::frontier::{Diagram, Halt, Limits, Program};
use crate::kernel::Backend;
use crate::network::order::skeleton::Skeleton;
use crate::network::{Graph, blocks};
use crate::{Error, Message, Method, Network, Probability, SolveOptions, Terminals, Unused};

/// The most counted work, which is about an hour of one core, and the most arcs.
const MOST_WORK: f64 = 3e12;
const MAX_ARCS: usize = 10_000;

/// What [`polynomial`] returns. Each list has an entry for each number of failed arcs, from 0 to all.
///
/// If every one of m arcs fails with probability q, the reliability is the sum of `working_sets[k]` q^k (1 − q)^(m − k).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Polynomial {
    /// In decimal digits: the sets of so many arcs whose failure leaves the terminals connected.
    pub working_sets: Vec<String>,
    /// The other sets of that size.
    pub cut_sets: Vec<String>,
    /// The share of the sets that work: the survival signature.
    pub survival: Vec<f64>,
    /// Always true, since a limit is an error here.
    pub complete: bool,
    /// What there is to say about the file.
    pub notes: Vec<Message>,
    /// The columns and sheets of the input that nothing reads.
    pub unused: Vec<Unused>,
    /// The wall time.
    pub seconds: f64,
}

/// Counts the sets of failed arcs that the terminals survive. The arcs' probabilities play no part.
///
/// A network beyond the exact solver's reach, or with failing nodes or groups, is an error.
///
/// ```
/// use bat_mcs::{Network, Terminals, polynomial};
///
/// // A ring of four arcs survives any one failure.
/// let ring = polynomial(&Network::open("grid 2", &Default::default())?, &Terminals::All, &Default::default())?;
/// assert_eq!(ring.working_sets, ["1", "4", "0", "0", "0"]);
/// # Ok::<(), bat_mcs::Error>(())
/// ```
pub fn polynomial(network: &Network, terminals: &Terminals, options: &SolveOptions) -> Result<Polynomial> {
    let start = Instant::now();
    let options = &*options.with_model_of(network)?;
    options.check_without_demand()?;
    let graph = network.graph(terminals, Some(Probability { p: 0.5, q: 0.5 }))?;
    let arcs = network.arc_count();
    if !Method::FOR_POLYNOMIAL.contains(&options.method) {
        return Err(Error::new("the polynomial is exact, and is never sampled", "leave out ⟦method⟧"));
    }
    if graph.variables().count() > graph.arc_count() {
        let problem = "the polynomial counts failed arcs alone, and this network has failing nodes or groups";
        return Err(Error::new(problem, "leave out the groups, and give ⟦node-p 1⟧"));
    }
    if arcs > MAX_ARCS {
        return Err(Error::new(
            format!("it has {arcs} arcs, past the polynomial's limit of {MAX_ARCS}"),
            "take a part of it",
        ));
    }

    let stop = options.clock().limited_by("⟦max-seconds⟧", options.max_seconds.unwrap_or(f64::INFINITY));
    let limits = Limits { bytes: options.memory(), ..Limits::none(&stop) };
    let working = working_sets(&graph, arcs, Backend::new(options.simd)?, limits).map_err(|halt| match halt {
        Halt::Memory => Error::new("the polynomial needs more memory than ⟦max-memory⟧", "raise it"),
        Halt::Stopped => {
            Error::new(format!("the polynomial was stopped, or needs more than {}", stop.limit()), "raise it")
        }
        Halt::Width | Halt::Work => {
            Error::new("the network is too wide for an exact polynomial", "sample a curve with solve and several ⟦q⟧")
        }
    })?;

    let mut found = Polynomial {
        working_sets: Vec::new(),
        cut_sets: Vec::new(),
        survival: Vec::new(),
        complete: true,
        notes: network.messages().into_iter().chain(terminals.notes(network)?.into_iter().map(Message)).collect(),
        unused: network.unused(),
        seconds: start.elapsed().as_secs_f64(),
    };
    let mut all = BigUint::from(1u8);
    for (failed, working) in working.iter().enumerate() {
        found.working_sets.push(working.to_string());
        found.cut_sets.push((&all - working).to_string());
        found.survival.push(share(working, &all));
        all = all * (arcs - failed) / (failed + 1);
    }
    Ok(found)
}

/// Arcs past the first `arcs` are those of a hidden root.
fn working_sets(
    graph: &Graph,
    arcs: usize,
    backend: Backend,
    limits: Limits,
) -> std::result::Result<Vec<BigUint>, Halt> {
    let Some(blocks) = blocks::between_terminals(&graph.adjacency(), &graph.terminal) else {
        return Ok(vec![BigUint::ZERO; arcs + 1]);
    };
    let relevant = blocks.arcs.concat();
    let part = graph.with_arc_order(&relevant);
    let state_work = (Diagram::replays(arcs) * relevant.len()) as f64 / 2.0;
    let order = Skeleton::new(&part).order_within_reach(state_work, MOST_WORK / 100.0, limits.stop);
    if order.states * state_work > MOST_WORK {
        return Err(if limits.stop.requested() { Halt::Stopped } else { Halt::Work });
    }
    let diagram =
        Diagram::new(&Program::new(&part, &order.arcs).ok_or(Halt::Width)?, false, limits).map_err(|it| it.halt)?;
    diagram.working_sets(arcs, |arc| relevant[arc] as usize >= arcs, backend, limits)
}

/// Either number may be far beyond a float's range.
fn share(part: &BigUint, whole: &BigUint) -> f64 {
    let shift = 120 + whole.bits() - part.bits();
    let quotient = u128::try_from((part << shift) / whole).expect("the quotient has at most 121 bits");
    libm::scalbn(quotient as f64, -(shift as i32))
}
