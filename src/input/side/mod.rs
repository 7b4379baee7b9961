//! The tables beside the links.

mod candidates;
mod figures;
pub mod groups;
mod layers;
mod members;
pub mod nodes;
mod scenarios;
mod supplies;
pub mod table;
