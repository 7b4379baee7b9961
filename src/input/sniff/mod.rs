//! Guessing how to read a table. Nothing outside this folder guesses.
//!
//! A table without a plan from its model file gets one here, in steps: its `sheet`, its `separator`, its `header`, which
//! `rows` are data, and the role of each of its `columns`. The steps are the same for links and for the tables beside
//! them. `links` adds the layouts that only links have.
//!
//! - A row that fits the table is data, whatever its first cell spells.
//! - What is not read is counted, and earns a note if it could change the answer.
//! - A reading is checked by its result, as far as that needs no list of words.
//! - Where only a list of words would tell, the refusal shows the columns and the option to give.

mod assign;
mod counts;
mod doubts;
pub mod drawing;
pub mod ends;
mod header;

pub mod links;
mod names;
mod outline;
pub mod points;
mod rows;
pub mod separator;
pub mod sheet;
pub mod side;
mod sniffer;
pub mod square;
mod status;
mod strays;
mod unused;

pub use self::assign::{assign_columns, join, takes_types};
pub use self::counts::counted_nodes;
pub use self::sniffer::Sniffer;
pub use self::unused::{no_probability, unused_notes};
