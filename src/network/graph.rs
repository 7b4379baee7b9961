//! The bare reliability problem that every method works on.

use std::ops::Range;

use super::Probability;

/// A multigraph without self-loops, with its terminals and probabilities. It works if its root
/// reaches every other terminal.
///
/// Its *components* are the arcs, then the nodes, then the groups: arc `a` is component `a`, and
/// node `v` is component `arc_count() + v`.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub ends: Vec<[u32; 2]>,
    pub arcs: Vec<Probability>,
    pub nodes: Vec<Probability>,
    pub terminal: Vec<bool>,
    /// Whether each arc leads only from its first end to its second. Arcs past its end are two-way.
    pub one_way: Vec<bool>,
    /// A terminal. Without one-way arcs any will do.
    pub root: Option<u32>,
    pub groups: Vec<Group>,
    /// If set, it works only if this much can flow from the root to the one other terminal.
    pub flow: Option<Flow>,
}

/// An arc of several capacities is a *chain* of adjacent arcs with the same ends, one for each step up.
/// So every component has two states, and each engine serves flows as it stands.
#[derive(Clone, Debug)]
pub struct Flow {
    pub demand: u64,
    /// The exact solver tells apart the flows from this to `demand`.
    pub least_demand: u64,
    /// Per arc.
    pub increments: Vec<Increment>,
}

#[derive(Clone, Copy, Debug)]
pub struct Increment {
    /// At the head of a chain: the capacity even if this arc fails, unless a node or a group blocks it.
    pub floor: u64,
    /// What it adds if it works, and so do those before it in its chain.
    pub gain: u64,
    /// It continues the chain of the arc before it.
    pub follows: bool,
}

impl Flow {
    /// For a graph that has these of the arcs.
    pub fn of_arcs(&self, arcs: impl Iterator<Item = usize>) -> Self {
        Self { increments: arcs.map(|arc| self.increments[arc]).collect(), ..*self }
    }
}

/// One event that takes these arcs down. A member node is represented by all its arcs.
#[derive(Clone, Debug)]
pub struct Group {
    pub probability: Probability,
    pub arcs: Vec<u32>,
}

impl Graph {
    pub fn follows(&self, arc: usize) -> bool {
        self.flow.as_ref().is_some_and(|flow| flow.increments.get(arc).is_some_and(|it| it.follows))
    }

    /// The chain that starts at this arc.
    pub fn chain(&self, head: usize) -> Range<usize> {
        head..(head + 1..).find(|&arc| !self.follows(arc)).unwrap_or(head)
    }

    /// The arcs as their user knows them. Without a flow, each chain is one arc.
    pub fn chains(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        (0..self.arc_count()).filter(|&arc| !self.follows(arc)).map(|head| self.chain(head))
    }

    /// Undirected connectivity, with independent components.
    pub fn is_plain(&self) -> bool {
        self.groups.is_empty() && !self.is_directed() && self.flow.is_none()
    }

    pub fn is_directed(&self) -> bool {
        self.one_way.contains(&true)
    }

    pub fn is_one_way(&self, arc: usize) -> bool {
        self.one_way.get(arc) == Some(&true)
    }

    /// Whether the arc can be entered at `node`, one of its ends.
    pub fn leaves(&self, arc: u32, node: u32) -> bool {
        !self.is_one_way(arc as usize) || self.ends[arc as usize][0] == node
    }

    pub fn root(&self) -> u32 {
        self.root.or_else(|| self.terminals().next()).unwrap_or(0)
    }

    /// The terminal besides the root, if there is just one.
    pub fn sink(&self) -> Option<u32> {
        let root = self.root();
        let mut others = self.terminals().filter(|&node| node != root);
        others.next().filter(|_| others.next().is_none())
    }

    pub fn add_directed_arc(&mut self, ends: [u32; 2], probability: Probability, one_way: bool) {
        if one_way {
            self.one_way.resize(self.arc_count(), false);
            self.one_way.push(true);
        }
        self.add_arc(ends, probability);
    }

    pub fn group_component(&self, group: usize) -> usize {
        self.arc_count() + self.node_count() + group
    }

    /// For each arc, the components of its groups. Empty if there are no groups.
    pub fn groups_by_arc(&self) -> Vec<Vec<usize>> {
        let mut by_arc = vec![Vec::new(); if self.groups.is_empty() { 0 } else { self.arc_count() }];
        for (index, group) in self.groups.iter().enumerate() {
            group.arcs.iter().for_each(|&arc| by_arc[arc as usize].push(self.group_component(index)));
        }
        by_arc
    }

    /// The groups of `self`, on the arcs that `place` moves them to. Also returns where each came from.
    pub fn moved_groups(
        &self,
        place: impl Fn(u32) -> Option<u32>,
        keep: impl Fn(usize) -> Option<Probability>,
    ) -> (Vec<Group>, Vec<usize>) {
        let moved = |(index, group): (usize, &Group)| {
            let probability = keep(self.group_component(index))?;
            let arcs: Vec<_> = group.arcs.iter().filter_map(|&arc| place(arc)).collect();
            (!arcs.is_empty()).then_some((Group { probability, arcs }, self.group_component(index)))
        };
        self.groups.iter().enumerate().filter_map(moved).unzip()
    }

    pub fn probabilities(&self) -> impl Iterator<Item = Probability> + '_ {
        self.arcs.iter().chain(&self.nodes).copied().chain(self.groups.iter().map(|group| group.probability))
    }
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
        self.arc_count() + self.node_count() + self.groups.len()
    }

    pub fn component(&self, index: usize) -> Probability {
        match index.checked_sub(self.arc_count()) {
            None => self.arcs[index],
            Some(node) if node < self.node_count() => self.nodes[node],
            Some(beyond) => self.groups[beyond - self.node_count()].probability,
        }
    }

    /// The same graph, in which these components never fail.
    pub fn with_perfect(&self, components: impl IntoIterator<Item = usize>) -> Self {
        self.with_probability(components, Probability::CERTAIN)
    }

    pub fn with_probability(&self, components: impl IntoIterator<Item = usize>, probability: Probability) -> Self {
        let mut graph = self.clone();
        for component in components {
            *match component.checked_sub(self.arc_count()) {
                None => &mut graph.arcs[component],
                Some(node) if node < self.node_count() => &mut graph.nodes[node],
                Some(beyond) => &mut graph.groups[beyond - self.node_count()].probability,
            } = probability;
        }
        graph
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

    /// The components that take a random state: every arc, the fallible nodes, and the groups.
    pub fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        let fallible = (0..self.node_count() as u32).filter(|&node| self.is_fallible(node));
        let groups = self.group_component(0)..self.component_count();
        (0..self.arc_count()).chain(fallible.map(|node| self.node_component(node))).chain(groups)
    }

    pub fn is_variable(&self, component: usize) -> bool {
        let node = component.checked_sub(self.arc_count()).filter(|&node| node < self.node_count());
        node.is_none_or(|node| self.is_fallible(node as u32))
    }

    /// Adds a root that never fails, with such an arc to `source`.
    pub fn add_root_before(&mut self, source: u32) {
        let root = self.add_node(Probability::CERTAIN, false);
        self.add_directed_arc([root, source], Probability::CERTAIN, true);
        self.root = Some(root);
    }

    /// With only the arcs of `order`, which must keep each chain together.
    pub fn with_arc_order(&self, order: &[u32]) -> Self {
        let (nodes, terminal) = (self.nodes.clone(), self.terminal.clone());
        let (mut graph, mut places) =
            (Self { nodes, terminal, root: self.root, ..Self::default() }, vec![None; self.arc_count()]);
        for (place, arc) in (0..).zip(order.iter().map(|&arc| arc as usize)) {
            graph.add_directed_arc(self.ends[arc], self.arcs[arc], self.is_one_way(arc));
            places[arc] = Some(place);
        }
        let moved = |group: &Group| Group {
            arcs: group.arcs.iter().filter_map(|&arc| places[arc as usize]).collect(),
            ..*group
        };
        let flow = self.flow.as_ref().map(|flow| flow.of_arcs(order.iter().map(|&arc| arc as usize)));
        Self { groups: self.groups.iter().map(moved).collect(), flow, ..graph }
    }

    /// The same arcs, with the nodes that they touch numbered anew.
    pub fn without_idle_nodes(&self) -> Self {
        let (mut graph, mut numbers) =
            (Self { nodes: Vec::new(), terminal: Vec::new(), ..self.clone() }, vec![None; self.node_count()]);
        for (arc, ends) in self.ends.iter().enumerate() {
            graph.ends[arc] = ends.map(|node| node as usize).map(|node| {
                *numbers[node].get_or_insert_with(|| graph.add_node(self.nodes[node], self.terminal[node]))
            });
        }
        Self { root: self.root.and_then(|root| numbers[root as usize]), ..graph }
    }

    pub fn adjacency(&self) -> Adjacency {
        Adjacency::new(self.node_count(), &self.ends)
    }
}

/// For each node, its `(neighbour, arc)` pairs in arc order.
#[derive(Clone)]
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
