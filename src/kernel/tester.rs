//! A circuit with its back end and workspaces.

use super::{Backend, Circuit, Coins, LANES, Row, Seed, Streams};
use crate::network::{Graph, Probability};
use crate::pool::Pool;

/// Tests blocks of one graph's states, from any number of threads.
pub struct Tester {
    pub backend: Backend,
    pub circuit: Circuit,
    workspaces: Pool<Vec<Row>>,
}

impl Tester {
    pub fn new(graph: &Graph, backend: Backend) -> Self {
        Self { backend, circuit: Circuit::new(graph), workspaces: Pool::default() }
    }

    /// Lends a workspace. Its input rows hold whatever the last task left.
    pub fn with_rows<R>(&self, task: impl FnOnce(&mut [Row]) -> R) -> R {
        self.workspaces.lend(|| self.circuit.workspace(), |rows| task(rows))
    }

    pub fn failures(&self, rows: &mut [Row]) -> Row {
        self.backend.failures(&self.circuit, rows)
    }

    /// The share of one block that works, with the variables drawn at these probabilities.
    pub fn pilot(&self, variables: impl IntoIterator<Item = Probability>, seed: Seed) -> Probability {
        let failed = self.with_rows(|rows| {
            self.backend.draw(&Coins::new(variables), &mut Streams::new(seed), rows);
            f64::from(self.failures(rows).count(0..LANES)) / LANES as f64
        });
        Probability { p: 1.0 - failed, q: failed }
    }
}
