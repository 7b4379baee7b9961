//! The order in which a network's tables are read and joined.

use std::path::{Path, PathBuf};

use super::ReadOptions;
use super::cells::Joinable;
use super::draft::Draft;
use super::plan::Kind;
use super::side::table::{More, Source};
use super::side::{groups, nodes};
use crate::error::{Error, Result};
use crate::network::Network;

/// A table of links, by the name that errors give it.
pub struct Part {
    pub path: PathBuf,
    pub options: ReadOptions,
}

impl Part {
    fn shown(&self) -> &Path {
        if self.path == Path::new("-") { Path::new("standard input") } else { &self.path }
    }
}

/// The table of `--link-file`, if there is one.
pub fn link_data(options: &ReadOptions) -> Result<Option<Source>> {
    let own = ReadOptions { link_key: options.link_key.clone(), ..options.of_side(Kind::LinkData) };
    options.link_file.as_ref().map(|path| Source::load(Kind::LinkData, path, own)).transpose()
}

/// Adds the links that `fill` finds for each part to `network`, and then what the first part's options say of the
/// nodes and groups. Tells `on_arc` the line of each arc.
pub fn assemble(
    network: Network,
    parts: &[Part],
    fill: &mut dyn FnMut(&Path, &mut Draft) -> Result<()>,
    on_arc: &mut dyn FnMut(usize),
) -> Result<Network> {
    let first = &parts[0].options;
    parts.iter().try_for_each(|part| refuse_contradictions(&part.options))?;
    let node_table = nodes::load(first)?;
    let survey = node_table.as_ref().map(|table| nodes::survey(table, None)).transpose()?.unwrap_or_default();

    let mut memberships = Vec::new();
    let read_links = |data: Option<&Joinable>| {
        let mut network = network;
        for part in parts {
            let mut draft = Draft::new(Kind::Links, &part.options, &part.path, network, &survey);
            draft.link_data = data;
            let filled = fill(&part.path, &mut draft).and_then(|()| draft.finish(on_arc));
            let (grown, named) = filled.map_err(|error| error.in_file(part.shown()))?;
            network = grown;
            network.missing = network.missing.map(|error| error.in_file(part.shown()));
            memberships.push((part.shown(), named));
        }
        Ok(network)
    };
    let mut network = Source::joined(link_data(first)?.as_ref(), read_links)?;

    let of_nodes = nodes::apply(&mut network, node_table.as_ref(), &More::default(), first)?;
    memberships.extend(node_table.as_ref().map(|table| (&*table.path, of_nodes)));
    groups::apply(&mut network, &memberships, &parts[0].path, first)?;
    Ok(network)
}

fn refuse_contradictions(options: &ReadOptions) -> Result<()> {
    let lacking =
        |option: &str, needed: &str| Err(Error::new(format!("{option} needs {needed}"), "give both, or neither"));
    match options {
        ReadOptions { directed: true, undirected: true, .. } => {
            Err(Error::new("⟦directed true⟧ and ⟦undirected true⟧ contradict each other", "give one of them"))
        }
        ReadOptions { link_key: Some(_), link_file: None, .. } => lacking("⟦link-key⟧", "⟦link-file⟧"),
        ReadOptions { node_column: Some(_), node_file: None, .. } => lacking("⟦node-column⟧", "⟦node-file⟧"),
        _ => Ok(()),
    }
}
