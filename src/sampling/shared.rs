//! Many pairs from the same samples.
//!
//! A source that shares a strong component with a central node reaches just what that does. Only the
//! other samples, which are few in a reliable network, need a search of the source's own.

use rayon::prelude::*;

use crate::Probability;
use crate::kernel::{Backend, Coins, LANES, Reach, Row, Seed};
use crate::network::{Adjacency, Graph};
use crate::stop::Stop;

/// From this many samples of a block on, a search in lanes beats one for each.
const LANE_SEARCH: u32 = 100;

pub struct SharedSamples<'a> {
    graph: &'a Graph,
    adjacency: Adjacency,
    sources: &'a [u32],
    targets: &'a [u32],
    centre: u32,
    reach: Reach,
    coins: Coins,
    pub samples: u64,
    /// Per target, the samples in which the centre misses it; and per source and target, what to add to that.
    misses: Vec<i64>,
    corrections: Vec<i64>,
}

struct Block {
    rows: Vec<Row>,
    /// Per target, the lanes in which the centre reaches it. Per source, those in which it is not with the centre.
    reached: Vec<Row>,
    astray: Vec<Row>,
}

impl<'a> SharedSamples<'a> {
    pub fn new(graph: &'a Graph, sources: &'a [u32], targets: &'a [u32]) -> Self {
        let adjacency = graph.adjacency();
        let centre = sources.iter().copied().max_by_key(|&node| adjacency.of(node).len()).unwrap_or(0);
        let (reach, coins) = (Reach::new(graph, centre), Coins::new(graph.variables().map(|it| graph.component(it))));
        let (misses, corrections) = (vec![0; targets.len()], vec![0; sources.len() * targets.len()]);
        Self { graph, adjacency, sources, targets, centre, reach, coins, samples: 0, misses, corrections }
    }

    fn block(&self, seed: Seed, backend: Backend, stop: &Stop) -> Option<Block> {
        let mut rows = self.reach.draw(&self.coins, seed, backend, stop)?;
        let onward = self.reach.search(self.centre, false, &mut rows, backend, stop)?;
        let reached = self.targets.iter().map(|&node| onward[node as usize]).collect();
        let mut astray: Vec<_> = self.sources.iter().map(|&node| onward[node as usize].inverted()).collect();
        if self.graph.is_directed() && self.sources.len() > 1 {
            let back = self.reach.search(self.centre, true, &mut rows, backend, stop)?;
            for (row, &node) in astray.iter_mut().zip(self.sources) {
                *row = Row::combine(row, &back[node as usize], row, |astray, back, _| astray | !back);
            }
        }
        Some(Block { rows, reached, astray })
    }

    /// Adds up to `wanted` samples, as many as make one short round. A stop leaves the counts as they were.
    pub fn advance(&mut self, wanted: u64, seed: Seed, backend: Backend, stop: &Stop) -> Option<()> {
        let size = self.reach.rows() + self.corrections.len() / 8;
        let count = wanted.div_ceil(LANES as u64).clamp(1, (200_000 / size as u64).clamp(2, 256));
        let blocks: Vec<_> = (0..count)
            .into_par_iter()
            .map(|block| self.block(seed.at(self.samples).at(block), backend, stop))
            .collect::<Option<_>>()?;
        let corrected = |(index, &source): (usize, &u32)| {
            let mut sums = vec![0; self.targets.len()];
            blocks
                .iter()
                .try_for_each(|block| self.correct(source, &block.astray[index], block, &mut sums, backend, stop))
                .map(|()| sums)
        };
        let added: Vec<_> = self.sources.par_iter().enumerate().map(corrected).collect::<Option<_>>()?;
        self.corrections.iter_mut().zip(added.into_iter().flatten()).for_each(|(sum, more)| *sum += i64::from(more));
        for block in &blocks {
            self.misses
                .iter_mut()
                .zip(&block.reached)
                .for_each(|(sum, row)| *sum += LANES as i64 - i64::from(row.count(0..LANES)));
        }
        self.samples += count * LANES as u64;
        Some(())
    }

    fn correct(
        &self,
        source: u32,
        astray: &Row,
        block: &Block,
        sums: &mut [i32],
        backend: Backend,
        stop: &Stop,
    ) -> Option<()> {
        stop.check()?;
        let targets = || self.targets.iter().zip(&block.reached);
        if astray.count(0..LANES) >= LANE_SEARCH {
            let mut rows = block.rows.clone();
            let own = self.reach.search(source, false, &mut rows, backend, stop)?;
            let gain = |(&node, central): (&u32, &Row)| {
                central.count(0..LANES) as i32 - own[node as usize].count(0..LANES) as i32
            };
            sums.iter_mut().zip(targets().map(gain)).for_each(|(sum, gain)| *sum += gain);
            return Some(());
        }
        for lane in astray.lanes() {
            let own = self.adjacency.search([source], |arc, from, _| {
                self.graph.leaves(arc, from) && self.reach.is_usable(&block.rows, arc, lane)
            });
            sums.iter_mut()
                .zip(targets())
                .for_each(|(sum, (&node, central))| *sum += i32::from(central.get(lane)) - i32::from(own.has(node)));
        }
        Some(())
    }

    /// For a source and a target by their places: the reliability and its standard error. Four more hits
    /// stand for what was not seen, so that two errors either way hold even where there are few.
    pub fn estimate(&self, source: usize, target: usize) -> (Probability, f64) {
        let (misses, samples) = (
            (self.misses[target] + self.corrections[source * self.targets.len() + target]) as f64,
            self.samples as f64,
        );
        let value = Probability::from_sums(1.0 - misses / samples, misses / samples);
        (value, (samples * value.p * value.q + 4.0).sqrt() / samples)
    }
}
