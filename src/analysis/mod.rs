//! Many answers about one network.

mod candidates;
mod curve;
mod cuts;
mod decide;
mod inspect;
mod model;
mod pairs;
mod polynomial;
mod service;
#[cfg(test)]
mod tests;

pub use candidates::{Candidate, candidates};
pub use curve::{Curve, solve_curve};
pub use cuts::{Cuts, cuts};
pub use decide::{Decisions, Design, Gain, Loss, LossValue, Overall, Plan, ScenarioLoss, decide};
pub use inspect::{Inspection, ListedNode, inspect, list_nodes};
pub use model::{Model, prepare};
pub use pairs::{Among, Pair, Pairs, WORST_PAIRS, pairs};
pub use polynomial::{Polynomial, polynomial};
pub use service::{Customers, Loads, Served, Service, Site, service};
