//! Writing gates, for the compilers of either kind of graph.

use super::circuit::{Circuit, Gate};
use crate::network::Graph;
use crate::stop::Stop;

/// What the search costs an arc, in gates: about eight passes of two gates' work.
pub const SEARCH_GATES: usize = 16;

/// A compiler that eliminates nodes one by one, and leaves the rest to the search.
pub trait Elimination: Sized {
    fn new(graph: &Graph, stop: &Stop) -> Option<Self>;
    fn gates(&self) -> usize;
    fn search_cost(&self) -> usize;
    fn eliminate_next(&mut self) -> bool;
    fn finish(self, stop: &Stop) -> Option<Circuit>;

    /// The first pass finds the number of eliminations that makes gates plus search cheapest.
    fn compile(graph: &Graph, stop: &Stop) -> Option<Circuit> {
        let (mut trial, cost) = (Self::new(graph, stop)?, |it: &Self| it.gates() + it.search_cost());
        let (mut best_cost, mut best_count, mut count) = (cost(&trial), 0, 0);
        while trial.gates() < best_cost && trial.eliminate_next() {
            stop.check_step(count)?;
            count += 1;
            if cost(&trial) <= best_cost {
                (best_cost, best_count) = (cost(&trial), count);
            }
        }
        if best_count < count {
            drop(trial);
            trial = Self::new(graph, stop)?;
            for count in 0..best_count {
                stop.check_step(count)?;
                trial.eliminate_next();
            }
        }
        trial.finish(stop)
    }
}

pub struct Builder {
    pub circuit: Circuit,
    pub zeros: u32,
    pub ones: u32,
    spare_rows: Vec<u32>,
    /// Per node and then per group, its row.
    switch_rows: Vec<u32>,
    groups: Vec<Vec<usize>>,
}

impl Builder {
    /// With the gates that fail the network if a terminal does.
    pub fn new(graph: &Graph) -> Self {
        let inputs = graph.variables().count();
        let (zeros, ones) = (inputs as u32, inputs as u32 + 1);
        let circuit = Circuit { inputs, rows: inputs + 2, failed: zeros, ..Circuit::default() };
        let switch_rows = vec![ones; graph.component_count() - graph.arc_count()];
        let mut builder =
            Self { circuit, zeros, ones, spare_rows: Vec::new(), switch_rows, groups: graph.groups_by_arc() };
        for (row, component) in (0..).zip(graph.variables()).skip(graph.arc_count()) {
            builder.switch_rows[component - graph.arc_count()] = row;
            if graph.terminal.get(component - graph.arc_count()) == Some(&true) {
                builder.fail_unless(ones, row);
            }
        }
        builder
    }

    /// The row of the lanes in which an arc's ends and groups all work, for the caller to release.
    pub fn unblocked(&mut self, graph: &Graph, arc: usize) -> u32 {
        let [u, v] = graph.ends[arc].map(|node| self.switch_rows[node as usize]);
        let mut row = self.accumulate(self.zeros, u, v);
        for group in self.groups.get(arc).cloned().unwrap_or_default() {
            let narrowed = self.accumulate(self.zeros, row, self.switch_rows[group - graph.arc_count()]);
            self.release(std::mem::replace(&mut row, narrowed));
        }
        row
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

    pub fn release(&mut self, row: u32) {
        if self.is_scratch(row) {
            self.spare_rows.push(row);
        }
    }

    /// Writes in place if `or` is scratch. Every scratch row has one owner, so that is safe.
    pub fn gate(&mut self, or: u32, a: u32, b: u32, negate_b: bool) -> u32 {
        let to = if self.is_scratch(or) { or } else { self.fresh_row() };
        self.circuit.before_search.push(Gate { to, or, a, b, negate_b });
        to
    }

    /// The row that holds `or | (a & b)`, with no gate where constants decide it.
    pub fn accumulate(&mut self, or: u32, a: u32, b: u32) -> u32 {
        let only = if a == self.ones { Some(b) } else { (b == self.ones).then_some(a) };
        match only {
            _ if or == self.ones || a == self.zeros || b == self.zeros => or,
            Some(row) if or == self.zeros && !self.is_scratch(row) => row,
            _ => self.gate(or, a, b, false),
        }
    }

    pub fn fail_unless(&mut self, marked: u32, fine: u32) {
        if marked != self.zeros && fine != self.ones {
            self.circuit.failed = self.gate(self.circuit.failed, marked, fine, true);
        }
    }
}
