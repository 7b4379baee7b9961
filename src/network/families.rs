//! Generated networks: `grid 10`, `complete 12`, `cube 7` and `dodecahedron`.

use super::{Network, Terminals};
use crate::error::{Error, Result};

/// A network with node ids counted from 0, no probabilities, and two nodes as far apart as any for terminals.
/// `None` if `spec` names no family. The size may follow a space, a colon or a hyphen.
pub fn generate(spec: &str) -> Option<Result<Network>> {
    let spec = spec.trim().to_lowercase();
    if spec == "dodecahedron" {
        return Some(Ok(build(spec, 20, 5, dodecahedron())));
    }
    let (kind, size) = spec.split_once([' ', ':', '-'])?;
    let size: u64 = size.trim().parse().ok()?;
    let largest = match kind {
        "grid" | "complete" => 1000,
        "cube" => 16,
        _ => return None,
    };
    if !(2..=largest).contains(&size) {
        let remedy = format!("give a size from 2 to the limit of {largest}");
        return Some(Err(Error::new(format!("there is no {kind} of size {size}"), remedy)));
    }
    let n = size as u32;
    let (nodes, ends) = match kind {
        "grid" => (n * n, grid(n)),
        "complete" => (n, (0..n).flat_map(|u| (u + 1..n).map(move |v| [u, v])).collect()),
        _ => (1 << n, cube(n)),
    };
    Some(Ok(build(format!("{kind} {size}"), nodes, nodes - 1, ends)))
}

fn build(name: String, nodes: u32, far_node: u32, ends: Vec<[u32; 2]>) -> Network {
    let mut network = Network::new();
    for node in 0..nodes {
        network.intern(&node.to_string());
    }
    for ends in ends {
        network.push_arc(ends, None);
    }
    let remedy = "give p or q: ⟦p⟧ or ⟦q⟧ on the command line, or an axis of a config's [grid]";
    network.missing = Some(Error::new(format!("the generated network {name} has no probabilities"), remedy));
    Network { name, own_terminals: Some(Terminals::named([0, far_node])), ..network }
}

fn grid(n: u32) -> Vec<[u32; 2]> {
    let right = move |node: u32| (node % n + 1 < n).then_some([node, node + 1]);
    let down = move |node: u32| (node / n + 1 < n).then_some([node, node + n]);
    (0..n * n).flat_map(|node| [right(node), down(node)]).flatten().collect()
}

fn cube(dimension: u32) -> Vec<[u32; 2]> {
    let pairs = (0..1u32 << dimension).flat_map(|node| (0..dimension).map(move |bit| [node, node ^ (1 << bit)]));
    pairs.filter(|[u, v]| u < v).collect()
}

/// The generalised Petersen graph G(10, 2). Nodes 0 and 5 of its outer ring are antipodal.
fn dodecahedron() -> Vec<[u32; 2]> {
    (0..10).flat_map(|i| [[i, (i + 1) % 10], [i, 10 + i], [10 + i, 10 + (i + 2) % 10]]).collect()
}
