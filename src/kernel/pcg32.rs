//! Sixty-four `Pcg32` generators side by side, one for each 32 bits of a row.
//!
//! A state's halves lie in separate arrays, so that a step needs no 64-bit multiply, which few vector units have:
//!
//! ```text
//! wide = low · M_low + increment                  64 bits, from one widening multiply
//! high = high · M_low + low · M_high + (wide >> 32)
//! low  = wide
//! ```
//!
//! These plain loops vectorise on any CPU. `x86` does the same with fewer shuffles.

use rand::Rng;
use rand_pcg::Pcg64Dxsm;

use super::{LANES, Row};

pub const GENERATORS: usize = LANES / 32;
pub const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
pub const MULTIPLIER_LOW: u32 = MULTIPLIER as u32;
pub const MULTIPLIER_HIGH: u32 = (MULTIPLIER >> 32) as u32;

#[derive(Clone)]
#[repr(C, align(64))]
pub struct Pcg32Lanes {
    pub low: [u32; GENERATORS],
    pub high: [u32; GENERATORS],
    pub increment_low: [u32; GENERATORS],
    pub increment_high: [u32; GENERATORS],
}

impl Pcg32Lanes {
    /// Each lane is the next `Pcg32::from_rng` of `source`, so the lanes differ in state and increment alike.
    pub fn new(source: &mut Pcg64Dxsm) -> Self {
        let zeros = [0; GENERATORS];
        let mut lanes = Self { low: zeros, high: zeros, increment_low: zeros, increment_high: zeros };
        for lane in 0..GENERATORS {
            let seed = source.next_u64();
            let increment = source.next_u64() | 1;
            let state = seed.wrapping_add(increment).wrapping_mul(MULTIPLIER).wrapping_add(increment);
            lanes.low[lane] = state as u32;
            lanes.high[lane] = (state >> 32) as u32;
            lanes.increment_low[lane] = increment as u32;
            lanes.increment_high[lane] = (increment >> 32) as u32;
        }
        lanes
    }

    /// See `Streams::fill_dyadic`.
    #[inline(always)]
    pub fn fill_dyadic(&mut self, rows: &mut [Row], numerator: u32, digits: u32) {
        // Local copies can stay in registers.
        let Self { mut low, mut high, .. } = *self;
        for row in rows {
            let mut bits = [0; GENERATORS];
            for digit in 0..digits {
                let one = (numerator >> digit & 1).wrapping_neg();
                for lane in 0..GENERATORS {
                    let increment = [self.increment_low[lane], self.increment_high[lane]];
                    let fresh = next(&mut low[lane], &mut high[lane], increment);
                    bits[lane] = (bits[lane] & fresh) | ((bits[lane] | fresh) & one);
                }
            }
            // A word's lower half comes first, whatever the machine's byte order.
            bits.iter_mut().for_each(|half| *half = half.to_le());
            row.0 = bytemuck::cast(bits);
            row.0.iter_mut().for_each(|word| *word = u64::from_le(*word));
        }
        self.low = low;
        self.high = high;
    }
}

#[inline(always)]
fn next(low: &mut u32, high: &mut u32, [increment_low, increment_high]: [u32; 2]) -> u32 {
    let output = (*high >> 13 ^ *high << 5 ^ *low >> 27).rotate_right(*high >> 27);
    let increment = u64::from(increment_low) | u64::from(increment_high) << 32;
    let wide = (u64::from(*low) * u64::from(MULTIPLIER_LOW)).wrapping_add(increment);
    let crossed = high.wrapping_mul(MULTIPLIER_LOW).wrapping_add(low.wrapping_mul(MULTIPLIER_HIGH));
    *low = wide as u32;
    *high = crossed.wrapping_add((wide >> 32) as u32);
    output
}
