//! A network as its user knows it: named nodes, and probabilities that may still be missing.

use rustc_hash::FxHashMap;

use super::{By, Graph, Probability, Terminals, composed};
use crate::Message;
use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub struct Node {
    pub id: String,
    pub label: Option<String>,
    pub position: Option<[f64; 2]>,
    pub probability: Probability,
    /// Its file says that it is not in use, so it is a terminal only by name.
    pub out_of_service: bool,
}

impl Node {
    /// The id, with the label where that says more.
    pub fn name(&self) -> String {
        match &self.label {
            Some(label) if *label != self.id => format!("{} ({label})", self.id),
            _ => self.id.clone(),
        }
    }
}

/// An undirected network whose arcs, and perhaps nodes, fail independently.
#[derive(Clone, Debug, Default)]
pub struct Network {
    pub(crate) nodes: Vec<Node>,
    pub(crate) ends: Vec<[u32; 2]>,
    pub(crate) probabilities: Vec<Option<Probability>>,
    pub(crate) index: FxHashMap<String, u32>,
    /// Why some arc has no probability: an error only if none is supplied later.
    pub(crate) missing: Option<Error>,
    /// In the form of a `Message`.
    pub(crate) notes: Vec<String>,
    /// The notes as the command line spells them, once they are asked for.
    pub(crate) shown_notes: std::sync::OnceLock<Vec<String>>,
    pub(crate) name: String,
    /// The format and the columns that it was read from, in words.
    pub(crate) read_as: Option<String>,
    pub(crate) by: Option<By>,
    /// The terminals that its file names.
    pub(crate) own_terminals: Option<Terminals>,
}

impl Network {
    /// A network with no nodes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an arc, and its nodes if they are new. A repeated arc is an independent parallel one;
    /// a self-loop is dropped.
    pub fn add_arc(&mut self, source: &str, target: &str, probability: Probability) {
        let ends = [self.intern(source), self.intern(target)];
        if ends[0] != ends[1] {
            self.push_arc(ends, Some(probability));
        }
    }

    /// Gives every arc the same probability.
    pub fn set_arc_probabilities(&mut self, probability: Probability) {
        self.probabilities.fill(Some(probability));
    }

    /// Lets the node with this id or unique label fail. A failed node takes its arcs with it.
    pub fn set_node_probability(&mut self, node: &str, probability: Probability) -> Result<()> {
        let node = self.find(node)?;
        self.nodes[node as usize].probability = probability;
        Ok(())
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of arcs, parallel ones included.
    pub fn arc_count(&self) -> usize {
        self.ends.len()
    }

    /// What the reader dropped, merged or assumed.
    pub fn notes(&self) -> &[String] {
        self.shown_notes.get_or_init(|| self.messages().iter().map(Message::to_string).collect())
    }

    /// The same notes, with their options as data.
    pub fn messages(&self) -> Vec<Message> {
        self.notes.iter().cloned().map(Message).collect()
    }

    /// The terminals that its file names; for a generated network, two nodes far apart.
    pub fn default_terminals(&self) -> Option<&Terminals> {
        self.own_terminals.as_ref()
    }

    pub(crate) fn intern(&mut self, id: &str) -> u32 {
        let id = &*composed(id);
        if let Some(&node) = self.index.get(id) {
            return node;
        }
        let node = self.nodes.len() as u32;
        self.index.insert(id.to_owned(), node);
        self.nodes.push(Node {
            id: id.to_owned(),
            label: None,
            position: None,
            probability: Probability::CERTAIN,
            out_of_service: false,
        });
        node
    }

    pub(crate) fn push_arc(&mut self, ends: [u32; 2], probability: Option<Probability>) {
        self.ends.push(ends);
        self.probabilities.push(probability);
    }

    /// The graph with these arc probabilities and no terminals.
    pub(crate) fn structure(&self, arcs: Vec<Probability>) -> Graph {
        let nodes = self.nodes.iter().map(|node| node.probability).collect();
        Graph { ends: self.ends.clone(), arcs, nodes, terminal: vec![false; self.node_count()], ..Graph::default() }
    }
}
