//! Most probable paths, and the certain bounds that follow from paths and cuts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Graph, Outcome, Probability};
use crate::stop::Stop;

/// A node's most probable path to the goal.
#[derive(Clone, Copy)]
pub struct Route {
    /// -ln of its probability, the goal left out.
    pub length: f64,
    /// The next node and the arc to it.
    pub next: Option<(u32, u32)>,
}

/// Dijkstra's search, which follows one-way arcs away from the goal. `None` for a node whose every path has a component that never works, or
/// that a stop kept it from reaching.
pub fn routes(graph: &Graph, goal: u32, stop: &Stop) -> Vec<Option<Route>> {
    let adjacency = graph.adjacency();
    let mut routes = vec![None; graph.node_count()];
    let mut arcs = graph.arcs.clone();
    for group in &graph.groups {
        group.arcs.iter().for_each(|&arc| arcs[arc as usize] = arcs[arc as usize].and(group.probability));
    }
    // The bits of floats that are not negative sort as the floats do.
    let mut queue = BinaryHeap::from([Reverse((0, goal, None))]);
    for step in 0.. {
        let Some(Reverse((bits, node, next))) = stop.check_step(step).and_then(|()| queue.pop()) else { break };
        if routes[node as usize].is_some() {
            continue;
        }
        let length = f64::from_bits(bits);
        routes[node as usize] = Some(Route { length, next });
        for &(other, arc) in adjacency.of(node).iter().filter(|link| routes[link.0 as usize].is_none()) {
            let step = arcs[arc as usize].and(graph.nodes[other as usize]);
            if step.p > 0.0 && graph.leaves(arc, node) {
                queue.push(Reverse(((length + step.not().cut_weight()).to_bits(), other, Some((node, arc)))));
            }
        }
    }
    routes
}

/// The components of a tree that joins the terminals, if any can work and is found before a stop.
pub fn terminal_tree(graph: &Graph, stop: &Stop) -> Option<Vec<Probability>> {
    if graph.flow.is_some() {
        return graph.way_to(Outcome::Works);
    }
    graph.terminals().next()?;
    let mut routes = routes(graph, graph.root(), stop);
    if graph.terminals().any(|node| routes[node as usize].is_none() || graph.nodes[node as usize].p == 0.0) {
        return None;
    }
    let (mut tree, mut used) = (Vec::new(), vec![false; graph.arc_count()]);
    for mut node in graph.terminals() {
        while let Some(route) = routes[node as usize].take() {
            tree.push(graph.nodes[node as usize]);
            let Some((next, arc)) = route.next else { break };
            tree.push(graph.arcs[arc as usize]);
            used[arc as usize] = true;
            node = next;
        }
    }
    let groups = graph.groups.iter().filter(|group| group.arcs.iter().any(|&arc| used[arc as usize]));
    tree.extend(groups.map(|group| group.probability));
    Some(tree)
}

/// Certain bounds, the worst first: one tree suffices, and every terminal needs an arc.
pub fn bounds(graph: &Graph, stop: &Stop) -> [Probability; 2] {
    let worst = match terminal_tree(graph, stop) {
        Some(tree) => tree.into_iter().fold(Probability::CERTAIN, Probability::and),
        None if stop.requested() => Probability::IMPOSSIBLE,
        None => return [Probability::IMPOSSIBLE; 2],
    };
    if graph.flow.is_some() {
        let cut = graph.way_to(Outcome::Fails);
        return [
            worst,
            cut.map_or(Probability::CERTAIN, |cut| cut.into_iter().fold(Probability::IMPOSSIBLE, Probability::or)),
        ];
    }
    let mut attached = vec![Probability::IMPOSSIBLE; graph.node_count()];
    let root = graph.root();
    for (index, (ends, &arc)) in graph.ends.iter().zip(&graph.arcs).enumerate() {
        let serves = |&&node: &&u32| !graph.is_one_way(index) || (node == ends[0]) == (node == root);
        ends.iter().filter(serves).for_each(|&node| attached[node as usize] = attached[node as usize].or(arc));
    }
    let best = graph.terminals().map(|node| attached[node as usize].and(graph.nodes[node as usize]));
    [worst, best.fold(Probability::CERTAIN, Probability::lower)]
}
