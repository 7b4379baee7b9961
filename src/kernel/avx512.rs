//! `Pcg64Dxsm` in AVX-512: eight streams a vector, four vectors a row.

use std::arch::x86_64::*;

use super::streams::MULTIPLIER;
use super::{Row, Streams};

type Vectors = [__m512i; 4];

#[inline]
fn vectors(row: Row) -> Vectors {
    bytemuck::cast(row.0)
}

/// `Streams::fill_dyadic`, bit for bit.
#[target_feature(enable = "avx512f,avx512dq")]
pub fn fill_dyadic(streams: &mut Streams, rows: &mut [Row], numerator: u32, digits: u32) {
    const MAJORITY: i32 = 0xe8;
    let (mut low, mut high) = (vectors(streams.low), vectors(streams.high));
    let (increment_low, increment_high) = (vectors(streams.increment_low), vectors(streams.increment_high));
    for row in rows {
        let mut bits = [_mm512_setzero_si512(); 4];
        for digit in 0..digits {
            let one = _mm512_set1_epi64(-i64::from(numerator >> digit & 1));
            for i in 0..4 {
                bits[i] = _mm512_ternarylogic_epi64::<MAJORITY>(bits[i], output(low[i], high[i]), one);
                (low[i], high[i]) = step(low[i], high[i], increment_low[i], increment_high[i]);
            }
        }
        row.0 = bytemuck::cast(bits);
    }
    (streams.low.0, streams.high.0) = (bytemuck::cast(low), bytemuck::cast(high));
}

#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn output(low: __m512i, high: __m512i) -> __m512i {
    let folded = _mm512_xor_si512(high, _mm512_srli_epi64::<32>(high));
    let mixed = _mm512_mullo_epi64(folded, _mm512_set1_epi64(MULTIPLIER as i64));
    let folded = _mm512_xor_si512(mixed, _mm512_srli_epi64::<48>(mixed));
    _mm512_mullo_epi64(folded, _mm512_or_si512(low, _mm512_set1_epi64(1)))
}

/// There is no 64-bit high multiply, so the low half goes in 32-bit limbs. The increment's limbs
/// ride in the partial products, which have just enough room for them, and that saves a carry.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn step(low: __m512i, high: __m512i, increment_low: __m512i, increment_high: __m512i) -> (__m512i, __m512i) {
    let add = |a, b| _mm512_add_epi64(a, b);
    let upper = |a| _mm512_srli_epi64::<32>(a);
    let lower = |a| _mm512_and_si512(a, _mm512_set1_epi64(0xffff_ffff));
    let multiplier = _mm512_set1_epi64(MULTIPLIER as i64);
    let first = add(_mm512_mul_epu32(low, multiplier), lower(increment_low));
    let second = add(add(_mm512_mul_epu32(upper(low), multiplier), upper(increment_low)), upper(first));
    let third = add(_mm512_mul_epu32(low, upper(multiplier)), lower(second));
    let carried = add(add(_mm512_mul_epu32(upper(low), upper(multiplier)), upper(second)), upper(third));
    let new_low = _mm512_mask_shuffle_epi32::<_MM_PERM_CCAA>(first, 0xaaaa, third);
    (new_low, add(add(_mm512_mullo_epi64(high, multiplier), increment_high), carried))
}
