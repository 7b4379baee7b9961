//! `Pcg32Lanes` in x86 vectors: one `step`, over a thin shell for each width.
//!
//! The compiler makes poor code of the portable loops, as it shuffles the halves of each state at every step.

mod avx2;
mod avx512;
mod step;
mod width;

pub use avx2::fill_with_avx2;
pub use avx512::fill_with_avx512;
