//! What the generator needs of an instruction set.

use bytemuck::Pod;

/// A value of this type proves that the CPU has the instructions. Operations are on 32-bit lanes unless named `_wide`.
pub trait Width: Copy {
    type Vector: Pod;
    /// Whether `multiply_wide` reads all 64 bits of each factor, or only the lower 32.
    const HAS_FULL_MULTIPLY: bool;

    fn splat(self, value: u32) -> Self::Vector;
    fn splat_wide(self, value: u64) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn add_wide(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn multiply(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn multiply_wide(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn shift_left(self, a: Self::Vector, by: u32) -> Self::Vector;
    fn shift_right(self, a: Self::Vector, by: u32) -> Self::Vector;
    fn rotate_right(self, a: Self::Vector, by: Self::Vector) -> Self::Vector;
    /// Joins halves into 64-bit values, in an order of its own that the next two undo.
    fn widen(self, low: Self::Vector, high: Self::Vector) -> [Self::Vector; 2];
    fn lower_halves(self, wide: [Self::Vector; 2]) -> Self::Vector;
    fn upper_halves(self, wide: [Self::Vector; 2]) -> Self::Vector;
}

/// The controls of `shuffle_ps` that take the even and the odd lanes of two vectors.
pub const EVEN_LANES: i32 = 0b10_00_10_00;
pub const ODD_LANES: i32 = 0b11_01_11_01;

/// Writes methods of `Width` whose bodies are intrinsics.
macro_rules! intrinsics {
    ($(fn $name:ident($this:ident, $($argument:ident: $type:ty),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($this, $($argument: $type),*) -> $result {
            // SAFETY: `self` exists only where the CPU has these instructions, and none of them touches memory.
            unsafe { $body }
        }
    )*};
}
pub(super) use intrinsics;
