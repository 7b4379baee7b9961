//! A plan's columns, by their places in one table.

use super::role::Role;
use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    /// Another column, which gives each row its unit.
    pub unit_column: Option<usize>,
}

/// A column that says which rows are in service.
pub struct Status {
    pub index: usize,
    /// Its cells as written: of the rows to leave out, and of the others.
    pub out: Vec<String>,
    pub kept: Vec<String>,
}

#[derive(Default)]
pub struct Columns {
    pub found: Vec<(Role, Column)>,
    /// Why a role has no column. That counts only once the role is needed.
    pub doubts: Vec<(Role, Error)>,
    pub statuses: Vec<Status>,
}

impl Columns {
    pub fn add(&mut self, role: Role, index: usize) {
        self.found.push((role, Column { index, unit_column: None }));
    }

    pub fn all(&self, role: Role) -> impl Iterator<Item = usize> {
        self.found.iter().filter(move |it| it.0 == role).map(|it| it.1.index)
    }

    pub fn index(&self, role: Role) -> Option<usize> {
        self.all(role).next()
    }

    pub fn get(&self, role: Role) -> Result<Option<Column>> {
        match self.doubts.iter().find(|it| it.0 == role) {
            Some((_, doubt)) => Err(doubt.clone()),
            None => Ok(self.found.iter().find(|it| it.0 == role).map(|it| it.1)),
        }
    }

    /// Whether it has a column, or a doubt between several.
    pub fn has(&self, role: Role) -> bool {
        !matches!(self.get(role), Ok(None))
    }

    pub fn ends(&self) -> Option<[usize; 2]> {
        Some([self.index(Role::Source)?, self.index(Role::Target)?])
    }

    pub fn is_taken(&self, index: usize) -> bool {
        self.found.iter().any(|(_, it)| it.index == index || it.unit_column == Some(index))
    }
}
