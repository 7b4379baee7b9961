//! Matrix Market: a square matrix, by coordinates or as an array, whose rows are the nodes.

use super::listed::check_count;
use crate::error::{Error, Result};

/// An entry of a matrix, with its row and column from 0.
pub struct Entry<'a> {
    pub ends: [u32; 2],
    pub value: f64,
    pub text: &'a str,
    pub line: usize,
}

pub struct Sparse<'a> {
    pub size: u64,
    /// The line that gives the size.
    pub line: usize,
    /// Those with the value 0 too, unless it is an array.
    pub entries: Vec<Entry<'a>>,
    /// Only one triangle is listed.
    pub is_half: bool,
}

pub fn read(text: &str) -> Result<Sparse<'_>> {
    let banner = text.trim_start().lines().next().unwrap_or("").to_lowercase();
    let says = |word: &str| banner.split_whitespace().any(|own| own == word);
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|it| !it.1.is_empty() && !it.1.starts_with('%'));
    let mut lines = lines.map(|(number, line)| (number, line.split_whitespace().collect::<Vec<_>>()));
    let (top, sizes) = lines.next().unwrap_or_default();
    let sizes: Option<Vec<u64>> = sizes.iter().map(|size| size.parse().ok().filter(|&size| size < 1 << 32)).collect();
    let is_array = says("array");
    let is_half = says("symmetric") || says("hermitian") || says("skew-symmetric");
    // An array's lower triangle comes column by column, and a skew-symmetric one lacks the diagonal.
    let first_row = |column: u64| if is_half { column + u64::from(says("skew-symmetric")) } else { 1 };
    let (size, stated) = match sizes.as_deref() {
        Some(&[rows, columns, entries]) if rows == columns && !is_array => (rows, entries),
        Some(&[rows, columns]) if rows == columns && is_array => {
            let half = rows * (rows + 1) / 2 - if says("skew-symmetric") { rows } else { 0 };
            (rows, if is_half { half } else { rows * rows })
        }
        _ => {
            let remedy = "give a matrix with a row and a column for each node, under the line ROWS COLUMNS ENTRIES";
            return Err(Error::new("this is not the size of a square Matrix Market matrix", remedy).at_line(top.max(1)));
        }
    };

    let mut places = (1..=size).flat_map(|column| (first_row(column)..=size).map(move |row| [row, column]));
    let (mut entries, mut found) = (Vec::new(), 0);
    for (line, words) in lines {
        let coordinate = |word: &str| word.parse().ok().filter(|place| (1..=size).contains(place));
        let (place, values) = match &words[..] {
            values if is_array => (places.next(), values),
            [row, column, values @ ..] => (coordinate(row).zip(coordinate(column)).map(Into::into), values),
            _ => (None, &[][..]),
        };
        let numbers: Option<Vec<f64>> =
            values.iter().map(|word| word.parse().ok().filter(|it: &f64| !it.is_nan())).collect();
        let (Some(place), Some(numbers)) = (place, numbers.filter(|it| it.len() <= 2)) else {
            let remedy = format!("write an entry as ROW COLUMN VALUE, with places from 1 to {size}");
            return Err(Error::new("this is no entry of the matrix", remedy).at_line(line));
        };
        found += 1;
        let value = numbers.iter().copied().find(|&part| part != 0.0).or(numbers.first().copied()).unwrap_or(1.0);
        if value != 0.0 || !is_array {
            entries.push(Entry {
                ends: place.map(|node: u64| node as u32 - 1),
                value,
                text: values.first().unwrap_or(&""),
                line,
            });
        }
    }
    check_count(stated, found, top)?;
    if is_half {
        entries.iter_mut().for_each(|entry| entry.ends.sort_unstable());
    }
    Ok(Sparse { size, line: top, entries, is_half })
}
