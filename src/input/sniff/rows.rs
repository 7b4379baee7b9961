//! Which rows of any table are data, and which are units, totals, remarks or comments.
//!
//! A row that fits the table is data. It is a total only if it does not fit, or if its numbers are the sums.

use rustc_hash::FxHashSet;

use super::header::word_over_numbers;
use super::outline::Outline;
use super::sniffer::Sniffer;
use crate::error::quoted;
use crate::formats::gis::wkt::is_wkt;
use crate::formats::sheet::{HEADER_ROWS, Row, is_error_cell, is_number, number};
use crate::input::numbers::Style;
use crate::input::plan::{Kind, RowMark};
use crate::input::roles::columns::{is_word_of, words};
use crate::input::roles::units::is_unit;
use crate::words::counted;

pub const TOTALS: &str = "total totals sum subtotal grandtotal count average mean summe gesamt somme totale totaal \
    nodes vertices edges arcs links terminals";
/// Those that count the network, and so may stand above it.
const COUNTS: &str = "nodes vertices edges arcs links terminals";
const MEANS: &str = "average mean";
/// What a row of units says below a column of names.
const NAME_UNITS: &str = "no nr id name text string str int integer number unit units none code index bus node";
const COMMENT_MARKS: [char; 4] = ['#', '%', '/', ' '];
/// A printed sum may be rounded by this share.
const ROUNDING: f64 = 1e-3;
/// A table with more rows that do not fit has no totals there, but faults.
const MOST_SUSPECTS: usize = 10_000;
const MOST_NOTES: usize = 5;

/// Takes the units, totals and remarks out of the rows, and the comments that are data into them.
pub fn sort<'a>(outline: &mut Outline<'a>, comments: &[Row<'a>], sniffer: &mut Sniffer) {
    restore_comments(outline, comments, sniffer);
    if sniffer.options.keep_rows && sniffer.kind.holds_links() {
        return;
    }
    if let Some(row) = outline.rows.first().filter(|row| is_row_of_units(outline, row, sniffer)) {
        let undo = if sniffer.kind.holds_links() { "; ⟦keep-rows true⟧ reads it as a link" } else { "" };
        sniffer.note(format!("read line {} as a row of units{undo}", row.line));
        outline.units = outline.take_out(&[0]).pop();
    }
    if !sniffer.options.keep_rows {
        if sniffer.kind.holds_links() && has_end_mark(outline) {
            skip(outline, &[(outline.rows.len() - 1, "an end mark")], sniffer);
        }
        let strays = totals_and_remarks(outline, sniffer);
        skip(outline, &strays, sniffer);
    }
}

/// `strays` are places among the rows, in rising order, each with what it is.
fn skip(outline: &mut Outline, strays: &[(usize, &str)], sniffer: &mut Sniffer) {
    let undo = if sniffer.kind.holds_links() { "; ⟦keep-rows true⟧ reads it as a link" } else { "" };
    for &(place, what) in strays.iter().take(MOST_NOTES) {
        sniffer.note(format!("skipped line {} as {what}{undo}", outline.rows[place].line));
    }
    let more = strays.len().saturating_sub(MOST_NOTES);
    sniffer.note_if(more > 0, format!("skipped {} like those", counted(more, "more line")));
    let rows = outline.take_out(&Vec::from_iter(strays.iter().map(|it| it.0)));
    outline.skipped.extend(rows);
}

/// Some lists close with `0 0` or `-1 -1`.
fn has_end_mark(outline: &Outline) -> bool {
    let [_, _, .., last] = &outline.rows[..] else { return false };
    matches!(outline.ends_of(last), [mark @ ("0" | "-1"), twin] if mark == twin && outline.is_lone(last, mark))
}

fn is_row_of_units<'a>(outline: &Outline<'a>, row: &Row<'a>, sniffer: &Sniffer) -> bool {
    let Some(header) = outline.header.filter(|_| !row.filled().any(|cell| is_number(cell) || is_wkt(cell))) else {
        return false;
    };
    let ends = outline.ends_of(row);
    let is_unnamed = ends == ["", ""] || ends == outline.ends_of(&header);
    if !sniffer.kind.holds_links() {
        let states_unit = |cell: &str| (cell.contains('%') && cell.len() < 4) || is_unit(cell);
        return (is_unnamed || row.filled().any(states_unit)) && !row.filled().any(sniffer.is_known);
    }
    let is_no_name = |cell: &str| {
        is_word_of(NAME_UNITS, cell)
            || cell.starts_with(['[', '(']) && !cell.contains(char::is_numeric)
            || !cell.contains(char::is_alphanumeric)
    };
    let is_isolated = || {
        let is_apart = outline.rows.len() > 2 && ends.iter().all(|end| outline.is_lone(row, end));
        is_apart && !ends.into_iter().all(sniffer.is_known)
    };
    is_unnamed || ((heads_numbers(outline, row) || ends.into_iter().all(is_no_name)) && is_isolated())
}

/// Whether it has a word beside its ends where the other rows have numbers. Capacities with levels are numbers too.
pub fn heads_numbers(outline: &Outline, row: &Row) -> bool {
    (0..row.len()).any(|column| {
        !outline.ends.contains(&column)
            && !row.text(column).starts_with(|c: char| c.is_ascii_digit())
            && word_over_numbers(row, &outline.rows, column)
    })
}

/// Every number that a cell can mean, since a total is told before the table's style of numbers is.
fn readings(cell: &str) -> Option<[f64; 2]> {
    let beside = |other: &str| number(&Style::ungrouped(cell, || Style::of([other].into_iter())));
    Some([beside("0.5")?, beside("0,5")?])
}

/// One column's numbers in some rows, by both readings of a mark.
#[derive(Clone, Copy, Default)]
struct Sum {
    values: [f64; 2],
    count: usize,
}

impl Sum {
    fn add(&mut self, cell: &str) {
        if let Some([first, second]) = readings(cell) {
            self.values = [self.values[0] + first, self.values[1] + second];
            self.count += 1;
        }
    }

    /// A single number is no sum.
    fn is(&self, cell: &str, as_mean: bool) -> bool {
        let divisor = if as_mean { self.count as f64 } else { 1.0 };
        let agrees =
            |(stated, sum): (f64, f64)| stated != 0.0 && (stated - sum / divisor).abs() <= ROUNDING * stated.abs();
        self.count > 1 && readings(cell).into_iter().flatten().zip(self.values).any(agrees)
    }
}

/// What the rows that are surely data add up to.
struct Data {
    rows: usize,
    names: usize,
    sums: Vec<Sum>,
    /// For each suspect: the sums since the suspect before it.
    subtotals: Vec<Vec<Sum>>,
}

impl Data {
    fn new(outline: &Outline, suspects: &[usize]) -> Self {
        let zeros = vec![Sum::default(); outline.names.len()];
        let mut data = Self { rows: 0, names: 0, sums: zeros.clone(), subtotals: Vec::new() };
        let mut names = FxHashSet::default();
        let mut running = zeros.clone();
        for (place, row) in outline.rows.iter().enumerate() {
            if suspects.get(data.subtotals.len()) == Some(&place) {
                data.subtotals.push(std::mem::replace(&mut running, zeros.clone()));
                continue;
            }
            data.rows += 1;
            names.extend(outline.ends_of(row));
            for (column, cell) in row.cells().enumerate().take(zeros.len()) {
                data.sums[column].add(cell);
                running[column].add(cell);
            }
        }
        Self { names: names.len(), ..data }
    }
}

/// The places of the rows that are no data, each with what it is.
fn totals_and_remarks(outline: &Outline, sniffer: &Sniffer) -> Vec<(usize, &'static str)> {
    let rows = &outline.rows;
    let must_be_known = matches!(sniffer.kind, Kind::Nodes | Kind::Supplies);
    let is_stranger = |row: &Row, end: &str| !(sniffer.is_known)(end) && outline.is_lone(row, end);
    let lacks_subject = |row: &Row| outline.ends_of(row).contains(&"");
    let is_odd = |row: &Row| {
        let subject = outline.ends_of(row)[0];
        let is_bare = row.len() == 1 && outline.names.len() > 1;
        lacks_subject(row) || ((is_bare || must_be_known) && !(sniffer.is_known)(subject))
    };
    let is_called_total = |row: &Row| {
        let first = RowMark::first_cell(row);
        let [source, target] = outline.ends_of(row);
        let joins_a_node = |end: &str| !is_number(end) && !end.is_empty() && !is_stranger(row, end);
        is_word_of(TOTALS, first)
            && !(sniffer.is_known)(first)
            && match first == source {
                true => source == target || !joins_a_node(target),
                false => is_stranger(row, source) || is_stranger(row, target),
            }
    };
    let tail = rows.iter().rev().take(HEADER_ROWS).take_while(|row| is_odd(row) || is_called_total(row)).count();
    let foot = rows.len() - tail;
    let is_suspect = |&place: &usize| place >= foot || lacks_subject(&rows[place]) || is_called_total(&rows[place]);
    let suspects = Vec::from_iter((0..rows.len()).filter(is_suspect).take(MOST_SUSPECTS));
    if suspects.is_empty() {
        return Vec::new();
    }

    let data = Data::new(outline, &suspects);
    let mut strays = Vec::new();
    let mut is_below_table = false;
    for (&place, subtotals) in suspects.iter().zip(&data.subtotals) {
        let row = &rows[place];
        let is_mean = is_word_of(MEANS, RowMark::first_cell(row));
        let figures = || (0..data.sums.len()).filter(|column| !outline.ends.contains(column));
        let has_sums =
            figures().any(|it| [data.sums[it], subtotals[it]].iter().any(|sum| sum.is(row.text(it), is_mean)));
        let is_count = |cell: &str| [data.rows, data.names].iter().any(|count| cell == count.to_string());
        let has_counts = row.filled().any(is_count) && (place >= foot || figures().all(|it| row.cell(it).is_none()));
        let lacks_figure =
            figures().any(|it| data.rows > 0 && data.sums[it].count == data.rows && row.cell(it).is_none());
        let fits = !is_odd(row) && !lacks_figure;
        let names_anything = || row.filled().any(|cell| !is_number(cell) && !is_stranger(row, cell));
        let says_total = || row.filled().flat_map(words).any(|word| is_word_of(TOTALS, &word));

        is_below_table |= place >= foot && place > 0 && row.line > rows[place - 1].line + 1;
        let is_outside = place >= foot || suspects.get(place) == Some(&place);
        let states_count = is_outside && is_word_of(COUNTS, RowMark::first_cell(row));
        let is_total = match is_called_total(row) {
            true => !fits || has_sums || has_counts || states_count,
            false => !fits && (has_sums || (place >= foot && says_total())) && !names_anything(),
        };
        let is_text = row.filled().count() == 1 && !row.filled().any(is_number);
        if is_total {
            strays.push((place, "a total or a count"));
            is_below_table |= place >= foot;
        } else if is_below_table && (is_text || outline.ends_of(row) == ["", ""]) && !names_anything() {
            strays.push((place, "a remark below the table"));
        }
    }
    strays
}

/// A line that starts with `#3` is data if `#3` is a name elsewhere, or if `3` would be unlike every other name.
fn restore_comments<'a>(outline: &mut Outline<'a>, comments: &[Row<'a>], sniffer: &mut Sniffer) {
    let top = outline.header.map_or(0, |header| header.line);
    let is_name = |name: &str| (sniffer.is_known)(name) || outline.uses(name) > 0;
    let starts_with_digit = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
    let has_numbered_rows = std::cell::LazyCell::new(|| outline.rows.iter().any(|row| starts_with_digit(row.text(0))));
    let is_shaped_as_data = |row: &Row| {
        let has_numbers_alike =
            |data: &Row| (1..data.len()).all(|it| !is_number(data.text(it)) || row.cell(it).is_none_or(is_number));
        outline.header.is_some_and(|header| row.width == header.width && row.len() > 1)
            && outline.rows.first().is_none_or(has_numbers_alike)
    };

    let mut restored = Vec::new();
    let mut doubted = None;
    for row in comments.iter().filter(|row| row.line > top && row.text(0).len() > 1) {
        let first = row.text(0);
        let ends = outline.ends_of(row);
        let bare = first.trim_start_matches(COMMENT_MARKS);
        if ends.contains(&"") || row.len() > outline.names.len() {
            continue;
        }
        if is_error_cell(first) || (outline.ends.contains(&0) && is_name(first)) || (sniffer.is_known)(first) {
            restored.push(*row);
        } else if !first.starts_with("# ") && !is_name(bare) {
            let fits = is_shaped_as_data(row);
            if fits && starts_with_digit(bare) && !*has_numbered_rows {
                restored.push(*row);
            } else if fits || ends.into_iter().any(is_name) {
                doubted.get_or_insert(row);
            }
        }
    }

    let noun = sniffer.kind.noun();
    if let Some(row) = doubted {
        let first = quoted(row.text(0));
        sniffer.note(format!("line {} is skipped as a comment; if it is a {noun}, put {first} in quotes", row.line));
    }
    if let Some(row) = restored.first() {
        let first = quoted(row.text(0));
        sniffer.note(format!("line {} is read as a {noun} and not a comment, though it starts with {first}", row.line));
        outline.add_rows(restored);
    }
}
