//! Many answers about one network.

mod curve;
mod inspect;

pub use curve::{Curve, solve_curve};
pub use inspect::{Inspection, ListedNode, inspect, list_nodes};
