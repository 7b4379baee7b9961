//! What the samplers know of a problem.

use super::{Backend, Row};
use crate::stop::Stop;

/// Decides a block of samples. The first rows of its workspace are the inputs, one for each of `Graph::variables`.
pub trait SampleTest: Send + Sync {
    fn inputs(&self) -> usize;

    /// The counted work of one block: about nanoseconds, with AVX-512.
    fn work(&self) -> f64;

    fn workspace(&self, stop: &Stop) -> Option<Vec<Row>>;

    /// The lanes in which the network fails. The inputs are left as they are.
    fn failures(&self, backend: Backend, rows: &mut [Row], stop: &Stop) -> Option<Row>;
}
