//! The formats that are not read, each with a way to convert it.

use super::opening::{opening, starts_with};
use crate::error::{Error, Result};

const BY_NETWORKX: &str =
    "load it with networkx or igraph and save it with write_graphml, or list its links as source,target rows";
const BY_HAND: &str = "list its links as source,target rows, or export it as GraphML";

pub fn not_read(name: &str, remedy: &str) -> Error {
    Error::new(format!("it is {name}, which is not read"), remedy)
}

fn is_dot(text: &str) -> bool {
    let text = text.strip_prefix("/*").and_then(|rest| rest.split_once("*/")).map_or(text, |it| it.1);
    let mut lines = opening(text).filter(|line| !line.starts_with("//") && !line.starts_with('#'));
    let first = lines.next().unwrap_or("");
    let keyword = first.split([' ', '\t', '{']).next().unwrap_or("").to_lowercase();
    ["graph", "digraph", "strict"].contains(&&*keyword)
        && (first.contains('{') || lines.next().is_some_and(|it| it.starts_with('{')))
        && !first.contains("{'")
}

/// Nodes, a lone `#`, then links between those nodes.
fn is_tgf(text: &str) -> bool {
    let Some((nodes, links)) = text.split_once("\n#\n").filter(|it| !it.0.contains('#')) else { return false };
    let mut ids = rustc_hash::FxHashSet::default();
    let is_link = |ids: &rustc_hash::FxHashSet<_>, line: &str| {
        line.split_whitespace().take(2).filter(|id| ids.contains(id)).count() == 2
    };
    nodes.lines().filter_map(|line| line.split_whitespace().next()).all(|id| ids.insert(id))
        && opening(links).next().is_some()
        && opening(links).all(|line| is_link(&ids, line))
}

pub fn foreign_text(text: &str, extension: &str) -> Option<(&'static str, &'static str)> {
    let first = opening(text).find(|line| !line.starts_with(['%', '#'])).unwrap_or("");
    let has = |marks: &[&str]| opening(text).any(|line| marks.iter().any(|mark| starts_with(line, mark)));
    let root = |tag: &str| text.starts_with('<') && text[..text.floor_char_boundary(4000)].contains(tag);
    Some(match () {
        _ if is_dot(text) => ("a Graphviz DOT file", "convert it with Graphviz: gv2gml FILE > FILE.gml"),
        _ if has(&["*vertices", "*network"]) => ("a Pajek file", BY_NETWORKX),
        _ if root("<gexf") => {
            ("a GEXF file", "export it from Gephi as GraphML, or use networkx's read_gexf and write_graphml")
        }
        _ if root("XGMML") => ("an XGMML file", "export it from Cytoscape as GraphML"),
        _ if root("<network") && (root("network_v") || text.contains(" freespeed=")) => (
            "a MATSim network",
            "write its links as CSV with matsim-tools: matsim.read_network(FILE).links.to_csv(OUT)",
        ),
        _ if root("<osm") => ("an OpenStreetMap file", "load it with OSMnx and save it with save_graphml"),
        _ if root("<html") || root("<!DOCTYPE html") => {
            ("a web page", "download the raw file, and not the page that shows it")
        }
        _ if starts_with(first, "33D32945") || (has(&["SECTION Graph"]) && has(&["Nodes "])) => {
            ("a SteinLib STP file", "keep the links alone: awk '$1 == \"E\" { print $2 \",\" $3 }' FILE")
        }
        _ if extension == "tgf" || is_tgf(text) => {
            ("a Trivial Graph Format (TGF) file", "keep only the lines below the #")
        }
        _ if first == "LEDA.GRAPH" => ("a LEDA file", BY_NETWORKX),
        _ if first.eq_ignore_ascii_case("dl") || starts_with(first, "dl n=") || starts_with(first, "dl n =") => {
            ("a UCINET DL file", BY_NETWORKX)
        }
        _ if starts_with(first, "nodedef>") => ("a GDF file", "export it from Gephi as GraphML"),
        _ if first.starts_with("(tlp ") => ("a Tulip file", BY_HAND),
        _ if first == "@nodes" => ("a LEMON graph file", BY_HAND),
        _ if starts_with(first, "*node data") || starts_with(first, "*tie data") => ("a VNA file", BY_HAND),
        _ if first.starts_with(">>graph6") || first.starts_with(">>sparse6") || ["g6", "s6"].contains(&extension) => {
            ("a graph6 file", BY_NETWORKX)
        }
        _ if extension == "lgl" => ("an LGL file", BY_NETWORKX),
        _ if extension == "sif" => ("a Cytoscape SIF file", "export it from Cytoscape as GraphML"),
        _ if has(&["NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "EDGE_DATA_SECTION"]) => ("a TSPLIB file", BY_HAND),
        _ if has(&["BUS DATA FOLLOWS"]) => ("an IEEE common data format file", "convert it with MATPOWER's cdf2mpc"),
        _ if extension == "raw" && first.contains('/') || has(&["0 / END OF BUS DATA"]) => {
            ("a PSS/E raw file", "convert it with MATPOWER's psse2mpc")
        }
        _ if has(&["[CONDUITS]"]) => ("a SWMM file", BY_HAND),
        _ if has(&["new circuit.", "new line."]) => ("an OpenDSS script", BY_HAND),
        _ if ["yaml", "yml"].contains(&extension) => {
            ("a YAML file", "convert it to JSON, or list its links as source,target rows")
        }
        _ if starts_with(first, "version https://git-lfs") => {
            ("a Git LFS pointer", "fetch the file itself with git lfs pull")
        }
        _ => return None,
    })
}

pub fn refuse_binaries(bytes: &[u8]) -> Result<()> {
    let (name, remedy) = match bytes {
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..]
        | [0xfd, b'7', b'z', b'X', b'Z', ..]
        | [0x28, 0xb5, 0x2f, 0xfd, ..]
        | [b'7', b'z', 0xbc, 0xaf, ..]
        | [0x1f, 0x8b, ..] => ("compressed other than once with gzip", "unpack it first"),
        _ if bytes.get(257..262) == Some(b"ustar") => ("a tar archive", "unpack it, and name the file inside"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => ("UTF-32 text", "save it as UTF-8"),
        [0x03 | 0x04 | 0x30..=0x32 | 0x83 | 0x8b | 0xf5, _, 1..=12, 1..=31, _, _, _, _, _, _, _, _, 0, 0, ..] => {
            ("a DBF table, as a shapefile has", "name the .shp file beside it, or convert it with ogr2ogr -f CSV")
        }
        [b'C', b'D', b'F', 1 | 2 | 5, ..] | [0x89, b'H', b'D', b'F', ..] => {
            ("a NetCDF or HDF5 file", "write its tables as CSV; PyPSA does that with export_to_csv_folder")
        }
        [0x80, 2..=5, ..] => ("a Python pickle", BY_NETWORKX),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => ("a numpy array", "write it as text, with numpy.savetxt"),
        _ if bytes.starts_with(b"MATLAB ") && bytes.get(10..19) == Some(b" MAT-file") => {
            ("a MATLAB .mat file", "write it as text, with MATPOWER's savecase or with writematrix")
        }
        _ if bytes.starts_with(b"PAR1\x15") => ("a Parquet file", "write it as CSV"),
        _ if bytes.starts_with(b"SQLite format 3\0") => (
            "an SQLite database or a GeoPackage",
            "convert its layer with: ogr2ogr -t_srs EPSG:4326 OUT.geojson FILE.gpkg LAYER",
        ),
        _ if bytes.starts_with(b"%PDF-") => ("a PDF file", "copy its table of links into a CSV file"),
        _ => return Ok(()),
    };
    Err(not_read(name, remedy))
}
