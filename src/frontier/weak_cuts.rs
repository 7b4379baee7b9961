//! Finding a graph's most probable cuts by random contraction.

use std::collections::BTreeSet;

use crate::kernel::{Seed, unit_interval};
use crate::network::{DisjointSets, Graph};
use crate::stop::Stop;

/// Components whose joint failure separates the terminals.
pub struct Cut {
    pub components: Vec<usize>,
    pub probability: f64,
}

/// The distinct cuts of `trials` contractions, most probable first.
pub fn find(graph: &Graph, trials: usize, seed: Seed, stop: &Stop) -> Vec<Cut> {
    let mut rng = seed.rng();
    let weights: Vec<_> = (0..graph.component_count()).map(|it| graph.component(it).cut_weight()).collect();
    let mut found = BTreeSet::new();
    for _ in (0..trials).take_while(|_| !stop.requested()) {
        // A component is repaired after an exponential time, the sooner the more reliable it is.
        let time = |(component, weight): (usize, &f64)| {
            if graph.component(component).q == 0.0 { 0.0 } else { -libm::log(unit_interval(&mut rng)) / weight }
        };
        let times: Vec<_> = weights.iter().enumerate().map(time).collect();
        found.insert(contract(graph, &times));
    }
    let cut = |components: Vec<usize>| Cut {
        probability: components.iter().map(|&it| graph.component(it).q).product(),
        components,
    };
    let mut cuts: Vec<_> = found.into_iter().map(cut).collect();
    cuts.sort_by(|a, b| b.probability.total_cmp(&a.probability));
    cuts
}

/// Adds the arcs as they come into service, but for those that would join the last two groups of
/// terminals. These form a cut, each through whichever of its arc and ends came last.
fn contract(graph: &Graph, times: &[f64]) -> Vec<usize> {
    let mut arrivals: Vec<_> = graph
        .ends
        .iter()
        .enumerate()
        .map(|(arc, ends)| {
            let parts = [arc, graph.node_component(ends[0]), graph.node_component(ends[1])];
            let last = parts.into_iter().max_by(|&a, &b| times[a].total_cmp(&times[b])).unwrap_or(arc);
            (times[last].to_bits(), arc as u32, last as u32)
        })
        .collect();
    arrivals.sort_unstable();
    let mut sets = DisjointSets::new(graph.node_count());
    let mut marked = graph.terminal.clone();
    let mut groups = graph.terminals().count();
    let mut cut = Vec::new();
    for (_, arc, last) in arrivals {
        let [u, v] = graph.ends[arc as usize].map(|node| sets.root(node));
        let (u_marked, v_marked) = (marked[u as usize], marked[v as usize]);
        if u != v && u_marked && v_marked && groups == 2 {
            cut.push(last as usize);
        } else if u != v {
            groups -= usize::from(u_marked && v_marked);
            marked[sets.join(u, v) as usize] = u_marked || v_marked;
        }
    }
    cut.sort_unstable();
    cut.dedup();
    cut
}
