//! Packing a block's super vectors into rows. At large δ most get a few samples at most, so one
//! block holds many of them.

use std::ops::Range;

use rand::RngExt;
use rand_pcg::Pcg64Dxsm;

use super::SuperVector;
use super::allocation::Share;
use super::strata::Stratum;
use crate::kernel::{Backend, LANES, LaneValues, Row};

pub struct Packer<'a> {
    backend: Backend,
    open: &'a [SuperVector],
    values: LaneValues,
    /// The packed block's lanes, by weight.
    pub spans: Vec<(Range<usize>, f64)>,
}

fn fill_with_one(vector: SuperVector, rows: &mut [Row]) {
    for (bit, row) in rows.iter_mut().enumerate() {
        *row = Row::splat(vector >> bit & 1 == 1);
    }
}

impl<'a> Packer<'a> {
    pub fn new(backend: Backend, open: &'a [SuperVector]) -> Self {
        Self { backend, open, values: LaneValues::default(), spans: Vec::new() }
    }

    pub fn pack_shares(&mut self, shares: &[Share], lanes: Range<u64>, rows: &mut [Row]) {
        self.spans.clear();
        let first = shares.partition_point(|share| share.end_lane() <= lanes.start);
        for share in shares[first..].iter().take_while(|share| share.first_lane < lanes.end) {
            let start = share.first_lane.max(lanes.start);
            let span = (start - lanes.start) as usize..(share.end_lane().min(lanes.end) - lanes.start) as usize;
            self.spans.push((span.clone(), share.weight()));
            let offset = start - share.first_lane;
            let mut index = share.stratum.first as usize + (offset / share.samples_each) as usize;
            let mut left = share.samples_each - offset % share.samples_each;
            if span.len() == LANES && left >= LANES as u64 {
                return fill_with_one(self.open[index], rows);
            }
            for lane in span {
                self.values.set(lane, self.open[index]);
                left -= 1;
                if left == 0 {
                    (index, left) = (index + 1, share.samples_each);
                }
            }
        }
        self.backend.transpose(&mut self.values, rows);
    }

    /// Takes the super vector under a random point of each slot. A slot within one needs no draw.
    pub fn pack_slots(&mut self, line: &mut SlotLine, slots: Range<u64>, rng: &mut Pcg64Dxsm, rows: &mut [Row]) {
        let (origin, count) = (slots.start as f64, (slots.end - slots.start) as usize);
        line.seek(origin);
        let mut lane = 0;
        while lane < count {
            let (index, end) = line.at(origin + lane as f64);
            let whole = ((end - origin) as usize).min(count);
            if lane == 0 && whole == count {
                return fill_with_one(self.open[index], rows);
            }
            while lane < whole {
                self.values.set(lane, self.open[index]);
                lane += 1;
            }
            if lane < count {
                let (index, _) = line.at(origin + lane as f64 + rng.random::<f64>());
                self.values.set(lane, self.open[index]);
                lane += 1;
            }
        }
        self.backend.transpose(&mut self.values, rows);
    }
}

/// A forward-moving cursor on the line of `Layout::Slots`.
pub struct SlotLine<'a> {
    strata: &'a [Stratum],
    starts: &'a [f64],
    current: usize,
    /// Slots per super vector in the current stratum, and its inverse.
    width: f64,
    density: f64,
}

impl<'a> SlotLine<'a> {
    pub fn new(strata: &'a [Stratum], starts: &'a [f64]) -> Self {
        Self { strata, starts, current: 0, width: 0.0, density: 0.0 }
    }

    fn enter(&mut self, stratum: usize) {
        self.current = stratum;
        self.width = (self.starts[stratum + 1] - self.starts[stratum]) / f64::from(self.strata[stratum].count);
        self.density = 1.0 / self.width;
    }

    fn seek(&mut self, point: f64) {
        self.enter(self.starts[1..self.strata.len()].partition_point(|&start| start <= point));
    }

    /// The index of the super vector under `point`, and where it ends.
    #[inline]
    fn at(&mut self, point: f64) -> (usize, f64) {
        while self.current + 1 < self.strata.len() && self.starts[self.current + 1] <= point {
            self.enter(self.current + 1);
        }
        let (stratum, start) = (&self.strata[self.current], self.starts[self.current]);
        let within = (((point - start) * self.density) as u32).min(stratum.count - 1);
        ((stratum.first + within) as usize, start + f64::from(within + 1) * self.width)
    }
}
