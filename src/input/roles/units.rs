//! Times, lengths and rates with their units.

use super::columns;
use super::flow_units::is_flow_unit;
use crate::Error;
use crate::error::{Result, quoted};
use crate::formats::sheet::refuse_error_cell;
use crate::network::HOURS_A_YEAR;

const TIMES: [(&str, f64); 7] = [
    ("s sec secs second seconds", 1.0 / 3600.0),
    ("min mins minute minutes", 1.0 / 60.0),
    ("h hr hrs hour hours", 1.0),
    ("d day days", 24.0),
    ("w wk week weeks", 168.0),
    ("mo month months", HOURS_A_YEAR / 12.0),
    ("a y yr yrs year years annum", HOURS_A_YEAR),
];
const LENGTHS: [(&str, f64); 4] = [
    ("km kms kilometer kilometers kilometre kilometres", 1.0),
    ("m meter meters metre metres", 1e-3),
    ("mi mile miles", 1.609344),
    ("ft foot feet", 0.3048e-3),
];
const MULTIPLES: [(&str, f64); 3] = [("thousand", 1e3), ("million", 1e6), ("billion", 1e9)];
/// What a rate counts.
const EVENTS: &str = "f failure failures fault faults outage outages occ occurrences cut cuts event events times";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    /// In hours.
    Time,
    /// In kilometres.
    Length,
    /// Per year.
    Rate,
}

/// A figure in its quantity's own unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Amount {
    pub value: f64,
    /// For a rate: it is per kilometre too.
    pub per_km: bool,
}

fn factor(table: &[(&str, f64)], word: &str) -> Option<f64> {
    table.iter().find(|(names, _)| names.split(' ').any(|name| name == word)).map(|it| it.1)
}

/// The words of a name or a unit, with those that its signs stand for.
pub fn tokens(text: &str) -> Vec<String> {
    let mut tokens = columns::words(&text.replace('/', " per ").replace('%', " percent "));
    tokens.retain(|word| word != "in" && word != "of");
    tokens
}

/// A power of ten from 100 on, or its name. Any other number in a header is more likely a year or a label.
fn multiple(word: &str) -> Option<f64> {
    let is_power = word.len() > 2 && word.strip_prefix('1').is_some_and(|zeros| zeros.bytes().all(|it| it == b'0'));
    factor(&MULTIPLES, word.trim_end_matches('s')).or_else(|| word.parse().ok().filter(|_| is_power))
}

/// Whether a header scales its figures, as `x1e-6`, `10^3`, `ppm` and `million` do.
pub fn has_multiplier(name: &str) -> bool {
    let lower = name.to_lowercase();
    let has_exponent = ["1e-", "1e+", "1e3", "1e6", "1e9", "10^", "10**", "10-", "10⁻", "10³", "10⁶", "‰"]
        .iter()
        .any(|it| lower.contains(it));
    has_exponent
        || columns::words(name)
            .iter()
            .any(|word| multiple(word).is_some() || ["ppm", "ppb", "permille"].contains(&&**word))
}

/// Whether a cell is just a unit.
pub fn is_unit(cell: &str) -> bool {
    let is_of = |quantity: &Quantity| quantity.unit(&tokens(cell)).is_some();
    cell.len() < 40 && (is_flow_unit(cell) || [Quantity::Time, Quantity::Length, Quantity::Rate].iter().any(is_of))
}

/// ISO 8601's `PT36H30M`, as spreadsheets and pandas write a duration.
fn iso_hours(text: &str) -> Option<f64> {
    let (days, time) = text.strip_prefix('P').map(|rest| rest.split_once('T').unwrap_or((rest, "")))?;
    let sum = |text: &str, units: &[(char, f64)]| {
        let part = |part: &str| {
            units.iter().find_map(|&(unit, hours)| Some(part.strip_suffix(unit)?.parse::<f64>().ok()? * hours))
        };
        text.split_inclusive(char::is_alphabetic).map(part).sum::<Option<f64>>()
    };
    let hours = sum(days, &[('D', 24.0)])? + sum(time, &[('H', 1.0), ('M', 1.0 / 60.0), ('S', 1.0 / 3600.0)])?;
    Some(hours).filter(|&it| it >= 0.0 && text.len() > 2)
}

fn is_date(text: &str) -> bool {
    let date = text.split([' ', 'T']).next().unwrap_or("");
    ['-', '/', '.']
        .into_iter()
        .any(|mark| date.split(mark).count() == 3 && date.split(mark).all(|it| it.parse::<u16>().is_ok()))
}

impl Quantity {
    pub fn default_unit(self) -> &'static str {
        match self {
            Self::Time => "hours",
            Self::Length => "km",
            Self::Rate => "failures a year",
        }
    }

    /// What 1 of this unit is, if it is known.
    pub fn unit(self, words: &[String]) -> Option<Amount> {
        let plain = |value| Amount { value, per_km: false };
        match (self, words) {
            (Self::Time, [word]) => factor(&TIMES, word).map(plain),
            (Self::Length, [word]) => factor(&LENGTHS, word).map(plain),
            (Self::Time | Self::Length, [times, word]) => {
                Some(plain(multiple(times)? * self.unit(std::slice::from_ref(word))?.value))
            }
            (Self::Rate, _) => rate_unit(words),
            _ => None,
        }
    }

    pub fn unknown_unit(self, text: &str) -> Error {
        let known = match self {
            Self::Time => "s, min, h, days, weeks, months or years",
            Self::Length => "km, m, miles or ft",
            Self::Rate => "FIT, /h, /year or /km/year; a share of the time is a probability, for ⟦q-column⟧",
        };
        Error::new(format!("{} has no known unit", quoted(text)), format!("use {known}"))
    }

    /// Reads `12`, `90 min` or `1,5y`. Without a unit of its own, the text has the `default` one.
    pub fn parse(self, text: &str, default: Option<Amount>) -> Result<Amount> {
        refuse_error_cell(text)?;
        if is_date(text) {
            let remedy = format!("format the cell as a number, and type it again in {}", self.default_unit());
            return Err(Error::new(format!("{} is a date", quoted(text)), remedy));
        }
        if let Some(value) = iso_hours(text).filter(|_| self == Self::Time) {
            return Ok(Amount { value, per_km: false });
        }
        let (number, unit) = split_number(text.trim());
        let is_grouped = number.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && !whole.starts_with('0'));
        if is_grouped {
            let problem = format!("the comma in {} could mark thousands or decimals", quoted(text));
            return Err(Error::new(problem, "write it without a comma"));
        }
        let value = number.replace(',', ".").parse().ok().filter(|value: &f64| *value >= 0.0 && value.is_finite());
        let value = value.ok_or_else(|| {
            Error::new(
                format!("{} is negative, or no number", quoted(text)),
                format!("give a number of {}, or a number with its unit", self.default_unit()),
            )
        })?;
        let unit = match unit.trim() {
            "" => default.unwrap_or(Amount { value: 1.0, per_km: false }),
            unit if unit.starts_with([':', '-', '^']) => return Err(self.unknown_unit(text)),
            unit => self.unit(&tokens(unit)).ok_or_else(|| self.unknown_unit(text))?,
        };
        Ok(Amount { value: value * unit.value, ..unit })
    }
}

pub fn has_unit(text: &str) -> bool {
    !split_number(text.trim()).1.is_empty()
}

fn split_number(text: &str) -> (&str, &str) {
    let is_exponent =
        |place: usize| text[place + 1..].starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+');
    let is_sign = |place: usize| place == 0 || text[..place].ends_with(['e', 'E']);
    let is_number = |&(place, c): &(usize, char)| match c {
        'e' | 'E' => is_exponent(place),
        '-' | '+' => is_sign(place),
        _ => c.is_ascii_digit() || c == '.' || c == ',',
    };
    text.split_at(text.char_indices().find(|it| !is_number(it)).map_or(text.len(), |it| it.0))
}

/// `FIT`, `1/h`, `per million hours` or `faults per 100 km per year`.
fn rate_unit(words: &[String]) -> Option<Amount> {
    let (mut hours, mut km, mut multiple, mut divides) = (None, None, None, false);
    for word in words {
        let number = word.parse::<f64>().ok().filter(|it| it.is_normal()).or(factor(&MULTIPLES, word));
        let is_repeated = match (word.as_str(), number, factor(&TIMES, word), factor(&LENGTHS, word)) {
            ("per", ..) => {
                divides = true;
                false
            }
            ("fit" | "fits", ..) => hours.replace(1e9).is_some(),
            ("1", ..) if !divides => false,
            (word, ..) if !divides => !EVENTS.split(' ').any(|event| event == word),
            (_, Some(number), ..) => multiple.replace(number).is_some(),
            (_, _, Some(time), _) => hours.replace(time * multiple.take().unwrap_or(1.0)).is_some(),
            (_, _, _, Some(length)) => km.replace(length * multiple.take().unwrap_or(1.0)).is_some(),
            _ => true,
        };
        if is_repeated {
            return None;
        }
    }
    let is_whole = multiple.is_none() && (hours.is_some() || km.is_some());
    is_whole.then(|| Amount {
        value: HOURS_A_YEAR / hours.unwrap_or(HOURS_A_YEAR) / km.unwrap_or(1.0),
        per_km: km.is_some(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn units_are_read_as_meant_or_refused() {
        use Quantity::*;
        let cases = [
            (Time, "90 min", 1.5),
            (Time, "1,5y", 13140.0),
            (Time, "1e3", 1000.0),
            (Time, "2 million hours", 2e6),
            (Time, "P1DT12H30M0S", 36.5),
            (Length, "10 miles", 16.09344),
            (Rate, "1000 FIT", 8.76e-3),
            (Rate, "2e-6/h", 0.01752),
            (Rate, "3 faults per 1000 km per year", 0.003),
            (Rate, "5 per million hours", 0.0438),
        ];
        for (quantity, text, value) in cases {
            assert_close(quantity.parse(text, None).unwrap().value, value, 1e-14);
        }
        for text in ["-1", "5 m", "10,000", "12:30", "2 fortnights", "NaN", "5%", "1 per 10^6 h", "4-8"] {
            assert!(Time.parse(text, None).is_err() && Rate.parse(text, None).is_err(), "{text}");
        }
    }
}
