//! Columns that say where a node is, and what it is called.

use super::geometry::Geometry;
use crate::ReadOptions;
use crate::error::Result;
use crate::formats::shape::{Crs, Shape};
use crate::formats::sheet::number;
use crate::input::cells::Table;
use crate::input::plan::Role;
use crate::network::{Node, composed};

pub struct PlaceColumns {
    /// Each pair of columns, and whether it is in degrees. The first that a row fills counts.
    axes: Vec<([usize; 2], bool)>,
    labels: Vec<usize>,
    geometry: Option<Geometry>,
}

impl PlaceColumns {
    /// `crs` is that of the rows' own shapes, if they have any.
    pub fn new(table: &Table, crs: Crs, options: &ReadOptions) -> Result<Self> {
        let columns = &table.columns;
        let pairs =
            |x: Role, y: Role| columns.all(x).zip(columns.all(y)).map(move |pair| (pair.into(), x == Role::Longitude));
        let axes: Vec<([usize; 2], bool)> =
            pairs(Role::Longitude, Role::Latitude).chain(pairs(Role::X, Role::Y)).collect();
        axes.iter().flat_map(|it| it.0).for_each(|column| table.claim(column, "position"));
        table.claim_all(&[Role::Label]);
        Ok(Self { axes, labels: columns.all(Role::Label).collect(), geometry: Geometry::new(table, crs, options)? })
    }

    /// Also whether it is a longitude and a latitude.
    pub fn position(&self, table: &Table, row: usize) -> Option<([f64; 2], bool)> {
        let value = |column| number(table.cell(row, column)?).filter(|value| value.abs() < 1e15);
        let stated = |&([x, y], in_degrees): &([usize; 2], bool)| {
            Some(([value(x)?, value(y)?], in_degrees && value(y)?.abs() <= 90.0))
        };
        self.axes.iter().find_map(stated).or_else(|| self.point(table, row))
    }

    /// The same by its shape alone.
    pub fn point(&self, table: &Table, row: usize) -> Option<([f64; 2], bool)> {
        let geometry = self.geometry.as_ref()?;
        let &Shape::Point(point) = geometry.shape(table, row) else { return None };
        Some((point, geometry.is_geographic()))
    }

    /// Leaves the node what the row does not give.
    pub fn apply(&self, table: &Table, row: usize, node: &mut Node) {
        if let Some(label) = self.labels.iter().find_map(|&column| table.cell(row, column)) {
            node.label = Some(composed(label).into_owned());
        }
        if let Some((position, is_geographic)) = self.position(table, row) {
            (node.position, node.is_geographic) = (Some(position), is_geographic);
        }
    }
}
