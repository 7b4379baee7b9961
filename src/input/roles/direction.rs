//! Columns that say which way a link leads.

use super::columns::{self, normalised};
use crate::ReadOptions;
use crate::error::{Error, Result, quoted};
use crate::input::cells::Table;
use crate::input::plan::Role;

pub const ARROWS: [&str; 5] = ["->", "-->", "=>", "→", ">"];
/// Under these names, `true` means both ways.
pub const TWO_WAY_NAMES: &str = "bidirectional isbidirectional twoway bothways undirected";

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Forward,
    Backward,
    Both,
}

pub struct DirectionColumn {
    pub index: usize,
    /// What `true` means in it.
    when_set: Way,
    /// Gephi's `Type`, which states the direction as a graph's format does, whether or not it is asked for.
    pub is_format: bool,
}

/// Whether it is Gephi's column `Type`.
pub fn states_kinds(table: &Table, column: usize) -> bool {
    let is_kind = |cell: &str| ["directed", "undirected"].iter().any(|kind| cell.eq_ignore_ascii_case(kind));
    table.names[column].eq_ignore_ascii_case("type") && table.cells(column).any(|it| is_kind(it.1))
}

impl DirectionColumn {
    /// A column of flags counts only if direction is asked for. Until then, it earns a note.
    pub fn new(table: &Table, options: &ReadOptions, notes: &mut Vec<String>) -> Option<Self> {
        let names = &table.names;
        let index = table.columns.index(Role::Direction)?;
        let when_set = if columns::is_one_of(names[index], TWO_WAY_NAMES) { Way::Both } else { Way::Forward };
        let column = Self { index, when_set, is_format: states_kinds(table, index) };
        if options.directed || column.is_format {
            return Some(column);
        }
        let is_one_way = |(_, cell)| column.read(cell).is_ok_and(|way| way.is_some_and(|it| it != Way::Both));
        if !options.undirected && table.cells(index).any(is_one_way) {
            notes.push(format!("every link is read as two-way; ⟦directed true⟧ makes {} count", quoted(names[index])));
        }
        None
    }

    pub fn read(&self, cell: &str) -> Result<Option<Way>> {
        let when_clear = if self.when_set == Way::Both { Way::Forward } else { Way::Both };
        Ok(Some(
            match &*if cell.starts_with("-1") { "reverse".to_owned() } else { normalised(cell.trim_end_matches(".0")) }
            {
                "directed" => Way::Forward,
                "undirected" => Way::Both,
                _ if self.is_format => return Ok(None),
                "true" | "t" | "yes" | "y" | "1" => self.when_set,
                "false" | "f" | "no" | "n" | "0" => when_clear,
                "forward" | "oneway" | "unidirectional" | "ft" => Way::Forward,
                "backward" | "reverse" | "tf" => Way::Backward,
                "both" | "twoway" | "bidirectional" | "b" => Way::Both,
                _ => {
                    let problem = format!("{} does not say whether the link is one-way", quoted(cell));
                    return Err(Error::new(problem, "write true or false; or forward, backward or both"));
                }
            },
        ))
    }
}
