//! Lines to cells, at a known separator.

use super::sheet::{Sheet, Start};
use crate::error::{Error, Result};

pub const SPACE: u8 = b' ';

/// `%` starts the comments of KONECT's edge lists.
pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%']) || line.starts_with("//")
}

pub fn split<'a>(mut lines: impl Iterator<Item = (usize, &'a str)>, separator: u8, quote: u8) -> Result<Sheet> {
    let (mut sheet, mut quoted) = (Sheet::default(), QuotedCells::new(separator, quote));
    sheet.separator = Some(separator);
    sheet.spaced = separator == SPACE;
    while let Some((number, line)) = lines.next() {
        let start = if line.starts_with('"') { Start::Quote } else { Start::Plain };
        match (is_comment(line), sheet.spaced) {
            (true, true) => sheet.push(number, Start::Comment, line.split_whitespace()),
            (true, false) if line.contains(quote as char) => {
                // It may yet be data, but its quotes must not swallow the next lines.
                let cells = QuotedCells::new(separator, quote).cells(number, line, std::iter::empty());
                sheet.push(number, Start::Comment, cells.unwrap_or(vec![line.to_owned()]).iter().map(String::as_str))
            }
            (true, false) => sheet.push(number, Start::Comment, line.split(separator as char)),
            (false, true) => sheet.push(number, start, words(line)),
            (false, false) if !line.contains(quote as char) => sheet.push(number, start, line.split(separator as char)),
            (false, false) => {
                sheet.push(number, start, quoted.cells(number, line, &mut lines)?.iter().map(String::as_str))
            }
        }?;
    }
    Ok(sheet)
}

/// Words up to a comment; quotes hold a name with spaces together.
pub fn words(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        line = line.trim_start();
        if line.is_empty() || line.starts_with('#') || line.starts_with("//") {
            return None;
        }
        let quoted = line.strip_prefix('"').and_then(|rest| rest.split_once('"'));
        let (word, rest) = quoted.or_else(|| line.split_once(char::is_whitespace)).unwrap_or((line, ""));
        line = rest;
        Some(word)
    })
}

/// Rows with quoted cells, which may span lines. Fed line by line, so that a quote left open is
/// reported rather than swallowing the rest of the file.
struct QuotedCells {
    reader: csv_core::Reader,
    separator: char,
}

impl QuotedCells {
    fn new(separator: u8, quote: u8) -> Self {
        Self {
            reader: csv_core::ReaderBuilder::new().delimiter(separator).quote(quote).build(),
            separator: separator as char,
        }
    }

    fn cells<'a>(
        &mut self,
        number: usize,
        first: &'a str,
        rest: impl Iterator<Item = (usize, &'a str)>,
    ) -> Result<Vec<String>> {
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
                return Ok(starts
                    .zip(&ends)
                    .map(|(start, &end)| text.get(start..end).unwrap_or("").to_owned())
                    .collect());
            }
        }
        Err(Error::new("a quote opens here and never closes", "close it; if the file is cut short, copy it again")
            .at_line(number))
    }
}
