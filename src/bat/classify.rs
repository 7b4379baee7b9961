//! Sorting the super vectors into connected (L), disconnected (U) and open (F).

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::SuperVector;
use crate::error::{Error, Result};
use crate::kernel::{LANES, LaneValues, Row, Tester};
use crate::machine::CpuClock;
use crate::stop::Stop;

/// The open super vectors are held in memory, with up to 60 bytes each.
pub const MAX_DELTA: u32 = 24;

pub fn check_delta(delta: u64, arcs: usize) -> Result<u32> {
    let most = arcs.min(MAX_DELTA as usize);
    let problem = if delta > arcs as u64 {
        format!("delta = {delta} exceeds the network's {arcs} arcs")
    } else if delta > u64::from(MAX_DELTA) {
        format!("delta = {delta} needs 2^{delta} super vectors in memory, and the limit is delta = {MAX_DELTA}")
    } else {
        return Ok(delta as u32);
    };
    Err(Error::new(problem, format!("use a delta from 0 to {most}; the method merged has no such limit")))
}

/// The sizes of L, U and F: a row of Table 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counts {
    pub connected: u64,
    pub disconnected: u64,
    pub open: u64,
}

/// All super vectors of one δ, by fate. It holds for any probabilities.
pub struct Classification {
    pub delta: u32,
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
    pub fn new(tester: &Tester, delta: u32, stop: &Stop) -> Option<Self> {
        let lanes = LANES.min(1 << delta);
        let mut settled = vec![[Row::ZEROS; 2]; (1 << delta) / lanes];
        let classify = |(task, blocks): (usize, &mut [[Row; 2]])| {
            let start = CpuClock::start();
            tester.with_rows(|rows| classify_blocks(tester, delta as usize, task * 64, blocks, rows, stop))?;
            Some(start.seconds())
        };
        let seconds: f64 = settled.par_chunks_mut(64).enumerate().map(classify).sum::<Option<f64>>()?;

        let start = CpuClock::start();
        let mut sizes = vec![[0; 3]; delta as usize + 1];
        let mut by_working_arcs = vec![Vec::new(); delta as usize + 1];
        let mut valid = Row::ZEROS;
        (0..lanes).for_each(|lane| valid.0[lane / 64] |= 1 << (lane % 64));
        for (block, [connected, disconnected]) in settled.iter_mut().enumerate() {
            let open = Row::combine(connected, disconnected, &valid, |l, u, valid| !(l | u) & valid);
            for lane in open.lanes() {
                let vector = (block * LANES + lane) as SuperVector;
                by_working_arcs[vector.count_ones() as usize].push(vector);
            }
            for (fate, row) in [connected, disconnected].into_iter().enumerate() {
                *row = Row::combine(row, &valid, &valid, |row, valid, _| row & valid);
                count_by_working_arcs(block, row, |working, count| sizes[working][fate] += count);
            }
        }
        sizes.iter_mut().zip(&by_working_arcs).for_each(|(sizes, open)| sizes[2] = open.len() as u64);
        let open = by_working_arcs.concat();
        Some(Self { delta, settled, sizes, open, seconds: seconds + start.seconds() })
    }

    pub fn counts(&self) -> Counts {
        let [connected, disconnected, open] = [0, 1, 2].map(|fate| self.sizes.iter().map(|sizes| sizes[fate]).sum());
        Counts { connected, disconnected, open }
    }
}

/// S is in L if it connects with every other variable down, and in U if it fails with all of them up.
fn classify_blocks(
    tester: &Tester,
    delta: usize,
    first_block: usize,
    blocks: &mut [[Row; 2]],
    rows: &mut [Row],
    stop: &Stop,
) -> Option<()> {
    let lane_bits = delta.min(LANES.ilog2() as usize);
    let mut counting = LaneValues::default();
    (0..LANES).for_each(|lane| counting.set(lane, lane as u32));
    tester.backend.transpose(&mut counting, &mut rows[..lane_bits]);
    for rest_up in [false, true] {
        rows[delta..tester.inputs()].fill(Row::splat(rest_up));
        for (block, settled) in (first_block..).zip(blocks.iter_mut()) {
            for (bit, row) in rows[lane_bits..delta].iter_mut().enumerate() {
                *row = Row::splat(block >> bit & 1 == 1);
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
