//! `Pcg64Dxsm` in AVX2: four streams a vector, half a row at a time. `limbs` explains the step.
//!
//! A multiply reads only the lower 32 bits of a lane, so a limb may keep its carry above it.

use std::arch::x86_64::*;

use super::limbs::{K, N, addends};
use super::streams::MULTIPLIER;
use super::{Row, Streams};

type Halves = [[__m256i; 4]; 2];

/// `Streams::fill_dyadic`, bit for bit.
#[target_feature(enable = "avx2")]
pub fn fill_dyadic(streams: &mut Streams, rows: &mut [Row], numerator: u32, digits: u32) {
    let (add, subtract) = (|a, b| _mm256_add_epi64(a, b), |a, b| _mm256_sub_epi64(a, b));
    let (times, upper) = (|a, b| _mm256_mul_epu32(a, b), |a| _mm256_srli_epi64::<32>(a));
    let product =
        |[a, b]: [_; 2], [c, d]: [_; 2]| add(times(a, c), _mm256_slli_epi64::<32>(add(times(a, d), times(b, c))));
    let [k, n, one, m0, m1] = [K, N, 1, MULTIPLIER, MULTIPLIER >> 32].map(|it| _mm256_set1_epi64x(it as i64));
    let addends: [Halves; 3] = bytemuck::cast(addends(streams));
    let [mut lows, mut highs]: [Halves; 2] = bytemuck::cast([streams.low, streams.high]);
    for half in 0..2 {
        let (mut a, mut b, mut high) = (lows[half], lows[half].map(upper), highs[half]);
        for row in rows.iter_mut() {
            let mut bits = [_mm256_setzero_si256(); 4];
            for digit in 0..digits {
                let raises = numerator >> digit & 1 == 1;
                for i in 0..4 {
                    let top = upper(high[i]);
                    let mixed = product([_mm256_xor_si256(high[i], top), top], [m0, m1]);
                    let folded = _mm256_xor_si256(mixed, _mm256_srli_epi64::<48>(mixed));
                    let fresh = product([folded, upper(mixed)], [_mm256_or_si256(a[i], one), b[i]]);
                    bits[i] = if raises { _mm256_or_si256(bits[i], fresh) } else { _mm256_and_si256(bits[i], fresh) };

                    let first = subtract(addends[0][half][i], times(a[i], n));
                    let second = add(subtract(add(addends[1][half][i], times(a[i], k)), times(b[i], n)), upper(first));
                    let carried = add(add(addends[2][half][i], times(b[i], k)), upper(second));
                    (a[i], b[i], high[i]) = (first, second, add(product([high[i], top], [m0, m1]), carried));
                }
            }
            bytemuck::cast_mut::<Row, Halves>(row)[half] = bits;
        }
        lows[half] = [0, 1, 2, 3].map(|i| _mm256_blend_epi32::<0xaa>(a[i], _mm256_slli_epi64::<32>(b[i])));
        highs[half] = high;
    }
    [streams.low, streams.high] = bytemuck::cast([lows, highs]);
}
