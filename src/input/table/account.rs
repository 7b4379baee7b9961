//! What became of each of a table's columns and rows, and the plan that reads it so again.

use crate::formats::sheet::is_whole;
use crate::input::cells::Table;
use crate::input::plan::{ColumnPlan, Kind, Role, RowPlan};
use crate::input::roles::columns::named_column;
use crate::network::{ColumnRole, TableRoles, Unread};

/// A plan lists the statuses that are in service only if they are no more than this.
const MOST_STATUSES: usize = 50;
/// So many cells of a column are looked at to tell whether it counts something.
const SAMPLE_CELLS: usize = 200;

/// Its name, or else its number from 1.
fn shown(table: &Table, column: usize) -> String {
    match table.written_name(column) {
        "" => (column + 1).to_string(),
        name => name.to_owned(),
    }
}

fn is_there(table: &Table, column: usize) -> bool {
    !table.written_name(column).is_empty() || table.cells(column).next().is_some()
}

/// Whether a column of the nodes could be their weights.
fn holds_counts(table: &Table, column: usize) -> bool {
    let mut cells = table.cells(column).take(SAMPLE_CELLS).map(|it| it.1).peekable();
    let is_load = table.columns.index(Role::Load) == Some(column);
    is_load || (!table.names[column].is_empty() && cells.peek().is_some() && cells.all(is_whole))
}

pub fn roles(table: &Table, name: &str, kind: Kind) -> TableRoles {
    let of_nodes = matches!(kind, Kind::Nodes | Kind::NodeAttributes);
    let column = |column: usize| ColumnRole {
        column: shown(table, column),
        role: table.role(column),
        holds_counts: of_nodes && table.role(column).is_none() && holds_counts(table, column),
    };
    let columns = (0..table.hand_back_roles()).filter(|&it| is_there(table, it)).map(column).collect();
    let mut unread = table.unread.clone();
    if table.columns.statuses.iter().any(|status| !status.out.is_empty()) {
        unread
            .push(Unread { kind: "out of service", rows: table.rows().filter(|&row| table.is_left_out(row)).count() });
    }
    TableRoles { table: name.to_owned(), role: Some(kind.section()), columns, unread, pinned: None }
}

/// As a model file holds it.
pub fn plan(table: &Table, rows: &RowPlan) -> toml::Table {
    rows.written().into_iter().chain(column_plan(table).written()).collect()
}

pub fn column_plan(table: &Table) -> ColumnPlan {
    // Of two columns with one name, only a number picks the second.
    let name = |column: usize| match shown(table, column) {
        name if named_column(&table.names, &name) == Some(column) => name,
        _ => (column + 1).to_string(),
    };
    let columns = &table.columns;
    let statuses = columns.statuses.iter().map(|status| {
        let kept = status.kept.iter().filter(|_| status.kept.len() <= MOST_STATUSES).map(|it| (it.clone(), true));
        (name(status.index), kept.chain(status.out.iter().map(|it| (it.clone(), false))).collect())
    });
    let unused = (0..table.names.len()).filter(|&it| !columns.is_taken(it) && !table.names[it].is_empty());
    ColumnPlan {
        roles: columns.found.iter().map(|(role, column)| (*role, name(column.index))).collect(),
        units: columns.found.iter().filter_map(|(role, column)| Some((*role, name(column.unit_column?)))).collect(),
        statuses: statuses.collect(),
        unused: unused.map(|column| table.names[column].to_owned()).collect(),
    }
}
