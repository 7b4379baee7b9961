//! Excel workbooks to rows of cells.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use super::columns;
use super::decode::{MAX_FILE_BYTES, too_large};
use super::delimited::{HEADER_ROWS, Row};
use crate::error::{Error, Result, quoted};

const MAX_COLUMNS: usize = 1024;

pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("it is not a readable xlsx workbook: {cause}"), "save it again as .xlsx, or as CSV")
}

/// The rows of the first visible sheet with a source and target header, or else of the first with any rows.
pub fn rows(bytes: &[u8], notes: &mut Vec<String>) -> Result<Vec<Row>> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let visible = workbook.sheets_metadata().iter().filter(|sheet| sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();
    let mut sheets = Vec::new();
    for name in names {
        let rows = sheet_rows(&mut workbook, &name)?;
        if !rows.is_empty() {
            sheets.push((name, rows));
        }
    }
    let has_header = |rows: &[Row]| {
        rows.iter().take(HEADER_ROWS).any(|row| columns::end_columns(row.cells.iter()).is_some_and(|it| it.1))
    };
    let chosen = sheets.iter().position(|(_, rows)| has_header(rows)).unwrap_or(0);
    if sheets.len() > 1 {
        notes.push(format!("read the sheet {}, one of {} with data", quoted(&sheets[chosen].0), sheets.len()));
    }
    Ok(sheets.into_iter().nth(chosen).map(|(_, rows)| rows).unwrap_or_default())
}

/// Unpacks to count, since the sizes that an archive states can be wrong.
fn check_unpacked_size(bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut left = MAX_FILE_BYTES;
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(left + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

/// Cell by cell: a stray cell far from the table would make a dense range huge.
fn sheet_rows(workbook: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Vec<Row>> {
    let mut reader = match workbook.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Vec::new()),
        other => other.map_err(damaged)?,
    };
    let (mut rows, mut cells, mut line) = (Vec::new(), Vec::<String>::new(), 0);
    let mut flush = |line, cells: &mut Vec<String>| {
        rows.extend(Row::new(line, cells.iter().map(String::as_str)).filter(|row| !row.cells[0].starts_with("# ")));
        cells.clear();
    };
    while let Some(cell) = reader.next_cell().map_err(damaged)? {
        let (row, column) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
        if row != line {
            flush(line, &mut cells);
            line = row;
        }
        let text = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::Error(error) => {
                let problem = format!("a cell of the sheet {} holds the error {error}", quoted(name));
                return Err(Error::new(problem, "mend its formula, or clear it").at_line(row));
            }
            value => calamine::Data::from(value.clone()).to_string(),
        };
        if column >= MAX_COLUMNS {
            let problem = format!("a cell lies past the limit of {MAX_COLUMNS} columns");
            return Err(Error::new(problem, "clear the cells to the right of the table").at_line(row));
        }
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = text;
    }
    flush(line, &mut cells);
    Ok(rows)
}
