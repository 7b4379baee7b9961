//! The graph, its probabilities and terminals; reductions; arc ordering.

mod availability;
pub mod families;
mod graph;
mod influence;
mod named;
mod names;
pub mod order;
pub mod paths;
mod probability;
mod question;
mod reach;
mod reduce;
mod sets;
mod spelling;
mod terminals;

pub use availability::Availability;
pub use graph::{Adjacency, Graph, Group};
pub use influence::Influence;
pub use named::{Component, NamedGroup, Network, Node};
pub use probability::{Outcome, Probability, parse_probability};
pub use reduce::{Reduction, blocks, relevant_arcs};
pub use sets::DisjointSets;
pub use spelling::{By, composed, plain_id};
pub use terminals::{Terminals, terminals_from_words};
