//! Merged super vectors: exact, and thinned.
//!
//! After δ arcs, all that matters is how the frontier is partitioned and which parts hold a
//! terminal. One probability is kept per such state, and the connected and the disconnected mass
//! are added up separately, so that each keeps its relative precision.

mod backward;
mod cases;
mod exact;
mod lookahead;
mod program;
mod rule;
mod table;
#[cfg(test)]
mod tests;
mod thinned;
mod weak_cuts;

pub use backward::influences;
pub use exact::{Halt, Limits, STATE_WORK, Unfinished, exact};
pub use program::{MAX_WIDTH, Program};
pub use thinned::{Replicate, Thinner};

/// Calls `$function::<N>` with the fewest bytes N that hold a state of `$width` slots.
macro_rules! with_state_size {
    ($width:expr, $function:ident($($argument:expr),*)) => {
        match $width {
            ..=16 => $function::<16>($($argument),*),
            17..=32 => $function::<32>($($argument),*),
            33..=64 => $function::<64>($($argument),*),
            _ => $function::<128>($($argument),*),
        }
    };
}
use with_state_size;
