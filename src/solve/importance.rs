//! Importance measures for the components of the network as its user wrote it.

use super::driver::Core;
use super::sampler::Context;
use super::{exact, sampled_influence};
use crate::kernel::Seed;
use crate::network::order::Order;
use crate::network::{Graph, Influence, Network, Probability, Reduction};

/// How much one arc or node matters.
///
/// U is the unreliability, U1 the same with the component always working, U0 with it always failed,
/// and q its own failure probability. A ratio is infinite if only its divisor is 0, and NaN for 0 / 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Importance {
    /// Whether this is a node rather than an arc.
    pub is_node: bool,
    /// Its place among the arcs, or among the nodes, counted from 1.
    pub index: usize,
    /// The id of the arc's first end, or of the node.
    pub source: String,
    /// The id of the arc's second end; empty for a node.
    pub target: String,
    /// The probability that it works.
    pub p: f64,
    /// U0 - U1.
    pub birnbaum: f64,
    /// `birnbaum` q / U: the share of U that making it perfect removes.
    pub criticality: f64,
    /// U0 / U.
    pub risk_achievement: f64,
    /// U / U1.
    pub risk_reduction: f64,
    /// The standard error of `birnbaum`; 0 where exact.
    pub std_error: f64,
}

/// By falling Birnbaum importance, and then in file order.
pub(super) fn rank(
    graph: &Graph,
    reduction: &Reduction,
    cores: &[Core],
    orders: &[Option<Order>],
    total: Probability,
    context: Context,
) -> Vec<Importance> {
    // Each core's figures as estimated, and again raised by their standard errors. Undoing the
    // reductions only adds and multiplies them, so the difference bounds the error.
    let (mut estimated, mut raised) = (Vec::new(), Vec::new());
    for (index, (core, graph)) in cores.iter().zip(&reduction.cores).enumerate() {
        let known = core.solved().and_then(|solved| solved.influences.clone()).or_else(|| {
            let order = orders[index].as_ref().filter(|_| core.estimate.exact)?;
            exact::solve(graph, order, f64::INFINITY, context).ok()?.influences
        });
        let (value, seed) = (core.estimate.value, Seed::new(context.options.seed).with("importance").at(index as u64));
        let (influences, errors) = match known {
            Some(influences) => (influences, vec![0.0; graph.component_count()]),
            None => sampled_influence::estimate(graph, value, seed, context),
        };
        let raise = |(it, &error): (&Influence, &f64)| Influence {
            critical: it.critical + error,
            safe: it.safe + error + core.estimate.std_error,
            ..*it
        };
        raised.push((
            Probability { p: value.p + core.estimate.std_error, ..value },
            influences.iter().zip(&errors).map(raise).collect(),
        ));
        estimated.push((value, influences));
    }
    let (estimated, raised) = (reduction.influences(&estimated), reduction.influences(&raised));
    let measure = |component: usize| {
        let (Influence { doomed, critical, .. }, own) = (estimated[component], graph.component(component));
        let node = component.checked_sub(graph.arc_count());
        Importance {
            is_node: node.is_some(),
            index: 1 + node.unwrap_or(component),
            source: String::new(),
            target: String::new(),
            p: own.p,
            birnbaum: critical,
            criticality: critical * own.q / total.q,
            risk_achievement: (doomed + critical) / total.q,
            risk_reduction: total.q / doomed,
            std_error: raised[component].critical - critical,
        }
    };
    let mut ranking: Vec<_> = graph.variables().map(measure).collect();
    ranking.sort_by(|a, b| b.birnbaum.total_cmp(&a.birnbaum));
    ranking
}

pub(super) fn name(ranking: &mut [Importance], network: &Network) {
    let id = |node: u32| network.nodes[node as usize].id.clone();
    for row in ranking {
        if row.is_node {
            row.source = id(row.index as u32 - 1);
        } else {
            [row.source, row.target] = network.ends[row.index - 1].map(id);
        }
    }
}
