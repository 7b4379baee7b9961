//! Workbooks to sheets of cells, and the choice among those.

use std::io::{Cursor, Read};

use calamine::{Data, DataRef, Ods, Reader, SheetVisible, Xls, Xlsx};
use memchr::memmem;
use rustc_hash::FxHashSet;

use super::decode::{MAX_FILE_BYTES, too_large};
use super::guard::without_panics;
use super::merged::{self, Filler, Merge};
use super::sheet::{MAX_COLUMNS, Sheet, Start, UNCALCULATED, too_wide};
use super::xls;
use crate::error::{Error, Result};

type Bytes<'a> = Cursor<&'a [u8]>;

pub struct Named {
    pub name: String,
    pub visible: bool,
    pub sheet: Sheet,
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || is_xls(bytes)
}

fn is_xls(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0])
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    let remedy = "save it again as .xlsx without a password, or as CSV; unpack a zip archive first";
    Error::new(format!("it is not a readable xlsx, xls or ods workbook: {cause}"), remedy)
}

pub fn sheets(bytes: &[u8]) -> Result<Vec<Named>> {
    let read = || {
        if is_xls(bytes) {
            if xls::has_impossible_cell(bytes) {
                return Err(damaged("a cell lies beyond the format's 256 columns"));
            }
            let workbook = Xls::new(Cursor::new(bytes)).map_err(damaged)?;
            let merges = |name: String| {
                let own = merged::of_ranges(&workbook.merge_cells_by_sheet_name(&name).unwrap_or_default());
                (name, own)
            };
            let merges = Vec::from_iter(workbook.sheet_names().into_iter().map(merges));
            return ranged(workbook, true, &merges);
        }
        let marks = Marks::new(bytes)?;
        match marks.is_ods {
            true => {
                let merges = if marks.merges { merged::of_ods(bytes) } else { Some(Vec::new()) };
                let merges = merges.ok_or_else(|| damaged("its merged cells cannot be found"))?;
                ranged(Ods::new(Cursor::new(bytes)).map_err(damaged)?, marks.percentages, &merges)
            }
            false => streamed(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, &marks),
        }
    };
    without_panics(read).unwrap_or_else(|| Err(damaged("its structure is damaged")))
}

/// What the raw parts of a zipped workbook show, and calamine does not.
#[derive(Default)]
struct Marks {
    is_ods: bool,
    percentages: bool,
    formulas: bool,
    merges: bool,
    /// Its writer computes no formulas, and stores 0 for each.
    uncalculated: bool,
}

impl Marks {
    /// Also checks the size by unpacking, since the sizes that an archive states can be wrong.
    fn new(bytes: &[u8]) -> Result<Self> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let (mut marks, mut left, mut content) = (Self::default(), MAX_FILE_BYTES, Vec::new());
        if archive.decompressed_size().is_some_and(|stated| stated > left.into()) {
            return Err(too_large());
        }
        for index in 0..archive.len() {
            content.clear();
            let size =
                archive.by_index(index).map_err(damaged)?.take(left + 1).read_to_end(&mut content).map_err(damaged)?;
            left = left.checked_sub(size as u64).ok_or_else(too_large)?;
            let has = |marks: &[&str]| marks.iter().any(|mark| memmem::find(&content, mark.as_bytes()).is_some());
            marks.is_ods |= content.starts_with(b"application/vnd.oasis.opendocument.spreadsheet");
            marks.percentages |= has(&["value-type=\"percentage\""]);
            marks.merges |= has(&["mergeCell ", "number-rows-spanned"]);
            marks.formulas |= has(&["</f>", ":f>"]);
            marks.uncalculated |= has(&["fullCalcOnLoad=\"1\"", "fullCalcOnLoad=\"true\""]);
        }
        Ok(marks)
    }
}

/// Gathers cells, which come row by row, into a sheet.
#[derive(Default)]
struct Gatherer {
    sheet: Sheet,
    cells: Vec<String>,
    line: usize,
    filler: Filler,
}

impl Gatherer {
    fn new(merges: Vec<Merge>) -> Self {
        let mut gatherer = Self { filler: Filler::new(&merges), ..Self::default() };
        gatherer.sheet.merged = merges;
        gatherer
    }

    fn put(&mut self, row: usize, column: usize, text: String) -> Result<()> {
        if row + 1 != self.line {
            self.flush()?;
            self.line = row + 1;
        }
        if !text.is_empty() {
            if column >= MAX_COLUMNS {
                return Err(too_wide(self.line));
            }
            self.cells.resize(self.cells.len().max(column + 1), String::new());
            self.cells[column] = text;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        self.filler.fill(self.line, &mut self.cells);
        let is_remark = self.cells.first().is_some_and(|cell| cell.starts_with("# "));
        self.sheet.push(
            self.line,
            if is_remark { Start::Comment } else { Start::Plain },
            self.cells.iter().map(String::as_str),
        )?;
        self.cells.clear();
        Ok(())
    }

    fn finish(mut self, about: &calamine::Sheet) -> Result<Named> {
        self.flush()?;
        Ok(Named { name: about.name.clone(), visible: about.visible == SheetVisible::Visible, sheet: self.sheet })
    }
}

/// Whether a number format multiplies by 100. A quoted or escaped sign is only shown.
fn is_percentage(format: &calamine::NumberFormat) -> bool {
    let unquoted = format.format_code.split('"').step_by(2);
    matches!(format.format_id, Some(9 | 10))
        || unquoted.into_iter().any(|part| part.replace("\\%", "").replace("_%", "").contains('%'))
}

/// Moves the decimal point, which multiplying would not do exactly.
fn as_percentage(value: f64) -> String {
    let scientific = format!("{value:e}");
    let (digits, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let shifted = format!("{digits}e{}", exponent.parse().unwrap_or(0) + 2);
    format!("{}%", shifted.parse().unwrap_or(f64::NAN))
}

/// A time of this many days would be a date in 1900, which nobody means.
const LONGEST_TIME: f64 = 366.0;

/// A cell that shows 12:00 holds half a day. A date must not pass for a number.
fn shown(value: &Data) -> String {
    match value {
        Data::DateTime(time) if time.is_duration() || time.as_f64() < LONGEST_TIME => format!("{} days", time.as_f64()),
        Data::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        other => other.to_string(),
    }
}

/// Cell by cell: a stray cell far from the table would make a dense range huge.
fn streamed(mut workbook: Xlsx<Bytes>, marks: &Marks) -> Result<Vec<Named>> {
    let mut sheets = Vec::new();
    for about in workbook.sheets_metadata().to_vec().iter().filter(|it| it.typ == calamine::SheetType::WorkSheet) {
        let mut uncalculated = FxHashSet::default();
        if marks.formulas {
            let mut reader = workbook.worksheet_cells_reader(&about.name).map_err(damaged)?;
            while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
                let lacks_value =
                    cell.value == DataRef::Empty || (marks.uncalculated && cell.value == DataRef::Float(0.0));
                uncalculated.extend((cell.formula.is_some() && lacks_value).then_some(cell.pos));
            }
        }
        let ranges = if marks.merges { workbook.merge_cells_by_sheet_name(&about.name) } else { Ok(Vec::new()) };
        let mut gatherer = Gatherer::new(merged::of_ranges(&ranges.map_err(damaged)?));
        let mut reader = workbook.worksheet_cells_reader(&about.name).map_err(damaged)?;
        let percentages: Vec<_> =
            reader.styles().iter().map(|style| style.number_format.as_ref().is_some_and(is_percentage)).collect();
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let text = match cell.get_value() {
                _ if uncalculated.contains(&cell.get_position()) => UNCALCULATED.to_owned(),
                DataRef::Float(value) if percentages.get(style) == Some(&true) => as_percentage(*value),
                value => shown(&Data::from(value.clone())),
            };
            gatherer.put(cell.get_position().0 as usize, cell.get_position().1 as usize, text)?;
        }
        sheets.push(gatherer.finish(about)?);
    }
    Ok(sheets)
}

/// For xls and ods, which calamine reads whole and without their number formats.
fn ranged<'a, W: Reader<Bytes<'a>, Error: std::fmt::Display>>(
    mut workbook: W,
    hides_percentages: bool,
    merges: &[(String, Vec<Merge>)],
) -> Result<Vec<Named>> {
    let mut sheets = Vec::new();
    for about in workbook.sheets_metadata().to_vec().iter().filter(|it| it.typ == calamine::SheetType::WorkSheet) {
        let range = workbook.worksheet_range(&about.name).map_err(damaged)?;
        let mut gatherer =
            Gatherer::new(merges.iter().find(|it| it.0 == about.name).map(|it| it.1.clone()).unwrap_or_default());
        let (top, left) = range.start().unwrap_or_default();
        gatherer.sheet.hides_percentages = hides_percentages;
        for (row, column, value) in range.used_cells() {
            gatherer.put(top as usize + row, left as usize + column, shown(value))?;
        }
        sheets.push(gatherer.finish(about)?);
    }
    Ok(sheets)
}
