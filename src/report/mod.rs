//! Stored rows to summaries, tables, comparisons and pages.

mod cells;
mod compare;
mod drawing;
mod html;
mod job;
mod layout;
mod network_page;
mod plot;
mod publish;
mod ranking;
mod runs;
mod significance;
mod summary;
mod sweep_page;
mod tables;
mod verdict;
mod verdict_page;

pub use compare::{Comparison, compare};
pub use job::{Sweep, SweepOptions, SweepOutcome, merge, sweep};
pub use network_page::{Solved, write_network_page};
pub use publish::{record_verdict, rewrite_report};
pub use ranking::{component_name, write_ranking};
