//! The one ranking of a sweep's methods, from which its headline, its tables of scores and their plots all come.
//!
//! `score` turns one test into seconds to a relative error of 1%, with an interval. `ranking` picks each method's
//! setting, and says which methods can be told apart.

mod figures;
mod files;
mod ranking;
mod score;
#[cfg(test)]
mod tests;
mod words;

pub use figures::of_network as plots_of_network;
pub use files::{METHODS, SCORES, in_full, table, write_methods, write_scores};
pub use ranking::{Contest, contests};
pub use words::headline;
