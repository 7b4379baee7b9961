//! The rare-event sampler. The kernel finds the first-stage samples that hit the rare outcome, and
//! each of those scores that outcome's chance in the graph that is left (see `contraction`).

use std::ops::Range;

use rayon::prelude::*;

use super::contraction::Stages;
use super::estimate::{Estimate, Sum};
use super::moments::Moments;
use super::sampler::{Context, Sampler};
use super::{Method, splitting};
use crate::kernel::{Backend, Coins, LANES, Row, Seed, Streams, Tester};
use crate::machine::CpuClock;
use crate::network::{Graph, Outcome};
use crate::stop::Stop;

/// The upper 97.5% limit of a Poisson mean when nothing was seen.
const UNSEEN: f64 = 3.69;

/// The first stage of one graph, ready to sample.
pub struct FirstStage {
    pub tester: Tester,
    pub stages: Stages,
    coins: Coins,
    variables: Vec<usize>,
}

/// Samples with the work that they took, counted and timed.
#[derive(Clone, Copy, Default)]
pub struct Scores {
    pub moments: Moments,
    pub work: f64,
    pub seconds: f64,
}

/// The outcome that one block shows less often.
pub fn rarer_outcome(graph: &Graph, tester: &Tester, seed: Seed) -> Option<Outcome> {
    Some(tester.pilot(graph.variables().map(|component| graph.component(component)), seed.with("pilot"))?.rarer())
}

impl FirstStage {
    pub fn new(graph: &Graph, tester: Tester, stages: Stages) -> Self {
        Self { coins: Coins::new(stages.variables(graph)), variables: graph.variables().collect(), tester, stages }
    }

    pub fn tuned(graph: &Graph, backend: Backend, seed: Seed, stop: &Stop) -> Option<Self> {
        let tester = Tester::new(graph, backend, stop)?;
        let stages = Stages::tuned(graph, &tester, rarer_outcome(graph, &tester, seed)?, 0.0, seed.with("tuning"))?;
        Some(Self::new(graph, tester, stages))
    }

    pub fn block_work(&self) -> f64 {
        500.0 + self.coins.work() + self.tester.circuit.work()
    }

    /// Draws a block, and returns the lanes that hit the target.
    pub fn draw(&self, streams: &mut Streams, rows: &mut [Row]) -> Option<Row> {
        self.tester.backend.draw(&self.coins, streams, rows);
        let failures = self.tester.failures(rows)?;
        Some(if self.stages.target == Outcome::Fails { failures } else { failures.inverted() })
    }

    /// Copies one lane into `up`, whose other components stay true.
    pub fn read_lane(&self, rows: &[Row], lane: usize, up: &mut [bool]) {
        self.variables.iter().zip(rows).for_each(|(&component, row)| up[component] = row.get(lane));
    }

    /// The samples of this range, which starts on a block. A stop leaves out the unfinished blocks.
    pub fn sample(&self, graph: &Graph, samples: Range<u64>, seed: Seed, stop: &Stop) -> Scores {
        let mut total = Scores::default();
        // Rounds keep the memory flat in the number of samples.
        for round in samples.clone().step_by(LANES << 12).take_while(|_| !stop.requested()) {
            let blocks: Vec<_> = (round..samples.end).step_by(LANES).take(1 << 12).collect();
            let score =
                |first: u64| self.block(graph, (samples.end - first).min(LANES as u64) as usize, seed.at(first), stop);
            for block in blocks.into_par_iter().filter_map(score).collect::<Vec<_>>() {
                total.add(block);
            }
        }
        total
    }

    fn block(&self, graph: &Graph, lanes: usize, seed: Seed, stop: &Stop) -> Option<Scores> {
        if stop.requested() {
            return None;
        }
        let start = CpuClock::start();
        let (mut streams, mut scores) = (Streams::new(seed), Scores { work: self.block_work(), ..Scores::default() });
        self.tester.with_rows(|rows| {
            let hits = self.draw(&mut streams, rows)?;
            let count = f64::from(hits.count(0..lanes));
            scores.moments.push(0.0, lanes as f64 - count);
            if self.stages.exponent == 1.0 {
                scores.moments.push(1.0, count);
                return Some(());
            }
            let mut up = vec![true; graph.component_count()];
            for lane in hits.lanes().take_while(|&lane| lane < lanes) {
                stop.check()?;
                self.read_lane(rows, lane, &mut up);
                scores.work += 4.0 * graph.component_count() as f64;
                let rest = self.stages.remainder(graph, &up).graph;
                scores.moments.push(
                    splitting::chance(rest, self.stages.target, &mut streams.single, &mut scores.work, stop)?,
                    1.0,
                );
            }
            Some(())
        })?;
        Some(Scores { seconds: start.seconds(), ..scores })
    }

    /// A cut that no first stage has hit has a first-stage chance below about 3.69 / N, and so have
    /// all such cuts together. Their true chance is at most that to the power 1 / θ.
    pub fn sum(&self, moments: Moments) -> Sum {
        let unseen = libm::pow((UNSEEN / moments.count).min(1.0), 1.0 / self.stages.exponent) / UNSEEN;
        Sum {
            mean: moments.mean,
            error: moments.error(),
            grain: (moments.largest / moments.count).max(unseen).max(f64::MIN_POSITIVE),
        }
    }
}

impl Scores {
    fn add(&mut self, other: Self) {
        self.moments.merge(other.moments);
        self.work += other.work;
        self.seconds += other.seconds;
    }
}

pub struct Rare<'a> {
    graph: &'a Graph,
    first_stage: FirstStage,
    seed: Seed,
    stop: &'a Stop,
    quota: Option<u64>,
    scores: Scores,
}

impl<'a> Rare<'a> {
    pub fn new(graph: &'a Graph, seed: Seed, context: Context<'a>) -> Option<Self> {
        let first_stage = FirstStage::tuned(graph, context.backend, seed, context.stop)?;
        let quota = context.options.fixed_samples();
        Some(Self { graph, first_stage, seed, stop: context.stop, quota, scores: Scores::default() })
    }
}

impl Sampler for Rare<'_> {
    fn method(&self) -> Method {
        Method::Rare
    }

    fn detail(&self) -> String {
        format!("{} samples at exponent {:.3}", self.scores.moments.count, self.first_stage.stages.exponent)
    }

    fn estimate(&self) -> Estimate {
        if self.scores.moments.count == 0.0 {
            return Estimate::between(Estimate::UNBOUNDED);
        }
        Estimate::sampled(0.0, 0.0, 1.0, self.first_stage.stages.target, self.first_stage.sum(self.scores.moments))
    }

    fn work(&self) -> f64 {
        self.scores.work
    }

    fn is_spent(&self) -> bool {
        self.quota == Some(self.scores.moments.count as u64)
    }

    fn advance(&mut self, work: f64) {
        let done = self.scores.moments.count as u64;
        let affordable = if done == 0 { 1 } else { (work / self.scores.work * done as f64) as u64 };
        let end = done + affordable.max(1).next_multiple_of(2 * LANES as u64);
        let end = self.quota.map_or(end, |quota| end.min(quota));
        self.scores.add(self.first_stage.sample(self.graph, done..end, self.seed, self.stop));
    }
}
