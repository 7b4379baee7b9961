//! What became of each table and column of the input.

use std::path::PathBuf;

use serde::Serialize;

/// One table that was read, or a sheet that was not.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TableRoles {
    /// Its file, and its sheet if it has one.
    pub table: String,
    /// `links`, `nodes` or another section of a model file. `None` for a sheet that is not read.
    pub role: Option<&'static str>,
    /// In the table's order.
    pub columns: Vec<ColumnRole>,
    /// The rows that are not read, by kind.
    pub unread: Vec<Unread>,
    /// The file and the options that read it in the same way, unless it is only a part of a graph's file.
    #[serde(skip)]
    pub(crate) pinned: Option<(PathBuf, toml::Table)>,
}

/// One column or attribute.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ColumnRole {
    /// Its name, or else its number from 1.
    pub column: String,
    /// What it was read as, such as `source` or `mttr`.
    pub role: Option<&'static str>,
    /// It is unused, and could be the nodes' weights.
    #[serde(skip)]
    pub(crate) holds_counts: bool,
}

/// Rows of one kind that a table has beside its data.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Unread {
    /// Such as `title`, `comment` or `out of service`.
    pub kind: &'static str,
    /// How many.
    pub rows: usize,
}

impl TableRoles {
    pub(crate) fn without_columns(table: String, role: Option<&'static str>) -> Self {
        Self { table, role, columns: Vec::new(), unread: Vec::new(), pinned: None }
    }
}

/// A column, or a whole sheet, that has no effect on the answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unused {
    /// As in [`TableRoles`].
    pub table: String,
    /// `None` for a whole sheet.
    pub column: Option<String>,
}

/// Adds a table. A sheet that is read in the end is no longer listed as unread.
pub fn record(tables: &mut Vec<TableRoles>, new: TableRoles) {
    tables.retain(|known| known.role.is_some() || known.table != new.table);
    if new.role.is_some() || tables.iter().all(|known| known.table != new.table) {
        tables.push(new);
    }
}

pub fn unused(tables: &[TableRoles]) -> Vec<Unused> {
    let mut found = Vec::new();
    for TableRoles { table, role, columns, .. } in tables {
        let idle = columns.iter().filter(|it| it.role.is_none()).map(|it| Some(it.column.clone()));
        let whole = role.is_none().then_some(None);
        found.extend(idle.chain(whole).map(|column| Unused { table: table.clone(), column }));
    }
    found
}
