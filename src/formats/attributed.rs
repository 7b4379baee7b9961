//! Nodes and edges with named attributes, as GML, GraphML and JSON have them.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::columns::{self, ProbabilityColumn};
use super::draft::Draft;
use super::links::{self, LinkColumns, Record};
use super::rates::{Given, RateColumns};
use crate::error::{Error, Result, quoted};
use crate::network::{Availability, composed, plain_id};

/// Each attribute is looked for in every item.
const MAX_ATTRIBUTES: usize = 5000;

/// A node or an edge.
#[derive(Default)]
pub struct Item<'a> {
    pub line: usize,
    /// A node's id comes first; an edge has both.
    pub ids: [Cow<'a, str>; 2],
    pub directed: Option<bool>,
    /// The first of a name counts.
    pub attributes: Vec<(Cow<'a, str>, Cow<'a, str>)>,
}

impl<'a> Item<'a> {
    pub fn node(line: usize, id: impl Into<Cow<'a, str>>) -> Self {
        Self { line, ids: [id.into(), "".into()], ..Self::default() }
    }

    pub fn edge(line: usize, ids: [impl Into<Cow<'a, str>>; 2]) -> Self {
        Self { line, ids: ids.map(Into::into), ..Self::default() }
    }

    pub fn set(&mut self, name: impl Into<Cow<'a, str>>, value: impl Into<Cow<'a, str>>) {
        self.attributes.push((name.into(), value.into()));
    }

    /// The attribute with this name, or else with it in another letter case. But `P` is not `p`.
    pub fn get(&self, name: &str) -> Option<&str> {
        let find = |test: &dyn Fn(&str) -> bool| self.attributes.iter().find(|(own, _)| test(own));
        let found =
            find(&|own| own == name).or_else(|| find(&|own| own.eq_ignore_ascii_case(name) && !columns::is_bare(name)));
        found.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    /// Also whether it is a longitude and a latitude.
    fn position(&self) -> Option<([f64; 2], bool)> {
        let number = |name| self.get(name)?.parse().ok().filter(|value: &f64| value.abs() < 1e15);
        let names = [("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("x", "y")];
        names.into_iter().find_map(|(x, y)| Some(([number(x)?, number(y)?], x != "x" && number(y)?.abs() <= 90.0)))
    }
}

impl Record for Item<'_> {
    fn line(&self) -> usize {
        self.line
    }

    fn field(&self, _: usize, name: &str) -> Option<&str> {
        self.get(name)
    }
}

/// Names that differ only in letter case are one attribute, unless some item has both. The user's
/// own spelling is always among them.
fn attribute_names<'a>(items: &'a [Item], named: [Option<&str>; 2]) -> Result<Vec<&'a str>> {
    let mut seen = FxHashSet::default();
    let all = items.iter().flat_map(|item| &item.attributes).map(|(name, _)| &**name);
    let mut names: Vec<_> = all.filter(|&name| seen.insert(name)).collect();
    if names.len() > MAX_ATTRIBUTES {
        let problem = format!("it has more attribute names than the limit of {MAX_ATTRIBUTES}");
        return Err(Error::new(problem, "export the network with fewer attributes"));
    }
    let mut seen = FxHashSet::default();
    names.retain(|&name| {
        seen.insert(name.to_ascii_lowercase()) || columns::is_bare(name) || named.contains(&Some(name))
    });
    Ok(names)
}

/// For formats that list their nodes.
pub fn build(nodes: &[Item], edges: &[Item], draft: &mut Draft) -> Result<()> {
    build_with(nodes, edges, draft, |edge, draft| draft.declared_ends([&edge.ids[0], &edge.ids[1]], edge.line))
}

pub fn build_with(
    nodes: &[Item],
    edges: &[Item],
    draft: &mut Draft,
    ends: impl Fn(&Item, &mut Draft) -> Result<[u32; 2]>,
) -> Result<()> {
    add_nodes(nodes, draft)?;
    let names = attribute_names(edges, [None; 2])?;
    let options = draft.options;
    let has_probabilities =
        options.p_column.is_some() || options.q_column.is_some() || !ProbabilityColumn::recognised(&names).is_empty();
    add_node_rates(nodes, has_probabilities || options.probabilities_replaced, draft)?;
    add_edges(edges, draft, ends)
}

/// For formats whose nodes are those that their edges reach, and any that are known already.
pub fn build_from_edges(edges: &[Item], draft: &mut Draft) -> Result<()> {
    add_edges(edges, draft, |edge, draft| Ok(edge.ids.each_ref().map(|id| draft.network.intern(&plain_id(id)))))
}

fn add_edges(edges: &[Item], draft: &mut Draft, ends: impl Fn(&Item, &mut Draft) -> Result<[u32; 2]>) -> Result<()> {
    let names = attribute_names(edges, [draft.options.p_column.as_deref(), draft.options.q_column.as_deref()])?;
    let columns = LinkColumns::new(&names, edges, None, draft)?;
    edges.iter().try_for_each(|edge| columns.add(edge, ends(edge, draft)?, edge.directed, draft))
}

/// The attributes that give nodes their probabilities. Loads go by the names P and Q too.
fn node_probability_columns(nodes: &[Item], names: &[&str], draft: &mut Draft) -> Vec<ProbabilityColumn> {
    let mut recognised = ProbabilityColumn::recognised(names);
    let has_both = names.contains(&"P") && names.contains(&"Q");
    recognised.retain(|column| {
        let name = names[column.index];
        let may_be_load = matches!(name, "P" | "Q") || (columns::is_bare(name) && columns::physics(names).is_some());
        let is_load = may_be_load
            && (has_both || links::cells(nodes, column.index, name).any(|(_, cell)| column.parse(cell).is_err()));
        let note =
            format!("ignored the nodes' attribute {}, which looks like a load and not a probability", quoted(name));
        draft.note_if(is_load, note);
        !is_load
    });
    recognised
}

fn add_nodes(nodes: &[Item], draft: &mut Draft) -> Result<()> {
    let names = attribute_names(nodes, [None; 2])?;
    let recognised = node_probability_columns(nodes, &names, draft);
    let mut fallible = 0;
    for item in nodes {
        let index = draft.declare_node(&item.ids[0], item.line)?;
        let node = &mut draft.network.nodes[index as usize];
        node.label = item.get("label").or_else(|| item.get("name")).map(|label| composed(label).into_owned());
        node.position = item.position().map(|it| it.0);
        node.is_geographic = item.position().is_some_and(|it| it.1);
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
    if let Some(name) = recognised.first().filter(|_| fallible > 0).map(|column| names[column.index]) {
        let doubt = if columns::is_bare(name) && columns::physics(&names).is_some() {
            ", if it is no power or flow"
        } else {
            ""
        };
        draft.note(format!(
            "{fallible} of the nodes can fail, by their attribute {}{doubt} (⟦node-p 1⟧ makes them perfect)",
            quoted(name)
        ));
    } else if let Some(name) = names.iter().find(|name| columns::is_undecided(name)) {
        draft.note(format!(
            "ignored the nodes' attribute {}: rename it p if it is the chance of working, or q if of failing",
            quoted(name)
        ));
    }
    Ok(())
}

/// Where the arcs have probabilities, the file has an answer without these rates, so they count only on request.
fn add_node_rates(nodes: &[Item], on_request: bool, draft: &mut Draft) -> Result<()> {
    let (names, given) =
        (attribute_names(nodes, [None; 2])?, Given::for_nodes(draft.options, &mut draft.network.notes)?);
    let rates = RateColumns::recognised(&names, given, ", or give ⟦node-mttr⟧");
    if !rates.has_rate_column() {
        return Ok(());
    }
    if on_request && !draft.options.node_rates && given.is_empty() {
        draft.note("the nodes' failure rates are not used; ⟦node-rates true⟧ makes them count");
        return Ok(());
    }
    let cells = |index: usize| links::cells(nodes, index, names[index]).map(|it| it.1);
    for what in rates.describe(&names, cells, &mut draft.network.notes) {
        draft.understood(format!("nodes' {what}"));
    }
    for (item, node) in nodes.iter().zip(&mut draft.network.nodes) {
        let rated = rates.read(|index| item.get(names[index]), || None).map_err(|error| error.at_line(item.line))?;
        let own = Some(node.probability).filter(|it| it.q > 0.0);
        Availability::preferring(own, rated).into_iter().for_each(|it| node.set_availability(it));
    }
    Ok(())
}

/// For formats that state how many links they have.
pub fn check_count(stated: u64, found: usize, line: usize) -> Result<()> {
    if stated == found as u64 {
        return Ok(());
    }
    let problem = format!("this line counts {stated} links, but the file has {found}");
    Err(Error::new(problem, "correct the count; if the file is cut short, copy it again").at_line(line))
}

pub fn second_graph(line: usize) -> Error {
    Error::new("a second graph starts here", "keep one graph in a file").at_line(line)
}
