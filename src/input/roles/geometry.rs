//! The shapes of a table's rows: a layer's own, or those in a column of well-known text.

use crate::ReadOptions;
use crate::error::Result;
use crate::formats::gis::wkt;
use crate::formats::shape::{Crs, Shape, could_be_degrees};
use crate::input::cells::Table;
use crate::input::plan::Role;
use crate::input::scale::Scale;
use crate::input::sniff;

pub struct Geometry {
    /// Empty if the rows have their own.
    parsed: Vec<Shape>,
    /// `None` if the coordinates cannot be measured.
    pub scale: Option<Scale>,
    /// A note, if that is a guess.
    guess: Option<String>,
}

impl Geometry {
    /// `None` if the table has no shapes. `crs` is that of a layer's own.
    pub fn new(table: &Table, crs: Crs, options: &ReadOptions) -> Result<Option<Self>> {
        let mut geometry = Self { parsed: Vec::new(), scale: None, guess: None };
        let mut crs = crs;
        if table.rows().next().is_none_or(|row| table.record(row).shape().is_none()) {
            let Some(column) = table.columns.index(Role::Geometry) else { return Ok(None) };
            table.claim(column, "geometry");
            geometry.parsed =
                table.rows().map(|row| table.cell(row, column).map(wkt::shape).unwrap_or_default()).collect();
            crs = table.cells(column).next().map(|it| wkt::crs(it.1)).unwrap_or_default();
        }
        let shapes = table.rows().map(|row| geometry.own_shape(table, row));
        let (scale, guess) = sniff::drawing::scale(crs, shapes, options)?;
        Ok(Some(Self { scale, guess, ..geometry }))
    }

    fn own_shape<'a>(&'a self, table: &Table<'a>, row: usize) -> &'a Shape {
        self.parsed.get(row).or_else(|| table.record(row).shape()).unwrap_or(&Shape::None)
    }

    /// One that lies off the globe counts as none.
    pub fn shape<'a>(&'a self, table: &Table<'a>, row: usize) -> &'a Shape {
        let shape = self.own_shape(table, row);
        if self.is_geographic() && !shape.points().all(could_be_degrees) { &Shape::None } else { shape }
    }

    pub fn is_geographic(&self) -> bool {
        self.scale == Some(Scale::Degrees)
    }

    pub fn km(&self, table: &Table, row: usize) -> Option<f64> {
        self.scale?.km_along(self.shape(table, row))
    }

    /// For when distances are measured.
    pub fn note_on_scale(&self) -> Option<String> {
        self.guess.clone()
    }
}
