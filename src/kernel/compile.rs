//! A graph to a `Circuit`.
//!
//! Eliminating a node joins each pair of its neighbours in the lanes where both arcs work, and hands
//! its terminal mark on to them. A marked node with no working arc is cut off. One terminal, the
//! root, is never eliminated. Of two terminals the other goes last, which spares the gates of its marks.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::circuit::{Circuit, CoreArc, Gate};
use crate::network::Graph;
use crate::stop::Stop;

/// A node of degree d costs d(d - 1)/2 gates; beyond this, the search is cheaper.
const MAX_DEGREE: usize = 24;
/// What the search costs an arc, in gates: about eight passes of two gates' work.
const SEARCH_GATES: usize = 16;

impl Circuit {
    pub fn new(graph: &Graph, stop: &Stop) -> Option<Self> {
        // The first pass finds the number of eliminations that makes gates plus search cheapest.
        let mut trial = Compiler::new(graph, stop)?;
        let (mut best_cost, mut best_count, mut count) = (trial.cost(), 0, 0);
        while trial.circuit.before_search.len() < best_cost && trial.eliminate_next() {
            stop.check_step(count)?;
            count += 1;
            if trial.cost() <= best_cost {
                (best_cost, best_count) = (trial.cost(), count);
            }
        }
        if best_count < count {
            trial = Compiler::new(graph, stop)?;
            for count in 0..best_count {
                stop.check_step(count)?;
                trial.eliminate_next();
            }
        }
        trial.finish(stop)
    }
}

struct Compiler {
    circuit: Circuit,
    zeros: u32,
    ones: u32,
    spare_rows: Vec<u32>,
    /// Per node, the row of its arc to each neighbour.
    links: Vec<BTreeMap<u32, u32>>,
    link_count: usize,
    /// Per node, the row of the lanes in which it must reach the root.
    marks: Vec<u32>,
    root: u32,
    sink: Option<u32>,
    by_degree: BinaryHeap<Reverse<(usize, u32)>>,
}

impl Compiler {
    fn new(graph: &Graph, stop: &Stop) -> Option<Self> {
        let inputs = graph.variables().count();
        let (zeros, ones) = (inputs as u32, inputs as u32 + 1);
        let mut compiler = Self {
            circuit: Circuit { inputs, rows: inputs + 2, failed: zeros, ..Circuit::default() },
            zeros,
            ones,
            spare_rows: Vec::new(),
            links: vec![BTreeMap::new(); graph.node_count()],
            link_count: 0,
            marks: graph.terminal.iter().map(|&terminal| if terminal { ones } else { zeros }).collect(),
            root: graph.terminals().next().unwrap_or(0),
            sink: graph.terminals().nth(1).filter(|_| graph.terminals().count() == 2),
            by_degree: BinaryHeap::new(),
        };
        let mut node_rows = vec![ones; graph.node_count()];
        for (row, component) in graph.variables().enumerate().skip(graph.arc_count()) {
            let node = component - graph.arc_count();
            node_rows[node] = row as u32;
            compiler.fail_unless(compiler.marks[node], row as u32);
        }
        for (arc, &[u, v]) in graph.ends.iter().enumerate() {
            stop.check_step(arc)?;
            let ends_up = compiler.accumulate(zeros, node_rows[u as usize], node_rows[v as usize]);
            compiler.link(u, v, arc as u32, ends_up);
            compiler.release(ends_up);
        }
        compiler.by_degree = (0..).zip(&compiler.links).map(|(node, links)| Reverse((links.len(), node))).collect();
        Some(compiler)
    }

    fn cost(&self) -> usize {
        self.circuit.before_search.len() + SEARCH_GATES * self.link_count
    }

    fn is_scratch(&self, row: u32) -> bool {
        row > self.ones
    }

    fn fresh_row(&mut self) -> u32 {
        self.spare_rows.pop().unwrap_or_else(|| {
            self.circuit.rows += 1;
            self.circuit.rows as u32 - 1
        })
    }

    fn release(&mut self, row: u32) {
        if self.is_scratch(row) {
            self.spare_rows.push(row);
        }
    }

    /// Writes in place if `or` is scratch. Every scratch row has one owner, so that is safe.
    fn gate(&mut self, or: u32, a: u32, b: u32, negate_b: bool) -> u32 {
        let to = if self.is_scratch(or) { or } else { self.fresh_row() };
        self.circuit.before_search.push(Gate { to, or, a, b, negate_b });
        to
    }

    /// The row that holds `or | (a & b)`, with no gate where constants decide it.
    fn accumulate(&mut self, or: u32, a: u32, b: u32) -> u32 {
        let only = if a == self.ones { Some(b) } else { (b == self.ones).then_some(a) };
        match only {
            _ if or == self.ones || a == self.zeros || b == self.zeros => or,
            Some(row) if or == self.zeros && !self.is_scratch(row) => row,
            _ => self.gate(or, a, b, false),
        }
    }

    fn fail_unless(&mut self, marked: u32, fine: u32) {
        if marked != self.zeros && fine != self.ones {
            self.circuit.failed = self.gate(self.circuit.failed, marked, fine, true);
        }
    }

    /// Joins `u` and `v` in the lanes of `a & b`.
    fn link(&mut self, u: u32, v: u32, a: u32, b: u32) {
        let existing = self.links[u as usize].get(&v).copied();
        self.link_count += usize::from(existing.is_none());
        let row = self.accumulate(existing.unwrap_or(self.zeros), a, b);
        self.links[u as usize].insert(v, row);
        self.links[v as usize].insert(u, row);
    }

    fn eliminate_next(&mut self) -> bool {
        while let Some(Reverse((degree, node))) = self.by_degree.pop() {
            let waits = node == self.root || (Some(node) == self.sink && degree > 1);
            if !waits && degree == self.links[node as usize].len() {
                if degree <= MAX_DEGREE {
                    self.eliminate(node);
                }
                return degree <= MAX_DEGREE;
            }
        }
        false
    }

    fn eliminate(&mut self, node: u32) {
        let links: Vec<_> = std::mem::take(&mut self.links[node as usize]).into_iter().collect();
        let mark = std::mem::replace(&mut self.marks[node as usize], self.zeros);
        let mut attached = self.zeros;
        for (index, &(u, to_u)) in links.iter().enumerate() {
            self.links[u as usize].remove(&node);
            for &(v, to_v) in &links[..index] {
                self.link(u, v, to_u, to_v);
            }
            if mark != self.zeros {
                attached = self.accumulate(attached, to_u, self.ones);
                self.marks[u as usize] = self.accumulate(self.marks[u as usize], mark, to_u);
            }
        }
        self.fail_unless(mark, attached);
        self.release(mark);
        self.release(attached);
        self.link_count -= links.len();
        for (neighbour, row) in links {
            self.release(row);
            self.by_degree.push(Reverse((self.links[neighbour as usize].len(), neighbour)));
        }
    }

    /// Lays the remaining arcs out in layers from the root, and checks the marks after the search.
    fn finish(mut self, stop: &Stop) -> Option<Circuit> {
        self.circuit.work = 20.0 + 2.5 * self.cost() as f64;
        let mut reach = vec![self.zeros; self.links.len()];
        reach[self.root as usize] = self.gate(self.ones, self.ones, self.ones, false);
        let mut layers = vec![self.root];
        let mut next = 0;
        while let Some(&node) = layers.get(next) {
            stop.check_step(next)?;
            next += 1;
            for (neighbour, up) in std::mem::take(&mut self.links[node as usize]) {
                self.links[neighbour as usize].remove(&node);
                if reach[neighbour as usize] == self.zeros {
                    reach[neighbour as usize] = self.gate(self.zeros, self.zeros, self.zeros, false);
                    layers.push(neighbour);
                }
                self.circuit.core.push(CoreArc { up, reach: [reach[node as usize], reach[neighbour as usize]] });
            }
        }
        let gates_before = self.circuit.before_search.len();
        for node in (0..reach.len()).filter(|&node| node != layers[0] as usize) {
            self.fail_unless(self.marks[node], reach[node]);
        }
        self.circuit.after_search = self.circuit.before_search.split_off(gates_before);
        Some(self.circuit)
    }
}
