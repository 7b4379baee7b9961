//! One answer: choice of method, stopping, intervals, importance.

mod answer;
mod audited;
mod auto;
mod contraction;
mod criticality;
mod driver;
mod estimate;
mod exact;
mod first_stage;
mod importance;
mod inspect;
mod merged;
mod moments;
mod monte_carlo;
mod neighbourhood;
mod options;
mod rare;
mod sampled_influence;
mod sampler;
mod splitting;
#[cfg(test)]
mod tests;
mod trial;
mod underflow;

pub use answer::{Answer, Ending};
pub use driver::{solve, solve_curve};
pub use exact::exact_if_cheap;
pub use importance::Importance;
pub use inspect::{Inspection, ListedNode, inspect, list_nodes};
pub use options::{Method, Progress, SolveOptions};
pub use trial::Trial;
