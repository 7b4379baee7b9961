//! A network's structure, and how hard it is to solve.

use serde::Serialize;

use crate::error::Result;
use crate::frontier::STATE_WORK;
use crate::network::order::Order;
use crate::network::{DisjointSets, Network, Probability, Reduction, Terminals, blocks};
use crate::stop::Stop;

const ORDER_WORK: f64 = 1e8;

/// What `runner inspect` shows.
#[derive(Debug, Serialize)]
pub struct Inspection {
    pub nodes: usize,
    pub arcs: usize,
    pub fallible_nodes: usize,
    /// The least and the greatest p, if every arc has one.
    pub p_range: Option<[f64; 2]>,
    /// Why not, otherwise.
    pub p_missing: Option<String>,
    pub components: usize,
    pub largest_component: usize,
    pub bridges: usize,
    /// The terminals that the figures below hold for.
    pub terminals: usize,
    pub cores: usize,
    pub reduced_nodes: usize,
    pub reduced_arcs: usize,
    pub frontier_width: usize,
    pub read_as: Option<String>,
    pub notes: Vec<String>,
}

/// A row of `runner inspect --nodes`.
#[derive(Debug, Serialize)]
pub struct ListedNode {
    pub id: String,
    pub label: Option<String>,
    pub arcs: usize,
    pub p: f64,
}

pub fn list_nodes(network: &Network) -> Vec<ListedNode> {
    let mut degrees = vec![0; network.node_count()];
    network.ends.as_flattened().iter().for_each(|&node| degrees[node as usize] += 1);
    let nodes = network.nodes.iter().zip(degrees);
    nodes
        .map(|(it, arcs)| ListedNode { id: it.id.clone(), label: it.label.clone(), arcs, p: it.probability.p })
        .collect()
}

/// Without `terminals`, the reduction is that for all the nodes of the largest component.
pub fn inspect(network: &Network, terminals: Option<&Terminals>) -> Result<Inspection> {
    let mut graph = network.structure(vec![Probability::CERTAIN; network.arc_count()]);
    let mut sets = DisjointSets::new(graph.node_count());
    for &[u, v] in &graph.ends {
        sets.join(u, v);
    }
    let roots: Vec<_> = (0..graph.node_count() as u32).map(|node| sets.root(node)).collect();
    let mut sizes = vec![0; roots.len()];
    roots.iter().for_each(|&root| sizes[root as usize] += 1);
    let largest = (0..sizes.len()).max_by_key(|&root| sizes[root]).unwrap_or(0);
    graph.terminal = match terminals {
        Some(terminals) => terminals.resolve(network)?,
        None => roots.iter().map(|&root| root as usize == largest).collect(),
    };
    let cores = Reduction::new(&graph).cores;
    let own: Option<Vec<_>> = network.probabilities.iter().map(|it| it.map(Probability::p)).collect();
    Ok(Inspection {
        nodes: graph.node_count(),
        arcs: graph.arc_count(),
        fallible_nodes: graph.variables().count() - graph.arc_count(),
        p_missing: network.missing.as_ref().filter(|_| own.is_none()).map(|reason| reason.problem().to_owned()),
        p_range: own.and_then(|own| own.into_iter().map(|p| [p, p]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])),
        components: sizes.iter().filter(|&&size| size > 0).count(),
        largest_component: sizes.get(largest).copied().unwrap_or(0),
        bridges: blocks::all(&graph.adjacency()).iter().filter(|block| block.len() == 1).count(),
        terminals: graph.terminals().count(),
        cores: cores.len(),
        reduced_nodes: cores.iter().map(|core| core.node_count()).sum(),
        reduced_arcs: cores.iter().map(|core| core.arc_count()).sum(),
        frontier_width: cores
            .iter()
            .map(|core| Order::tuned(core, STATE_WORK, ORDER_WORK, &Stop::default()).width)
            .max()
            .unwrap_or(0),
        read_as: network.read_as.clone(),
        notes: [network.notes.clone(), terminals.map_or(Ok(Vec::new()), |it| it.notes(network))?].concat(),
    })
}
