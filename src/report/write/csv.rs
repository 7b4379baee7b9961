//! Tables as CSV.

use std::io::Write;

use rayon::prelude::*;

use crate::error::{is_unprintable, printable};
use crate::report::{Cell, Value};
use crate::words::exactly;

/// An unknown value is an empty cell.
pub fn number(value: Option<f64>) -> String {
    value.map(exactly).unwrap_or_default()
}

pub fn whole(value: Option<impl ToString>) -> String {
    value.map(|it| it.to_string()).unwrap_or_default()
}

/// Users' text. An apostrophe keeps a spreadsheet from running it as a formula. Tabs and line ends are safe in a
/// cell, and other control characters are spelt out.
pub fn text(text: &str) -> String {
    let is_unsafe = |c: char| is_unprintable(c) && !matches!(c, '\t' | '\r' | '\n');
    let text = &if text.contains(is_unsafe) { printable(text) } else { text.to_owned() };
    let is_plain_number =
        text.strip_prefix('-').is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit()));
    let risky = text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if risky && !is_plain_number { format!("'{text}") } else { text.to_owned() }
}

pub fn write_rows<R: IntoIterator<Item: AsRef<[u8]>>>(
    out: &mut dyn Write,
    header: &[impl AsRef<[u8]>],
    rows: impl IntoIterator<Item = R>,
) -> std::io::Result<()> {
    let mut writer = ::csv::Writer::from_writer(out);
    writer.write_record(header)?;
    rows.into_iter().try_for_each(|row| writer.write_record(row))?;
    writer.flush()
}

/// The same, with the quotes that it needs in a line of CSV.
pub fn encoded(name: &str) -> String {
    let cell = text(name);
    if cell.contains([',', '"', '\n', '\r']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
}

/// `header` is the columns' names, with commas between.
pub fn write_cells<R: IntoIterator<Item = Cell>>(
    out: &mut dyn Write,
    header: &str,
    rows: impl IntoIterator<Item = R>,
) -> std::io::Result<()> {
    let written = |cell: Cell| match cell.value {
        Value::Number(value, _) => exactly(value),
        Value::Words(words) => words,
        Value::Name(name) | Value::Link(name, _) => text(&name),
    };
    write_rows(out, &Vec::from_iter(header.split(',')), rows.into_iter().map(|row| row.into_iter().map(written)))
}

const ROWS_A_ROUND: usize = 1 << 14;
const ROWS_A_TASK: usize = 1 << 9;

/// For millions of rows, each of which `push` adds to a text as a line. The other threads make the text of the next
/// round while this one writes.
pub fn write_lines(
    out: &mut dyn Write,
    header: &str,
    count: usize,
    push: impl Fn(usize, &mut String) + Sync,
) -> std::io::Result<()> {
    let lines = |rows: Vec<usize>| {
        let mut text = String::new();
        rows.into_iter().for_each(|row| push(row, &mut text));
        text
    };
    let mut ready = vec![format!("{header}\n")];
    for first in (0..count).step_by(ROWS_A_ROUND).chain([count]) {
        let round = first..count.min(first + ROWS_A_ROUND);
        let finished = std::mem::take(&mut ready);
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| ready = round.into_par_iter().chunks(ROWS_A_TASK).map(lines).collect());
            finished.iter().try_for_each(|text| out.write_all(text.as_bytes()))
        })?;
    }
    Ok(())
}

/// A value and its standard error, both empty if there is no estimate.
pub fn estimate(quantity: Option<crate::quantity::Quantity>) -> [Cell; 2] {
    <[f64; 2]>::from(quantity.and_then(|it| it.estimate()).unwrap_or((f64::NAN, f64::NAN))).map(Cell::exact)
}
