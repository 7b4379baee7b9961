//! Bytes to a network: one decoder, then a file per format.

mod attributed;
mod columns;
pub mod decode;
#[cfg(test)]
mod dialects;
mod dimacs;
mod draft;
mod ends;
mod epanet;
mod gml;
mod graphml;
mod json;
mod links;
mod matpower;
mod matrix;
mod matrix_market;
mod networkx;
pub mod node_file;
mod options;
mod recognise;
mod repeats;
mod sndlib;
mod status;
mod table;
mod tntp;
mod workbook;
mod xml;

use std::path::Path;

use draft::Draft;
pub use options::{Format, Parallel, ReadOptions};

use crate::error::{Error, Result};
use crate::network::{Network, Terminals, families};

impl Network {
    /// Reads a file in any [`Format`], which may be packed with gzip. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let shown = if path == Path::new("-") { Path::new("standard input") } else { path };
        let mut network = parse(&decode::read_bytes(path)?, path, options).map_err(|error| error.in_file(shown))?;
        network.missing = network.missing.map(|error| error.in_file(shown));
        Ok(network)
    }
}

pub(crate) fn parse(bytes: &[u8], path: &Path, options: &ReadOptions) -> Result<Network> {
    let (bytes, mut draft) = (&*decode::unpacked(bytes)?, Draft::new(options));
    let fixed = options.format.filter(|format| !format.is_layout());
    if fixed.map_or(workbook::is_workbook(bytes), |format| format == Format::Xlsx) {
        workbook::read(bytes, &mut draft)?;
        return draft.finish();
    }
    if !options.sheet.is_empty() {
        return Err(Error::new("it is no workbook, so it has no sheets", "leave out --sheet"));
    }
    let text = decode::text(bytes, &mut draft.network.notes)?;
    let format = match (options.format, recognise::text_format(&text, path, options)) {
        // A user's word for a table's separator does not make a table of a file that is none.
        (Some(Format::Table | Format::Csv | Format::Tsv | Format::Edgelist), Ok(Format::Networkx)) => Format::Networkx,
        (Some(format), _) => format,
        (None, recognised) => recognised?,
    };
    let told = ReadOptions { format: Some(format), ..options.clone() };
    draft.options = &told;
    refuse_unused(format, options)?;
    match format {
        Format::Json => json::read(&text, &mut draft),
        Format::Networkx => networkx::read(&text, &mut draft),
        Format::Mtx => matrix_market::read(&text, &mut draft),
        Format::Dimacs => dimacs::read(&text, &mut draft),
        Format::Tntp => tntp::read(&text, &mut draft),
        Format::Epanet => epanet::read(&text, &mut draft),
        Format::Gml => gml::read(&text, &mut draft),
        Format::Graphml => graphml::read(&text, &mut draft),
        Format::Sndlib => sndlib::read(&text, &mut draft),
        Format::Matpower => matpower::read(&text, &mut draft),
        table_format => table::read(&table::text::sheet(&text, table_format, options)?, &mut draft),
    }?;
    draft.finish()
}

fn refuse_unused(format: Format, options: &ReadOptions) -> Result<()> {
    if (options.header || options.keep_rows) && !format.is_table() {
        let problem = format!("its format is {}, which has no rows to doubt", crate::words::name_of(format));
        return Err(Error::new(problem, "leave out --header and --keep-rows"));
    }
    Ok(())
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
    let far_pair = network.own_terminals.clone();
    Ok(Opened { name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(), network, far_pair })
}

pub struct Opened {
    pub name: String,
    pub network: Network,
    pub far_pair: Option<Terminals>,
}
