//! Connectivity in lanes.
//!
//! Nodes of low degree are eliminated by straight-line gates (see `compile`). Whatever core is left
//! is searched by the paper's PLSA, in all lanes at once.

use super::sample_test::SampleTest;
use super::{Backend, Row};
use crate::stop::Stop;

/// A block of a larger circuit takes long enough to look at the clock within it.
const STEPS_BETWEEN_CHECKS: usize = 1 << 16;

/// `rows[to] = rows[or] | (rows[a] & rows[b])`, with `b` negated if `negate_b`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gate {
    pub to: u32,
    pub or: u32,
    pub a: u32,
    pub b: u32,
    pub negate_b: bool,
}

/// An arc of the core: the row of its state, and the rows of the lanes that reach its ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct CoreArc {
    pub up: u32,
    pub reach: [u32; 2],
}

/// A graph's connectivity test, as a program over rows.
///
/// The first rows are the inputs, one for each of `Graph::variables`; they are never written.
/// A row of zeros and a row of ones follow, then scratch rows.
#[derive(Clone, Debug, Default)]
pub struct Circuit {
    pub(super) inputs: usize,
    pub(super) rows: usize,
    pub(super) before_search: Vec<Gate>,
    pub(super) core: Vec<CoreArc>,
    /// The core's arcs lead only from their first end to their second.
    pub(super) is_one_way: bool,
    pub(super) after_search: Vec<Gate>,
    /// The row of the lanes in which some terminal is cut off.
    pub(super) failed: u32,
    pub(super) work: f64,
}

impl SampleTest for Circuit {
    fn inputs(&self) -> usize {
        self.inputs
    }

    fn work(&self) -> f64 {
        self.work
    }

    fn failures(&self, backend: Backend, rows: &mut [Row], stop: &Stop) -> Option<Row> {
        backend.run(
            #[inline(always)]
            || self.evaluate(rows, stop),
        )
    }

    fn workspace(&self, stop: &Stop) -> Option<Vec<Row>> {
        let mut rows = Vec::with_capacity(self.rows);
        for row in 0..self.rows {
            stop.check_step(row)?;
            rows.push(Row::splat(row == self.inputs + 1));
        }
        Some(rows)
    }
}

impl Circuit {
    #[inline(always)]
    fn evaluate(&self, rows: &mut [Row], stop: &Stop) -> Option<Row> {
        let is_long = self.before_search.len() + self.core.len() > STEPS_BETWEEN_CHECKS;
        let go_on = || if is_long { stop.check() } else { Some(()) };
        for gates in self.before_search.chunks(STEPS_BETWEEN_CHECKS) {
            go_on()?;
            run_gates(gates, rows);
        }
        // Sweeping to and fro carries the search along paths that run either way.
        while self.is_one_way && advance(self.core.iter(), rows) && advance(self.core.iter().rev(), rows) {
            go_on()?;
        }
        while !self.is_one_way && spread(self.core.iter(), rows) && spread(self.core.iter().rev(), rows) {
            go_on()?;
        }
        run_gates(&self.after_search, rows);
        Some(rows[self.failed as usize])
    }
}

#[inline(always)]
fn run_gates(gates: &[Gate], rows: &mut [Row]) {
    for gate in gates {
        let (or, a, b) = (&rows[gate.or as usize], &rows[gate.a as usize], &rows[gate.b as usize]);
        // A mask rather than a branch: with two arms the compiler splits a word off and misaligns the rest.
        let flip = u64::from(gate.negate_b).wrapping_neg();
        rows[gate.to as usize] = Row::combine(or, a, b, |or, a, b| or | (a & (b ^ flip)));
    }
}

/// One pass over the arcs. Returns whether any lane reached a new node.
#[inline(always)]
fn spread<'a>(arcs: impl Iterator<Item = &'a CoreArc>, rows: &mut [Row]) -> bool {
    let mut changed = [0u64; 8];
    for arc in arcs {
        let indices = [arc.up as usize, arc.reach[0] as usize, arc.reach[1] as usize];
        let [up, u, v] = rows.get_disjoint_mut(indices).expect("an arc and its ends have rows of their own");
        let joined = Row::combine(u, v, up, |u, v, up| (u ^ v) & up);
        *u = Row::combine(u, &joined, &joined, |u, joined, _| u | joined);
        *v = Row::combine(v, &joined, &joined, |v, joined, _| v | joined);
        for words in joined.0.chunks_exact(8) {
            (0..8).for_each(|i| changed[i] |= words[i]);
        }
    }
    changed != [0; 8]
}

/// As `spread`, along one-way arcs.
#[inline(always)]
pub(super) fn advance<'a>(arcs: impl Iterator<Item = &'a CoreArc>, rows: &mut [Row]) -> bool {
    let mut changed = [0u64; 8];
    for arc in arcs {
        let indices = [arc.up as usize, arc.reach[0] as usize, arc.reach[1] as usize];
        let [up, from, to] = rows.get_disjoint_mut(indices).expect("an arc and its ends have rows of their own");
        let gained = Row::combine(from, to, up, |from, to, up| from & up & !to);
        *to = Row::combine(to, &gained, &gained, |to, gained, _| to | gained);
        for words in gained.0.chunks_exact(8) {
            (0..8).for_each(|i| changed[i] |= words[i]);
        }
    }
    changed != [0; 8]
}
