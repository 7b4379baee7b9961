//! Telling formats apart.

use std::path::Path;

use super::foreign::{foreign_text, not_read};
use super::gis::kml;
use super::opening::{opening, starts_with};
use super::{Format, dimacs, epanet, gml, json, matpower, networkx, sndlib, xml};
use crate::error::Result;

/// By content first, since extensions such as `.txt` and `.xml` say little and a pipe has none.
pub fn text_format(text: &str, path: &Path, names_columns: bool) -> Result<Format> {
    let start = text.trim_start();
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |it| it.1);
    if let Some((name, remedy)) = foreign_text(start, extension) {
        return Err(not_read(name, remedy).at_line(1));
    }
    Ok(match () {
        _ if kml::is_kml(start) => Format::Kml,
        _ if xml::is_xml(start) && sndlib::is_xml_network(start) => Format::Sndlib,
        _ if xml::is_xml(start) => Format::Graphml,
        _ if sndlib::is_native(start) => Format::Sndlib,
        _ if starts_with(start.trim_start_matches('%'), "MatrixMarket") => Format::Mtx,
        _ if opening(start).any(|line| starts_with(line, "<NUMBER OF ") || starts_with(line, "<END OF METADATA")) => {
            Format::Tntp
        }
        _ if epanet::is_epanet(start) => Format::Epanet,
        _ if json::is_json(start) => Format::Json,
        _ if dimacs::is_dimacs(start) => Format::Dimacs,
        _ if extension == "gml" || gml::is_gml(start) => Format::Gml,
        _ if extension == "m" || matpower::is_case(start) => Format::Matpower,
        _ if !names_columns && networkx::has_dictionaries(start) => Format::Networkx,
        _ if extension == "adjlist" => Format::Adjlist,
        _ => Format::Table,
    })
}
