//! The paper's method, one sample at a time, tuned as far as that goes: the same PCG, integer
//! thresholds, bit masks without branches, and a search that stops at the sink.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Dxsm;

/// Each node's neighbours over working arcs, as bits.
type Links = [u16; 16];

pub struct Baseline {
    arcs: Vec<(usize, usize)>,
    sink: usize,
    rng: Pcg64Dxsm,
}

impl Baseline {
    /// Nodes are counted from 0, which is the source; the last is the sink.
    pub fn new(arcs: Vec<(usize, usize)>) -> Self {
        Self { sink: arcs.iter().map(|arc| arc.1).max().unwrap(), arcs, rng: Pcg64Dxsm::seed_from_u64(1) }
    }

    #[inline(always)]
    fn link(links: &mut Links, (u, v): (usize, usize), up: bool) {
        links[u % 16] |= u16::from(up) << (v % 16);
        links[v % 16] |= u16::from(up) << (u % 16);
    }

    fn links(&self, state: u32) -> Links {
        let mut links = [0; 16];
        self.arcs.iter().enumerate().for_each(|(bit, &arc)| Self::link(&mut links, arc, state >> bit & 1 == 1));
        links
    }

    #[inline(always)]
    fn connected(&self, links: &Links) -> bool {
        let (mut reached, mut waiting) = (1u16, 1u16);
        while waiting != 0 {
            let new = links[waiting.trailing_zeros() as usize % 16] & !reached;
            if new >> self.sink & 1 == 1 {
                return true;
            }
            reached |= new;
            waiting = (waiting & (waiting - 1)) | new;
        }
        false
    }

    /// The share of `samples` that pass, with the first `delta` arcs as in `vector`.
    pub fn sample(&mut self, vector: u32, delta: usize, p: f64, samples: u64) -> f64 {
        let (fixed, threshold, mut passes) = (self.links(vector), (p * 2f64.powi(64)) as u64, 0u64);
        let mut rng = self.rng.clone();
        for _ in 0..samples {
            let mut links = fixed;
            for &arc in &self.arcs[delta..] {
                Self::link(&mut links, arc, rng.next_u64() < threshold);
            }
            passes += u64::from(self.connected(&links));
        }
        self.rng = rng;
        passes as f64 / samples as f64
    }

    /// The paper's sweep under `floor-unnormalized`, classifying once per δ and allocating once per
    /// test. Returns the mean of all estimates.
    pub fn sweep(&mut self, sizes: &[u64], probabilities: &[f64], runs: u32) -> f64 {
        let mut total = 0.0;
        for delta in 0..self.arcs.len() {
            let (connected, rest): (Vec<u32>, Vec<u32>) =
                (0..1 << delta).partition(|&vector| self.connected(&self.links(vector)));
            let open: Vec<_> =
                rest.into_iter().filter(|&vector| self.connected(&self.links(vector | u32::MAX << delta))).collect();
            for &p in probabilities {
                let by_working: Vec<_> =
                    (0..=delta as i32).map(|up| p.powi(up) * (1.0 - p).powi(delta as i32 - up)).collect();
                let chance = |vector: u32| by_working[vector.count_ones() as usize];
                let settled: f64 = connected.iter().map(|&vector| chance(vector)).sum();
                let top =
                    open.iter().copied().reduce(|best, it| if chance(it) > chance(best) { it } else { best }).unwrap();
                for &n_sim in sizes {
                    let others =
                        open.iter().filter(|&&it| it != top).map(|&it| (it, (n_sim as f64 * chance(it)) as u64));
                    let mut shares: Vec<_> = others.filter(|share| share.1 > 0).collect();
                    shares.push((top, n_sim - shares.iter().map(|share| share.1).sum::<u64>()));
                    for _ in 0..runs {
                        total += settled
                            + shares
                                .iter()
                                .map(|&(vector, samples)| chance(vector) * self.sample(vector, delta, p, samples))
                                .sum::<f64>();
                    }
                }
            }
        }
        total / (self.arcs.len() * sizes.len() * probabilities.len()) as f64 / f64::from(runs)
    }
}
