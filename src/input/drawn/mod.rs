//! Networks that are drawn: lines with no named ends, whose nodes `--snap` builds.
//!
//! `snap` finds the nodes and cuts the lines into pieces, `gaps` measures what still lies apart, and `join` turns the
//! links that were read into those pieces.

mod gaps;
mod index;
mod join;
mod snap;

pub use join::{Drawing, join};
