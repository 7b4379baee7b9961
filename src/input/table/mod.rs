//! Following a plan through a sheet of cells.

pub mod account;
mod body;
pub mod edges;
pub mod text;

pub use body::{Body, refuse_split_decimal};
