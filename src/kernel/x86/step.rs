//! The step of PCG32, a vector of generators at a time.
//!
//! The states stay in two vectors of 64-bit values from step to step, and one shuffle each gathers their lower and their
//! upper halves. Without a full 64-bit multiply, the upper halves are completed as in `pcg32`.

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::width::Width;
use crate::kernel::Row;
use crate::kernel::pcg32::{MULTIPLIER, MULTIPLIER_HIGH, MULTIPLIER_LOW, Pcg32Lanes};

/// `Pcg32Lanes::fill_dyadic`, bit for bit, with `IN_FLIGHT` vectors stepping together.
///
/// It has loops where closures would do, since a closure is not compiled for the caller's instruction set.
#[inline(always)]
pub fn fill_dyadic<W: Width, const IN_FLIGHT: usize>(
    width: W,
    lanes: &mut Pcg32Lanes,
    rows: &mut [Row],
    numerator: u32,
    digits: u32,
) {
    let vectors_a_row = size_of::<Row>() / size_of::<W::Vector>();
    for first in (0..vectors_a_row).step_by(IN_FLIGHT) {
        let mut batch = [Generators::load(width, lanes, first); IN_FLIGHT];
        for (place, generators) in batch.iter_mut().enumerate() {
            *generators = Generators::load(width, lanes, first + place);
        }
        for row in rows.iter_mut() {
            // The numerator is odd, so its lowest digit takes the fresh bits as they are.
            let mut bits = [W::Vector::zeroed(); IN_FLIGHT];
            for place in 0..IN_FLIGHT {
                bits[place] = batch[place].next(width);
            }
            for digit in 1..digits {
                if numerator >> digit & 1 == 1 {
                    for place in 0..IN_FLIGHT {
                        bits[place] = width.or(bits[place], batch[place].next(width));
                    }
                } else {
                    for place in 0..IN_FLIGHT {
                        bits[place] = width.and(bits[place], batch[place].next(width));
                    }
                }
            }
            cast_slice_mut(std::slice::from_mut(row))[first..][..IN_FLIGHT].copy_from_slice(&bits);
        }
        for (place, generators) in batch.iter().enumerate() {
            cast_slice_mut(&mut lanes.low)[first + place] = generators.low;
            cast_slice_mut(&mut lanes.high)[first + place] = generators.high;
        }
    }
}

/// One generator for each 32 bits of a vector.
#[derive(Clone, Copy)]
struct Generators<W: Width> {
    wide: [W::Vector; 2],
    low: W::Vector,
    high: W::Vector,
    increment: [W::Vector; 2],
}

impl<W: Width> Generators<W> {
    #[inline(always)]
    fn load(width: W, lanes: &Pcg32Lanes, vector: usize) -> Self {
        let low = cast_slice(&lanes.low)[vector];
        let high = cast_slice(&lanes.high)[vector];
        let increment =
            width.widen(cast_slice(&lanes.increment_low)[vector], cast_slice(&lanes.increment_high)[vector]);
        Self { wide: width.widen(low, high), low, high, increment }
    }

    #[inline(always)]
    fn next(&mut self, width: W) -> W::Vector {
        let Self { wide, low, high, increment } = *self;
        let multiplier = width.splat_wide(MULTIPLIER);
        self.wide = [
            width.add_wide(width.multiply_wide(wide[0], multiplier), increment[0]),
            width.add_wide(width.multiply_wide(wide[1], multiplier), increment[1]),
        ];
        self.low = width.lower_halves(self.wide);
        self.high = width.upper_halves(self.wide);
        if !W::HAS_FULL_MULTIPLY {
            let high_by_low = width.multiply(high, width.splat(MULTIPLIER_LOW));
            let low_by_high = width.multiply(low, width.splat(MULTIPLIER_HIGH));
            self.high = width.add(width.add(high_by_low, low_by_high), self.high);
        }

        let shifted = width.xor(width.shift_right(high, 13), width.shift_left(high, 5));
        let mixed = width.xor(shifted, width.shift_right(low, 27));
        width.rotate_right(mixed, width.shift_right(high, 27))
    }
}
