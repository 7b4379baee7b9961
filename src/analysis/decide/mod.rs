//! What if these are down, which link helps most, and what to build with a budget. All are written once, over the loss.

mod budget;
mod gains;
mod loss;
mod objective;
mod plan;
mod replay;
mod scenarios;
#[cfg(test)]
mod tests;
mod turns;

pub use budget::Design;
pub use gains::Gain;
pub use loss::{Loss, LossValue};
pub use plan::{Decisions, Plan, decide};
pub use scenarios::{Overall, ScenarioLoss};
