//! The probabilities of the super vectors.

use super::{Classification, SuperVector};
use crate::kernel::{LANES, Row};
use crate::network::Probability;

/// Open super vectors that are adjacent in `Classification::open` and equally probable.
#[derive(Clone, Copy, Debug)]
pub struct Stratum {
    pub first: u32,
    pub count: u32,
    /// Pr(S) of each.
    pub probability: f64,
}

impl Stratum {
    pub fn mass(&self) -> f64 {
        f64::from(self.count) * self.probability
    }
}

/// F in strata, with Pr(L), Pr(U) and Pr(F).
pub struct Strata {
    pub strata: Vec<Stratum>,
    pub connected: f64,
    pub disconnected: f64,
    pub open: f64,
}

impl Strata {
    /// `arcs` are the first δ. If they are alike, Pr(S) depends only on how many of them work.
    pub fn new(classification: &Classification, arcs: &[Probability]) -> Self {
        let (strata, [connected, disconnected]) = if !classification.prefix.is_binary() {
            in_mixed_radix(classification, arcs)
        } else if arcs.iter().all(|arc| *arc == arcs[0]) {
            by_working_arcs(classification, arcs)
        } else {
            one_by_one(classification, arcs)
        };
        let open = strata.chunks(LANES).fold(0.0, |sum, chunk| sum + chunk.iter().map(Stratum::mass).sum::<f64>());
        Self { strata, connected, disconnected, open }
    }
}

fn probability(arcs: &[Probability], vector: SuperVector) -> f64 {
    arcs.iter().enumerate().map(|(bit, arc)| if vector >> bit & 1 == 1 { arc.p } else { arc.q }).product()
}

fn by_working_arcs(classification: &Classification, arcs: &[Probability]) -> (Vec<Stratum>, [f64; 2]) {
    let (mut strata, mut settled, mut first) = (Vec::new(), [0.0; 2], 0);
    for (working, &[connected, disconnected, open]) in classification.sizes.iter().enumerate() {
        let probability = probability(arcs, (1 << working) - 1);
        settled[0] += connected as f64 * probability;
        settled[1] += disconnected as f64 * probability;
        if open > 0 {
            strata.push(Stratum { first, count: open as u32, probability });
            first += open as u32;
        }
    }
    (strata, settled)
}

fn in_mixed_radix(classification: &Classification, arcs: &[Probability]) -> (Vec<Stratum>, [f64; 2]) {
    let prefix = &classification.prefix;
    let settled = [0, 1].map(|fate| {
        let of_block = |(block, rows): (usize, &[Row; 2])| {
            rows[fate]
                .lanes()
                .map(|lane| prefix.probability(arcs, prefix.vector((block * LANES + lane) as u32)))
                .sum::<f64>()
        };
        classification.settled.iter().enumerate().map(of_block).fold(0.0, |sum, it| sum + it)
    });
    let stratum = |(first, &vector)| Stratum { first, count: 1, probability: prefix.probability(arcs, vector) };
    ((0..).zip(&classification.open).map(stratum).collect(), settled)
}

fn one_by_one(classification: &Classification, arcs: &[Probability]) -> (Vec<Stratum>, [f64; 2]) {
    let (lane_arcs, block_arcs) = arcs.split_at(arcs.len().min(LANES.ilog2() as usize));
    let table =
        |arcs: &[Probability]| -> Vec<f64> { (0..1 << arcs.len()).map(|vector| probability(arcs, vector)).collect() };
    let (of_lane, of_block) = (table(lane_arcs), table(block_arcs));
    let settled = [0, 1].map(|fate| {
        let blocks = classification.settled.iter().zip(&of_block);
        blocks.fold(0.0, |sum, (rows, block)| sum + block * rows[fate].lanes().map(|lane| of_lane[lane]).sum::<f64>())
    });
    let strata = (0..).zip(&classification.open).map(|(first, &vector)| Stratum {
        first,
        count: 1,
        probability: of_block[vector as usize / LANES] * of_lane[vector as usize % LANES],
    });
    (strata.collect(), settled)
}
