//! The one rule for when sampling ends.
//!
//! With a fixed number of samples, work ends once they are drawn. Otherwise it ends once every figure that the user will
//! read is precise. A limit of time or an interrupt ends it sooner.

use super::Ending;
use super::context::Context;
use crate::error::Result;

/// Work whose figures improve as it goes on.
pub trait Refinable {
    /// Whether every figure that will be read is as precise as was asked.
    fn is_precise(&self) -> bool;

    /// Why nothing more can be done, if so: it is exact, has drawn its fixed samples, or has met a limit of its own.
    fn dead_end(&self) -> Option<Ending>;

    /// One step, short enough for a stop to discard.
    fn improve(&mut self) -> Result<()>;
}

pub fn refine(work: &mut dyn Refinable, context: Context) -> Result<Ending> {
    let has_fixed_samples = context.options.fixed_samples().is_some();
    loop {
        if let Some(ending) = work.dead_end() {
            return Ok(ending);
        }
        if !has_fixed_samples && work.is_precise() {
            return Ok(Ending::RelError);
        }
        if context.stop.requested() {
            return Ok(context.early_ending());
        }
        work.improve()?;
    }
}
