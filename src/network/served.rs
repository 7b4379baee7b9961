//! What the nodes weigh and draw, what supplies them, and what a new link costs.

use serde::{Deserialize, Serialize};

use super::{Availability, Capacity};
use crate::error::{Error, Result};

/// A column of figures that only some questions read. So a fault in it waits until one does.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Amounts {
    pub column: String,
    /// If the table states it.
    pub unit: Option<String>,
    /// A note for whoever uses them.
    pub remark: Option<String>,
    /// Per node, or per arc. It may end early.
    pub values: Vec<Option<f64>>,
    #[serde(with = "crate::error::stored")]
    pub fault: Option<Error>,
}

impl Amounts {
    /// With 0 for an empty cell.
    pub fn checked(&self, count: usize) -> Result<Vec<f64>> {
        self.fault.clone().map_or(Ok(()), Err)?;
        Ok((0..count).map(|node| self.values.get(node).copied().flatten().unwrap_or(0.0)).collect())
    }
}

/// A generator, a well or a gateway.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Supply {
    pub node: u32,
    pub capacity: Capacity,
    pub availability: Availability,
}
