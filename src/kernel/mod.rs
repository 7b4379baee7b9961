//! Seeded streams, Bernoulli bit vectors and connectivity, 2048 samples at a time.
//!
//! The block size, the 32 streams of a row and the way a probability is spelt in bits are part of
//! the stream version. Back ends differ only in the instructions that carry them out.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod circuit;
mod coins;
mod compile;
mod compile_directed;
mod flow;
mod gates;
mod ladder;
#[cfg(target_arch = "x86_64")]
mod limbs;
mod poisson;
mod reach;
mod row;
mod sample_test;
mod streams;
mod tester;
#[cfg(test)]
mod tests;

pub use backend::{Backend, Simd};
pub use coins::Coins;
pub use reach::Reach;
pub use row::{LANES, LaneValues, Row, WORDS};
pub use streams::{Seed, Streams, unit_interval};
pub use tester::Tester;
