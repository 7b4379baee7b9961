//! The paper: super vectors, L/U/F, allocation rules and the estimator.
//!
//! Crude Monte Carlo is δ = 0, and δ = m is the exact enumeration.

mod allocation;
mod classify;
mod estimator;
mod packing;
mod prefix;
mod strata;
#[cfg(test)]
mod tests;

pub use allocation::Allocation;
pub use classify::{Classification, Counts};
pub use estimator::{Estimator, MAX_N_SIM, Tally, check_n_sim, sample_size};
pub use prefix::{Prefix, check_delta};

/// The states of the first δ arcs, a1 in the lowest bit. Counting up is the paper's binary addition
/// tree (BAT).
pub type SuperVector = u32;
