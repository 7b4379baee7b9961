//! The influence of every component of a core, from shared samples.
//!
//! The single points of failure are taken out first. Where the rest fails often, each sample is searched for its
//! critical components. Where it fails rarely, the first stage of `contraction` finds the failures, and the small
//! graph that is left is solved.

use std::ops::Range;

use rand_pcg::Pcg64Dxsm;
use rayon::prelude::*;

use super::rows::{CoreFigures, Errors};
use super::single_points;
use crate::frontier::Limits;
use crate::kernel::{LANES, Row, Seed, Streams, Tester};
use crate::network::{Adjacency, Graph, Influence, Outcome, Probability};
use crate::sampling::contraction::Stages;
use crate::sampling::{Estimate, FirstStage, Moments, Neighbourhood, Rare, Settings, criticality, splitting};
use crate::stop::Stop;

/// Even the most reliable component is in doubt in this share of first stages, so that it is seen.
const FLOOR: f64 = 0.02;
/// A round has at most this many tasks, each with sums of its own.
const MAX_TASKS: u64 = 64;
/// The first block of a graph with fewer components is drawn whatever the clock says.
const SMALL_GRAPH: usize = 500;
/// With one-way arcs, a test in lanes for each component beats a search of each sample, up to so many components.
const MAX_FLIPPED_ROWS: usize = 2000;
const MAX_MINOR_STATES: f64 = 3e7;
/// The samples' own unreliability has missed something if it is this many standard errors below the answer's.
const MISS_SCORE: f64 = 4.0;

/// Over the samples, for one component's Birnbaum importance.
#[derive(Clone, Copy, Default)]
struct Sum {
    total: f64,
    /// The root of the sum of squares, which stays in range however small the values are.
    norm: f64,
    largest: f64,
}

impl Sum {
    fn add(&mut self, other: Self) {
        self.total += other.total;
        self.norm = libm::hypot(self.norm, other.norm);
        self.largest = self.largest.max(other.largest);
    }
}

struct Sums {
    unreliability: Moments,
    birnbaums: Vec<Sum>,
}

/// A control variate: a neighbourhood, with the exact Birnbaum importances in its minor.
type Solved = (Neighbourhood, Vec<f64>);

struct Sampling {
    /// The core, with its single points of failure made perfect.
    graph: Graph,
    adjacency: Adjacency,
    first_stage: FirstStage,
    solved: Option<Solved>,
    seed: Seed,
}

pub struct CoreSamples<'a> {
    core: &'a Graph,
    answer: Estimate,
    single_points: Vec<usize>,
    sampling: Sampling,
    sums: Sums,
    stop: &'a Stop,
}

fn solve_neighbourhood(graph: &Graph, tester: Tester, seed: Seed, settings: Settings) -> Option<Solved> {
    let neighbourhood = Rare::on(graph, tester, seed.with("neighbourhood"), settings)?.into_neighbourhood()?;
    let limits = Limits { bytes: settings.memory, states: MAX_MINOR_STATES, ..Limits::none(settings.stop) };
    let birnbaums = neighbourhood.birnbaums(graph, limits)?;
    Some((neighbourhood, birnbaums))
}

impl<'a> CoreSamples<'a> {
    /// Draws a first block. The time is shared with `cores_left` cores, this one included. `None` if stopped.
    pub fn new(
        core: &'a Graph,
        answer: Estimate,
        seed: Seed,
        settings: Settings<'a>,
        cores_left: usize,
    ) -> Option<Self> {
        let stop = settings.stop;
        let whole_tester = Tester::new(core, settings.backend, stop)?;
        let single_points = single_points::find(core, &whole_tester)?;
        let graph = core.with_perfect(single_points.iter().copied());
        let tester = if single_points.is_empty() { whole_tester } else { Tester::new(&graph, settings.backend, stop)? };

        // The floor comes after the tuning, so that only the cuts that make up U can satisfy that.
        let mut stages = Stages::tuned(&graph, &tester, Outcome::Fails, seed.with("tuning"))?;
        let has_two_stages = stages.exponent < 1.0;
        if has_two_stages {
            let raised = graph.variables().filter(|it| single_points.binary_search(it).is_err());
            stages.raise_to(FLOOR, raised, &graph);
        }
        let learns = has_two_stages && settings.fixed_samples.is_none() && graph.can_end_in(Outcome::Fails);
        let learning = stop.share(2 * cores_left);
        let solved =
            learns.then(|| solve_neighbourhood(&graph, tester.clone(), seed, Settings { stop: &learning, ..settings }));
        let first_stage = FirstStage::new(&graph, tester, stages);
        let sampling = Sampling { adjacency: graph.adjacency(), graph, first_stage, solved: solved.flatten(), seed };

        let sums = sampling.blocks(0..1, if core.component_count() < SMALL_GRAPH { Stop::never() } else { stop });
        (sums.unreliability.count > 0.0).then_some(Self { core, answer, single_points, sampling, sums, stop })
    }

    pub fn count(&self) -> u64 {
        self.sums.unreliability.count as u64
    }

    /// Draws half as many again.
    pub fn advance(&mut self) {
        let done = self.count().div_ceil(LANES as u64);
        let each = done.div_ceil(2 * MAX_TASKS);
        let tasks = Vec::from_iter((done..done + done.div_ceil(2)).step_by(each as usize));
        let task = |&first: &u64| self.stop.check().map(|()| self.sampling.blocks(first..first + each, self.stop));
        // A few at a time, since each holds a sum for every component.
        for together in tasks.chunks(8 * rayon::current_num_threads()) {
            for sums in together.par_iter().filter_map(task).collect::<Vec<_>>() {
                self.sums.unreliability.merge(sums.unreliability);
                self.sums.birnbaums.iter_mut().zip(sums.birnbaums).for_each(|(sum, more)| sum.add(more));
            }
        }
    }

    /// That every single point of failure works.
    fn single_points_hold(&self) -> Probability {
        self.single_points.iter().fold(Probability::CERTAIN, |all, &it| all.and(self.core.component(it)))
    }

    /// The part of the answer's unreliability that these samples have clearly missed.
    pub fn unexplained(&self) -> f64 {
        let holding = self.single_points_hold();
        let own = self.sampling.first_stage.sum(self.sums.unreliability);
        let gap = self.answer.value.q - (holding.q + holding.p * own.mean);
        let noise = libm::hypot(self.answer.std_error, own.std_error()).max(1e-12 * self.answer.value.q);
        if gap > MISS_SCORE * noise { gap } else { 0.0 }
    }

    pub fn figures(&self) -> CoreFigures {
        let holding = self.single_points_hold().p;
        let unexplained = self.unexplained();
        let reliability = self.answer.value;
        let figures = |component: usize| {
            let own = self.core.component(component);
            let (critical, errors) = if self.single_points.binary_search(&component).is_ok() {
                let error = self.answer.std_error / own.p;
                (reliability.p / own.p, Errors { spread: error, whole: error })
            } else {
                let (birnbaum, errors) = self.sampling.birnbaum(component, &self.sums);
                let missed = if unexplained > 0.0 { (unexplained / own.q).min(1.0) } else { 0.0 };
                (holding * birnbaum, Errors { spread: holding * errors.spread, whole: holding * errors.whole + missed })
            };
            (Influence::of_critical(critical, own, reliability), errors)
        };
        let (influences, errors) = (0..self.core.component_count()).map(figures).unzip();
        CoreFigures { influences, errors, are_certain: false }
    }
}

impl Sampling {
    fn has_two_stages(&self) -> bool {
        self.first_stage.stages.exponent < 1.0
    }

    /// A stop keeps the lanes that are done.
    fn blocks(&self, blocks: Range<u64>, stop: &Stop) -> Sums {
        let count = self.graph.component_count();
        let mut sums = Sums { unreliability: Moments::default(), birnbaums: vec![Sum::default(); count] };
        let mut up = vec![true; count];
        for block in blocks.take_while(|_| !stop.requested()) {
            let mut streams = Streams::new(self.seed.at(block));
            self.first_stage.tester.with_rows(|rows| {
                let failures = self.first_stage.draw(&mut streams, rows)?;
                if self.flips_rows() {
                    return self.count_in_lanes(&failures, rows, &mut sums);
                }
                // A first stage that works leaves nothing in doubt.
                let telling = if self.has_two_stages() { failures } else { Row::ONES };
                let mut done = 0;
                for lane in telling.lanes() {
                    stop.check()?;
                    sums.unreliability.push(0.0, (lane - done) as f64);
                    done = lane + 1;
                    self.first_stage.read_lane(rows, lane, &mut up);
                    let (unreliability, birnbaums) = self.one_sample(&up, &mut streams.single, stop)?;
                    sums.unreliability.push(unreliability, 1.0);
                    for (component, value) in birnbaums.into_iter().filter(|it| it.1 != 0.0) {
                        sums.birnbaums[component].add(Sum { total: value, norm: value.abs(), largest: value.abs() });
                    }
                }
                sums.unreliability.push(0.0, (LANES - done) as f64);
                Some(())
            });
        }
        sums
    }

    fn flips_rows(&self) -> bool {
        let is_small = self.first_stage.tester.inputs() <= MAX_FLIPPED_ROWS;
        !self.has_two_stages() && self.graph.is_directed() && self.graph.flow.is_none() && is_small
    }

    /// A component is critical in the lanes whose outcome changes when its row is inverted.
    fn count_in_lanes(&self, failures: &Row, rows: &mut [Row], sums: &mut Sums) -> Option<()> {
        let mut counts = Vec::new();
        for (place, component) in self.graph.variables().enumerate() {
            rows[place] = rows[place].inverted();
            let flipped = self.first_stage.tester.failures(rows)?;
            rows[place] = rows[place].inverted();
            counts.push((component, Row::combine(failures, &flipped, &flipped, |a, b, _| a ^ b).count(0..LANES)));
        }
        for (component, count) in counts.into_iter().filter(|it| it.1 > 0) {
            sums.birnbaums[component].add(Sum { total: count.into(), norm: f64::from(count).sqrt(), largest: 1.0 });
        }
        let failed = f64::from(failures.count(0..LANES));
        sums.unreliability.push(0.0, LANES as f64 - failed);
        sums.unreliability.push(1.0, failed);
        Some(())
    }

    /// Its unreliability, and what it adds to some components' importance.
    fn one_sample(&self, up: &[bool], rng: &mut Pcg64Dxsm, stop: &Stop) -> Option<(f64, Vec<(usize, f64)>)> {
        if !self.has_two_stages() {
            let (works, cases) = criticality::cases(&self.graph, &self.adjacency, up);
            let critical = cases.iter().map(|case| case.critical).enumerate().filter(|it| it.1 > 0.0);
            return Some((f64::from(!works), critical.collect()));
        }
        let stages = &self.first_stage.stages;
        let rest = stages.remainder(&self.graph, up);
        let is_in_doubt = |component: usize| !up[rest.origins[component]];
        let (unreliability, mut birnbaums) =
            splitting::birnbaums(&rest.graph, Outcome::Fails, is_in_doubt, rng, &mut 0.0, stop)?;
        if let Some((neighbourhood, _)) = &self.solved {
            neighbourhood.discount(&self.graph, &rest, &mut birnbaums, rng, stop)?;
        }
        // A component matters only in the first stages that leave it in doubt, so those weigh more.
        let in_doubt = rest.origins.iter().zip(birnbaums).filter(|it| !up[*it.0]);
        Some((unreliability, in_doubt.map(|(&origin, it)| (origin, it / stages.first[origin].q)).collect()))
    }

    fn birnbaum(&self, component: usize, sums: &Sums) -> (f64, Errors) {
        let samples = sums.unreliability.count;
        let sum = sums.birnbaums[component];
        let mean = sum.total / samples;
        let cosine = if sum.norm > 0.0 { sum.total / sum.norm } else { 0.0 };
        let spread = sum.norm / samples * (1.0 - cosine * cosine / samples).max(0.0).sqrt();
        // Only the samples that leave it in doubt can show a cut of which it is part.
        let stages = &self.first_stage.stages;
        let telling = if self.has_two_stages() { samples * stages.first[component].q } else { samples };
        let allowance = (sum.largest / samples).max(stages.unseen(telling));
        let known = self.solved.as_ref().map_or(0.0, |(_, birnbaums)| birnbaums[component]);
        ((mean + known).clamp(0.0, 1.0), Errors { spread, whole: libm::hypot(spread, allowance) })
    }
}
