//! JSON of no known shape: each list of objects in it is a table, as a workbook's sheet is.

use serde_json::value::RawValue;

use super::values::{Object, Reader, cell, list};
use crate::error::Result;
use crate::formats::sheet::{MAX_COLUMNS, Sheet, Start};
use crate::formats::workbook::Named;

/// The search goes no deeper, and into no more items of a list, so that it stays linear in the file.
const DEEPEST: usize = 4;
const SEARCHED_ITEMS: usize = 20;
const MOST_LISTS: usize = 100;
/// The columns are the keys of so many items.
const HEADING_ITEMS: usize = 200;

/// Each is named by the keys that lead to it.
pub fn find(reader: &Reader, value: &RawValue, path: &[String], found: &mut Vec<Named>) -> Result<()> {
    if path.len() > DEEPEST || found.len() >= MOST_LISTS {
        return Ok(());
    }
    let below = |step: String| [path, &[step]].concat();
    for (key, member) in Object::of(value).map(|it| it.0).unwrap_or_default() {
        find(reader, member, &below(key), found)?;
    }
    let items = list(value).unwrap_or_default();
    if items.first().is_some_and(|item| item.get().starts_with('{')) {
        found.push(Named { name: path.join("/"), visible: true, sheet: sheet(reader, &items)? });
        for (place, item) in (1..).zip(&items).take(SEARCHED_ITEMS) {
            let own = if items.len() == 1 { path.to_vec() } else { below(format!("{place}")) };
            find(reader, item, &own, found)?;
        }
    }
    Ok(())
}

fn sheet(reader: &Reader, items: &[&RawValue]) -> Result<Sheet> {
    let mut names = Vec::new();
    for (key, _) in items.iter().take(HEADING_ITEMS).filter_map(|item| Object::of(item)).flat_map(|it| it.0) {
        names.extend((!names.contains(&key) && names.len() < MAX_COLUMNS).then_some(key));
    }
    let mut sheet = Sheet::with_header();
    sheet.push(0, Start::Plain, names.iter().map(String::as_str))?;
    for item in items {
        let members = Object::of(item).map(|it| it.0).unwrap_or_default();
        let of = |name: &String| members.iter().find(|it| it.0 == *name).map(|it| cell(it.1)).unwrap_or_default();
        let cells = Vec::from_iter(names.iter().map(of));
        sheet.push(reader.line(item), Start::Plain, cells.iter().map(|cell| &**cell))?;
    }
    Ok(sheet)
}
