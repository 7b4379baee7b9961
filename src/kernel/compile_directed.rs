//! A graph with one-way arcs to a `Circuit`.
//!
//! Eliminating a node links each way in to each way out. Whether an eliminated terminal is reached
//! follows after the search, from the ways in that it had.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::circuit::{Circuit, CoreArc};
use super::gates::{Builder, Elimination, SEARCH_GATES};
use crate::network::Graph;
use crate::stop::Stop;

/// Ways in times ways out.
const MAX_GATES: usize = 400;

pub struct DirectedCompiler {
    gates: Builder,
    /// Per node, the row of its link to each successor; and its predecessors.
    outs: Vec<BTreeMap<u32, u32>>,
    ins: Vec<BTreeSet<u32>>,
    link_count: usize,
    is_acyclic: bool,
    root: u32,
    terminal: Vec<bool>,
    /// The nodes whose reach is needed, and those of them that were eliminated, with their ways in.
    needed: Vec<bool>,
    deferred: Vec<(u32, Vec<(u32, u32)>)>,
    by_cost: BinaryHeap<Reverse<(usize, u32)>>,
}

impl DirectedCompiler {
    fn link(&mut self, from: u32, to: u32, a: u32, b: u32) {
        if from != to && to != self.root {
            let existing = self.outs[from as usize].get(&to).copied();
            self.link_count += usize::from(existing.is_none());
            let row = self.gates.accumulate(existing.unwrap_or(self.gates.zeros), a, b);
            self.outs[from as usize].insert(to, row);
            self.ins[to as usize].insert(from);
        }
    }

    fn cost_of(&self, node: u32) -> usize {
        self.ins[node as usize].len() * self.outs[node as usize].len()
    }

    /// Every node before its successors, as far as that goes.
    fn topological_order(&self) -> Vec<u32> {
        let mut waiting: Vec<_> = self.ins.iter().map(BTreeSet::len).collect();
        let (mut order, mut next) =
            (Vec::from_iter((0..waiting.len() as u32).filter(|&it| waiting[it as usize] == 0)), 0);
        while let Some(&node) = order.get(next) {
            next += 1;
            for &successor in self.outs[node as usize].keys() {
                waiting[successor as usize] -= 1;
                order.extend((waiting[successor as usize] == 0).then_some(successor));
            }
        }
        order
    }

    fn eliminate(&mut self, node: u32) {
        let outs = std::mem::take(&mut self.outs[node as usize]);
        let take = |from: u32| (from, self.outs[from as usize].remove(&node).expect("a predecessor has a link"));
        let ins: Vec<_> = std::mem::take(&mut self.ins[node as usize]).into_iter().map(take).collect();
        self.link_count -= ins.len() + outs.len();
        for (&to, &onward) in &outs {
            self.ins[to as usize].remove(&node);
            ins.iter().for_each(|&(from, inward)| self.link(from, to, inward, onward));
            self.gates.release(onward);
        }
        for neighbour in outs.into_keys().chain(ins.iter().map(|it| it.0)) {
            self.by_cost.push(Reverse((self.cost_of(neighbour), neighbour)));
        }
        if std::mem::take(&mut self.needed[node as usize]) {
            ins.iter().for_each(|&(from, _)| self.needed[from as usize] = true);
            self.deferred.push((node, ins));
        } else {
            ins.into_iter().for_each(|(_, row)| self.gates.release(row));
        }
    }
}

impl Elimination for DirectedCompiler {
    fn new(graph: &Graph, stop: &Stop) -> Option<Self> {
        let mut compiler = Self {
            gates: Builder::new(graph),
            outs: vec![BTreeMap::new(); graph.node_count()],
            ins: vec![BTreeSet::new(); graph.node_count()],
            link_count: 0,
            is_acyclic: false,
            root: graph.root(),
            terminal: graph.terminal.clone(),
            needed: graph.terminal.clone(),
            deferred: Vec::new(),
            by_cost: BinaryHeap::new(),
        };
        for (arc, &[u, v]) in graph.ends.iter().enumerate() {
            stop.check_step(arc)?;
            let unblocked = compiler.gates.unblocked(graph, arc);
            compiler.link(u, v, arc as u32, unblocked);
            if !graph.is_one_way(arc) {
                compiler.link(v, u, arc as u32, unblocked);
            }
            compiler.gates.release(unblocked);
        }
        compiler.is_acyclic = compiler.topological_order().len() == graph.node_count();
        compiler.by_cost = (0..graph.node_count() as u32).map(|node| Reverse((compiler.cost_of(node), node))).collect();
        Some(compiler)
    }

    fn gates(&self) -> usize {
        self.gates.circuit.before_search.len()
    }

    /// An acyclic graph takes one pass, and one more to see that nothing changes.
    fn search_cost(&self) -> usize {
        self.link_count * if self.is_acyclic { 2 } else { SEARCH_GATES * 3 / 4 }
    }

    fn eliminate_next(&mut self) -> bool {
        while let Some(Reverse((cost, node))) = self.by_cost.pop() {
            let is_gone = self.ins[node as usize].is_empty() && self.outs[node as usize].is_empty();
            if node != self.root && !is_gone && cost == self.cost_of(node) {
                if cost <= MAX_GATES {
                    self.eliminate(node);
                }
                return cost <= MAX_GATES;
            }
        }
        false
    }

    fn finish(mut self, stop: &Stop) -> Option<Circuit> {
        let (zeros, ones, work) = (self.gates.zeros, self.gates.ones, self.gates() + self.search_cost());
        let mut reach = vec![zeros; self.outs.len()];
        reach[self.root as usize] = self.gates.gate(ones, ones, ones, false);
        let (mut order, mut next) = (if self.is_acyclic { self.topological_order() } else { vec![self.root] }, 0);
        while let Some(&node) = order.get(next) {
            stop.check_step(next)?;
            next += 1;
            let is_reachable = reach[node as usize] != zeros;
            for (to, up) in std::mem::take(&mut self.outs[node as usize]).into_iter().filter(|_| is_reachable) {
                if reach[to as usize] == zeros {
                    reach[to as usize] = self.gates.gate(zeros, zeros, zeros, false);
                    order.extend((!self.is_acyclic).then_some(to));
                }
                self.gates.circuit.core.push(CoreArc { up, reach: [reach[node as usize], reach[to as usize]] });
            }
        }
        let gates_before = self.gates();
        for (node, ins) in self.deferred.iter().rev() {
            reach[*node as usize] =
                ins.iter().fold(zeros, |row, &(from, up)| self.gates.accumulate(row, reach[from as usize], up));
        }
        for node in (0..reach.len()).filter(|&node| self.terminal[node]) {
            self.gates.fail_unless(ones, reach[node]);
        }
        let mut circuit = self.gates.circuit;
        let after_search = circuit.before_search.split_off(gates_before);
        Some(Circuit {
            work: 20.0 + 2.5 * (work + after_search.len()) as f64,
            after_search,
            is_one_way: true,
            ..circuit
        })
    }
}
