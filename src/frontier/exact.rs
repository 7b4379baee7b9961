//! The exact solver.
//!
//! States are dealt by hash into shards that fit the cache. A task merges one shard, applies the step
//! and deals the children out for the next. The shards depend on the states alone, never on the
//! threads, so every sum is taken in the same order.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::state::{Expansion, Rules, Weighted};
use super::table::{MassTable, hash, in_batches};
use super::{Engine, Program};
use crate::network::Probability;
use crate::pool::Pool;
use crate::stop::Stop;

/// The counted work of one state in one step: about nanoseconds.
pub const STATE_WORK: f64 = 22.0;
const SHARD_STATES: usize = 12_000;
const MAX_SHARDS: usize = 1024;
const MAX_WAVES: usize = 8;
const LEAST_SHARDS_A_WAVE: usize = 8;

#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub bytes: u64,
    /// The most states to visit, over all steps.
    pub states: f64,
    pub stop: &'a Stop,
    /// Told the share of the steps that is done.
    pub progress: &'a (dyn Fn(f64) + Sync),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Memory,
    /// The frontier holds more nodes than a state can.
    Width,
    Work,
    Stopped,
}

impl Halt {
    /// For work that has no answer unless it is exact.
    pub fn into_error(self) -> crate::error::Error {
        let (problem, remedy) = match self {
            Self::Memory => {
                ("the exact solver needs more memory than ⟦max-memory⟧", "raise it, or sample with ⟦method auto⟧")
            }
            Self::Width | Self::Work => ("the network is too wide for the exact solver", "sample with ⟦method auto⟧"),
            Self::Stopped => (
                "the exact solver was stopped, or needs more time than ⟦max-seconds⟧",
                "raise it, or sample with ⟦method auto⟧",
            ),
        };
        crate::error::Error::new(problem, remedy)
    }
}

/// The mass that was settled when the solver halted: R is at least `works`, and U at least `fails`.
#[derive(Clone, Copy, Debug)]
pub struct Unfinished {
    pub halt: Halt,
    pub works: f64,
    pub fails: f64,
    pub open: f64,
}

impl Unfinished {
    pub fn at_start(halt: Halt) -> Self {
        Self { halt, works: 0.0, fails: 0.0, open: 1.0 }
    }
}

impl<'a> Limits<'a> {
    pub fn none(stop: &'a Stop) -> Self {
        Self { bytes: u64::MAX, states: f64::INFINITY, stop, progress: &|_| {} }
    }

    pub(super) fn halt(&self, bytes: usize, states: usize) -> Option<Halt> {
        let tests = [
            (bytes as u64 > self.bytes, Halt::Memory),
            (states as f64 > self.states, Halt::Work),
            (self.stop.requested(), Halt::Stopped),
        ];
        tests.into_iter().find_map(|(passed, halt)| passed.then_some(halt))
    }
}

pub fn exact(program: &Program, limits: Limits) -> Result<Probability, Unfinished> {
    flows(program, limits).map(|found| Probability::from_sums(found.works, found.fails))
}

/// The mass that was settled either way, and that of each maximum flow between the least demand and the greatest.
pub struct Flows {
    works: f64,
    fails: f64,
    between: Vec<(u64, f64)>,
}

impl Flows {
    pub fn meeting(&self, demand: u64) -> Probability {
        let sum =
            |meets: bool| self.between.iter().filter(|it| (it.0 >= demand) == meets).fold(0.0, |sum, it| sum + it.1);
        Probability::from_sums(self.works + sum(true), self.fails + sum(false))
    }
}

pub fn flows(program: &Program, limits: Limits) -> Result<Flows, Unfinished> {
    program.run(Exact(program, limits))
}

struct Exact<'a>(&'a Program, Limits<'a>);

impl Engine for Exact<'_> {
    type Output = Result<Flows, Unfinished>;

    fn run<const N: usize>(self, rules: impl Rules<N>) -> Self::Output {
        run(self.0, rules, self.1)
    }
}

/// One task's children for one wave, sorted by the shard that they go to.
#[derive(Default)]
struct Dealt<const N: usize> {
    children: Vec<Weighted<N>>,
    starts: Vec<u32>,
}

impl<const N: usize> Dealt<N> {
    fn shard(&self, shard: usize) -> &[Weighted<N>] {
        &self.children[self.starts[shard] as usize..self.starts[shard + 1] as usize]
    }
}

/// A layer's shards come in waves, and each wave's memory serves the next layer once it is done.
#[derive(Clone, Copy)]
struct Shape {
    waves: usize,
    shards_a_wave: usize,
}

impl Shape {
    fn new(arrivals: usize) -> Self {
        let shards = arrivals.div_ceil(SHARD_STATES).clamp(1, MAX_SHARDS);
        let waves = (shards / LEAST_SHARDS_A_WAVE).clamp(1, MAX_WAVES);
        Self { waves, shards_a_wave: shards.div_ceil(waves).next_multiple_of(shards.min(2)) }
    }
}

fn count<const N: usize>(waves: &[Vec<Dealt<N>>]) -> usize {
    waves.iter().flatten().map(|dealt| dealt.children.len()).sum()
}

fn run<const N: usize>(program: &Program, mut rules: impl Rules<N>, limits: Limits) -> Result<Flows, Unfinished> {
    let (scratch, spare) = (Pool::<Scratch<N>>::default(), Pool::<Dealt<N>>::default());
    let mut layer = vec![vec![Dealt { children: vec![(rules.start(), 1.0)], starts: vec![0, 1] }]];
    let (mut works, mut fails, mut visited, mut shape) = (0.0, 0.0, 0, Shape::new(1));
    for (index, step) in program.decisions.iter().enumerate() {
        let arrivals = count(&layer);
        rules.begin_step(index, arrivals);
        let shards = std::mem::replace(&mut shape, Shape::new(arrivals)).shards_a_wave;
        let mut next = Vec::from_iter((0..shape.waves).map(|_| Vec::new()));
        for wave in 0..layer.len() {
            // The count only rises, so whether it passes the limit does not depend on the tasks' order.
            let held = AtomicUsize::new(count(&layer) + count(&next));
            let advance = |shard| {
                let pieces = layer[wave].iter().map(move |dealt| dealt.shard(shard));
                let task =
                    scratch.lend(Scratch::default, |it| it.advance(pieces, &rules, step.probability, shape, &spare));
                let count = held.fetch_add(task.expansion.count, Ordering::Relaxed) + task.expansion.count;
                limits.halt(count * size_of::<Weighted<N>>() * 4 / 3, visited).map_or(Ok(task), Err)
            };
            let tasks = match shards {
                1 => advance(0).map(|task| vec![task]),
                _ => {
                    (limits.progress)(index as f64 / program.decisions.len() as f64);
                    (0..shards).into_par_iter().with_max_len(1).map(advance).collect()
                }
            };
            let open =
                || layer.iter().chain(&next).flatten().flat_map(|dealt| &dealt.children).map(|child| child.1).sum();
            let tasks: Vec<_> = tasks.map_err(|halt| Unfinished { halt, works, fails, open: open() })?;
            works += tasks.iter().map(|task| task.expansion.works).sum::<f64>();
            fails += tasks.iter().map(|task| task.expansion.fails).sum::<f64>();
            layer[wave].drain(..).for_each(|dealt| spare.give(dealt));
            for task in tasks {
                visited += task.parents;
                next.iter_mut().zip(task.dealt).for_each(|(wave, dealt)| wave.push(dealt));
            }
        }
        layer = next;
    }
    let left = layer.iter().flatten().flat_map(|dealt| &dealt.children);
    Ok(Flows { works, fails, between: left.map(|(state, mass)| (program.flow(state), *mass)).collect() })
}

/// What became of one shard.
struct Task<const N: usize> {
    parents: usize,
    expansion: Expansion,
    /// By wave.
    dealt: Vec<Dealt<N>>,
}

/// One task's buffers. They only grow, and counts say how much of each is in use.
#[derive(Default)]
struct Scratch<const N: usize> {
    table: MassTable<N>,
    children: Vec<Weighted<N>>,
    sorted: Vec<Weighted<N>>,
    /// Each child's shard, and its place in that.
    shards: Vec<[u32; 2]>,
    starts: Vec<u32>,
}

impl<const N: usize> Scratch<N> {
    fn advance<'a>(
        &mut self,
        pieces: impl Iterator<Item = &'a [Weighted<N>]> + Clone,
        rules: &impl Rules<N>,
        probability: Probability,
        shape: Shape,
        spare: &Pool<Dealt<N>>,
    ) -> Task<N> {
        let parents = self.table.merge(pieces);
        self.children.resize(self.children.len().max(2 * parents.len()), ([0; N], 0.0));
        let (expansion, parents) = (rules.expand(parents, probability, &mut self.children), parents.len());
        self.sort(expansion.count, shape.waves * shape.shards_a_wave);
        let deal = |wave: usize| {
            let (mut dealt, starts) =
                (spare.take().unwrap_or_default(), &self.starts[wave * shape.shards_a_wave..][..=shape.shards_a_wave]);
            let children = &self.sorted[starts[0] as usize..starts[shape.shards_a_wave] as usize];
            if !(children.len()..=children.len() * 5 / 4 + 200).contains(&dealt.children.capacity()) {
                dealt.children = Vec::with_capacity(children.len() * 17 / 16);
            }
            children.clone_into(&mut dealt.children);
            dealt.starts.clear();
            dealt.starts.extend(starts.iter().map(|start| start - starts[0]));
            dealt
        };
        Task { parents, expansion, dealt: (0..shape.waves).map(deal).collect() }
    }

    /// A counting sort, by the half of the hash that the tables do not use.
    #[inline(never)]
    fn sort(&mut self, count: usize, shards: usize) {
        self.starts.clear();
        if shards == 1 {
            self.starts.extend([0, count as u32]);
            return std::mem::swap(&mut self.children, &mut self.sorted);
        }
        self.starts.resize(shards + 1, 0);
        self.shards.resize(self.shards.len().max(count), [0; 2]);
        self.sorted.resize(self.sorted.len().max(count), ([0; N], 0.0));
        let (children, sorted, starts) = (&self.children[..count], &mut self.sorted[..], &mut self.starts[..]);
        let mut places = self.shards.iter_mut();
        in_batches(
            children,
            #[inline(always)]
            |child| (((hash(&child.0) >> 32) * shards as u64) >> 32) as u32,
            #[inline(always)]
            |shard| {
                let count = &mut starts[shard as usize + 1];
                places.next().into_iter().for_each(|place| *place = [shard, *count]);
                *count += 1;
            },
        );
        for shard in 1..=shards {
            starts[shard] += starts[shard - 1];
        }
        let mut children = children.iter();
        in_batches(
            &self.shards[..count],
            #[inline(always)]
            |&[shard, rank]| starts[shard as usize] + rank,
            #[inline(always)]
            |place| {
                children.next().into_iter().for_each(|child| sorted[place as usize] = *child);
            },
        );
    }
}
