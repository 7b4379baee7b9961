//! Node numbers that follow a graph's shape, so that the searches break ties alike for any order of
//! the file's rows.

use crate::network::{Adjacency, Graph};

/// Each round tells nodes apart by what lies one arc farther away.
const ROUNDS: usize = 6;

pub fn scramble(value: u64) -> u64 {
    let mixed = value.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// The same arcs with their ends renumbered, and its adjacency with the neighbours in rising order.
pub fn renumbered(graph: &Graph) -> (Graph, Adjacency) {
    let mut colours: Vec<u64> = graph.terminal.iter().map(|&terminal| terminal.into()).collect();
    for _ in 0..ROUNDS {
        let shown: Vec<_> = colours.iter().map(|&colour| scramble(colour)).collect();
        for [u, v] in graph.ends.iter().map(|ends| ends.map(|node| node as usize)) {
            colours[u] = colours[u].wrapping_add(shown[v]);
            colours[v] = colours[v].wrapping_add(shown[u]);
        }
    }
    let mut nodes: Vec<_> = (0..graph.node_count()).collect();
    nodes.sort_by_key(|&node| colours[node]);
    let (mut result, mut numbers) = (Graph::default(), vec![0; nodes.len()]);
    for node in nodes {
        numbers[node] = result.add_node(graph.nodes[node], graph.terminal[node]);
    }
    for (ends, &probability) in graph.ends.iter().zip(&graph.arcs) {
        let [u, v] = ends.map(|node| numbers[node as usize]);
        result.add_arc([u.min(v), u.max(v)], probability);
    }
    let adjacency = result.adjacency().sorted();
    (result, adjacency)
}

#[test]
fn the_numbers_do_not_depend_on_the_order_of_nodes_or_arcs() {
    // A third terminal breaks the grid's symmetry.
    let mut graph = crate::testing::family("grid 6", 0.5);
    graph.terminal[8] = true;
    let mut mirrored = graph.clone();
    mirrored.terminal.reverse();
    mirrored.ends = graph.ends.iter().rev().map(|ends| ends.map(|node| 35 - node)).collect();
    let [(first, _), (mut second, _)] = [&graph, &mirrored].map(renumbered);
    second.ends.reverse();
    assert_eq!((first.ends, first.terminal), (second.ends, second.terminal));
}
