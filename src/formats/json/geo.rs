//! GeoJSON (RFC 7946): lines are links, whose properties must name their ends, and points are nodes.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::values::{Object, Reader, cell, list, text};
use crate::error::{Error, Result};
use crate::formats::listed::{Course, Item, Listed, Listing, Nodes};
use crate::network::great_circle_km;
use crate::words::counted;

/// A position may have a height after its two coordinates.
type Position = Vec<f64>;

#[derive(Deserialize)]
#[serde(tag = "type", content = "coordinates")]
enum Shape {
    Point(Position),
    MultiPoint(Vec<Position>),
    LineString(Vec<Position>),
    MultiLineString(Vec<Vec<Position>>),
}

fn flat(position: &Position) -> Option<[f64; 2]> {
    position.first_chunk().copied()
}

fn is_degrees([x, y]: [f64; 2]) -> bool {
    x.abs() <= 360.0 && y.abs() <= 90.0
}

fn course(parts: &[Vec<Position>], is_geographic: bool) -> Option<Course> {
    let parts: Vec<Vec<_>> = parts.iter().map(|part| part.iter().map(flat).collect()).collect::<Option<_>>()?;
    let ends = [*parts.first()?.first()?, *parts.last()?.last()?];
    let steps = parts.iter().flat_map(|part| part.windows(2));
    let has_length = is_geographic && parts.iter().flatten().copied().all(is_degrees);
    Some(Course { ends, km: has_length.then(|| steps.map(|step| great_circle_km(step[0], step[1])).sum()) })
}

/// Gives a node its place, unless its properties do.
pub fn place(node: &mut Item, position: [f64; 2], is_geographic: bool) {
    let axes = if is_geographic && is_degrees(position) { ["lon", "lat"] } else { ["x", "y"] };
    axes.into_iter().zip(position).for_each(|(axis, value)| node.set(axis, value.to_string()));
}

pub fn read<'a>(reader: &Reader<'a>, features: &[&'a RawValue], crs: Option<&RawValue>) -> Result<Listed<'a>> {
    // The standard allows only degrees, but files from before it name another system.
    let is_geographic =
        crs.is_none_or(|it| ["null", "CRS84", "4326", "4258", "4269"].iter().any(|name| it.get().contains(name)));
    let mut points = Vec::new();
    let mut links = Vec::new();
    let mut others = 0;
    for &value in features {
        let line = reader.line(value);
        let feature = Object::of(value)
            .ok_or_else(|| Error::new("this is no GeoJSON feature", "export the layer again").at_line(line))?;
        let mut item = Item { line, ..Item::default() };
        let properties = feature.get("properties").and_then(Object::of).map(|it| it.0).unwrap_or_default();
        properties.into_iter().for_each(|(name, value)| item.set(name, cell(value)));
        item.attributes.extend(feature.get("id").map(|id| ("id".into(), text(id))));

        let geometry = feature.get("geometry").filter(|it| it.get() != "null");
        let parts = match geometry.map(|it| serde_json::from_str(it.get())) {
            None => Vec::new(),
            Some(Ok(Shape::LineString(part))) => vec![part],
            Some(Ok(Shape::MultiLineString(parts))) => parts,
            Some(Ok(shape)) => {
                let first = match &shape {
                    Shape::MultiPoint(positions) => positions.first(),
                    Shape::Point(position) => Some(position),
                    _ => None,
                };
                first.and_then(flat).into_iter().for_each(|position| place(&mut item, position, is_geographic));
                points.push(item);
                continue;
            }
            Some(Err(_))
                if geometry
                    .and_then(Object::of)
                    .and_then(|it| it.get("type"))
                    .is_some_and(|it| it.get().contains("Polygon")) =>
            {
                others += 1;
                continue;
            }
            Some(Err(cause)) => {
                let problem = format!("this geometry is no point, line or area: {cause}");
                return Err(Error::new(problem, "export the layer as lines and points").at_line(line));
            }
        };
        links.push(Item { course: course(&parts, is_geographic).map(Box::new), ..item });
    }
    if links.is_empty() {
        return Err(Error::new("this GeoJSON has no lines", "give the layer of the links").at_line(1));
    }
    let mut listed = Listed {
        listing: Listing::Unmarked,
        has_open_ends: true,
        ..Listed::new("GeoJSON", Nodes::Points(points), links)
    };
    listed.note_if(others > 0, format!("left out {}", counted(others, "area")));
    Ok(listed)
}

pub fn features<'a>(top: &Object<'a>) -> Option<Vec<&'a RawValue>> {
    top.get("features").and_then(list)
}

pub fn is_feature(value: &RawValue) -> bool {
    Object::of(value).is_some_and(|it| it.get("type").is_some_and(|kind| kind.get() == "\"Feature\""))
}
