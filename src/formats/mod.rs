//! Bytes to a network: one decoder, then a file per format.

mod attributed;
mod columns;
pub mod decode;
mod draft;
mod ends;
mod gml;
mod graphml;
mod links;
mod matpower;
mod matrix;
pub mod node_file;
mod options;
mod repeats;
mod sndlib;
mod status;
mod table;
mod workbook;
mod xml;

use std::path::Path;

pub use options::{Format, Parallel, ReadOptions};

use crate::error::{Error, Result};
use crate::network::{Network, Terminals, families};
use draft::Draft;

impl Network {
    /// Reads an edge table, GML, GraphML, SNDlib or MATPOWER file. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let shown = if path == Path::new("-") { Path::new("standard input") } else { path };
        let mut network = parse(&decode::read_bytes(path)?, path, options).map_err(|error| error.in_file(shown))?;
        network.missing = network.missing.map(|error| error.in_file(shown));
        Ok(network)
    }
}

fn parse(bytes: &[u8], path: &Path, options: &ReadOptions) -> Result<Network> {
    let mut draft = Draft::new(options);
    let fixed = options.format.filter(|format| !format.is_layout());
    if fixed.map_or(workbook::is_workbook(bytes), |format| format == Format::Xlsx) {
        workbook::read(bytes, &mut draft)?;
        return draft.finish();
    }
    if !options.sheet.is_empty() {
        return Err(Error::new("it is no workbook, so it has no sheets", "leave out --sheet"));
    }
    let text = decode::text(bytes, &mut draft.network.notes)?;
    match options.format.unwrap_or_else(|| detect(&text, path)) {
        Format::Gml => gml::read(&text, &mut draft),
        Format::Graphml => graphml::read(&text, &mut draft),
        Format::Sndlib => sndlib::read(&text, &mut draft),
        Format::Matpower => matpower::read(&text, &mut draft),
        table_format => table::read(&table::text::sheet(&text, table_format, options)?, &mut draft),
    }?;
    draft.finish()
}

/// By content first, since extensions such as `.txt` and `.xml` say little and a pipe has none.
fn detect(text: &str, path: &Path) -> Format {
    let start = text.trim_start();
    let extension = path.extension().map(|it| it.to_string_lossy().to_lowercase()).unwrap_or_default();
    if xml::is_xml(start) {
        if sndlib::is_xml_network(start) { Format::Sndlib } else { Format::Graphml }
    } else if sndlib::is_native(start) {
        Format::Sndlib
    } else if extension == "gml" || gml::is_gml(start) {
        Format::Gml
    } else if extension == "m" || matpower::is_case(start) {
        Format::Matpower
    } else {
        Format::Table
    }
}

/// A network file, or else a generated family such as `grid 10`, which brings default terminals.
/// Set `probabilities_replaced` if the arcs' own probabilities will not be used.
pub fn open(spec: &Path, folder: &Path, options: &ReadOptions, probabilities_replaced: bool) -> Result<Opened> {
    let path = if spec == Path::new("-") { spec.to_owned() } else { folder.join(spec) };
    if let Some(family) = spec.to_str().filter(|_| !path.is_file()).and_then(families::generate) {
        return family.map(|family| Opened {
            name: family.name,
            network: family.network,
            far_pair: Some(family.far_pair),
        });
    }
    let network = Network::read(&path, &ReadOptions { probabilities_replaced, ..options.clone() })?;
    Ok(Opened { name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(), network, far_pair: None })
}

pub struct Opened {
    pub name: String,
    pub network: Network,
    pub far_pair: Option<Terminals>,
}
