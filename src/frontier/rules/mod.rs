//! A file of rules for each kind of state.

pub mod partition;
mod partitions;

use self::partitions::Partitions;
use super::{Engine, Program, with_state_size};

/// Runs the engine on the program's rules, with the smallest states that hold them.
pub fn run<E: Engine>(program: &Program, engine: E) -> E::Output {
    fn partitions<const N: usize>(program: &Program) -> Partitions<'_, N> {
        Partitions::new(program)
    }
    with_state_size!(program.width, N => engine.run(partitions::<N>(program)))
}
