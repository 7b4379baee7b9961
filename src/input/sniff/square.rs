//! Adjacency and probability matrices, with or without labels.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ends::{self, Certainty};
use crate::error::{Error, Result};
use crate::formats::matrix_market::Entry;
use crate::formats::sheet::{HEADER_ROWS, Row, is_number, number, usual_width};
use crate::network::plain_id;

pub struct Square<'r, 'a> {
    rows: &'r [Row<'a>],
    /// The column of each row's first value.
    offset: usize,
    /// Of the rows, if they or the columns have any.
    labels: Option<Vec<&'a str>>,
    /// For each row, the place of its own column.
    column_of: Vec<usize>,
}

/// A cell's value, where 0 stands for every way to write "no link".
fn value(cell: &str) -> Option<f64> {
    match cell {
        "" | "0" | "-" | "–" | "—" | "." | "∞" | "NA" | "False" | "FALSE" | "false" => Some(0.0),
        "1" | "x" | "X" | "True" | "TRUE" | "true" => Some(1.0),
        _ => number(cell).map(|value| if value.is_finite() { value } else { 0.0 }),
    }
}

impl<'r, 'a> Square<'r, 'a> {
    fn new(rows: &'r [Row<'a>], offset: usize, labels: Option<Vec<&'a str>>) -> Option<Self> {
        let fits =
            |row: &Row| row.len() <= offset + rows.len() && row.cells().skip(offset).all(|cell| value(cell).is_some());
        let distinct = |labels: &Vec<&str>| FxHashSet::from_iter(labels).len() == rows.len() && !labels.contains(&"");
        (labels.iter().all(distinct) && rows.iter().all(fits)).then(|| Self {
            rows,
            offset,
            labels,
            column_of: (0..rows.len()).collect(),
        })
    }

    fn text(&self, row: usize, column: usize) -> &'a str {
        self.rows[row].text(self.offset + self.column_of[column])
    }

    fn value(&self, row: usize, column: usize) -> f64 {
        value(self.text(row, column)).unwrap_or(0.0)
    }

    fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let size = self.rows.len();
        (0..size).flat_map(move |row| (0..size).map(move |column| (row, column)))
    }

    /// Whether the numbers fit a matrix better than they do a list of arcs.
    fn is_plausible(&self) -> bool {
        let size = self.rows.len();
        if size < 3 {
            return false;
        }
        let is_no_arc = |row: usize| {
            let ends = [self.value(row, 0), self.value(row, 1)];
            ends[0] == ends[1] || ends.iter().any(|end| end.fract() != 0.0)
        };
        let is_no_list = size > 3 || (0..size).any(is_no_arc);
        let empty_diagonal = (0..size).all(|it| self.value(it, it) == 0.0);
        let symmetric = || self.places().all(|(row, column)| self.value(row, column) == self.value(column, row));
        let binary = || self.places().all(|(row, column)| [0.0, 1.0].contains(&self.value(row, column)));
        if is_no_list { empty_diagonal || symmetric() || binary() } else { empty_diagonal && symmetric() }
    }

    /// With the same labels above and at the left, in any order. R heads unnamed columns V1, V2.
    fn labelled(header: &Row<'a>, rows: &'r [Row<'a>], margin: usize) -> Option<Self> {
        let corner = header.len().checked_sub(rows.len()).filter(|corner| (margin..=margin + 1).contains(corner))?;
        let places: FxHashMap<_, _> = header.cells().skip(corner).map(plain_id).zip(0..).collect();
        let labels: Vec<_> = rows.iter().map(|row| row.text(margin)).collect();
        // The first row and column of a symmetric matrix agree too.
        let are_serial = labels.iter().zip(1..).all(|(label, place)| *label == place.to_string());
        if corner > margin
            && value(header.text(margin)).is_some()
            && header.cell(margin).is_some()
            && !are_serial
            && labels.iter().all(|label| is_number(label))
        {
            return None;
        }
        let place = |label: &&str| {
            let mut spellings = ["", "V", "X"].into_iter().map(|prefix| format!("{prefix}{}", plain_id(label)));
            spellings.find_map(|spelling| places.get(&*spelling).copied())
        };
        let column_of = labels.iter().map(place).collect::<Option<_>>()?;
        Some(Self { column_of, ..Self::new(rows, margin + 1, Some(labels))? })
    }

    fn starting_at(top: &Row<'a>, all: &'r [Row<'a>], told: bool) -> Option<Self> {
        let below = &all[1..];
        let margin = below.iter().map(Row::margin).min()?;
        let plausible = |square: &Self| told || square.is_plausible();
        let full = |rows: &[Row], offset: usize| rows.iter().all(|row| row.width as usize >= offset + rows.len());
        let named = |square: &Self| below.len() > 1 && square.labels.iter().flatten().any(|label| !is_number(label));
        let labelled = Self::labelled(top, below, margin).filter(|square| named(square) || plausible(square));
        let bare = || Self::new(all, margin, None).filter(|_| full(all, margin)).filter(plausible);
        let labelled_above = || {
            let is_header = ends::is_header(&top.names(), Certainty::Certain);
            let labels = Some(top.cells().skip(margin).collect::<Vec<_>>())
                .filter(|it| it.len() == below.len() && !is_header)?;
            Self::new(below, margin, Some(labels)).filter(|_| full(below, margin)).filter(plausible)
        };
        let labelled_left = || {
            let labels = all.iter().map(|row| row.text(margin)).collect();
            Self::new(all, margin + 1, Some(labels)).filter(|_| full(all, margin + 1)).filter(plausible)
        };
        labelled.or_else(bare).or_else(labelled_above).or_else(labelled_left)
    }

    /// The matrix that the rows are, below any titles.
    pub fn find(rows: &'r [Row<'a>], told: bool) -> Option<Self> {
        let widest = rows.iter().map(|row| row.width as usize).max()?;
        let usual = usual_width(rows);
        let titles = rows
            .iter()
            .take(HEADER_ROWS)
            .take_while(|row| row.filled().count() < usual.min(3) || !row.filled().any(is_number));
        let last_start = titles.count().min(rows.len().saturating_sub(2));
        let mut starts = (0..=last_start).filter(|start| rows.len() - start <= widest + 1);
        let under_header = |start: usize| start > 0 && ends::is_header(&rows[start - 1].names(), Certainty::Certain);
        starts.find_map(|start| {
            Self::starting_at(&rows[start], &rows[start..], told).filter(|_| told || !under_header(start))
        })
    }

    pub fn is_labelled(&self) -> bool {
        self.labels.is_some()
    }

    /// Without labels, they count from 1.
    pub fn node_ids(&self) -> impl Iterator<Item = Cow<'a, str>> {
        (0..self.rows.len()).map(|row| {
            self.labels.as_ref().map_or_else(|| (row + 1).to_string().into(), |labels| plain_id(labels[row]))
        })
    }

    /// Those that are not 0. `nodes` are the rows'.
    pub fn entries(&self, nodes: &[u32]) -> Vec<Entry<'a>> {
        let linked = self
            .places()
            .filter(|&(row, column)| row != column)
            .map(|(row, column)| (row, column, self.value(row, column)));
        let entry = |(row, column, value): (usize, usize, f64)| {
            let text = Some(self.text(row, column)).filter(|text| is_number(text)).unwrap_or("1");
            let value = if text.ends_with('%') { value / 100.0 } else { value };
            Entry { ends: [nodes[row], nodes[column]], value, text, line: self.rows[row].line }
        };
        linked.filter(|it| it.2 != 0.0).map(entry).collect()
    }
}

/// Rows that repeat the header's names down their side are a matrix, even if a cell or a row spoils it.
pub fn refuse_spoilt(rows: &[Row]) -> Result<()> {
    let Some((top, below)) = rows.split_first().filter(|it| it.0.filled().count() > 2) else { return Ok(()) };
    let labels: FxHashSet<_> = top.filled().filter(|label| !is_number(label)).collect();
    let sides: FxHashSet<_> = below.iter().take(2 * top.len()).map(|row| row.text(0)).collect();
    let is_labelled = labels.len() > 2 && labels.intersection(&sides).count() + 1 >= labels.len().max(4);
    let has_no_body = below.is_empty() && top.margin() > 0;
    if !(has_no_body || (is_labelled && below.len() <= top.len() + 1 && sides.len() == below.len())) {
        return Ok(());
    }
    let spoilt = below.iter().find(|row| row.cells().skip(1).any(|cell| value(cell).is_none()));
    Err(missing(spoilt.unwrap_or(top).line))
}

pub fn missing(line: usize) -> Error {
    let remedy = "give every node a row and a column of numbers, with the same labels on both or none";
    Error::new("the table is no square matrix", remedy).at_line(line)
}
