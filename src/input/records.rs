//! Nodes and links with attributes that a program holds, read by the same rules as a file's.

use std::borrow::Cow;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::assembly::{Part, assemble};
use super::draft::Draft;
use super::sniff::ends;
use super::{ReadOptions, graph};
use crate::error::{Error, Result, quoted};
use crate::formats::listed::{Item, Listing};
use crate::network::{Network, composed};

/// A network that is not read yet. Attributes mean what the columns of a file mean.
///
/// ```
/// use bat_mcs::{ReadOptions, Records};
///
/// let mut records = Records::new("two sites");
/// let ends = ["north", "south"].map(|name| records.add_node(name, Vec::new()));
/// records.add_link(ends, vec![("availability".into(), "99.9%".into())]);
/// records.add_link(ends, vec![("status".into(), "out of service".into())]);
/// let (network, links) = records.read(&ReadOptions::default())?;
/// assert_eq!((network.arc_count(), links), (1, vec![0]));
/// # Ok::<(), bat_mcs::Error>(())
/// ```
pub struct Records {
    name: String,
    nodes: Vec<Item<'static>>,
    links: Vec<Item<'static>>,
    ends: Vec<[u32; 2]>,
    end_names: Option<[String; 2]>,
    /// Another pair of columns could be the ends.
    doubt: Option<String>,
    /// Whether every link is an arc of its own, as in a graph, or may be one direction of an arc, as in a table.
    pub is_graph: bool,
}

/// Names with their values.
type Attributes = Vec<(Cow<'static, str>, Cow<'static, str>)>;

impl Records {
    /// A graph with no nodes. Messages and pages use the name.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            nodes: Vec::new(),
            links: Vec::new(),
            ends: Vec::new(),
            end_names: None,
            doubt: None,
            is_graph: true,
        }
    }

    /// Returns the node's place, from 0. Nodes of one name stay apart: the later ones get a number in their ids.
    pub fn add_node(&mut self, name: &str, attributes: Attributes) -> usize {
        self.nodes.push(Item { attributes, ..Item::node(0, composed(name.trim()).into_owned()) });
        self.nodes.len() - 1
    }

    /// For links that are the rows of a table with these columns: which two are the ends, as for a file's header.
    /// The links' attributes may then include those two.
    pub fn find_ends(&mut self, columns: &[&str], options: &ReadOptions) -> Result<[usize; 2]> {
        let ends = ends::among_keys(columns, &[], options)?;
        self.end_names = Some(ends.map(|end| columns[end].to_owned()));
        let other = ends::candidates(columns).into_iter().find(|it| it.columns != ends && !options.names_ends());
        self.doubt = other.map(|other| {
            let [[a, b], [c, d]] = [ends, other.columns].map(|pair| pair.map(|end| quoted(columns[end])));
            format!("the ends are {a} and {b}, not {c} and {d}; ⟦source-column⟧ and ⟦target-column⟧ choose others")
        });
        Ok(ends)
    }

    /// Joins the nodes at two places.
    pub fn add_link(&mut self, ends: [usize; 2], attributes: Attributes) {
        self.ends.push(ends.map(|node| u32::try_from(node).unwrap_or(u32::MAX)));
        self.links.push(Item { line: self.links.len() + 1, attributes, ..Item::default() });
    }

    /// The network, and for each of its arcs the place of the link that it comes from.
    pub fn read(mut self, options: &ReadOptions) -> Result<(Network, Vec<usize>)> {
        if self.nodes.is_empty() || self.ends.as_flattened().iter().any(|&node| node as usize >= self.nodes.len()) {
            return Err(Error::new("the graph lacks nodes", "add a node for each end of a link"));
        }
        self.make_ids_unique();
        // The nodes' lines follow the links'.
        (self.links.len() + 1..).zip(&mut self.nodes).for_each(|(line, node)| node.line = line);
        let shown = Path::new(&self.name);
        let locate = |error: Error| error.by_subject(shown, |line| self.subject(line));
        let mut fill = |_: &Path, draft: &mut Draft| {
            draft.listing = if self.is_graph { Listing::Multigraph } else { Listing::Unmarked };
            draft.understood(&self.name);
            graph::build_with(&self.nodes, &self.links, self.end_names.as_ref(), draft, |link, _| {
                Ok(self.ends[link.line - 1])
            })
        };
        let mut origins = Vec::new();
        let part = Part { path: shown.to_owned(), options: options.clone() };
        let mut network =
            assemble(Network::new(), &[part], &mut fill, &mut |line| origins.push(line - 1)).map_err(locate)?;
        network.notes.retain(|note| !(self.is_graph && note.contains("parallel arc")));
        network.notes.extend(self.doubt.clone());
        network.missing = network.missing.map(locate);
        Ok((Network { name: self.name.clone(), ..network }, origins))
    }

    fn make_ids_unique(&mut self) {
        let mut taken = FxHashSet::with_capacity_and_hasher(self.nodes.len(), Default::default());
        let twins = Vec::from_iter((0..self.nodes.len()).filter(|&node| !taken.insert(&*self.nodes[node].ids[0])));
        let rename = |&node: &usize| {
            let mut id = format!("{} ({})", self.nodes[node].ids[0], node + 1).trim().to_owned();
            while taken.contains(&*id) {
                id.insert(id.len() - 1, '\'');
            }
            id
        };
        let ids: Vec<_> = twins.iter().map(rename).collect();
        twins.into_iter().zip(ids).for_each(|(node, id)| self.nodes[node].ids[0] = id.into());
    }

    fn subject(&self, line: usize) -> String {
        let id = |node: usize| quoted(&self.nodes[node].ids[0]);
        match self.ends.get(line - 1) {
            Some(&[u, v]) => format!("link {line}, {} – {}", id(u as usize), id(v as usize)),
            None => format!("the node {}", id(line - 1 - self.ends.len())),
        }
    }
}
