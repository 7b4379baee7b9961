//! Beam search over node orders.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::canonical::scramble;
use crate::network::Adjacency;
use crate::stop::Stop;

/// One search from each of the first few `starts`, and one from everywhere at once.
pub fn node_orders(adjacency: &Adjacency, starts: &[u32], beam: usize, stop: &Stop) -> Vec<Vec<u32>> {
    let nodes = adjacency.node_count();
    let spread: Vec<u32> = (0..nodes as u32).step_by(nodes.div_ceil(beam)).collect();
    let mut searches: Vec<(&[u32], usize)> = starts.chunks(1).map(|start| (start, beam.div_ceil(8))).collect();
    searches.insert(0, (&spread, beam / 2));
    searches.par_iter().filter_map(|&(starts, beam)| search(adjacency, starts, beam, stop)).collect()
}

/// Partial orders that have all finished the same number of nodes.
#[derive(Default)]
struct Level {
    entries: Vec<Entry>,
    /// A bit set per entry: the nodes finished or on the frontier.
    seen: Vec<u64>,
    frontiers: Vec<u32>,
}

struct Entry {
    frontier: std::ops::Range<usize>,
    /// Identifies the set of finished nodes.
    hash: u64,
    /// The sum of 4^width so far.
    cost: f64,
}

struct Move {
    rank: f64,
    cost: f64,
    hash: u64,
    parent: u32,
    node: u32,
}

fn contains(set: &[u64], node: u32) -> bool {
    set[node as usize / 64] >> (node % 64) & 1 == 1
}

fn search(adjacency: &Adjacency, starts: &[u32], beam: usize, stop: &Stop) -> Option<Vec<u32>> {
    let nodes = adjacency.node_count();
    let words = nodes.div_ceil(64);
    let states: Vec<f64> =
        std::iter::successors(Some(1.0), |it| Some(f64::min(it * 4.0, 1e290))).take(nodes + 1).collect();
    let (mut level, mut next) = (Level::default(), Level::default());
    level.seen.resize(words * starts.len(), 0);
    for (index, &start) in starts.iter().enumerate() {
        level.seen[index * words + start as usize / 64] |= 1 << (start % 64);
        level.frontiers.push(start);
        level.entries.push(Entry { frontier: index..index + 1, hash: 0, cost: 0.0 });
    }
    let mut history: Vec<Vec<(u32, u32)>> = Vec::with_capacity(nodes);
    let (mut moves, mut taken) = (Vec::new(), FxHashSet::default());
    for _ in 0..nodes {
        if stop.requested() {
            return None;
        }
        moves.clear();
        for (parent, (entry, seen)) in level.entries.iter().zip(level.seen.chunks(words)).enumerate() {
            let first_move = moves.len();
            for &node in &level.frontiers[entry.frontier.clone()] {
                let arrivals = adjacency.of(node).iter().filter(|&&(other, _)| !contains(seen, other)).count();
                let here = states[(entry.frontier.len() + arrivals - 1).min(nodes)];
                let cost = entry.cost + here;
                // A move that does not widen the frontier is never worse than the others.
                let free = arrivals <= 1;
                if free {
                    moves.truncate(first_move);
                }
                // The width weighs most, since it is what the steps to come start from.
                let rank = here + cost / 64.0;
                moves.push(Move { rank, cost, hash: entry.hash ^ scramble(node.into()), parent: parent as u32, node });
                if free {
                    break;
                }
            }
        }
        let by_rank = |a: &Move, b: &Move| a.rank.total_cmp(&b.rank).then((a.parent, a.node).cmp(&(b.parent, b.node)));
        if moves.len() > 3 * beam {
            moves.select_nth_unstable_by(3 * beam, by_rank);
            moves.truncate(3 * beam);
        }
        moves.sort_unstable_by(by_rank);
        taken.clear();
        moves.retain(|it| taken.len() < beam && taken.insert(it.hash));
        next.fill(&level, &moves, adjacency, words);
        history.push(moves.iter().map(|it| (it.parent, it.node)).collect());
        std::mem::swap(&mut level, &mut next);
    }
    let mut entry = 0;
    let mut order = vec![0; nodes];
    for (slot, moves) in order.iter_mut().zip(&history).rev() {
        (entry, *slot) = *moves.get(entry as usize)?;
    }
    Some(order)
}

impl Level {
    fn fill(&mut self, previous: &Level, moves: &[Move], adjacency: &Adjacency, words: usize) {
        self.entries.clear();
        self.seen.clear();
        self.frontiers.clear();
        for (index, it) in moves.iter().enumerate() {
            let parent = it.parent as usize;
            self.seen.extend_from_slice(&previous.seen[parent * words..][..words]);
            let seen = &mut self.seen[index * words..];
            let start = self.frontiers.len();
            let inherited = &previous.frontiers[previous.entries[parent].frontier.clone()];
            self.frontiers.extend(inherited.iter().filter(|&&node| node != it.node));
            for &(other, _) in adjacency.of(it.node) {
                if !contains(seen, other) {
                    seen[other as usize / 64] |= 1 << (other % 64);
                    self.frontiers.push(other);
                }
            }
            self.entries.push(Entry { frontier: start..self.frontiers.len(), hash: it.hash, cost: it.cost });
        }
    }
}
