//! Columns of probabilities.

use super::columns::normalised;
use super::units::has_multiplier;
use crate::error::{Error, Result, quoted};
use crate::formats::sheet::refuse_error_cell;
use crate::input::cells::Table;
use crate::input::plan::Role;
use crate::network::{Outcome, Probability, parse_probability};

/// A column or attribute that holds probabilities.
#[derive(Clone, Copy, Debug)]
pub struct ProbabilityColumn {
    pub index: usize,
    pub role: Role,
    /// Its name or its unit says `%`, so 99.9 means 0.999.
    percent: bool,
}

impl ProbabilityColumn {
    pub fn new(table: &Table, role: Role, index: usize) -> Self {
        let name = table.names[index];
        let is_spelt_out = ["percent", "pct"].iter().any(|word| normalised(name).ends_with(word));
        Self { index, role, percent: is_spelt_out || name.contains('%') || table.unit(index).contains('%') }
    }

    /// The table's column of `p` or of `q`.
    pub fn of(table: &Table) -> Result<Option<Self>> {
        let found = |role| Ok(table.columns.get(role)?.map(|column| Self::new(table, role, column.index)));
        let Some(column) = found(Role::P)?.map_or_else(|| found(Role::Q), |it| Ok(Some(it)))? else { return Ok(None) };
        match [table.names[column.index], table.unit(column.index)].into_iter().find(|text| has_multiplier(text)) {
            Some(text) => Err(Error::new(
                format!("{} scales its probabilities in a way that is not read", quoted(text)),
                "write them out, as in 2e-6, under a plain name",
            )),
            None => Ok(Some(column)),
        }
    }

    pub fn is_filled(self, table: &Table) -> bool {
        table.live_rows().all(|row| table.cell(row, self.index).is_some())
    }

    /// Refuses or notes percentages that may be fractions.
    pub fn check_percentages(self, table: &Table, notes: &mut Vec<String>) -> Result<()> {
        if !self.percent {
            return Ok(());
        }
        let name = quoted(table.names[self.index]);
        let value = |cell: &str| cell.replace(',', ".").parse::<f64>().ok();
        let is_fraction = |(_, cell): &(usize, &str)| value(cell).is_some_and(|value| 0.0 < value && value <= 1.0);
        if let Some((line, _)) = table.cells(self.index).find(is_fraction).filter(|_| table.hides_percentages) {
            let problem = format!("under {name}, 0.9 could be 0.9% or a cell shown as 90%");
            return Err(Error::new(problem, "save the workbook as .xlsx or CSV, which tell them apart").at_line(line));
        }
        if self.role == Role::P && table.cells(self.index).all(|it| value(it.1).is_some_and(|value| value <= 1.0)) {
            notes.push(format!(
                "no value under {name} is above 1, yet 0.9 is read as 0.9%; if they are fractions, rename the column"
            ));
        }
        Ok(())
    }

    pub fn parse(self, text: &str) -> Result<Probability> {
        refuse_error_cell(text)?;
        let outcome = if self.role == Role::Q { Outcome::Fails } else { Outcome::Works };
        if self.percent && !text.contains('%') {
            parse_probability(&format!("{}%", text.trim()), outcome)
        } else {
            parse_probability(text, outcome)
        }
    }

    pub fn read(self, table: &Table, row: usize) -> Option<Result<Probability>> {
        table.cell(row, self.index).map(|cell| self.parse(cell))
    }
}
