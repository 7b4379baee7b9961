//! The units of capacities and loads. Amounts in different units are converted, or refused.

use std::borrow::Cow;

use super::columns::{has, shown};
use crate::error::{Error, Result, quoted};
use crate::input::cells::Table;
use crate::input::plan::Column;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Dimension {
    /// Apparent power counts as real power, as in any transport model.
    Power,
    Current,
    Data,
    Volume,
}

const US_GALLON: f64 = 3.785411784;
const IMPERIAL_GALLON: f64 = 4.54609;
const CUBIC_FOOT: f64 = 28.316846592;
const DAY: f64 = 86_400.0;

/// Spellings in lower case, and each unit in watts, amperes, bits a second or litres a second.
const UNITS: [(&str, Dimension, f64); 22] = [
    ("w va", Dimension::Power, 1.0),
    ("kw kva kwe", Dimension::Power, 1e3),
    ("mw mva mwe", Dimension::Power, 1e6),
    ("gw gva gwe", Dimension::Power, 1e9),
    ("amp amps", Dimension::Current, 1.0),
    ("ka", Dimension::Current, 1e3),
    ("bps bit/s", Dimension::Data, 1.0),
    ("kbps kbit/s kb/s kbit", Dimension::Data, 1e3),
    ("mbps mbit/s mb/s mbit", Dimension::Data, 1e6),
    ("gbps gbit/s gb/s gbit", Dimension::Data, 1e9),
    ("tbps tbit/s tb/s tbit", Dimension::Data, 1e12),
    ("l/s lps", Dimension::Volume, 1.0),
    ("l/min lpm", Dimension::Volume, 1.0 / 60.0),
    ("m3/s cms", Dimension::Volume, 1e3),
    ("m3/h m3h cmh", Dimension::Volume, 1e3 / 3600.0),
    ("m3/d m3/day cmd", Dimension::Volume, 1e3 / DAY),
    ("ml/d ml/day mld", Dimension::Volume, 1e6 / DAY),
    ("gpm", Dimension::Volume, US_GALLON / 60.0),
    ("mgd", Dimension::Volume, 1e6 * US_GALLON / DAY),
    ("imgd", Dimension::Volume, 1e6 * IMPERIAL_GALLON / DAY),
    ("cfs", Dimension::Volume, CUBIC_FOOT),
    ("afd", Dimension::Volume, 43_560.0 * CUBIC_FOOT / DAY),
];

fn lookup(unit: &str) -> Option<(Dimension, f64)> {
    let plain = unit.trim().replace('³', "3").replace(" per ", "/").replace([' ', '^'], "").to_lowercase();
    let plain = if unit.trim() == "A" { "amp" } else { &plain };
    UNITS.iter().find(|it| has(it.0, plain)).map(|it| (it.1, it.2))
}

pub fn is_flow_unit(text: &str) -> bool {
    lookup(unbracketed(text)).is_some()
}

/// What one of this unit amounts to in an hour, with the unit of that.
pub fn over_an_hour(unit: &str) -> (f64, String) {
    const CUBIC_METRES_AN_HOUR: f64 = 3.6;
    match lookup(unit) {
        Some((Dimension::Power, _)) => (1.0, format!("{unit}h")),
        Some((Dimension::Volume, litres_a_second)) => (litres_a_second * CUBIC_METRES_AN_HOUR, "m³".to_owned()),
        _ => (1.0, format!("{unit}-hours")),
    }
}

fn unbracketed(text: &str) -> &str {
    text.trim_matches(|c: char| !c.is_alphanumeric())
}

/// What stands in a name's brackets, or else its last word, if that is a known unit.
fn in_name(name: &str) -> Option<&str> {
    let last_word = || name.rsplit_once([' ', '_', ',']).map(|it| it.1).filter(|word| word.len() > 1);
    name.rfind(['(', '[', '{', '（', '［', '【'])
        .map(|open| unbracketed(&name[open..]))
        .or_else(last_word)
        .filter(|it| lookup(it).is_some())
}

/// What an amount in the unit `from` is multiplied by, to be in the unit `to`.
pub fn factor(from: &str, to: &str) -> Result<f64> {
    match (lookup(from), lookup(to)) {
        _ if from == to => Ok(1.0),
        (Some((own, size)), Some((other, wanted))) if own == other => Ok(size / wanted),
        _ => Err(Error::new(
            format!("amounts in {} cannot be converted to {}", quoted(from), quoted(to)),
            "give all capacities and loads in one unit",
        )),
    }
}

/// A column of capacities or loads, whose cells are brought to one unit.
pub struct FlowColumn {
    pub column: Column,
    /// Of the header, or of the row below it.
    stated: Option<String>,
    /// The largest that a row has.
    pub unit: Option<String>,
}

impl FlowColumn {
    pub fn new(table: &Table, column: Column, notes: &mut Vec<String>) -> Result<Self> {
        let below = Some(unbracketed(table.unit(column.index))).filter(|it| lookup(it).is_some());
        let stated = in_name(table.names[column.index]).or(below).map(str::to_owned);
        let mut own = Self { column, unit: None, stated };
        let name = shown(&table.names, column.index);

        let mut units = Vec::<&str>::new();
        let mut bare = None;
        for row in table.live_rows() {
            let Some(cell) = table.cell(row, column.index) else { continue };
            match own.unit_of(table, row, cell) {
                Some(unit) if units.contains(&unit) => {}
                Some(unit) => {
                    units.first().map(|first| factor(unit, first)).transpose().map_err(|it| table.at_row(it, row))?;
                    units.push(unit);
                }
                None if cell.starts_with(|c: char| c.is_ascii_digit()) && cell != "0" => _ = bare.get_or_insert(row),
                None => {}
            }
        }
        if let Some(row) = bare.filter(|_| units.len() > 1) {
            let problem = format!("this row gives {name} no unit, and the others have several");
            return Err(table.at_row(Error::new(problem, "give it its unit"), row));
        }
        let size = |unit: &str| lookup(unit).map_or(1.0, |it| it.1);
        let largest = units.iter().copied().reduce(|a, b| if size(b) > size(a) { b } else { a });
        if let Some(largest) = largest.filter(|&largest| units.iter().any(|unit| size(unit) != size(largest))) {
            let all = Vec::from_iter(units.iter().map(|unit| quoted(unit))).join(" and ");
            notes.push(format!("{name} is in {all}; all of it, and any demand, is read in {}", quoted(largest)));
        }
        own.unit = largest.map(str::to_owned);
        Ok(own)
    }

    /// The cell's own, or else its row's, or else its column's.
    fn unit_of<'t>(&'t self, table: &Table<'t>, row: usize, cell: &'t str) -> Option<&'t str> {
        let of_row = || table.cell(row, self.column.unit_column?);
        in_cell(cell).map(|it| it.1).or_else(of_row).or(self.stated.as_deref())
    }

    /// The filled cell without its unit, and what it is multiplied by to be in the column's unit.
    pub fn read<'t>(&self, table: &Table<'t>, row: usize) -> Option<(Cow<'t, str>, f64)> {
        let figure = table.figure(row, self.column.index)?;
        let own = self.unit.as_ref().and_then(|wanted| factor(self.unit_of(table, row, &figure)?, wanted).ok());
        let number = in_cell(&figure).map(|it| it.0.to_owned());
        Some((number.map_or(figure, Cow::Owned), own.unwrap_or(1.0)))
    }
}

/// The number and the unit of `10 Gbps`.
fn in_cell(cell: &str) -> Option<(&str, &str)> {
    let unit = cell.trim_start_matches(|c: char| c.is_ascii_digit() || ",.' ".contains(c));
    let has_unit = !unit.is_empty() && unit.len() < cell.len() && lookup(unit).is_some();
    has_unit.then(|| (cell[..cell.len() - unit.len()].trim(), unit))
}
