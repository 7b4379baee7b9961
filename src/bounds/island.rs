//! Who is cut off by a cut that the search has found.

use super::digraph::{Digraph, Marks};
use super::partition::{Partition, Side};

/// The vertices around the target side that the source side cannot reach while the cut is down.
pub struct Island {
    pub vertices: Vec<u32>,
    /// The free vertices that the island leads to, but that are still reached some other way.
    pub exits: Vec<u32>,
    has: Marks,
    is_exit: Marks,
    seen: Marks,
    upstream: Vec<u32>,
}

impl Island {
    pub fn new(graph: &Digraph) -> Self {
        let marks = || Marks::new(graph.vertex_count());
        Self {
            vertices: Vec::new(),
            exits: Vec::new(),
            has: marks(),
            is_exit: marks(),
            seen: marks(),
            upstream: Vec::new(),
        }
    }

    /// For a partition whose sides no path joins.
    pub fn gather(&mut self, graph: &Digraph, partition: &Partition, steps: &mut u64) {
        self.has.clear();
        self.is_exit.clear();
        self.vertices.clear();
        self.exits.clear();
        self.add_unless_reached(&partition.targets, graph, partition, steps);
        let mut next = 0;
        while let Some(&vertex) = self.vertices.get(next) {
            next += 1;
            for other in graph.outgoing(vertex).iter().map(|link| link.other) {
                *steps += 1;
                let is_new = partition.side(other) == Side::Free && !self.has.has(other) && !self.is_exit.has(other);
                if is_new && !self.add_unless_reached(&[other], graph, partition, steps) {
                    self.is_exit.insert(other);
                    self.exits.push(other);
                }
            }
        }

        // An exit matters only if it is a site, or leads on to where there may be one.
        let has = &self.has;
        let is_onward = |vertex: u32| partition.side(vertex) == Side::Free && !has.has(vertex);
        let leads_on = |exit: u32| graph.outgoing(exit).iter().any(|link| is_onward(link.other));
        self.exits.retain(|&exit| (exit as usize) < graph.node_count || leads_on(exit));
    }

    /// Adds these vertices and all that can reach them, unless the source side can. Returns whether it did.
    fn add_unless_reached(&mut self, starts: &[u32], graph: &Digraph, partition: &Partition, steps: &mut u64) -> bool {
        self.seen.clear();
        self.upstream.clear();
        self.upstream.extend(starts.iter().filter(|&&start| self.seen.insert(start)));
        let mut next = 0;
        while let Some(&vertex) = self.upstream.get(next) {
            next += 1;
            for link in graph.incoming(vertex).iter().filter(|link| !partition.is_down(link.label)) {
                *steps += 1;
                if partition.side(link.other).is_source() || self.is_exit.has(link.other) {
                    return false;
                }
                if !self.has.has(link.other) && self.seen.insert(link.other) {
                    self.upstream.push(link.other);
                }
            }
        }
        self.vertices.extend(self.upstream.iter().filter(|&&vertex| self.has.insert(vertex)));
        true
    }
}
