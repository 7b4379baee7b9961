//! What is checked of the links' lengths, where their failure rates go by length.

use super::columns::shown;
use super::rates::RateColumns;
use crate::error::Result;
use crate::input::cells::Table;
use crate::input::sniff;
use crate::words::counted;

/// So many links tell the unit.
const SAMPLE_LINKS: usize = 1000;

#[derive(Default)]
pub struct LengthCheck {
    /// The column's name, and whether anything states its unit.
    column: Option<(String, bool)>,
    /// Of each length as it was read, to that on the map.
    ratios: Vec<f64>,
    without_length: usize,
}

impl LengthCheck {
    /// `on_map` is the row's length there, in km.
    pub fn add(&mut self, rates: &RateColumns, table: &Table, row: usize, on_map: &dyn Fn() -> Option<f64>) {
        let Some((column, has_unit, km)) = rates.stated_length(table, row) else { return };
        self.column.get_or_insert_with(|| (shown(&table.names, column), has_unit));
        self.without_length += usize::from(km == 0.0);
        if self.ratios.len() < SAMPLE_LINKS {
            self.ratios.extend(on_map().map(|drawn| km / drawn).filter(|ratio| ratio.is_normal()));
        }
    }

    /// The notes. If the user has given the unit, that `is_settled`.
    pub fn finish(&mut self, is_settled: bool) -> Result<Vec<String>> {
        let Some((column, has_unit)) = &self.column else { return Ok(Vec::new()) };
        let unit = if is_settled { None } else { sniff::drawing::check_lengths(&mut self.ratios, column, *has_unit)? };
        let perfect = (self.without_length > 0).then(|| {
            format!(
                "{} with a length of 0, as pumps and valves have, can never fail at a rate per km; ⟦link-file⟧ can give each link its own rate",
                counted(self.without_length, "link")
            )
        });
        Ok(unit.into_iter().chain(perfect).collect())
    }
}
