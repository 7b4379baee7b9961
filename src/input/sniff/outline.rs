//! A table while its rows are sorted out.

use std::cell::{Cell, OnceCell};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::formats::sheet::Row;
use crate::input::plan::{RowMark, RowPlan};

/// After so many searches through the rows, counting every name is quicker.
const MOST_SEARCHES: u32 = 6;

pub struct Outline<'a> {
    /// Empty strings where there is no header.
    pub names: Vec<&'a str>,
    /// The columns that say what a row is about: a link's ends, or the one column of another table twice.
    pub ends: [usize; 2],
    /// Those that are taken for data so far.
    pub rows: Vec<Row<'a>>,
    pub header: Option<Row<'a>>,
    /// The rows above the table.
    pub titles: usize,
    /// The column of the dashes or arrows between the ends.
    pub arrows: Option<usize>,
    pub has_row_names: bool,
    pub units: Option<Row<'a>>,
    pub skipped: Vec<Row<'a>>,
    /// Data that start as a comment does.
    pub restored: Vec<Row<'a>>,
    uses: OnceCell<FxHashMap<&'a str, u32>>,
    searches: Cell<u32>,
}

impl<'a> Outline<'a> {
    pub fn new(names: Vec<&'a str>, ends: [usize; 2], rows: Vec<Row<'a>>, titles: usize) -> Self {
        Self {
            names,
            ends,
            rows,
            header: None,
            titles,
            arrows: None,
            has_row_names: false,
            units: None,
            skipped: Vec::new(),
            restored: Vec::new(),
            uses: OnceCell::new(),
            searches: Cell::new(0),
        }
    }

    /// With the header at this `place` among the rows.
    pub fn headed(rows: &[Row<'a>], place: usize, ends: [usize; 2]) -> Self {
        let header = rows[place];
        let below = rows[place + 1..].iter().filter(|row| !row.repeats(&header)).copied().collect();
        Self { header: Some(header), ..Self::new(header.names(), ends, below, place) }
    }

    pub fn ends_of<'r>(&self, row: &Row<'r>) -> [&'r str; 2] {
        self.ends.map(|column| row.text(column))
    }

    /// How often the name is an end. It is exact up to 3.
    pub fn uses(&self, name: &str) -> u32 {
        let ends = || self.rows.iter().flat_map(|row| self.ends_of(row));
        if self.searches.replace(self.searches.get().saturating_add(1)) < MOST_SEARCHES {
            return ends().filter(|&end| end == name).take(3).count() as u32;
        }
        let count = || {
            let mut uses = FxHashMap::default();
            ends().for_each(|end| *uses.entry(end).or_default() += 1);
            uses
        };
        self.uses.get_or_init(count).get(name).copied().unwrap_or(0)
    }

    /// Whether no other row has this end of `row`.
    pub fn is_lone(&self, row: &Row, end: &str) -> bool {
        end.is_empty() || self.uses(end) == self.ends_of(row).into_iter().filter(|&own| own == end).count() as u32
    }

    /// `places` are in rising order.
    pub fn take_out(&mut self, places: &[usize]) -> Vec<Row<'a>> {
        if places.is_empty() {
            return Vec::new();
        }
        self.uses.take();
        let mut all = 0..;
        self.rows.extract_if(.., |_| all.next().is_some_and(|place| places.binary_search(&place).is_ok())).collect()
    }

    pub fn add_rows(&mut self, restored: Vec<Row<'a>>) {
        self.uses.take();
        self.rows.extend(&restored);
        self.rows.sort_by_key(|row| row.line);
        self.restored = restored;
    }

    /// Spaces in a header's names would shift them against their columns.
    pub fn refuse_split_header(&self) -> Result<()> {
        match self.header {
            Some(header)
                if self.ends != [0, 1]
                    && self.rows.iter().all(|row| row.len() < header.len())
                    && !self.rows.is_empty() =>
            {
                let remedy = "put each name with a space in \"quotes\", or part the cells with commas or tabs";
                Err(Error::new("the header has more words than the rows have cells", remedy).at_line(header.line))
            }
            _ => Ok(()),
        }
    }

    /// `comments` are the sheet's.
    pub fn plan(&self, comments: &[Row]) -> RowPlan {
        let is_restored = |row: &&Row| self.restored.binary_search_by_key(&row.line, |it| it.line).is_ok();
        let first = self.rows.first().into_iter().chain(&self.restored).map(|row| row.line).min();
        RowPlan {
            header_row: self.header.map(|row| row.line),
            units_row: self.units.map(|row| row.line),
            first_row: first.filter(|_| self.header.is_none() && self.titles > 0),
            has_row_names: self.has_row_names,
            skip_rows: marks(&self.skipped, &mut self.rows.iter()),
            data_rows: marks(&self.restored, &mut comments.iter().filter(|row| !is_restored(row))),
            ..RowPlan::default()
        }
    }
}

/// Marks that pick the `chosen` rows, and none of the `others`.
fn marks(chosen: &[Row], others: &mut dyn Iterator<Item = &Row>) -> Vec<RowMark> {
    if chosen.is_empty() {
        return Vec::new();
    }
    let mut own = FxHashSet::from_iter(chosen.iter().map(RowMark::first_cell));
    // A number may well start a later row of data.
    own.retain(|cell| !cell.starts_with(|c: char| c.is_ascii_digit()));
    others.for_each(|row| _ = own.remove(RowMark::first_cell(row)));
    let mark = |row: &Row| match RowMark::first_cell(row) {
        cell if own.contains(cell) => RowMark::FirstCell(cell.to_owned()),
        _ => RowMark::Line(row.line),
    };
    let mut seen = FxHashSet::default();
    chosen.iter().map(mark).filter(|mark| seen.insert(mark.clone())).collect()
}
