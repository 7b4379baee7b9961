//! Sorting the super vectors into connected (L), disconnected (U) and open (F).

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Prefix, SuperVector};
use crate::kernel::{LANES, LaneValues, Row, Tester};
use crate::machine::CpuClock;
use crate::stop::Stop;

/// The sizes of L, U and F: a row of Table 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    pub connected: u64,
    pub disconnected: u64,
    pub open: u64,
}

/// All super vectors of one δ, by fate. It holds for any probabilities.
pub struct Classification {
    pub prefix: Prefix,
    /// Per block of super vectors, the lanes in L and the lanes in U.
    pub(super) settled: Vec<[Row; 2]>,
    /// The sizes of L, U and F, by number of working arcs.
    pub(super) sizes: Vec<[u64; 3]>,
    /// F, by number of working arcs and then in BAT order.
    pub(super) open: Vec<SuperVector>,
    /// The work, summed over threads.
    pub seconds: f64,
}

impl Classification {
    pub fn new(tester: &Tester, prefix: Prefix, stop: &Stop) -> Option<Self> {
        let mut settled = vec![[Row::ZEROS; 2]; (prefix.count() as usize).div_ceil(LANES)];
        let classify = |(task, blocks): (usize, &mut [[Row; 2]])| {
            let start = CpuClock::start();
            tester.with_rows(|rows| classify_blocks(tester, &prefix, task * 64, blocks, rows, stop))?;
            Some(start.seconds())
        };
        let seconds: f64 = settled.par_chunks_mut(64).enumerate().map(classify).sum::<Option<f64>>()?;

        let start = CpuClock::start();
        let (mut sizes, is_binary) = (vec![[0; 3]; prefix.bits() + 1], prefix.is_binary());
        let mut by_working_arcs = vec![Vec::new(); prefix.bits() + 1];
        for (block, [connected, disconnected]) in settled.iter_mut().enumerate() {
            let lanes = LANES.min(prefix.count() as usize - block * LANES);
            let valid =
                Row(std::array::from_fn(|word| !u64::MAX.unbounded_shl(lanes.saturating_sub(64 * word) as u32)));
            let open = Row::combine(connected, disconnected, &valid, |l, u, valid| !(l | u) & valid);
            for number in open.lanes().map(|lane| (block * LANES + lane) as u32) {
                let vector = if is_binary { number } else { prefix.vector(number) };
                by_working_arcs[vector.count_ones() as usize].push(vector);
            }
            for (fate, row) in [connected, disconnected].into_iter().enumerate() {
                *row = Row::combine(row, &valid, &valid, |row, valid, _| row & valid);
                // In mixed radix only the totals are used.
                count_by_working_arcs(block, row, |working, count| {
                    sizes[if is_binary { working } else { 0 }][fate] += count
                });
            }
        }
        sizes.iter_mut().zip(&by_working_arcs).for_each(|(sizes, open)| sizes[2] = open.len() as u64);
        let open = by_working_arcs.concat();
        Some(Self { prefix, settled, sizes, open, seconds: seconds + start.seconds() })
    }

    pub fn counts(&self) -> Counts {
        let [connected, disconnected, open] = [0, 1, 2].map(|fate| self.sizes.iter().map(|sizes| sizes[fate]).sum());
        Counts { connected, disconnected, open }
    }
}

/// S is in L if it connects with every other variable down, and in U if it fails with all of them up.
fn classify_blocks(
    tester: &Tester,
    prefix: &Prefix,
    first_block: usize,
    blocks: &mut [[Row; 2]],
    rows: &mut [Row],
    stop: &Stop,
) -> Option<()> {
    let (delta, lane_bits) = (prefix.bits(), prefix.bits().min(LANES.ilog2() as usize));
    let mut counting = LaneValues::default();
    (0..LANES).for_each(|lane| counting.set(lane, lane as u32));
    tester.backend.transpose(&mut counting, &mut rows[..lane_bits]);
    for rest_up in [false, true] {
        rows[delta..tester.inputs()].fill(Row::splat(rest_up));
        for (block, settled) in (first_block..).zip(blocks.iter_mut()) {
            for (bit, row) in rows[lane_bits..delta].iter_mut().enumerate() {
                *row = Row::splat(block >> bit & 1 == 1);
            }
            if !prefix.is_binary() {
                (0..LANES).for_each(|lane| counting.set(lane, prefix.vector((block * LANES + lane) as u32)));
                tester.backend.transpose(&mut counting, &mut rows[..delta]);
            }
            if block % 8 == 7 {
                stop.check()?;
            }
            let failures = tester.failures(rows)?;
            settled[usize::from(rest_up)] = if rest_up { failures } else { failures.inverted() };
        }
    }
    Some(())
}

fn count_by_working_arcs(block: usize, row: &Row, mut add: impl FnMut(usize, u64)) {
    /// Entry k has bit i set where i has k ones.
    const WITH_ONES: [u64; 7] = {
        let (mut masks, mut bit) = ([0; 7], 0u32);
        while bit < 64 {
            masks[bit.count_ones() as usize] |= 1 << bit;
            bit += 1;
        }
        masks
    };
    for (index, word) in row.0.iter().enumerate() {
        let above = (block.count_ones() + index.count_ones()) as usize;
        for (ones, mask) in WITH_ONES.iter().enumerate().filter(|&(_, mask)| word & mask != 0) {
            add(above + ones, u64::from((word & mask).count_ones()));
        }
    }
}
