//! Capacities, from a column, from the columns p0, p1, p2 and so on, or from an option.

use super::columns;
use super::flow_units::FlowColumn;
use crate::error::{Result, quoted};
use crate::formats::sheet::refuse_error_cell;
use crate::input::cells::Table;
use crate::input::plan::Role;
use crate::network::{Capacity, Decimal, Outcome, parse_probability};
use crate::{Error, Probability, ReadOptions};

pub enum CapacityColumns {
    Every(Capacity),
    /// If it is optional, an empty cell has no limit.
    One {
        column: FlowColumn,
        is_optional: bool,
    },
    /// The column of each capacity's probability.
    Levels(Vec<(Decimal, usize)>),
}

/// The capacity whose probability a column such as `p2` holds.
pub fn level_of(name: &str) -> Option<Decimal> {
    let digits = name.trim().strip_prefix(['p', 'P'])?.trim_start_matches('_');
    Decimal::parse(digits).ok().filter(|_| digits.starts_with(|c: char| c.is_ascii_digit()))
}

impl CapacityColumns {
    /// `None` unless the options ask for capacities. Until then, they earn a note.
    pub fn new(table: &Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Option<Self>> {
        let names = &table.names;
        let column = table.columns.get(Role::Capacity)?;
        let levels = Vec::from_iter(table.columns.all(Role::Level).filter_map(|it| Some((level_of(names[it])?, it))));
        if !options.reads_capacities() {
            let name = column.map(|it| it.index).or(levels.first().map(|it| it.1)).map(|index| quoted(names[index]));
            notes.extend(
                name.map(|name| format!("the links' {name} is not used; ⟦demand⟧ asks whether a flow can pass")),
            );
            return Ok(None);
        }
        if !options.capacity.is_empty() {
            if options.capacity_column.is_some() {
                return Err(Error::new("both ⟦capacity⟧ and ⟦capacity-column⟧ are given", "keep one"));
            }
            let every = Capacity::parse(&options.capacity.join(" ")).map_err(|it| it.about_option("⟦capacity⟧"))?;
            return Ok(Some(Self::Every(every)));
        }
        Ok(Some(match column {
            _ if !levels.is_empty() => {
                notes.extend(column.map(|it| quoted(names[it.index])).map(|name| {
                    format!("the capacities are those of p0, p1 and so on; ⟦capacity-column {name}⟧ reads that instead")
                }));
                Self::Levels(levels)
            }
            Some(column) => {
                Self::One { column: FlowColumn::new(table, column, notes)?, is_optional: options.capacities_optional }
            }
            None if options.capacities_optional => {
                notes.push(
                    "no column is named capacity, so the links have no limit; ⟦capacity-column⟧ names one".to_owned(),
                );
                Self::Every(Capacity::WhileWorking(Decimal::UNLIMITED))
            }
            None => {
                let seen =
                    if names.is_empty() { String::new() } else { format!("; the columns are {}", table.listing()) };
                return Err(Error::new(
                    format!("no column or attribute is named capacity{seen}"),
                    "name one with ⟦capacity-column⟧, or give every link one with ⟦capacity⟧",
                ));
            }
        }))
    }

    pub fn unit(&self) -> Option<&str> {
        if let Self::One { column, .. } = self { column.unit.as_deref() } else { None }
    }

    /// Also says in words which columns are used.
    pub fn claim(&self, table: &Table) -> Option<String> {
        let names = &table.names;
        match self {
            Self::Every(_) => None,
            Self::One { column: FlowColumn { column, .. }, .. } => {
                table.claim_with_unit(*column, Role::Capacity);
                Some(format!("capacity from {}", columns::shown(names, column.index)))
            }
            Self::Levels(levels) => {
                levels.iter().for_each(|&(_, index)| table.claim(index, "capacity level"));
                let [first, last] = [0, levels.len() - 1].map(|place| quoted(names[levels[place].1]));
                Some(format!("capacities from {first} to {last}"))
            }
        }
    }

    pub fn read(&self, table: &Table, row: usize) -> Result<Capacity> {
        match self {
            Self::Every(capacity) => Ok(capacity.clone()),
            Self::One { column, is_optional } => match column.read(table, row) {
                Some((cell, factor)) => refuse_error_cell(&cell).and_then(|()| Capacity::parse(&cell)?.times(factor)),
                None if *is_optional => Ok(Capacity::WhileWorking(Decimal::UNLIMITED)),
                None => Err(Error::new("this row has no capacity", "fill it in, with inf for no limit")),
            },
            Self::Levels(levels) => {
                let chance = |index| {
                    table
                        .cell(row, index)
                        .filter(|&cell| cell != "-")
                        .map_or(Ok(0.0), |cell| parse_probability(cell, Outcome::Works).map(Probability::p))
                };
                Capacity::levels(
                    levels.iter().map(|&(amount, index)| Ok((amount, chance(index)?))).collect::<Result<_>>()?,
                )
            }
        }
    }
}
