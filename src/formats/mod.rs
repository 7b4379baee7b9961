//! Bytes to a network: one decoder, then a file per format.

mod attributed;
mod candidate_file;
mod capacities;
mod columns;
mod complete;
pub mod decode;
#[cfg(test)]
mod dialects;
mod dimacs;
mod dispatch;
mod draft;
mod ends;
mod epanet;
mod gml;
mod graphml;
pub mod group_file;
mod json;
mod link;
mod links;
mod matpower;
mod matrix;
mod matrix_market;
mod networkx;
pub mod node_file;
mod options;
pub mod rates;
mod recognise;
mod records;
mod repeats;
mod side_table;
mod sndlib;
mod status;
mod table;
mod tntp;
mod units;
mod workbook;
mod xls;
mod xml;

use std::path::Path;

use draft::Draft;
pub use options::{Format, Parallel, ReadOptions};
pub use records::Records;

use crate::error::Result;
use crate::formats::attributed::Item;
use crate::formats::complete::complete;
use crate::formats::dispatch::read_into;
use crate::formats::link::Membership;
use crate::formats::links::LinkColumns;
use crate::network::{Network, families};

impl Network {
    /// Reads a file in any [`Format`], which may be packed with gzip. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let shown = if path == Path::new("-") { Path::new("standard input") } else { path };
        let parsed = parse(&decode::read_bytes(path)?, path, options).map_err(|error| error.in_file(shown))?;
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, ..complete(parsed, shown, options)? })
    }

    /// As [`read`](Self::read), or else generates a family such as `grid 10`, `complete 12`, `cube 7` or
    /// `dodecahedron`. Its nodes count from 0, and its arcs have no probabilities yet.
    ///
    /// ```
    /// let cube = bat_mcs::Network::open("cube 3", &Default::default())?;
    /// assert_eq!((cube.node_count(), cube.arc_count()), (8, 12));
    /// # Ok::<(), bat_mcs::Error>(())
    /// ```
    pub fn open(spec: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        open(spec.as_ref(), Path::new(""), options)
    }
}

pub(crate) fn parse(bytes: &[u8], path: &Path, options: &ReadOptions) -> Result<(Network, Vec<Membership>)> {
    let mut draft = Draft::new(options);
    read_into(bytes, path, &mut draft)?;
    draft.finish()
}

/// A file in `folder`, or else a generated family.
pub fn open(spec: &Path, folder: &Path, options: &ReadOptions) -> Result<Network> {
    let path = if spec == Path::new("-") { spec.to_owned() } else { folder.join(spec) };
    let Some(family) = spec.to_str().filter(|_| !path.is_file()).and_then(families::generate) else {
        return Network::read(&path, options);
    };
    let mut network = family?;
    let missing = network.missing.take();
    if options.describes_links() {
        let (ends, name) = (std::mem::take(&mut network.ends), network.name.clone());
        let mut draft = Draft::new(options);
        draft.network = Network { probabilities: Vec::new(), ..network };
        let columns = LinkColumns::new(&[], &[Item::default()], None, &mut draft).map_err(|it| it.about(&name))?;
        ends.into_iter()
            .try_for_each(|[u, v]| columns.add(&Item::default(), [u.min(v), u.max(v)], None, &mut draft))?;
        network = Network { read_as: None, ..draft.finish()?.0 };
        network.missing = network
            .missing
            .filter(|_| options.mtbf.is_some() || options.rate_per_km.is_some())
            .map(|it| it.without_line().about(&name));
    }
    let network = complete((network, Vec::new()), spec, options)?;
    Ok(Network { missing: network.missing.clone().or(missing), ..network })
}
