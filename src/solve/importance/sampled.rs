//! Every component's influence from shared samples.
//!
//! Where failures are common, each sample is searched for its critical components. Where they are
//! rare, the first stage of `contraction` finds them, and the small graph that is left is solved.

use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use crate::frontier::Limits;
use crate::kernel::{LANES, Seed, Streams, Tester};
use crate::network::{Adjacency, Graph, Influence, Outcome, Probability};
use crate::sampling::contraction::{HIT_RATE, Stages};
use crate::sampling::{FirstStage, Neighbourhood, Rare, Settings, criticality, splitting};
use crate::stop::Stop;

/// Even the most reliable component is in doubt in this share of first stages, so that it is seen.
const FLOOR: f64 = 0.02;
/// The largest Birnbaum importance is brought to this multiple of `rel_error`.
const ERROR_FACTOR: f64 = 10.0;
/// A round has at most this many tasks, each with sums of its own.
const MAX_TASKS: u64 = 64;
const SMALL_GRAPH: usize = 500;
const MAX_MINOR_STATES: f64 = 3e7;

/// Per component, sums over the samples. Birnbaum importances are in units of `Sampling::scale`.
#[derive(Clone, Default)]
struct Sums {
    samples: f64,
    influences: Vec<Influence>,
    squares: Vec<f64>,
    largest_unreliability: f64,
}

struct Sampling<'a> {
    graph: &'a Graph,
    adjacency: Adjacency,
    first_stage: FirstStage,
    two_stages: bool,
    /// Keeps tiny values large enough to square.
    scale: f64,
    /// A control variate: a neighbourhood, with the exact Birnbaum importances in its minor.
    solved: Option<(Neighbourhood, Vec<f64>)>,
}

/// The standard error of an influence's `critical` part.
#[derive(Clone, Copy, Default)]
pub struct Errors {
    /// From the samples alone.
    pub spread: f64,
    /// With an allowance for one more sample.
    pub whole: f64,
}

fn solve_neighbourhood(
    graph: &Graph,
    tester: Tester,
    seed: Seed,
    settings: Settings,
) -> Option<(Neighbourhood, Vec<f64>)> {
    let stop = &settings.stop.within(settings.stop.seconds_left() / 2.0);
    let loose = Settings { rel_error: ERROR_FACTOR * settings.rel_error, stop, ..settings };
    let neighbourhood = Rare::on(graph, tester, seed.with("neighbourhood"), loose)?.into_neighbourhood()?;
    let limits = Limits { bytes: settings.memory, states: MAX_MINOR_STATES, ..Limits::none(stop) };
    let birnbaums = neighbourhood.birnbaums(graph, limits)?;
    Some((neighbourhood, birnbaums))
}

/// `None` if stopped before any sample.
pub fn estimate(
    graph: &Graph,
    reliability: Probability,
    seed: Seed,
    settings: Settings,
) -> Option<(Vec<Influence>, Vec<Errors>)> {
    let (stop, two_stages) = (settings.stop, reliability.q < HIT_RATE);
    let tester = Tester::new(graph, settings.backend, stop)?;
    let stages = match two_stages {
        true => Stages::tuned(graph, &tester, Outcome::Fails, FLOOR, seed.with("tuning"))?,
        false => Stages::new(graph, Outcome::Fails, 1.0, 0.0),
    };
    let scale = if reliability.q > 0.0 { reliability.q.max(1e-140) } else { 1.0 };
    let sampling = Sampling {
        graph,
        adjacency: graph.adjacency(),
        solved: (two_stages && settings.fixed_samples.is_none())
            .then(|| solve_neighbourhood(graph, tester.clone(), seed, settings))
            .flatten(),
        first_stage: FirstStage::new(graph, tester, stages),
        two_stages,
        scale,
    };
    // A small graph's first block is always drawn.
    let first_stop = if graph.component_count() < SMALL_GRAPH { Stop::never() } else { stop };
    let mut sums = Some(sampling.blocks(0..1, seed, first_stop)).filter(|sums| sums.samples > 0.0)?;
    loop {
        let (influences, errors) = sampling.results(&sums, reliability);
        let top = graph.variables().max_by(|&a, &b| influences[a].critical.total_cmp(&influences[b].critical));
        let wanted = |top: usize| errors[top].whole <= ERROR_FACTOR * settings.rel_error * influences[top].critical;
        let enough = settings.fixed_samples.map_or(top.is_none_or(wanted), |samples| sums.samples >= samples as f64);
        if enough || stop.requested() {
            return Some((influences, errors));
        }
        let done = sums.samples as u64 / LANES as u64;
        let each = done.div_ceil(2 * MAX_TASKS);
        let tasks: Vec<_> = (done..done + done.div_ceil(2)).step_by(each as usize).collect();
        let task = |&first: &u64| stop.check().map(|()| sampling.blocks(first..first + each, seed, stop));
        let round: Vec<_> = tasks.par_iter().filter_map(task).collect();
        round.iter().for_each(|task| sums.add(task));
    }
}

impl Sums {
    fn add(&mut self, other: &Self) {
        self.samples += other.samples;
        self.influences.iter_mut().zip(&other.influences).for_each(|(sum, &it)| sum.add(it, 1.0));
        self.squares.iter_mut().zip(&other.squares).for_each(|(sum, it)| *sum += it);
        self.largest_unreliability = self.largest_unreliability.max(other.largest_unreliability);
    }
}

impl Sampling<'_> {
    fn blocks(&self, blocks: std::ops::Range<u64>, seed: Seed, stop: &Stop) -> Sums {
        let count = self.graph.component_count();
        let mut sums =
            Sums { influences: vec![Influence::default(); count], squares: vec![0.0; count], ..Sums::default() };
        let mut up = vec![true; count];
        for block in blocks.take_while(|_| !stop.requested()) {
            let mut streams = Streams::new(seed.at(block));
            self.first_stage.tester.with_rows(|rows| {
                let failures = self.first_stage.draw(&mut streams, rows)?;
                for lane in 0..LANES {
                    if self.two_stages && !failures.get(lane) {
                        sums.samples += 1.0;
                        continue;
                    }
                    stop.check()?;
                    sums.samples += 1.0;
                    self.first_stage.read_lane(rows, lane, &mut up);
                    let (unreliability, sample) = self.one_sample(&up, &mut streams.single);
                    sums.largest_unreliability = sums.largest_unreliability.max(unreliability);
                    for ((sum, square), it) in sums.influences.iter_mut().zip(&mut sums.squares).zip(sample) {
                        sum.add(it, 1.0);
                        *square += (it.critical / self.scale).powi(2);
                    }
                }
                Some(())
            });
        }
        sums
    }

    /// A component matters only in the first stages that leave it in doubt, so those weigh more.
    fn one_sample(&self, up: &[bool], rng: &mut Pcg64Dxsm) -> (f64, Vec<Influence>) {
        if !self.two_stages {
            let (works, cases) = criticality::cases(self.graph, &self.adjacency, up);
            return (f64::from(!works), cases);
        }
        let stages = &self.first_stage.stages;
        let rest = stages.remainder(self.graph, up);
        let (Probability { q: unreliability, .. }, mut influences) = splitting::influences(&rest.graph, rng, &mut 0.0);
        if let Some((neighbourhood, _)) = &self.solved {
            neighbourhood.discount(self.graph, &rest, &mut influences, rng);
        }
        let mut sample = vec![Influence { doomed: unreliability, ..Influence::default() }; up.len()];
        for (&origin, influence) in rest.origins.iter().zip(influences).filter(|it| !up[*it.0]) {
            sample[origin] = Influence { critical: influence.critical / stages.first[origin].q, ..influence };
        }
        (unreliability, sample)
    }

    fn results(&self, sums: &Sums, reliability: Probability) -> (Vec<Influence>, Vec<Errors>) {
        let result = |component: usize| {
            let (sum, q) = (sums.influences[component], self.graph.component(component).q);
            let mean = sum.critical / sums.samples;
            let variance = (sums.squares[component] / sums.samples - (mean / self.scale).powi(2)).max(0.0);
            // The most that one more sample could add.
            let grain = match self.two_stages {
                true if sums.largest_unreliability > 0.0 => {
                    (1.0 / self.first_stage.stages.first[component].q).min(sums.largest_unreliability / q)
                }
                true => 1.0 / FLOOR,
                false => 1.0,
            };
            let spread = self.scale * (variance / sums.samples).sqrt();
            let error = Errors { spread, whole: libm::hypot(spread, grain / sums.samples) };
            // U = U1 + q B, and the answer's U is the better figure unless the subtraction cancels it.
            let critical =
                (mean + self.solved.as_ref().map_or(0.0, |(_, birnbaums)| birnbaums[component])).clamp(0.0, 1.0);
            let doomed = if q * critical < 0.5 * reliability.q {
                reliability.q - q * critical
            } else {
                sum.doomed / sums.samples
            };
            let safe = if self.two_stages { (1.0 - doomed - critical).max(0.0) } else { sum.safe / sums.samples };
            (Influence { doomed, critical, safe }, error)
        };
        (0..self.graph.component_count()).map(result).unzip()
    }
}
