//! The bare reliability problem that every method works on.

use super::{DisjointSets, Outcome, Probability};

/// An undirected multigraph without self-loops, with its terminals and probabilities.
///
/// Arcs and nodes are together its *components*: arc `a` is component `a`, and node `v` is
/// component `arc_count() + v`.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub ends: Vec<[u32; 2]>,
    pub arcs: Vec<Probability>,
    pub nodes: Vec<Probability>,
    pub terminal: Vec<bool>,
}

impl Graph {
    pub fn add_node(&mut self, probability: Probability, terminal: bool) -> u32 {
        self.nodes.push(probability);
        self.terminal.push(terminal);
        self.nodes.len() as u32 - 1
    }

    pub fn add_arc(&mut self, ends: [u32; 2], probability: Probability) {
        self.ends.push(ends);
        self.arcs.push(probability);
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn arc_count(&self) -> usize {
        self.ends.len()
    }

    pub fn component_count(&self) -> usize {
        self.arc_count() + self.node_count()
    }

    pub fn component(&self, index: usize) -> Probability {
        if index < self.arc_count() { self.arcs[index] } else { self.nodes[index - self.arc_count()] }
    }

    pub fn node_component(&self, node: u32) -> usize {
        self.arc_count() + node as usize
    }

    pub fn terminals(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.node_count() as u32).filter(|&node| self.terminal[node as usize])
    }

    pub fn is_fallible(&self, node: u32) -> bool {
        self.nodes[node as usize].q > 0.0
    }

    /// The components that take a random state: every arc, then the fallible nodes.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        let fallible = (0..self.node_count() as u32).filter(|&node| self.is_fallible(node));
        (0..self.arc_count()).chain(fallible.map(|node| self.node_component(node)))
    }

    /// Whether the network works with each component in the state that `up` gives it.
    pub fn works(&self, up: impl Fn(usize) -> bool) -> bool {
        let node_up = |node: u32| up(self.node_component(node));
        let mut sets = DisjointSets::new(self.node_count());
        for (_, &[u, v]) in self.ends.iter().enumerate().filter(|&(arc, &[u, v])| up(arc) && node_up(u) && node_up(v)) {
            sets.join(u, v);
        }
        let first = self.terminals().next().map(|node| sets.root(node));
        self.terminals().all(|node| node_up(node) && Some(sets.root(node)) == first)
    }

    /// Whether the outcome has any chance at all.
    pub fn can_end_in(&self, outcome: Outcome) -> bool {
        let wanted = outcome == Outcome::Works;
        self.works(|component| (self.component(component).of(outcome) > 0.0) == wanted) == wanted
    }

    pub fn with_arc_order(&self, order: &[u32]) -> Self {
        Self {
            ends: order.iter().map(|&arc| self.ends[arc as usize]).collect(),
            arcs: order.iter().map(|&arc| self.arcs[arc as usize]).collect(),
            nodes: self.nodes.clone(),
            terminal: self.terminal.clone(),
        }
    }

    pub fn adjacency(&self) -> Adjacency {
        Adjacency::new(self.node_count(), &self.ends)
    }
}

/// For each node, its `(neighbour, arc)` pairs in arc order.
pub struct Adjacency {
    starts: Vec<u32>,
    links: Vec<(u32, u32)>,
}

impl Adjacency {
    pub fn new(nodes: usize, ends: &[[u32; 2]]) -> Self {
        let mut starts = vec![0u32; nodes + 1];
        for &node in ends.as_flattened() {
            starts[node as usize] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut links = vec![(0, 0); 2 * ends.len()];
        for (arc, &[u, v]) in ends.iter().enumerate().rev() {
            for (from, to) in [(u, v), (v, u)] {
                starts[from as usize] -= 1;
                links[starts[from as usize] as usize] = (to, arc as u32);
            }
        }
        Self { starts, links }
    }

    /// With each node's pairs by neighbour instead.
    pub fn sorted(mut self) -> Self {
        for range in self.starts.windows(2) {
            self.links[range[0] as usize..range[1] as usize].sort_unstable();
        }
        self
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn of(&self, node: u32) -> &[(u32, u32)] {
        &self.links[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// The paper's layered search (PLSA): the nodes reached from `sources`, layer by layer.
    /// Unlike its step P1, this excludes every node already reached.
    pub fn layered_search(&self, sources: &[u32]) -> Vec<u32> {
        let mut seen = vec![false; self.node_count()];
        sources.iter().for_each(|&source| seen[source as usize] = true);
        let mut reached = sources.to_vec();
        let mut next = 0;
        while let Some(&node) = reached.get(next) {
            next += 1;
            for &(neighbour, _) in self.of(node) {
                if !std::mem::replace(&mut seen[neighbour as usize], true) {
                    reached.push(neighbour);
                }
            }
        }
        reached
    }
}
