//! The exact solver.
//!
//! States are dealt by hash into shards that fit the cache. A task merges one shard, applies the step
//! and deals the children out for the next. The shards depend on the states alone, never on the
//! threads, so every sum is taken in the same order.

use rayon::prelude::*;

use super::rule::{Child, Rule, State, empty_state, rules};
use super::table::{Table, hash};
use super::{Program, with_state_size};
use crate::network::{Outcome, Probability};
use crate::pool::Pool;
use crate::stop::Stop;

/// The counted work of one state in one step: about nanoseconds.
pub const STATE_WORK: f64 = 15.0;
const SHARD_STATES: usize = 4096;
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
    Work,
    Stopped,
}

/// The mass that was settled when the solver halted: R is at least `works`, and U at least `fails`.
#[derive(Clone, Copy, Debug)]
pub struct Unfinished {
    pub halt: Halt,
    pub works: f64,
    pub fails: f64,
    pub open: f64,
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
    with_state_size!(program.width, run(program, limits))
}

type Weighted<const N: usize> = (State<N>, f64);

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

#[derive(Default)]
struct Scratch<const N: usize> {
    table: Table<N, f64>,
    children: Vec<Weighted<N>>,
    shards: Vec<u16>,
}

fn run<const N: usize>(program: &Program, limits: Limits) -> Result<Probability, Unfinished> {
    let (scratch, spare) = (Pool::<Scratch<N>>::default(), Pool::<Dealt<N>>::default());
    let mut layer = vec![Dealt { children: vec![(empty_state(), 1.0)], starts: vec![0, 1], ..Dealt::default() }];
    let (mut works, mut fails, mut visited) = (0.0, 0.0, 0);
    for (index, rule) in rules::<N>(program).enumerate() {
        let arrivals: usize = layer.iter().map(|dealt| dealt.children.len()).sum();
        let unfinished = |halt| {
            let open = layer.iter().flat_map(|dealt| &dealt.children).map(|child| child.1).sum();
            Unfinished { halt, works, fails, open }
        };
        // This layer and at most twice as many children, with a margin for tables and spare capacity.
        if let Some(halt) = limits.halt(arrivals * size_of::<Weighted<N>>() * 7 / 2, visited) {
            return Err(unfinished(halt));
        }
        let next_shards = arrivals.div_ceil(SHARD_STATES).clamp(1, MAX_SHARDS);
        let advance = |shard| {
            let mut dealt = spare.take().unwrap_or_default();
            scratch.lend(Scratch::default, |scratch| scratch.advance(&layer, shard, &rule, next_shards, &mut dealt));
            dealt
        };
        let next: Vec<_> = match layer[0].starts.len() - 1 {
            1 => vec![advance(0)],
            shards => {
                (limits.progress)(index as f64 / program.steps.len() as f64);
                let unless_stopped = |shard| (!limits.stop.requested()).then(|| advance(shard));
                (0..shards)
                    .into_par_iter()
                    .map(unless_stopped)
                    .collect::<Option<_>>()
                    .ok_or_else(|| unfinished(Halt::Stopped))?
            }
        };
        works += next.iter().map(|dealt| dealt.works).sum::<f64>();
        fails += next.iter().map(|dealt| dealt.fails).sum::<f64>();
        visited += next.iter().map(|dealt| dealt.parents).sum::<usize>();
        std::mem::replace(&mut layer, next).into_iter().for_each(|dealt| spare.give(dealt));
    }
    Ok(Probability::from_sums(works, fails))
}

impl<const N: usize> Scratch<N> {
    fn advance(&mut self, layer: &[Dealt<N>], shard: usize, rule: &Rule<N>, next_shards: usize, dealt: &mut Dealt<N>) {
        self.table.reset(layer.iter().map(|dealt| dealt.shard(shard).len()).sum());
        for dealt in layer {
            for (state, mass) in dealt.shard(shard) {
                self.table.merge(state, *mass, |sum, mass| *sum += mass);
            }
        }
        let Probability { p, q } = rule.step.probability;
        let (mut works, mut fails) = (0.0, 0.0);
        self.children.clear();
        for (state, mass) in &self.table.entries {
            let mut emit = |child, mass: f64| match child {
                Child::Open(state) if mass > 0.0 => self.children.push((state, mass)),
                Child::Open(_) => {}
                Child::Settled(Outcome::Works) => works += mass,
                Child::Settled(Outcome::Fails) => fails += mass,
            };
            match rule.children(state) {
                (only, None) => emit(only, *mass),
                (down, Some(up)) => {
                    emit(down, mass * q);
                    emit(up, mass * p);
                }
            }
        }
        (dealt.parents, dealt.works, dealt.fails) = (self.table.entries.len(), works, fails);
        self.deal(next_shards, dealt);
    }

    /// A counting sort, by the half of the hash that the tables do not use.
    fn deal(&mut self, shards: usize, dealt: &mut Dealt<N>) {
        let count = self.children.len();
        dealt.starts.clear();
        if shards == 1 {
            dealt.starts.extend([0, count as u32]);
            return std::mem::swap(&mut dealt.children, &mut self.children);
        }
        dealt.starts.resize(shards + 2, 0);
        self.shards.clear();
        self.shards.extend(self.children.iter().map(|(state, _)| {
            let shard = ((hash(state) >> 32) * shards as u64) >> 32;
            dealt.starts[shard as usize + 2] += 1;
            shard as u16
        }));
        for shard in 2..shards + 2 {
            dealt.starts[shard] += dealt.starts[shard - 1];
        }
        dealt.children.reserve_exact(count.saturating_sub(dealt.children.len()));
        dealt.children.resize(count, ([0; N], 0.0));
        for (child, &shard) in self.children.iter().zip(&self.shards) {
            let place = &mut dealt.starts[shard as usize + 1];
            dealt.children[*place as usize] = *child;
            *place += 1;
        }
        dealt.starts.pop();
    }
}
