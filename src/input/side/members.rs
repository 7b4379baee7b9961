//! Columns that name a part of the network: a link by its ends, or a node.

use crate::error::{Result, quoted};
use crate::input::cells::Table;
use crate::input::plan::Role;
use crate::network::Adjacency;
use crate::{Component, Error, Network};

/// What may part the names in a cell, the surest first.
const SEPARATORS: [&[char]; 2] = [&[';'], &[',', '|', '/', '+', '\n']];

/// The names in a cell. It is split only as far as that turns a name that is unknown into ones that are known.
pub fn names_in<'a>(cell: &'a str, is_known: &dyn Fn(&str) -> bool) -> Vec<&'a str> {
    let split =
        |text: &'a str, marks: &[char]| Vec::from_iter(text.split(marks).map(str::trim).filter(|it| !it.is_empty()));
    if !SEPARATORS.iter().any(|marks| cell.contains(*marks)) || is_known(cell) {
        return vec![cell];
    }
    let pieces = |name: &'a str| {
        let by = |mark: &char| Some(split(name, &[*mark])).filter(|parts| parts.iter().all(|part| is_known(part)));
        if is_known(name) { vec![name] } else { SEPARATORS[1].iter().find_map(by).unwrap_or(vec![name]) }
    };
    split(cell, SEPARATORS[0]).into_iter().flat_map(pieces).collect()
}

pub struct Members<'a> {
    network: &'a Network,
    adjacency: Adjacency,
    ends: Option<[usize; 2]>,
    node: Option<usize>,
}

impl<'a> Members<'a> {
    pub fn new(table: &Table, network: &'a Network) -> Self {
        table.claim_all(&[Role::Source, Role::Target, Role::Node]);
        let adjacency = Adjacency::new(network.node_count(), &network.ends);
        Self { network, adjacency, ends: table.columns.ends(), node: table.columns.index(Role::Node) }
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_none() && self.node.is_none()
    }

    /// Every arc between the row's ends, and its nodes.
    pub fn read(&self, table: &Table, row: usize) -> Result<Vec<Component>> {
        let mut members = match self.ends.map(|columns| columns.map(|column| table.cell(row, column))) {
            Some([Some(source), Some(target)]) => self.arcs_between(source, target)?,
            Some([None, None]) | None => Vec::new(),
            Some(_) => {
                let remedy = "give both ends, or put a node in the column node";
                return Err(Error::new("this row has only one end of a link", remedy));
            }
        };
        let cell = self.node.and_then(|column| table.cell(row, column));
        for name in cell.into_iter().flat_map(|cell| names_in(cell, &|name| self.network.has_node(name))) {
            members.push(Component::Node(self.network.find(name)? as usize));
        }
        Ok(members)
    }

    fn arcs_between(&self, source: &str, target: &str) -> Result<Vec<Component>> {
        let to = self.network.find(target)?;
        let links = self.adjacency.of(self.network.find(source)?).iter().filter(|link| link.0 == to);
        let arcs = Vec::from_iter(links.map(|link| Component::Arc(link.1 as usize)));
        let problem = || format!("no arc joins {} and {}", quoted(source), quoted(target));
        Some(arcs)
            .filter(|it| !it.is_empty())
            .ok_or_else(|| Error::new(problem(), "correct the ends, or delete the row"))
    }
}
