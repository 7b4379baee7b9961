//! A component under the names that its user knows.

use serde::Serialize;

use crate::{Component, Network};

/// An arc, a node, a group or a supply.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Part {
    /// `arc`, `node`, `group` or `supply`.
    pub kind: &'static str,
    /// Its place among those, from 1.
    pub index: usize,
    /// The arc's own id if it has one, the node's id, or the group's name.
    pub id: Option<String>,
    /// The id of an arc's first end.
    pub source: Option<String>,
    /// The id of its second end.
    pub target: Option<String>,
    /// As [`Network::name_of`] gives it.
    pub name: String,
    #[serde(skip)]
    pub(crate) component: Component,
}

impl Part {
    pub(crate) fn new(network: &Network, component: Component) -> Self {
        let (kind, index) = component.kind_and_index();
        let end = |side: usize| match component {
            Component::Arc(arc) => Some(network.nodes[network.ends[arc][side] as usize].id.clone()),
            _ => None,
        };
        let id = network.id_of(component).map(str::to_owned);
        Self { kind, index, id, source: end(0), target: end(1), name: network.name_of(component), component }
    }
}

/// For a list of which the JSON holds only the start.
pub fn first_ten<T: Serialize, S: serde::Serializer>(rows: &[T], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rows.iter().take(10))
}
