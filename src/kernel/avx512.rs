//! `Pcg64Dxsm` in AVX-512: eight streams a vector, four vectors a row. `limbs` explains the step.

use std::arch::x86_64::*;

use super::limbs::{K, N, addends};
use super::streams::MULTIPLIER;
use super::{Row, Streams};

type Vectors = [__m512i; 4];

/// `Streams::fill_dyadic`, bit for bit.
#[target_feature(enable = "avx512f,avx512dq")]
pub fn fill_dyadic(streams: &mut Streams, rows: &mut [Row], numerator: u32, digits: u32) {
    const MAJORITY: i32 = 0xe8;
    let (add, subtract) = (|a, b| _mm512_add_epi64(a, b), |a, b| _mm512_sub_epi64(a, b));
    let times = |limb, factor: u64| _mm512_mul_epu32(limb, _mm512_set1_epi64(factor as i64));
    let upper = |a| _mm512_srli_epi64::<32>(a);
    let addends: [Vectors; 3] = bytemuck::cast(addends(streams));
    let [mut low, mut high]: [Vectors; 2] = bytemuck::cast([streams.low, streams.high]);
    let mut b = low.map(upper);
    for row in rows {
        let mut bits = [_mm512_setzero_si512(); 4];
        for digit in 0..digits {
            let one = _mm512_set1_epi64(-i64::from(numerator >> digit & 1));
            for i in 0..4 {
                bits[i] = _mm512_ternarylogic_epi64::<MAJORITY>(bits[i], output(low[i], high[i]), one);
                let first = subtract(addends[0][i], times(low[i], N));
                let second = add(subtract(add(addends[1][i], times(low[i], K)), times(b[i], N)), upper(first));
                let carried = add(add(addends[2][i], times(b[i], K)), upper(second));
                high[i] = add(_mm512_mullo_epi64(high[i], _mm512_set1_epi64(MULTIPLIER as i64)), carried);
                (low[i], b[i]) = (_mm512_mask_shuffle_epi32::<_MM_PERM_CCAA>(first, 0xaaaa, second), second);
            }
        }
        *row = bytemuck::cast(bits);
    }
    [streams.low, streams.high] = bytemuck::cast([low, high]);
}

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn output(low: __m512i, high: __m512i) -> __m512i {
    let folded = _mm512_xor_si512(high, _mm512_srli_epi64::<32>(high));
    let mixed = _mm512_mullo_epi64(folded, _mm512_set1_epi64(MULTIPLIER as i64));
    let folded = _mm512_xor_si512(mixed, _mm512_srli_epi64::<48>(mixed));
    _mm512_mullo_epi64(folded, _mm512_or_si512(low, _mm512_set1_epi64(1)))
}
