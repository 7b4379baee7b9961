//! The probability or the rates in a row of a table beside the links.

use crate::ReadOptions;
use crate::error::Result;
use crate::input::cells::Table;
use crate::input::roles::probability::ProbabilityColumn;
use crate::input::roles::rates::{Given, RateColumns};
use crate::network::Availability;

pub struct Figures {
    probability: Option<ProbabilityColumn>,
    rates: RateColumns,
}

impl Figures {
    /// `mttr` stands in for a column of repair times.
    pub fn new(table: &Table, options: &ReadOptions, mttr: Option<f64>, notes: &mut Vec<String>) -> Result<Self> {
        let probability = ProbabilityColumn::of(table).map_err(|error| table.at_top(error))?;
        if let Some(column) = probability {
            table.claim(column.index, column.role.name());
            column.check_percentages(table, notes)?;
        }
        let rates = RateColumns::new(table, options, Given::for_arcs(options, notes)?, "");
        let rates = rates.map_err(|error| table.at_top(error))?.with_repair_time(mttr);
        if rates.has_rates() {
            let has_own = probability.is_some_and(|it| it.is_filled(table));
            let mut own_notes = Vec::new();
            rates.claim(table, &mut own_notes);
            notes.extend(own_notes.into_iter().filter(|_| !has_own));
        }
        Ok(Self { probability, rates })
    }

    pub fn is_empty(&self) -> bool {
        self.probability.is_none() && !self.rates.has_rates()
    }

    pub fn read(&self, table: &Table, row: usize) -> Result<Option<Availability>> {
        let given = self.probability.and_then(|column| column.read(table, row)).transpose();
        let availability = given.and_then(|given| match self.rates.read(table, row, &|_| None) {
            Err(fault) if given.is_none() => Err(fault),
            rated => Ok(Availability::preferring(given, rated.unwrap_or(None))),
        });
        availability.map_err(|error| table.at_row(error, row))
    }
}
