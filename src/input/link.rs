//! A link as its file lists it.

use crate::Probability;
use crate::network::{Capacity, Component};

pub struct Link {
    pub ends: [u32; 2],
    pub probability: Option<Probability>,
    /// Whether its file marks it as one-way or as two-way.
    pub directed: Option<bool>,
    /// A column marks it as two-way, and some tools list such a link once in each direction.
    pub may_be_half: bool,
    pub extras: Option<Box<Extras>>,
    pub line: usize,
    /// The independent arcs that it stands for.
    pub circuits: u32,
}

/// What few links have.
#[derive(Clone, Default, PartialEq)]
pub struct Extras {
    pub outages: Option<f64>,
    /// The cells that name its groups.
    pub groups: Vec<String>,
    pub capacity: Option<Capacity>,
    pub cost: Option<f64>,
}

/// An arc or a node, with the cell that names its groups.
pub struct Membership {
    pub groups: String,
    pub member: Component,
    pub line: usize,
}
