//! Vectors of 256 bits.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::step::fill_dyadic;
use super::width::{EVEN_LANES, ODD_LANES, Width, intrinsics};
use crate::kernel::Row;
use crate::kernel::pcg32::Pcg32Lanes;

type V = __m256i;

#[derive(Clone, Copy)]
struct Avx2 {
    /// 32 in every lane. Where the compiler knows this value, it guards a shift by 32, as the instruction does by itself.
    lane_bits: V,
}

/// Two vectors hide the multiplier's latency, and still fit the 16 registers.
const IN_FLIGHT: usize = 2;

#[target_feature(enable = "avx2")]
pub fn fill_with_avx2(lanes: &mut Pcg32Lanes, rows: &mut [Row], numerator: u32, digits: u32) {
    let width = Avx2 { lane_bits: std::hint::black_box(_mm256_set1_epi32(32)) };
    fill_dyadic::<_, IN_FLIGHT>(width, lanes, rows, numerator, digits)
}

impl Width for Avx2 {
    type Vector = V;
    const HAS_FULL_MULTIPLY: bool = false;

    intrinsics! {
        fn splat(self, value: u32) -> V = _mm256_set1_epi32(value as i32);
        fn splat_wide(self, value: u64) -> V = _mm256_set1_epi64x(value as i64);
        fn and(self, a: V, b: V) -> V = _mm256_and_si256(a, b);
        fn or(self, a: V, b: V) -> V = _mm256_or_si256(a, b);
        fn xor(self, a: V, b: V) -> V = _mm256_xor_si256(a, b);
        fn add(self, a: V, b: V) -> V = _mm256_add_epi32(a, b);
        fn add_wide(self, a: V, b: V) -> V = _mm256_add_epi64(a, b);
        fn multiply(self, a: V, b: V) -> V = _mm256_mullo_epi32(a, b);
        fn multiply_wide(self, a: V, b: V) -> V = _mm256_mul_epu32(a, b);
        fn shift_left(self, a: V, by: u32) -> V = _mm256_sllv_epi32(a, self.splat(by));
        fn shift_right(self, a: V, by: u32) -> V = _mm256_srlv_epi32(a, self.splat(by));
        fn rotate_right(self, a: V, by: V) -> V =
            self.or(_mm256_srlv_epi32(a, by), _mm256_sllv_epi32(a, _mm256_sub_epi32(self.lane_bits, by)));
        fn widen(self, low: V, high: V) -> [V; 2] =
            [_mm256_unpacklo_epi32(low, high), _mm256_unpackhi_epi32(low, high)];
        fn lower_halves(self, wide: [V; 2]) -> V = cast(_mm256_shuffle_ps::<EVEN_LANES>(cast(wide[0]), cast(wide[1])));
        fn upper_halves(self, wide: [V; 2]) -> V = cast(_mm256_shuffle_ps::<ODD_LANES>(cast(wide[0]), cast(wide[1])));
    }
}
