//! Many answers about one network.

mod inspect;

pub use inspect::{Inspection, ListedNode, inspect, list_nodes};
