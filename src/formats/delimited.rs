//! Text to rows of cells, whatever separates them.

use std::borrow::Cow;

use csv::StringRecord;

use super::{Format, ReadOptions, columns};
use crate::error::{Error, Result};

/// A row that is not empty: trimmed cells, without empty ones at the end.
pub struct Row {
    pub line: usize,
    pub cells: StringRecord,
}

impl Row {
    pub fn new<'a>(line: usize, cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let invisible = |c: char| c.is_whitespace() || c == '\u{200b}';
        // A no-break space inside a name would make a second node that looks like the first.
        let plain = |cell: &'a str| match cell.is_ascii() {
            true => Cow::from(cell),
            false => cell.replace(['\u{a0}', '\u{202f}'], " ").into(),
        };
        let mut cells: StringRecord = cells.map(|cell| plain(cell.trim_matches(invisible))).collect();
        let last = (0..cells.len()).rfind(|&index| !cells[index].is_empty())?;
        cells.truncate(last + 1);
        Some(Self { line, cells })
    }

    pub fn cell(&self, column: usize) -> Option<&str> {
        self.cells.get(column).filter(|cell| !cell.is_empty())
    }

    pub fn names(&self) -> Vec<&str> {
        self.cells.iter().collect()
    }
}

impl super::links::Record for Row {
    fn line(&self) -> usize {
        self.line
    }

    fn field(&self, index: usize, _: &str) -> Option<&str> {
        self.cell(index)
    }
}

/// Titles and notes may take this many rows above the header.
pub const HEADER_ROWS: usize = 50;
const SPACE: u8 = b' ';

pub fn rows(text: &str, format: Format, options: &ReadOptions) -> Result<Vec<Row>> {
    let candidates: &[u8] = match format {
        Format::Csv => b";,",
        Format::Tsv => b"\t",
        Format::Edgelist => b" ",
        _ => b"\t;,| ",
    };
    let separator = declared_separator(text).unwrap_or_else(|| likeliest_separator(text, candidates));
    let mut rows = split(text, separator)?;
    // A header may stand in the last comment above the data, as in "# source target p".
    let comments = (1..).zip(text.lines()).take_while(|(_, line)| is_comment(line) || line.trim().is_empty());
    let last_comment = comments.filter(|(_, line)| is_comment(line)).last();
    let commented = last_comment.and_then(|(line, comment)| {
        let row = split(comment.trim_start_matches(['#', '%', ' ']), separator).ok()?.pop()?;
        let first = rows.first()?;
        let named = options.source_column.as_ref().is_some_and(|name| row.cells.iter().any(|cell| cell == name));
        let is_header = |row: &Row| columns::end_columns(row.cells.iter()).is_some_and(|(_, certain)| certain);
        let fits = row.cells.len() == first.cells.len() && !rows.iter().take(HEADER_ROWS).any(is_header);
        (fits && (named || is_header(&row))).then_some(Row { line, ..row })
    });
    rows.splice(..0, commented);
    Ok(rows)
}

/// `%` starts the comments of KONECT's edge lists.
fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with(['#', '%'])
}

/// Excel's `sep=;` line.
fn declared_separator(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] => Some(*separator),
        _ => None,
    }
}

/// The first candidate that splits most of the opening lines. Commas may be decimal ones in a table
/// with spaces, which shows in that the first two fields have none.
fn likeliest_separator(text: &str, candidates: &[u8]) -> u8 {
    let lines: Vec<_> = text.lines().filter(|line| !is_comment(line) && !line.trim().is_empty()).take(200).collect();
    let splits = |line: &str, separator: u8| {
        let unquoted: String = line.trim().split('"').step_by(2).collect::<Vec<_>>().join("x");
        unquoted.contains(separator as char)
    };
    let decimal_comma = |line: &str| {
        let fields: Vec<_> = line.split_whitespace().collect();
        let is_number = |field: &&str| {
            !field.ends_with(',') && field.trim_end_matches('%').replace(',', ".").parse::<f64>().is_ok()
        };
        fields.iter().enumerate().all(|(index, field)| !field.contains(',') || (index >= 2 && is_number(field)))
    };
    let spaced = candidates.contains(&SPACE) && lines.iter().all(|line| decimal_comma(line));
    let share = |separator: u8| lines.iter().filter(|line| splits(line, separator)).count();
    let usable = || candidates.iter().copied().filter(|&separator| !(spaced && separator == b','));
    let most = usable().map(share).max().unwrap_or(0);
    let chosen = usable().find(|&separator| 2 * share(separator) >= most.max(1)).unwrap_or(candidates[0]);
    // An edge list may mix tabs with spaces, or line its columns up with several tabs.
    let one_word_cells = |line: &&str| !splits(line, b'\t') && splits(line, SPACE);
    let mixed = lines.iter().rev().take(lines.len() / 2).any(one_word_cells);
    if chosen == b'\t' && mixed && candidates.contains(&SPACE) { SPACE } else { chosen }
}

fn split(text: &str, separator: u8) -> Result<Vec<Row>> {
    let skipped = usize::from(declared_separator(text).is_some());
    let mut lines = (1..).zip(text.lines()).skip(skipped);
    let mut rows = Vec::new();
    let mut quoted = QuotedCells::new(separator);
    while let Some((number, line)) = lines.next() {
        if is_comment(line) {
            continue;
        }
        let row = if separator == SPACE {
            Row::new(number, words(line).into_iter())
        } else if !line.contains('"') {
            Row::new(number, line.split(separator as char))
        } else {
            quoted.row(number, line, &mut lines)?
        };
        rows.extend(row);
    }
    Ok(rows)
}

/// Words up to a `#` comment; quotes hold a name with spaces together.
fn words(mut line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    loop {
        line = line.trim_start();
        if line.is_empty() || line.starts_with('#') {
            return words;
        }
        let quoted = line.strip_prefix('"').and_then(|rest| rest.split_once('"'));
        let (word, rest) = quoted.or_else(|| line.split_once(char::is_whitespace)).unwrap_or((line, ""));
        words.push(word);
        line = rest;
    }
}

/// Rows with quoted cells, which may span lines. Fed line by line, so that a quote left open is
/// reported rather than swallowing the rest of the file.
struct QuotedCells {
    reader: csv_core::Reader,
    separator: char,
}

impl QuotedCells {
    fn new(separator: u8) -> Self {
        Self { reader: csv_core::ReaderBuilder::new().delimiter(separator).build(), separator: separator as char }
    }

    fn row<'a>(
        &mut self,
        number: usize,
        first: &'a str,
        rest: impl Iterator<Item = (usize, &'a str)>,
    ) -> Result<Option<Row>> {
        let (mut bytes, mut ends) = (Vec::new(), Vec::new());
        for line in [first].into_iter().chain(rest.map(|(_, line)| line)) {
            // People type a space between the separator and an opening quote.
            let line = line
                .trim_start_matches(' ')
                .replace(&format!("{} \"", self.separator), &format!("{}\"", self.separator))
                + "\n";
            let (byte_count, end_count) = (bytes.len(), ends.len());
            bytes.resize(byte_count + line.len() + 1, 0);
            ends.resize(end_count + line.len() + 1, 0);
            let (status, _, new_bytes, new_ends) =
                self.reader.read_record(line.as_bytes(), &mut bytes[byte_count..], &mut ends[end_count..]);
            bytes.truncate(byte_count + new_bytes);
            ends.truncate(end_count + new_ends);
            if status == csv_core::ReadRecordResult::Record {
                let text = String::from_utf8_lossy(&bytes);
                let starts = [0].into_iter().chain(ends.iter().copied());
                return Ok(Row::new(number, starts.zip(&ends).map(|(start, &end)| text.get(start..end).unwrap_or(""))));
            }
        }
        Err(Error::new("a quote opens here and never closes", "close it; if the file is cut short, copy it again")
            .at_line(number))
    }
}
