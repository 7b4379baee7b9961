//! A node order in near-linear time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::network::{Adjacency, Graph};
use crate::stop::Stop;

/// Nodes worth starting from: two terminals, and the ends of a long shortest path.
pub fn starts(graph: &Graph, adjacency: &Adjacency) -> Vec<u32> {
    let farthest = |from: u32| adjacency.layered_search(&[from]).last().copied().unwrap_or(from);
    let mut starts: Vec<u32> = graph.terminals().take(2).collect();
    let one_end = farthest(starts.first().copied().unwrap_or(0));
    starts.extend([one_end, farthest(one_end)]);
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// Always finishes the frontier node with the fewest unseen neighbours, and of those the oldest.
pub fn node_order(adjacency: &Adjacency, start: u32, stop: &Stop) -> Option<Vec<u32>> {
    const UNSEEN: u32 = u32::MAX;
    let nodes = adjacency.node_count();
    let mut unseen_neighbours: Vec<u32> = (0..nodes as u32).map(|node| adjacency.of(node).len() as u32).collect();
    let mut seen_at = vec![UNSEEN; nodes];
    let mut finished = vec![false; nodes];
    let mut queue = BinaryHeap::new();
    let mut order = Vec::with_capacity(nodes);
    let mut arrivals = vec![start];
    let mut clock = 0;
    loop {
        for node in arrivals.drain(..) {
            if seen_at[node as usize] != UNSEEN {
                continue;
            }
            seen_at[node as usize] = clock;
            queue.push(Reverse((unseen_neighbours[node as usize], clock, node)));
            clock += 1;
            for &(other, _) in adjacency.of(node) {
                let index = other as usize;
                unseen_neighbours[index] -= 1;
                if seen_at[index] != UNSEEN && !finished[index] {
                    queue.push(Reverse((unseen_neighbours[index], seen_at[index], other)));
                }
            }
        }
        let Some(Reverse((_, _, node))) = queue.pop() else { return Some(order) };
        stop.check_step(order.len())?;
        if !std::mem::replace(&mut finished[node as usize], true) {
            order.push(node);
            arrivals.extend(adjacency.of(node).iter().map(|&(other, _)| other));
        }
    }
}
