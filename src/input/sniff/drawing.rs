//! Guesses and checks about a drawing: the unit of its coordinates, and the unit of its lengths.

use crate::ReadOptions;
use crate::error::{Error, Result, quoted};
use crate::formats::shape::{Crs, Shape, could_be_degrees};
use crate::input::roles::units::Quantity;
use crate::input::scale::Scale;
use crate::words::rounded;

/// Lengths this many times those on the map are in another unit, however winding the routes are.
const FAR_LONGER: f64 = 10.0;
/// No route is shorter than the line on the map, but for a map's own error.
const SHORTER: f64 = 0.7;
/// The kilometres in each unit that a refusal may suggest.
const UNITS: [(&str, f64); 4] = [("km", 1.0), ("m", 1e-3), ("ft", 0.3048e-3), ("miles", 1.609344)];

/// What the coordinates are, and a note for when that is a guess which matters.
/// `None` if they should be degrees and are not, unless the lines are to be snapped.
pub fn scale<'a>(
    crs: Crs,
    shapes: impl Iterator<Item = &'a Shape>,
    options: &ReadOptions,
) -> Result<(Option<Scale>, Option<String>)> {
    if let Some(unit) = &options.coordinate_unit {
        if ["degrees", "degree", "deg"].contains(&&*unit.to_lowercase()) {
            return Ok((Some(Scale::Degrees), None));
        }
        let with_number =
            if unit.starts_with(|c: char| c.is_ascii_digit()) { unit.clone() } else { format!("1 {unit}") };
        let km =
            Quantity::Length.parse(&with_number, None).ok().map(|it| it.value).filter(|km| (1e-9..=1e3).contains(km));
        let unknown = || Error::new(format!("⟦coordinate-unit⟧ is {}", quoted(unit)), "give degrees, m, km or ft");
        return Ok((Some(Scale::Planar(1e3 * km.ok_or_else(unknown)?)), None));
    }
    let mut fitting = [0, 0];
    shapes
        .filter(|it| it.points().next().is_some())
        .for_each(|it| fitting[usize::from(it.points().all(could_be_degrees))] += 1);
    let guessed = |scale: Scale, words: &str| {
        let note = format!(
            "the coordinates are read as {words}, since no projection says otherwise; ⟦coordinate-unit⟧ names their unit"
        );
        (Some(scale), Some(note))
    };
    Ok(match crs {
        Crs::Planar(metres) => (Some(Scale::Planar(metres)), None),
        // One odd geometry does not change what the others are.
        Crs::Degrees | Crs::WebMercator if fitting[1] >= fitting[0] => (Some(Scale::Degrees), None),
        Crs::Unstated if fitting[0] == 0 => guessed(Scale::Degrees, "degrees"),
        Crs::Degrees if options.snap.is_none() => (None, None),
        _ => guessed(Scale::Planar(1.0), "metres"),
    })
}

/// `ratios` are of some links' lengths, as they were read, to their lengths on the map. Returns a note.
pub fn check_lengths(ratios: &mut [f64], column: &str, has_unit: bool) -> Result<Option<String>> {
    ratios.sort_unstable_by(f64::total_cmp);
    let Some(&ratio) = ratios.get(ratios.len() / 2).filter(|it| !(SHORTER..FAR_LONGER).contains(*it)) else {
        return Ok(None);
    };
    let problem = format!(
        "the lengths under {column} are about {} times those of the geometry or the coordinates",
        rounded(ratio, 2)
    );
    if has_unit {
        return Ok(Some(format!("{problem}; check their unit")));
    }
    let misfit = |km: f64| (ratio * km).ln().abs();
    let unit = UNITS
        .into_iter()
        .reduce(|best, it| if misfit(it.1) < misfit(best.1) { it } else { best })
        .map_or("km", |it| it.0);
    let remedy = format!("give their unit with ⟦length-unit⟧; ⟦length-unit {unit}⟧ fits best");
    match ratio > 1.0 / FAR_LONGER && ratio < FAR_LONGER {
        true => Ok(Some(format!("{problem}, if they are in km; {remedy}"))),
        false => Err(Error::new(format!("read as km, {problem}"), remedy)),
    }
}
