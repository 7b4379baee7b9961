//! Which sheets of a workbook are read.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::roles::columns;
use crate::ReadOptions;
use crate::error::{Error, Result, quoted};
use crate::formats::gis::shapefile::Parts;
use crate::formats::workbook::Named;
use crate::network::{Network, TableRoles, record};

pub fn table_name(path: &Path, sheet: Option<&str>) -> String {
    let file = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    sheet.map_or(file.to_string(), |sheet| format!("{file}, sheet {sheet}"))
}

/// The places of the sheets that the user named.
pub fn named(sheets: &[Named], wanted: &[String]) -> Result<Vec<usize>> {
    let names = Vec::from_iter(sheets.iter().map(|it| it.name.as_str()));
    let mut chosen = Vec::new();
    for wanted in wanted {
        let index = columns::named_column(&names, wanted).filter(|index| !chosen.contains(index));
        chosen.push(index.ok_or_else(|| {
            let known: Vec<_> = names.iter().take(30).map(|name| quoted(name)).collect();
            Error::new(
                format!("there is no sheet {}, or it is named twice", quoted(wanted)),
                format!("give ⟦sheet⟧ one of {}", known.join(", ")),
            )
        })?);
    }
    Ok(chosen)
}

/// The shapefiles that the user named, which need a name only among several.
pub fn named_layers<'a>(layers: &'a [Parts], wanted: &[String]) -> Result<Vec<&'a Parts>> {
    let names = Vec::from_iter(layers.iter().map(|it| it.name.as_str()));
    let places: Option<Vec<_>> = wanted.iter().map(|name| columns::named_column(&names, name)).collect();
    match places {
        Some(places) if !places.is_empty() => Ok(places.into_iter().map(|place| &layers[place]).collect()),
        Some(_) if layers.len() == 1 => Ok(vec![&layers[0]]),
        _ => {
            let known = Vec::from_iter(names.iter().map(|name| quoted(name))).join(", ");
            Err(Error::new(
                "it is not clear which of its shapefiles to read",
                format!("give ⟦sheet⟧ each of {known} that is wanted"),
            ))
        }
    }
}

/// For a file that is no workbook.
pub fn refuse_any(options: &ReadOptions) -> Result<()> {
    let refusal = || Error::new("it is no workbook, so it has no sheets", "leave out ⟦sheet⟧");
    options.sheet.is_empty().then_some(()).ok_or_else(refusal)
}

pub fn record_unread(path: &Path, sheets: &[&str], network: &mut Network) {
    let known = FxHashSet::from_iter(network.tables.iter().map(|it| it.table.clone()));
    let unread = sheets.iter().map(|sheet| table_name(path, Some(sheet))).filter(|table| !known.contains(table));
    network.tables.extend(unread.map(|table| TableRoles::without_columns(table, None)));
}

/// A model's table that only some questions read.
pub fn record_reserved(path: &Path, sheet: Option<&str>, section: &'static str, network: &mut Network) {
    network.files.push(path.to_owned());
    if network.tables.iter().all(|it| it.role != Some(section)) {
        let table = table_name(path, sheet);
        record(&mut network.tables, TableRoles::without_columns(table, Some(section)));
    }
}
