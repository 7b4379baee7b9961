//! The first δ arcs, and how their super vectors are counted.

use super::SuperVector;
use crate::error::Result;
use crate::network::Graph;
use crate::{Error, Probability};

/// The open super vectors are held in memory, with up to 60 bytes each.
const MAX_DELTA: u32 = 24;

/// An arc of r capacities is a digit of radix r, and sets that many of its r - 1 bits, from the lowest.
#[derive(Clone)]
pub struct Prefix {
    radices: Vec<u32>,
}

impl Prefix {
    pub fn new(graph: &Graph, delta: u32) -> Self {
        Self { radices: graph.chains().take(delta as usize).map(|chain| chain.len() as u32 + 1).collect() }
    }

    /// The greatest δ with at most 2^`log_count` super vectors.
    pub fn longest(graph: &Graph, log_count: u32) -> u32 {
        let fits = |&delta: &u32| {
            let prefix = Self::new(graph, delta);
            prefix.delta() == delta && prefix.bits() <= SuperVector::BITS as usize && prefix.count() <= 1 << log_count
        };
        (0..=log_count).take_while(fits).last().unwrap_or(0)
    }

    pub fn delta(&self) -> u32 {
        self.radices.len() as u32
    }

    /// The graph's variables that it fixes.
    pub fn bits(&self) -> usize {
        self.radices.iter().map(|&radix| radix as usize - 1).sum()
    }

    pub fn count(&self) -> u64 {
        self.radices.iter().map(|&radix| u64::from(radix)).product()
    }

    pub fn is_binary(&self) -> bool {
        self.bits() == self.radices.len()
    }

    /// The super vector with this number, the first arc counting fastest.
    pub fn vector(&self, mut number: u32) -> SuperVector {
        let (mut vector, mut shift) = (0u64, 0);
        for &radix in &self.radices {
            vector |= ((1 << (number % radix)) - 1) << shift;
            (number, shift) = (number / radix, shift + radix - 1);
        }
        vector as SuperVector
    }

    /// Pr(S), from the probabilities of its variables. Those after a chain's first failure do not count.
    pub fn probability(&self, variables: &[Probability], vector: SuperVector) -> f64 {
        let (mut product, mut shift) = (1.0, 0);
        for length in self.radices.iter().map(|&radix| radix as usize - 1) {
            let (chain, level) =
                (&variables[shift..shift + length], ((vector >> shift).trailing_ones() as usize).min(length));
            product *= chain[..level].iter().map(|it| it.p).product::<f64>() * chain.get(level).map_or(1.0, |it| it.q);
            shift += length;
        }
        product
    }
}

pub fn check_delta(delta: u64, graph: &Graph) -> Result<u32> {
    let (arcs, most) = (graph.chains().count(), Prefix::longest(graph, MAX_DELTA));
    let problem = if delta > arcs as u64 {
        format!("delta = {delta} exceeds the network's {arcs} arcs")
    } else if delta <= u64::from(most) {
        return Ok(delta as u32);
    } else if graph.flow.is_none() {
        format!("delta = {delta} needs 2^{delta} super vectors in memory, and the limit is delta = {MAX_DELTA}")
    } else {
        format!("delta = {delta} is past the limit of 2^{MAX_DELTA} super vectors, or of 32 steps of capacity")
    };
    let or_merged = if graph.is_plain() { "; the method merged has no such limit" } else { "" };
    Err(Error::new(problem, format!("use a delta from 0 to {most}{or_merged}")))
}
