//! Nodes and edges with named attributes, as GML and GraphML have them.

use std::borrow::Cow;

use super::columns::{self, ProbabilityColumn};
use super::draft::{Draft, Link};
use crate::error::{Error, Result, quoted};
use crate::network::composed;

/// A node or an edge.
#[derive(Default)]
pub struct Item<'a> {
    pub line: usize,
    /// A node's id comes first; an edge has both.
    pub ids: [Cow<'a, str>; 2],
    pub directed: bool,
    /// The first of a name counts.
    pub attributes: Vec<(&'a str, Cow<'a, str>)>,
}

impl Item<'_> {
    pub fn get(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    fn position(&self) -> Option<[f64; 2]> {
        let number = |name| self.get(name)?.parse().ok().filter(|value: &f64| value.abs() < 1e15);
        let names = [("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("x", "y")];
        names.into_iter().find_map(|(x, y)| Some([number(x)?, number(y)?]))
    }
}

fn attribute_names<'a>(items: &[Item<'a>]) -> Vec<&'a str> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut names: Vec<_> = items
        .iter()
        .flat_map(|item| &item.attributes)
        .map(|&(name, _)| name)
        .filter(|&name| seen.insert(name))
        .collect();
    let mut seen = rustc_hash::FxHashSet::default();
    names.retain(|name| seen.insert(name.to_ascii_lowercase()));
    names
}

pub fn build(nodes: &[Item], edges: &[Item], draft: &mut Draft) -> Result<()> {
    add_nodes(nodes, draft)?;
    let names = attribute_names(edges);
    let column = ProbabilityColumn::for_arcs(&names, draft.options)?;
    let column = column.map_err(|reason| draft.lack_probabilities(reason)).ok();
    for edge in edges {
        let ends = draft.declared_ends([&edge.ids[0], &edge.ids[1]], edge.line)?;
        let parsed = column.and_then(|column| Some(column.parse(edge.get(names[column.index])?)));
        let probability = draft.probability(parsed, edge.line)?;
        draft.add_link(Link { ends, probability, directed: edge.directed, line: edge.line });
    }
    Ok(())
}

fn add_nodes(nodes: &[Item], draft: &mut Draft) -> Result<()> {
    let names = attribute_names(nodes);
    let recognised = ProbabilityColumn::recognised(&names);
    let mut fallible = 0;
    for item in nodes {
        let index = draft.declare_node(&item.ids[0], item.line)?;
        let node = &mut draft.network.nodes[index as usize];
        node.label = item.get("label").or_else(|| item.get("name")).map(|label| composed(label).into_owned());
        node.position = item.position();
        let mut given = recognised.iter().filter_map(|column| Some((column, item.get(names[column.index])?)));
        if let Some((column, text)) = given.next() {
            node.probability = column.parse(text).map_err(|error| error.at_line(item.line))?;
            fallible += usize::from(node.probability.q > 0.0);
            if let Some((other, _)) = given.next() {
                let [first, second] = [column, other].map(|it| quoted(names[it.index]));
                let problem = format!("both {first} and {second} could be this node's probability");
                return Err(Error::new(problem, "remove or rename one of them").at_line(item.line));
            }
        }
    }
    if let Some(column) = recognised.first().filter(|_| fallible > 0) {
        let note = format!(
            "{fallible} of the nodes can fail, by their attribute {} (--node-p 1 makes them perfect)",
            quoted(names[column.index])
        );
        draft.network.notes.push(note);
    } else if let Some(name) = names.iter().find(|name| columns::is_undecided(name)) {
        let note = format!(
            "ignored the nodes' attribute {}: rename it p if it is the chance of working, or q if of failing",
            quoted(name)
        );
        draft.network.notes.push(note);
    }
    Ok(())
}

pub fn second_graph(line: usize) -> Error {
    Error::new("a second graph starts here", "keep one graph in a file").at_line(line)
}
