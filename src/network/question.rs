//! From terminals by name to the graph to solve.

use super::{DisjointSets, Graph};
use crate::error::{Result, quoted};
use crate::{Error, Network, Probability, Terminals};

impl Terminals {
    /// For each node, whether it is a terminal.
    pub(crate) fn resolve(&self, network: &Network) -> Result<Vec<bool>> {
        let mut terminal = Vec::from_iter(network.nodes.iter().map(|node| *self == Self::All && !node.out_of_service));
        if let Self::Named(names) = self {
            for name in names {
                if std::mem::replace(&mut terminal[network.find(name)? as usize], true) {
                    let problem = format!("the terminal {} is named twice", quoted(name));
                    return Err(Error::new(problem, "name each terminal once"));
                }
            }
        }
        if terminal.iter().filter(|&&is_terminal| is_terminal).count() < 2 {
            return Err(Error::new("there are fewer than two terminals", "name two or more nodes, or all of them"));
        }
        Ok(terminal)
    }

    /// The ids in the order given, or `None` for all nodes.
    pub(crate) fn ids(&self, network: &Network) -> Result<Option<Vec<String>>> {
        let Self::Named(names) = self else { return Ok(None) };
        names
            .iter()
            .map(|name| Ok(network.nodes[network.find(name)? as usize].id.clone()))
            .collect::<Result<_>>()
            .map(Some)
    }

    /// Names that may mean another node, and a terminal that no path reaches.
    pub(crate) fn notes(&self, network: &Network) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        if let Self::Named(names) = self {
            notes.extend(names.iter().take(1000).filter_map(|name| network.doubt_about(name)).take(5));
        }
        let terminal = self.resolve(network)?;
        let (mut sets, mut sizes) = (DisjointSets::new(terminal.len()), vec![0; terminal.len()]);
        for &[u, v] in &network.ends {
            sets.join(u, v);
        }
        let roots: Vec<_> = (0..terminal.len() as u32).map(|node| sets.root(node) as usize).collect();
        roots.iter().for_each(|&root| sizes[root] += 1);
        let terminals = || (0..terminal.len()).filter(|&node| terminal[node]);
        let central = terminals().rev().max_by_key(|&node| sizes[roots[node]]).unwrap_or(0);
        if let Some(apart) = terminals().find(|&node| roots[node] != roots[central]) {
            let [apart, central] = [apart, central].map(|node| quoted(&network.nodes[node].name()));
            notes.push(format!(
                "the network is disconnected, so R is 0: {apart} is cut off from {central} even when every arc works"
            ));
        }
        Ok(notes)
    }
}

impl Network {
    /// The problem to solve. `every_arc` overrides the arcs' own probabilities.
    pub(crate) fn graph(&self, terminals: &Terminals, every_arc: Option<Probability>) -> Result<Graph> {
        let terminal = terminals.resolve(self)?;
        let arcs: Option<Vec<_>> = self.probabilities.iter().map(|&own| every_arc.or(own)).collect();
        let arcs = arcs.ok_or_else(|| {
            self.missing.clone().unwrap_or_else(|| Error::new("the arcs have no probabilities", "give ⟦p⟧ or ⟦q⟧"))
        })?;
        Ok(Graph { terminal, ..self.structure(arcs) })
    }
}
