//! Shapefiles, with their attributes and their projection. A record's number serves as its line.

use std::io::Cursor;

use shapefile::record::traits::HasXY;
use shapefile::{Shape as Stored, ShapeReader};

use super::dbf;
use super::layer::Layer;
use crate::error::{Error, Result};
use crate::formats::guard::without_panics;
use crate::formats::listed::{Item, Listed};
use crate::formats::shape::{Crs, Point, Shape};

/// The files of one layer.
#[derive(Clone, Default)]
pub struct Parts {
    pub name: String,
    pub shp: Vec<u8>,
    pub dbf: Option<Vec<u8>>,
    pub prj: Option<String>,
    pub cpg: Option<String>,
}

impl Parts {
    /// `beside` gives the file with another extension, if there is one.
    pub fn new(name: String, shp: Vec<u8>, beside: &mut dyn FnMut(&str) -> Result<Option<Vec<u8>>>) -> Result<Self> {
        let text = |bytes: Option<Vec<u8>>| bytes.map(|it| String::from_utf8_lossy(&it).into_owned());
        Ok(Self { name, shp, dbf: beside("dbf")?, prj: text(beside("prj")?), cpg: text(beside("cpg")?) })
    }
}

pub fn is_shapefile(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0, 0, 0x27, 0x0a])
}

/// From a `.prj` file's well-known text. The unit of a projection is its last one, before any for heights.
fn crs(projection: &str) -> Crs {
    let text = projection.to_uppercase();
    let flat = text.split("VERT_CS[").flat_map(|it| it.split("VERTCS[")).next().unwrap_or("");
    let unit = || flat.rsplit_once("UNIT[")?.1.split([',', ']']).nth(1)?.trim().parse().ok();
    match () {
        _ if ["AUXILIARY_SPHERE", "PSEUDO-MERCATOR", "PSEUDO_MERCATOR"].iter().any(|it| flat.contains(it)) => {
            Crs::WebMercator
        }
        _ if flat.contains("PROJCS[") || flat.contains("PROJCRS[") => {
            unit().filter(|metres: &f64| (1e-3..=1e4).contains(metres)).map_or(Crs::Unstated, Crs::Planar)
        }
        _ if flat.contains("GEOGCS[") || flat.contains("GEOGCRS[") => Crs::Degrees,
        _ => Crs::Unstated,
    }
}

fn flat(point: &impl HasXY) -> Point {
    [point.x(), point.y()]
}

fn shape(stored: &Stored) -> Shape {
    fn lines(parts: &[Vec<impl HasXY>]) -> Shape {
        Shape::lines(parts.iter().map(|part| part.iter().map(flat).collect()))
    }
    fn first(points: &[impl HasXY]) -> Shape {
        points.first().map_or(Shape::None, |point| Shape::point(flat(point)))
    }
    match stored {
        Stored::NullShape => Shape::None,
        Stored::Point(point) => Shape::point(flat(point)),
        Stored::PointM(point) => Shape::point(flat(point)),
        Stored::PointZ(point) => Shape::point(flat(point)),
        Stored::Multipoint(all) => first(all.points()),
        Stored::MultipointM(all) => first(all.points()),
        Stored::MultipointZ(all) => first(all.points()),
        Stored::Polyline(line) => lines(line.parts()),
        Stored::PolylineM(line) => lines(line.parts()),
        Stored::PolylineZ(line) => lines(line.parts()),
        Stored::Polygon(_) | Stored::PolygonM(_) | Stored::PolygonZ(_) | Stored::Multipatch(_) => Shape::Area,
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::new(
        format!("it is not a readable shapefile: {cause}"),
        "name the .shp file; if that is cut short, copy it again",
    )
}

fn add_features(parts: &Parts, layer: &mut Layer) -> Result<()> {
    let mut reader = ShapeReader::new(Cursor::new(&parts.shp)).map_err(damaged)?;
    let shapes = reader.iter_shapes().map(|stored| stored.map(|it| shape(&it)).map_err(damaged));
    let shapes = shapes.collect::<Result<Vec<_>>>()?;
    let Some(table) = &parts.dbf else {
        layer.notes.push("there is no .dbf file beside the shapefile, so its features have no attributes".to_owned());
        (1..).zip(shapes).for_each(|(line, shape)| layer.add(Item { line, ..Item::default() }, shape));
        return Ok(());
    };
    let dbf::Dbf { names, records } = dbf::read(table, parts.cpg.as_deref(), &mut layer.notes)?;
    if records.len() != shapes.len() {
        return Err(damaged(format!("it has {} shapes, but its .dbf has {} records", shapes.len(), records.len())));
    }
    for ((line, shape), cells) in (1..).zip(shapes).zip(records) {
        let Some(cells) = cells else { continue };
        // The first feature names every column. The others need no room for what is empty.
        let filled = names.iter().zip(cells).filter(|it| line == 1 || !it.1.is_empty());
        let attributes = filled.map(|(name, cell)| (name.clone().into(), cell.into())).collect();
        layer.add(Item { line, attributes, ..Item::default() }, shape);
    }
    Ok(())
}

/// Several layers become one, if they have one projection.
pub fn read(layers: &[&Parts]) -> Result<Listed<'static>> {
    let projection = |parts: &Parts| parts.prj.as_deref().map(str::trim).map(str::to_owned);
    if layers.windows(2).any(|pair| projection(pair[0]) != projection(pair[1])) {
        return Err(Error::new(
            "its layers have different projections",
            "give them one, as with ogr2ogr -t_srs EPSG:4326",
        ));
    }
    let mut layer = Layer::new(layers.first().and_then(|it| it.prj.as_deref()).map_or(Crs::Unstated, crs));
    for parts in layers {
        without_panics(|| add_features(parts, &mut layer))
            .unwrap_or_else(|| Err(damaged("its structure is damaged")))?;
    }
    Ok(layer.finish("shapefile"))
}

#[test]
fn a_projection_gives_its_unit() {
    let degrees = r#"GEOGCS["GCS_WGS_1984",UNIT["Degree",0.0174532925199433]]"#;
    assert_eq!(crs(degrees), Crs::Degrees);
    let feet =
        format!(r#"PROJCS["State Plane",{degrees},UNIT["Foot_US",0.3048006096012192]],VERTCS["h",UNIT["Meter",1.0]]"#);
    assert_eq!(crs(&feet), Crs::Planar(0.3048006096012192));
    assert_eq!(crs(&format!(r#"PROJCS["WGS_1984_Web_Mercator_Auxiliary_Sphere",{degrees}]"#)), Crs::WebMercator);
}
