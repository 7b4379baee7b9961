//! Proven bounds, for networks of any width.
//!
//! A reliable network fails almost only at a few small cuts. `search` lists the cuts down to a threshold of probability,
//! and bounds the chance of all that it leaves out. `union` bounds the chance that some listed cut fails. A `Prover`
//! lowers the threshold until the two leave a small enough gap, and `SiteProver` does the same for every site at once.
//! docs/methods.md explains why the bounds hold.

mod digraph;
mod island;
mod listing;
mod partition;
mod paths;
mod prover;
mod search;
mod sites;
#[cfg(test)]
mod tests;
mod union;

pub use listing::{Budget, ListedCut};
pub use prover::Prover;
pub use sites::{SiteGoal, SiteProver};
