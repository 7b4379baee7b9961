//! What to tell a reader: the one way out.
//!
//! Each question in `questions` turns its result into a `Report`, which is plain data: a headline, things to do, and
//! sections of facts, tables and figures. The writers in `write` turn any report into text, HTML or LaTeX, and any table
//! into CSV. Only they escape users' text.

mod data;
pub mod figures;
mod markup;
pub mod phrases;
pub mod quantities;
pub mod questions;
pub mod write;

pub use data::{Block, Cell, Column, Fact, Headline, Mood, Report, Section, Table, Value};
