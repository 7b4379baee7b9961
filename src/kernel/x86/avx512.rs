//! Vectors of 512 bits.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::step::fill_dyadic;
use super::width::{EVEN_LANES, ODD_LANES, Width, intrinsics};
use crate::kernel::Row;
use crate::kernel::pcg32::Pcg32Lanes;

type V = __m512i;

#[derive(Clone, Copy)]
struct Avx512;

/// A whole row fits the 32 registers.
const IN_FLIGHT: usize = 4;

#[target_feature(enable = "avx512f,avx512dq")]
pub fn fill_with_avx512(lanes: &mut Pcg32Lanes, rows: &mut [Row], numerator: u32, digits: u32) {
    let width = Avx512;
    fill_dyadic::<_, IN_FLIGHT>(width, lanes, rows, numerator, digits)
}

impl Width for Avx512 {
    type Vector = V;
    const HAS_FULL_MULTIPLY: bool = true;

    intrinsics! {
        fn splat(self, value: u32) -> V = _mm512_set1_epi32(value as i32);
        fn splat_wide(self, value: u64) -> V = _mm512_set1_epi64(value as i64);
        fn and(self, a: V, b: V) -> V = _mm512_and_si512(a, b);
        fn or(self, a: V, b: V) -> V = _mm512_or_si512(a, b);
        fn xor(self, a: V, b: V) -> V = _mm512_xor_si512(a, b);
        fn add(self, a: V, b: V) -> V = _mm512_add_epi32(a, b);
        fn add_wide(self, a: V, b: V) -> V = _mm512_add_epi64(a, b);
        fn multiply(self, a: V, b: V) -> V = _mm512_mullo_epi32(a, b);
        fn multiply_wide(self, a: V, b: V) -> V = _mm512_mullo_epi64(a, b);
        fn shift_left(self, a: V, by: u32) -> V = _mm512_sllv_epi32(a, self.splat(by));
        fn shift_right(self, a: V, by: u32) -> V = _mm512_srlv_epi32(a, self.splat(by));
        fn rotate_right(self, a: V, by: V) -> V = _mm512_rorv_epi32(a, by);
        fn widen(self, low: V, high: V) -> [V; 2] =
            [_mm512_unpacklo_epi32(low, high), _mm512_unpackhi_epi32(low, high)];
        fn lower_halves(self, wide: [V; 2]) -> V = cast(_mm512_shuffle_ps::<EVEN_LANES>(cast(wide[0]), cast(wide[1])));
        fn upper_halves(self, wide: [V; 2]) -> V = cast(_mm512_shuffle_ps::<ODD_LANES>(cast(wide[0]), cast(wide[1])));
    }
}
