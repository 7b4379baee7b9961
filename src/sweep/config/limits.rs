//! The size of a sweep, whose rows and tests are held in memory.

pub const MAX_TESTS: u64 = 200_000;
pub const MAX_ROWS: u64 = 10_000_000;
