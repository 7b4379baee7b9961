//! What every step of sniffing is told, and where it leaves its notes.

use crate::ReadOptions;
use crate::input::plan::Kind;

pub struct Sniffer<'a> {
    pub kind: Kind,
    pub options: &'a ReadOptions,
    /// Whether another table has a node or a group of this name.
    pub is_known: &'a dyn Fn(&str) -> bool,
    pub notes: Vec<String>,
}

impl<'a> Sniffer<'a> {
    pub fn new(kind: Kind, options: &'a ReadOptions, is_known: &'a dyn Fn(&str) -> bool) -> Self {
        Self { kind, options, is_known, notes: Vec::new() }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    pub fn note_if(&mut self, condition: bool, note: impl Into<String>) {
        self.notes.extend(condition.then(|| note.into()));
    }
}
