//! The exact solver.
//!
//! States are dealt by hash into shards that fit the cache. A task merges one shard, applies the step
//! and deals the children out for the next. The shards depend on the states alone, never on the
//! threads, so every sum is taken in the same order.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::state::{Expansion, Rules, Weighted};
use super::table::{MassTable, hash};
use super::{Engine, Program};
use crate::network::Probability;
use crate::pool::Pool;
use crate::stop::Stop;

/// The counted work of one state in one step: about nanoseconds.
pub const STATE_WORK: f64 = 22.0;
const SHARD_STATES: usize = 12_000;
const MAX_SHARDS: usize = 1024;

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

/// One task's children, sorted by the shard that they go to.
#[derive(Default)]
struct Dealt<const N: usize> {
    children: Vec<Weighted<N>>,
    starts: Vec<u32>,
    parents: usize,
    works: f64,
    fails: f64,
}

impl<const N: usize> Dealt<N> {
    fn shard(&self, shard: usize) -> &[Weighted<N>] {
        &self.children[self.starts[shard] as usize..self.starts[shard + 1] as usize]
    }
}

/// One task's buffers. They only grow, and counts say how much of each is in use.
#[derive(Default)]
struct Scratch<const N: usize> {
    table: MassTable<N>,
    children: Vec<Weighted<N>>,
    shards: Vec<u16>,
}

fn run<const N: usize>(program: &Program, mut rules: impl Rules<N>, limits: Limits) -> Result<Flows, Unfinished> {
    let (scratch, spare) = (Pool::<Scratch<N>>::default(), Pool::<Dealt<N>>::default());
    let mut layer = vec![Dealt { children: vec![(rules.start(), 1.0)], starts: vec![0, 1], ..Dealt::default() }];
    let (mut works, mut fails, mut visited) = (0.0, 0.0, 0);
    for (index, step) in program.decisions.iter().enumerate() {
        let arrivals: usize = layer.iter().map(|dealt| dealt.children.len()).sum();
        let unfinished = |halt| {
            let open = layer.iter().flat_map(|dealt| &dealt.children).map(|child| child.1).sum();
            Unfinished { halt, works, fails, open }
        };
        if let Some(halt) = limits.halt(0, visited) {
            return Err(unfinished(halt));
        }
        let next_shards = arrivals
            .div_ceil(SHARD_STATES)
            .next_multiple_of(if arrivals > SHARD_STATES { 2 } else { 1 })
            .clamp(1, MAX_SHARDS);
        rules.begin_step(index, arrivals);
        // The count only rises, so whether it passes the limit does not depend on the tasks' order.
        let held = AtomicUsize::new(arrivals);
        let advance = |shard| {
            let mut dealt = spare.take().unwrap_or_default();
            scratch.lend(Scratch::default, |scratch| {
                scratch.advance(&layer, shard, &rules, step.probability, next_shards, &mut dealt)
            });
            let count = held.fetch_add(dealt.children.len(), Ordering::Relaxed) + dealt.children.len();
            limits.halt(count * size_of::<Weighted<N>>() * 4 / 3, 0).map_or(Ok(dealt), Err)
        };
        let next = match layer[0].starts.len() - 1 {
            1 => advance(0).map(|dealt| vec![dealt]),
            shards => {
                (limits.progress)(index as f64 / program.decisions.len() as f64);
                (0..shards).into_par_iter().with_max_len(1).map(advance).collect()
            }
        };
        let next: Vec<_> = next.map_err(unfinished)?;
        works += next.iter().map(|dealt| dealt.works).sum::<f64>();
        fails += next.iter().map(|dealt| dealt.fails).sum::<f64>();
        visited += next.iter().map(|dealt| dealt.parents).sum::<usize>();
        std::mem::replace(&mut layer, next).into_iter().for_each(|dealt| spare.give(dealt));
    }
    let between =
        layer.iter().flat_map(|dealt| &dealt.children).map(|(state, mass)| (program.flow(state), *mass)).collect();
    Ok(Flows { works, fails, between })
}

impl<const N: usize> Scratch<N> {
    fn advance(
        &mut self,
        layer: &[Dealt<N>],
        shard: usize,
        rules: &impl Rules<N>,
        probability: Probability,
        next_shards: usize,
        dealt: &mut Dealt<N>,
    ) {
        let parents = self.table.merge(layer.iter().map(|dealt| dealt.shard(shard)));
        self.children.resize(self.children.len().max(2 * parents.len()), ([0; N], 0.0));
        let Expansion { count, works, fails } = rules.expand(parents, probability, &mut self.children);
        (dealt.parents, dealt.works, dealt.fails) = (parents.len(), works, fails);
        self.deal(count, next_shards, dealt);
    }

    /// A counting sort, by the half of the hash that the tables do not use.
    fn deal(&mut self, count: usize, shards: usize, dealt: &mut Dealt<N>) {
        let children = &self.children[..count];
        if !(count..=count + count / 4 + 1000).contains(&dealt.children.capacity()) {
            dealt.children = Vec::new();
            dealt.children.reserve_exact(count + count / 16);
        }
        dealt.children.resize(count, ([0; N], 0.0));
        dealt.starts.clear();
        if shards == 1 {
            dealt.starts.extend([0, count as u32]);
            return dealt.children.copy_from_slice(children);
        }
        dealt.starts.resize(shards + 2, 0);
        self.shards.resize(count, 0);
        let (sorted, starts) = (&mut dealt.children[..], &mut dealt.starts[..]);
        for ((state, _), shard) in children.iter().zip(&mut self.shards) {
            *shard = (((hash(state) >> 32) * shards as u64) >> 32) as u16;
            starts[*shard as usize + 2] += 1;
        }
        for shard in 2..shards + 2 {
            starts[shard] += starts[shard - 1];
        }
        for (child, &shard) in children.iter().zip(&self.shards) {
            let place = &mut starts[shard as usize + 1];
            sorted[*place as usize] = *child;
            *place += 1;
        }
        dealt.starts.pop();
    }
}
