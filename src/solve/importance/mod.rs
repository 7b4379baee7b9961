//! Importance measures for the components of the network as its user wrote it.

mod sampled;

use super::context::Context;
use super::exact;
use crate::Message;
use crate::frontier::Halt;
use crate::kernel::Seed;
use crate::network::order::Order;
use crate::network::{Graph, Influence, Network, Outcome, Probability, Reduction};
use crate::sampling::{Estimate, Settings};

/// How much one arc or node matters.
///
/// U is the unreliability, U1 the same with the component always working, U0 with it always failed,
/// and q its own failure probability. An arc of several capacities works at its most, and has failed at its least.
/// A ratio is infinite if only its divisor is 0, and NaN for 0 / 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Importance {
    /// Whether this is a node.
    pub is_node: bool,
    /// Whether this is a shared-risk group. An arc is neither.
    pub is_group: bool,
    /// Its place among the arcs, the nodes or the groups, counted from 1.
    pub index: usize,
    /// The id of the arc's first end or of the node, or the group's name.
    pub source: String,
    /// The id of the arc's second end; empty for a node.
    pub target: String,
    /// The label of `source`, if it has one.
    pub source_label: Option<String>,
    /// The label of `target`, if it has one.
    pub target_label: Option<String>,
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
    /// The same without the allowance for what no sample showed.
    pub(crate) spread: f64,
}

/// An answer's cores, each with its estimate.
pub(super) struct Basis {
    pub reduction: Reduction,
    pub cores: Vec<Estimate>,
    pub total: Probability,
}

/// A core can be exact by its bounds alone, and then be far beyond the solver.
const MAX_EXACT_STATES: f64 = 1e11;
/// Among several cores, one this small is solved, however its reliability was found.
const SMALL_STATES: f64 = 1e4;

/// By falling Birnbaum importance, and then in file order. `None` if stopped before every core had a sample.
pub(super) fn rank(
    graph: &Graph,
    Basis { reduction, cores, total }: &Basis,
    orders: &[Option<Order>],
    context: Context,
    notes: &mut Vec<Message>,
) -> Option<Vec<Importance>> {
    // The ranking has a time limit of its own.
    let (stop, mut out_of_memory) = (context.stop.within(context.options.seconds()), false);
    let solve = |(index, (core, graph)): (usize, (&Estimate, &Graph))| {
        let small =
            (cores.len() > 1 && !core.exact).then(|| Order::greedy(graph, &stop)).filter(|it| it.states < SMALL_STATES);
        let known = orders[index].as_ref().filter(|order| core.exact && order.states < MAX_EXACT_STATES);
        let solved = exact::influences(graph, known.or(small.as_ref())?, Context { stop: &stop, ..context });
        solved.inspect_err(|unfinished| out_of_memory |= unfinished.halt == Halt::Memory).ok()
    };
    let solved: Vec<_> = cores.iter().zip(&reduction.cores).enumerate().map(solve).collect();
    if out_of_memory {
        notes.push(Message("an exact ranking needs more memory than ⟦max-memory⟧, so it is sampled".to_owned()));
    }
    let mut unsolved = solved.iter().filter(|it| it.is_none()).count();
    let sampling = stop.within(context.options.max_seconds.unwrap_or(30.0).min(stop.seconds_left()));

    // Each core's figures as estimated, and again raised by their standard errors. Undoing the
    // reductions only adds and multiplies them, so the difference bounds the error.
    let (mut estimated, mut raised) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (index, ((core, graph), known)) in cores.iter().zip(&reduction.cores).zip(solved).enumerate() {
        let (value, seed) = (core.value, Seed::new(context.options.seed).with("importance").at(index as u64));
        let (influences, errors) = match known {
            Some(influences) => (influences, vec![sampled::Errors::default(); graph.component_count()]),
            None => {
                let share = sampling.within(sampling.seconds_left() / unsolved as f64);
                unsolved -= 1;
                sampled::estimate(graph, value, seed, Settings { stop: &share, ..context.sampling() })?
            }
        };
        let raise = |(it, error): (&Influence, f64)| Influence {
            critical: it.critical + error,
            safe: it.safe + error + core.std_error,
            ..*it
        };
        for (side, raised) in raised.iter_mut().enumerate() {
            let errors = errors.iter().map(|it| [it.spread, it.whole][side]);
            let influences = influences.iter().zip(errors).map(raise).collect();
            raised.push((Probability { p: value.p + core.std_error, ..value }, influences));
        }
        estimated.push((value, influences));
    }
    let estimated = reduction.influences(&estimated);
    let raised = raised.map(|it| reduction.influences(&it));
    // A ratio to an unreliability that underflowed would be noise.
    let underflowed = total.q < f64::MIN_POSITIVE && graph.can_end_in(Outcome::Fails);
    let total = if underflowed { Probability { q: f64::NAN, ..*total } } else { *total };
    let measure = |(index, components): (usize, std::ops::Range<usize>)| {
        let (component, p) = (components.start, components.clone().map(|it| graph.component(it).p).product());
        let [critical, removable] = across_chain(graph, components.clone(), &estimated);
        let doomed = if components.len() == 1 { estimated[component].doomed } else { (total.q - removable).max(0.0) };
        let (node, group) = (component.checked_sub(graph.arc_count()), component.checked_sub(graph.group_component(0)));
        let [spread, std_error] = raised.each_ref().map(|it| across_chain(graph, components.clone(), it)[0] - critical);
        Importance {
            is_node: node.is_some() && group.is_none(),
            is_group: group.is_some(),
            index: 1 + group.or(node).unwrap_or(index),
            source: String::new(),
            target: String::new(),
            source_label: None,
            target_label: None,
            p,
            birnbaum: critical,
            criticality: removable / total.q,
            risk_achievement: (doomed + critical) / total.q,
            risk_reduction: total.q / doomed,
            std_error,
            spread,
        }
    };
    let mut ranking: Vec<_> = graph
        .chains()
        .chain(graph.variables().skip(graph.arc_count()).map(|it| it..it + 1))
        .enumerate()
        .map(measure)
        .collect();
    ranking.sort_by(|a, b| b.birnbaum.total_cmp(&a.birnbaum));
    Some(ranking)
}

/// U0 - U1 and U - U1, between a chain's least capacity and its most. A step of it matters only once it is reached.
fn across_chain(graph: &Graph, chain: std::ops::Range<usize>, influences: &[Influence]) -> [f64; 2] {
    let (head, mut reached) = (influences[chain.start].critical, graph.component(chain.start).p);
    let mut later = 0.0;
    for step in chain.clone().skip(1) {
        later += graph.component(step).q * influences[step].critical / reached;
        reached *= graph.component(step).p;
    }
    [head + later, head * graph.component(chain.start).q + later]
}

impl Importance {
    /// `arc`, `node` or `group`.
    pub fn kind(&self) -> &'static str {
        [("node", self.is_node), ("group", self.is_group)].into_iter().find(|it| it.1).map_or("arc", |it| it.0)
    }

    pub(crate) fn component(&self, graph: &Graph) -> usize {
        let first =
            if self.is_group { graph.group_component(0) } else { usize::from(self.is_node) * graph.arc_count() };
        first + self.index - 1
    }
}

/// Also drops the hidden arcs to the sources.
pub(super) fn name(ranking: &mut Vec<Importance>, network: &Network) {
    ranking.retain(|row| row.is_node || row.is_group || row.index <= network.arc_count());
    let names = |node: u32| (network.nodes[node as usize].id.clone(), network.nodes[node as usize].label.clone());
    for row in ranking {
        if row.is_group {
            row.source = network.groups[row.index - 1].name.clone();
        } else if row.is_node {
            (row.source, row.source_label) = names(row.index as u32 - 1);
        } else {
            [(row.source, row.source_label), (row.target, row.target_label)] = network.ends[row.index - 1].map(names);
        }
    }
}
