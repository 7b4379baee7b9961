//! Sharing one phase's time among the rows of a list.

use super::loss::LossValue;
use crate::error::Result;
use crate::stop::Stop;

/// No row gets more than one part in so many of the time that is left, unless fewer rows are left.
const LEAST_PARTS: usize = 8;

/// Rows get equal shares, so that all are listed if the time is short, though less precisely. Where a share is too short
/// for any estimate, the shares double, so that at least the rows that fit in the time are listed.
pub struct Turns {
    stretch: usize,
}

impl Turns {
    pub fn new() -> Self {
        Self { stretch: 1 }
    }

    /// The value of the first of `rows_left` rows.
    pub fn take(
        &mut self,
        rows_left: usize,
        stop: &Stop,
        measure: impl Fn(&Stop) -> Result<Option<LossValue>>,
    ) -> Result<Option<LossValue>> {
        let least_parts = LEAST_PARTS.min(rows_left);
        loop {
            let parts = (rows_left / self.stretch).max(least_parts);
            let value = measure(&stop.share(parts))?;
            let has_estimate = value.is_some_and(|it| it.complete || !it.placeholder);
            if has_estimate || parts == least_parts || stop.requested() {
                return Ok(value);
            }
            self.stretch *= 2;
        }
    }
}
