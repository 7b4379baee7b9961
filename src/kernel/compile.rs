//! A graph to a `Circuit`.
//!
//! Eliminating a node joins each pair of its neighbours in the lanes where both arcs work, and hands
//! its terminal mark on to them. A marked node with no working arc is cut off. One terminal, the
//! root, is never eliminated. Of two terminals the other goes last, which spares the gates of its marks.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::circuit::{Circuit, CoreArc};
use super::gates::{Builder, Elimination, SEARCH_GATES};
use crate::network::Graph;
use crate::stop::Stop;

/// A node of degree d costs d(d - 1)/2 gates; beyond this, the search is cheaper.
const MAX_DEGREE: usize = 24;
/// The rows of a larger graph outgrow every cache, so an elimination that adds rows no longer pays.
const MAX_ARCS_IN_CACHE: usize = 80_000;

pub struct Compiler {
    gates: Builder,
    /// Per node, the row of its arc to each neighbour.
    links: Vec<BTreeMap<u32, u32>>,
    link_count: usize,
    max_degree: usize,
    /// Per node, the row of the lanes in which it must reach the root.
    marks: Vec<u32>,
    root: u32,
    sink: Option<u32>,
    by_degree: BinaryHeap<Reverse<(usize, u32)>>,
}

impl Elimination for Compiler {
    fn new(graph: &Graph, stop: &Stop) -> Option<Self> {
        let gates = Builder::new(graph);
        let mut compiler = Self {
            links: vec![BTreeMap::new(); graph.node_count()],
            link_count: 0,
            max_degree: if graph.arc_count() > MAX_ARCS_IN_CACHE { 2 } else { MAX_DEGREE },
            marks: graph.terminal.iter().map(|&terminal| if terminal { gates.ones } else { gates.zeros }).collect(),
            root: graph.terminals().next().unwrap_or(0),
            sink: graph.terminals().nth(1).filter(|_| graph.terminals().count() == 2),
            by_degree: BinaryHeap::new(),
            gates,
        };
        for (arc, &[u, v]) in graph.ends.iter().enumerate() {
            stop.check_step(arc)?;
            let unblocked = compiler.gates.unblocked(graph, arc);
            compiler.link(u, v, arc as u32, unblocked);
            compiler.gates.release(unblocked);
        }
        compiler.by_degree = (0..).zip(&compiler.links).map(|(node, links)| Reverse((links.len(), node))).collect();
        Some(compiler)
    }

    fn gates(&self) -> usize {
        self.gates.circuit.before_search.len()
    }

    fn search_cost(&self) -> usize {
        SEARCH_GATES * self.link_count
    }

    fn eliminate_next(&mut self) -> bool {
        while let Some(Reverse((degree, node))) = self.by_degree.pop() {
            let waits = node == self.root || (Some(node) == self.sink && degree > 1);
            if !waits && degree == self.links[node as usize].len() {
                if degree <= self.max_degree {
                    self.eliminate(node);
                }
                return degree <= self.max_degree;
            }
        }
        false
    }

    /// Lays the remaining arcs out in layers from the root, and checks the marks after the search.
    fn finish(mut self, stop: &Stop) -> Option<Circuit> {
        self.gates.circuit.work = 20.0 + 2.5 * (self.gates() + self.search_cost()) as f64;
        let mut reach = vec![self.gates.zeros; self.links.len()];
        reach[self.root as usize] = self.gates.gate(self.gates.ones, self.gates.ones, self.gates.ones, false);
        let mut layers = vec![self.root];
        let mut next = 0;
        while let Some(&node) = layers.get(next) {
            stop.check_step(next)?;
            next += 1;
            for (neighbour, up) in std::mem::take(&mut self.links[node as usize]) {
                self.links[neighbour as usize].remove(&node);
                if reach[neighbour as usize] == self.gates.zeros {
                    reach[neighbour as usize] =
                        self.gates.gate(self.gates.zeros, self.gates.zeros, self.gates.zeros, false);
                    layers.push(neighbour);
                }
                self.gates.circuit.core.push(CoreArc { up, reach: [reach[node as usize], reach[neighbour as usize]] });
            }
        }
        let gates_before = self.gates.circuit.before_search.len();
        for node in (0..reach.len()).filter(|&node| node != layers[0] as usize) {
            self.gates.fail_unless(self.marks[node], reach[node]);
        }
        self.gates.circuit.after_search = self.gates.circuit.before_search.split_off(gates_before);
        Some(self.gates.circuit)
    }
}

impl Compiler {
    /// Joins `u` and `v` in the lanes of `a & b`.
    fn link(&mut self, u: u32, v: u32, a: u32, b: u32) {
        let existing = self.links[u as usize].get(&v).copied();
        self.link_count += usize::from(existing.is_none());
        let row = self.gates.accumulate(existing.unwrap_or(self.gates.zeros), a, b);
        self.links[u as usize].insert(v, row);
        self.links[v as usize].insert(u, row);
    }

    fn eliminate(&mut self, node: u32) {
        let links: Vec<_> = std::mem::take(&mut self.links[node as usize]).into_iter().collect();
        let mark = std::mem::replace(&mut self.marks[node as usize], self.gates.zeros);
        let mut attached = self.gates.zeros;
        for (index, &(u, to_u)) in links.iter().enumerate() {
            self.links[u as usize].remove(&node);
            for &(v, to_v) in &links[..index] {
                self.link(u, v, to_u, to_v);
            }
            if mark != self.gates.zeros {
                attached = self.gates.accumulate(attached, to_u, self.gates.ones);
                self.marks[u as usize] = self.gates.accumulate(self.marks[u as usize], mark, to_u);
            }
        }
        self.gates.fail_unless(mark, attached);
        self.gates.release(mark);
        self.gates.release(attached);
        self.link_count -= links.len();
        for (neighbour, row) in links {
            self.gates.release(row);
            self.by_degree.push(Reverse((self.links[neighbour as usize].len(), neighbour)));
        }
    }
}
