//! All the steps of one arc's capacity from one uniform number a lane, which takes fewer random bits
//! than a coin for each.
//!
//! Its first digits are rows, compared with each threshold's. The few lanes that tie draw the rest alone.

use super::{Row, Streams, unit_interval};
use crate::Probability;

pub const DIGITS: usize = 8;

#[derive(Clone, Debug)]
pub struct Ladder {
    /// Per step, the chance of staying below it, times 2^`DIGITS`: the whole part and the fraction.
    thresholds: Vec<(u32, f64)>,
}

impl Ladder {
    pub fn new(chain: &[Probability]) -> Self {
        let (mut below, mut reached, last) = (0.0, 1.0, (1 << DIGITS) - 1);
        let threshold = |step: &Probability| {
            (below, reached) = (below + reached * step.q, reached * step.p);
            let scaled = below * f64::from(1u32 << DIGITS);
            let whole = (scaled as u32).min(last);
            (whole, scaled - f64::from(whole))
        };
        Self { thresholds: chain.iter().map(threshold).collect() }
    }

    /// In random rows.
    pub fn cost(&self) -> f64 {
        DIGITS as f64 + 1.5 * self.steps() as f64
    }

    pub fn steps(&self) -> usize {
        self.thresholds.len()
    }

    /// `digits` are fair random rows, the lowest first.
    #[inline(always)]
    pub fn draw(&self, digits: &[Row; DIGITS], streams: &mut Streams, mut rows: &mut [Row]) {
        for alike in self.thresholds.chunk_by(|a, b| a.0 == b.0) {
            let (mut above, mut tied) = (Row::ZEROS, Row::ONES);
            for (place, digit) in digits.iter().enumerate().rev() {
                let own = u64::from(alike[0].0 >> place & 1).wrapping_neg();
                above = Row::combine(&above, &tied, digit, |above, tied, digit| above | tied & digit & !own);
                tied = Row::combine(&tied, digit, digit, |tied, digit, _| tied & !(digit ^ own));
            }
            let own = rows.split_off_mut(..alike.len()).expect("a row for each step");
            own.fill(above);
            for lane in tied.lanes() {
                let rest = unit_interval(&mut streams.single);
                own.iter_mut()
                    .zip(alike)
                    .for_each(|(row, it)| row.0[lane / 64] |= u64::from(rest >= it.1) << (lane % 64));
            }
        }
    }
}
