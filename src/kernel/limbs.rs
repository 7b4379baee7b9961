//! PCG's step in 32-bit limbs, for vector units, which have no 64-bit high multiply.
//!
//! Write the state's low half as a + b·2^32, its increment as i + j·2^32, and the multiplier as
//! K·2^32 − N. N + K is under 2^32, so both middle products fit one 64-bit sum:
//!
//! ```text
//! first  = (i + N·2^32)     − a·N                          the new a, under a carry
//! second = (j + N·2^32 − N) + a·K − b·N + (first >> 32)    the new b, under a carry
//! high   = high·MULTIPLIER + (its increment − N) + b·K + (second >> 32)
//! ```
//!
//! Adding N·2^32 keeps a sum from going negative, and the next line takes that N back.

use super::streams::MULTIPLIER;
use super::{Row, Streams};

pub const K: u64 = (MULTIPLIER >> 32) + 1;
pub const N: u64 = (K << 32) - MULTIPLIER;
const _: () = assert!(N + K + 2 < 1 << 32);

/// The bracketed constants of the three lines, for every stream.
#[inline(always)]
pub fn addends(streams: &Streams) -> [Row; 3] {
    let (low, high) = (&streams.increment_low, &streams.increment_high);
    [
        Row::combine(low, low, low, |low, _, _| (low & 0xffff_ffff) + (N << 32)),
        Row::combine(low, low, low, |low, _, _| (low >> 32) + (N << 32) - N),
        Row::combine(high, high, high, |high, _, _| high.wrapping_sub(N)),
    ]
}
