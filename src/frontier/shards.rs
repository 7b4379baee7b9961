//! A layer of states in shards that fit the cache, and the task that takes one shard through a step.

use super::state::{Expansion, Rules, Weighted};
use super::table::{MassTable, hash, in_batches};
use crate::network::Probability;
use crate::pool::Pool;

const LEAST_SHARD_STATES: usize = 2000;
const MOST_SHARD_STATES: usize = 24_000;
/// Every shard deals to every other, and much smaller pieces cost more than they carry.
const PIECE_STATES: usize = 100;
const MAX_SHARDS: usize = 1024;
const MAX_WAVES: usize = 8;
/// Fewer leave threads waiting at a wave's end, and more make a middling layer touch more memory.
const LEAST_SHARDS_A_WAVE: usize = 12;

/// A layer's shards come in waves, and each wave's memory serves the next layer once it is done.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub waves: usize,
    pub shards_a_wave: usize,
}

impl Shape {
    pub const SINGLE: Self = Self { waves: 1, shards_a_wave: 1 };

    fn shards(self) -> usize {
        self.waves * self.shards_a_wave
    }

    /// A new shape moves every state, so this one stays while it roughly fits.
    pub fn next(self, states: usize) -> Self {
        if states < LEAST_SHARD_STATES {
            return Self::SINGLE;
        }
        let shards = (states / PIECE_STATES).isqrt().clamp(states / MOST_SHARD_STATES, states / LEAST_SHARD_STATES);
        let shards = shards.min(MAX_SHARDS);
        if (shards * 2 / 3..=shards * 4).contains(&self.shards()) {
            return self;
        }
        let waves = (shards / LEAST_SHARDS_A_WAVE).clamp(1, MAX_WAVES);
        Self { waves, shards_a_wave: shards.div_ceil(waves).next_multiple_of(shards.min(2)) }
    }
}

/// One task's children for one wave, sorted by the shard that they go to.
#[derive(Default)]
pub struct Dealt<const N: usize> {
    children: Vec<Weighted<N>>,
    starts: Vec<u32>,
}

impl<const N: usize> Dealt<N> {
    pub fn only(state: Weighted<N>) -> Self {
        Self { children: vec![state], starts: vec![0, 1] }
    }

    pub fn shard(&self, shard: usize) -> &[Weighted<N>] {
        &self.children[self.starts[shard] as usize..self.starts[shard + 1] as usize]
    }
}

#[derive(Default)]
pub struct Wave<const N: usize> {
    /// By shard, the states that the last step left in it. Empty if the shape has changed.
    pub kept: Vec<MassTable<N>>,
    pub dealt: Vec<Dealt<N>>,
}

impl<const N: usize> Wave<N> {
    pub fn pieces(&self) -> impl Iterator<Item = &[Weighted<N>]> {
        self.kept.iter().map(MassTable::states).chain(self.dealt.iter().map(|dealt| &dealt.children[..]))
    }
}

/// What the tasks of one step share.
pub struct Stage<'a, const N: usize, R> {
    pub rules: &'a R,
    pub probability: Probability,
    /// Of the next layer.
    pub shape: Shape,
    pub reshapes: bool,
    pub spare: &'a Pool<Dealt<N>>,
}

/// What became of one shard.
pub struct Task<const N: usize> {
    pub parents: usize,
    pub expansion: Expansion,
    /// By wave.
    pub dealt: Vec<Dealt<N>>,
}

/// One task's buffers. They only grow, and counts say how much of each is in use.
#[derive(Default)]
pub struct Scratch<const N: usize> {
    /// For a shard that has kept no states.
    table: MassTable<N>,
    places: Vec<u32>,
    children: Vec<Weighted<N>>,
    sorted: Vec<Weighted<N>>,
    /// Each child's shard, and its place in that.
    shards: Vec<[u32; 2]>,
    starts: Vec<u32>,
}

impl<const N: usize> Scratch<N> {
    pub fn advance<'a>(
        &mut self,
        kept: &mut MassTable<N>,
        pieces: impl Iterator<Item = &'a [Weighted<N>]> + Clone,
        stage: &Stage<N, impl Rules<N>>,
    ) -> Task<N> {
        let mut table = std::mem::take(if kept.states().is_empty() { &mut self.table } else { kept });
        let states = table.merge(pieces, &mut self.places);
        self.children.resize(self.children.len().max(2 * states.len()), ([0; N], 0.0));
        let (expansion, parents) = (stage.rules.expand(states, stage.probability, &mut self.children), states.len());
        let evicted = if expansion.keeps_states && stage.reshapes { parents } else { 0 };
        self.children[expansion.count..][..evicted].copy_from_slice(&states[..evicted]);
        if expansion.keeps_states && !stage.reshapes {
            *kept = table.trimmed();
        } else {
            self.table = table.cleared();
        }
        self.sort(expansion.count + evicted, stage.shape.shards());
        Task {
            parents,
            expansion,
            dealt: (0..stage.shape.waves).map(|wave| self.deal(wave, stage.shape, stage.spare)).collect(),
        }
    }

    fn deal(&self, wave: usize, Shape { shards_a_wave, .. }: Shape, spare: &Pool<Dealt<N>>) -> Dealt<N> {
        let (mut dealt, starts) =
            (spare.take().unwrap_or_default(), &self.starts[wave * shards_a_wave..][..=shards_a_wave]);
        let children = &self.sorted[starts[0] as usize..starts[shards_a_wave] as usize];
        if !(children.len()..=children.len() * 5 / 4 + 200).contains(&dealt.children.capacity()) {
            dealt.children = Vec::with_capacity(children.len() * 17 / 16);
        }
        children.clone_into(&mut dealt.children);
        dealt.starts.clear();
        dealt.starts.extend(starts.iter().map(|start| start - starts[0]));
        dealt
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
