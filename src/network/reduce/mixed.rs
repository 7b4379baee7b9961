//! Reductions that stay valid with one-way arcs and groups.
//!
//! Arcs in series keep the direction that both allow, and belong to the groups of either. Arcs in
//! parallel merge only if their direction and groups are equal. A group left with one arc becomes part of it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::blocks;
use super::parts::{Joiner, Joint, PartId, Parts};
use crate::Probability;
use crate::network::{Adjacency, DisjointSets, Graph, Group};
use crate::stop::Stop;

#[derive(Clone)]
pub struct Link {
    pub ends: [u32; 2],
    pub one_way: bool,
    /// In rising order.
    pub groups: Vec<usize>,
    pub part: PartId,
}

impl Link {
    fn leaves(&self, node: u32) -> bool {
        !self.one_way || self.ends[0] == node
    }

    fn far_end(&self, node: u32) -> u32 {
        self.ends[0] ^ self.ends[1] ^ node
    }

    fn key(&self) -> ([u32; 2], bool, &[usize]) {
        let [u, v] = self.ends;
        (if self.one_way { [u, v] } else { [u.min(v), u.max(v)] }, self.one_way, &self.groups)
    }
}

pub struct Mixed {
    pub links: Vec<Link>,
    /// Per node, its part if it can fail and is no terminal.
    node_parts: Vec<Option<PartId>>,
    terminal: Vec<bool>,
}

/// The arcs that lie on some route from the root to a terminal. `None` if a terminal has no route.
pub fn relevant_arcs(graph: &Graph) -> Option<Vec<u32>> {
    let (adjacency, root, sink) = (graph.adjacency(), graph.root(), graph.sink());
    let reached = adjacency.search([root], |arc, from, _| graph.leaves(arc, from) && Some(from) != sink);
    graph.terminals().all(|node| reached.has(node)).then_some(())?;
    let others = graph.terminals().filter(|&node| node != root);
    let leading = adjacency.search(others, |arc, _, from| graph.leaves(arc, from) && from != root);
    let is_useful = |[from, to]: [u32; 2]| reached.has(from) && leading.has(to) && Some(from) != sink;
    let is_used = |&arc: &u32| {
        let [u, v] = graph.ends[arc as usize];
        is_useful([u, v]) || (graph.leaves(arc, v) && is_useful([v, u]))
    };
    let used: Vec<_> = (0..graph.arc_count() as u32).filter(is_used).collect();
    let ends: Vec<_> = used.iter().map(|&arc| graph.ends[arc as usize]).collect();
    let blocks = blocks::between_terminals(&Adjacency::new(graph.node_count(), &ends), &graph.terminal)?;
    let mut arcs: Vec<_> = blocks.arcs.iter().flatten().map(|&place| used[place as usize]).collect();
    arcs.sort_unstable();
    Some(arcs)
}

impl Mixed {
    /// The terminals that can fail go to `essential`. `None` if the graph can never work.
    pub fn relevant(graph: &Graph, essential: &mut Vec<PartId>) -> Option<Self> {
        let groups = graph.groups_by_arc();
        let link = |arc: u32| Link {
            ends: graph.ends[arc as usize],
            one_way: graph.is_one_way(arc as usize),
            groups: groups.get(arc as usize).cloned().unwrap_or_default(),
            part: arc,
        };
        let links = relevant_arcs(graph)?.into_iter().map(link).collect();
        let part = |node: u32| graph.is_fallible(node).then(|| graph.node_component(node) as PartId);
        essential.extend(graph.terminals().filter_map(part));
        let node_parts = (0..).zip(&graph.terminal).map(|(node, &terminal)| part(node).filter(|_| !terminal)).collect();
        Some(Self { links, node_parts, terminal: graph.terminal.clone() })
    }

    /// Rounds are capped, since a nest of series in parallels could take one for each arc.
    pub fn shrink(&mut self, parts: &mut impl Joiner, stop: &Stop) -> Option<()> {
        for _ in 0..30 {
            let before = self.links.len();
            self.join_series(parts);
            self.absorb_lone_groups(parts);
            self.join_parallels(parts);
            if self.links.len() == before {
                break;
            }
            if before > 10_000 {
                stop.check()?;
            }
        }
        Some(())
    }

    fn join_series(&mut self, parts: &mut impl Joiner) {
        let ends: Vec<_> = self.links.iter().map(|link| link.ends).collect();
        let adjacency = Adjacency::new(self.terminal.len(), &ends);
        // A merged link stays in the place of the first of its set.
        let mut merged = DisjointSets::new(ends.len());
        let mut links: Vec<_> = std::mem::take(&mut self.links).into_iter().map(Some).collect();
        for node in (0..self.terminal.len() as u32).filter(|&node| !self.terminal[node as usize]) {
            let (a, b) = match *adjacency.of(node) {
                [(_, only)] => (merged.root(only), merged.root(only)),
                [(_, a), (_, b)] => (merged.root(a), merged.root(b)),
                _ => continue,
            };
            let (Some(first), Some(second)) = (links[a as usize].take(), links[b as usize].take()) else { continue };
            let (u, v) = (first.far_end(node), second.far_end(node));
            let (onward, back) = (first.leaves(u) && second.leaves(node), second.leaves(v) && first.leaves(node));
            if u == v || !(onward || back) {
                continue;
            }
            let mut groups = [first.groups, second.groups].concat();
            groups.sort_unstable();
            groups.dedup();
            let own = self.node_parts[node as usize].map_or(first.part, |it| parts.join(Joint::Series, first.part, it));
            let part = parts.join(Joint::Series, own, second.part);
            let ends = if onward { [u, v] } else { [v, u] };
            links[merged.join(a, b) as usize] = Some(Link { ends, one_way: onward != back, groups, part });
        }
        self.links = links.into_iter().flatten().collect();
    }

    fn absorb_lone_groups(&mut self, parts: &mut impl Joiner) {
        let mut sizes = FxHashMap::<usize, u32>::default();
        self.links.iter().flat_map(|link| &link.groups).for_each(|&group| *sizes.entry(group).or_default() += 1);
        for Link { groups, part, .. } in &mut self.links {
            for group in groups.extract_if(.., |group| sizes[group] == 1) {
                *part = parts.join(Joint::Series, *part, group as PartId);
            }
        }
    }

    fn join_parallels(&mut self, parts: &mut impl Joiner) {
        self.links.sort_by(|a, b| a.key().cmp(&b.key()));
        self.links.dedup_by(|later, kept| {
            let is_twin = later.key() == kept.key();
            if is_twin {
                kept.part = parts.join(Joint::Parallel, kept.part, later.part);
            }
            is_twin
        });
    }

    /// What is left of `whole`, and the part behind each of its components.
    pub fn into_graph(self, whole: &Graph, parts: &Parts) -> (Graph, Vec<Option<PartId>>) {
        let (mut core, mut numbers, mut node_parts) = (Graph::default(), vec![None; self.terminal.len()], Vec::new());
        let mut is_used = self.terminal.clone();
        self.links.iter().flat_map(|link| link.ends).for_each(|node| is_used[node as usize] = true);
        for node in (0..is_used.len()).filter(|&node| is_used[node]) {
            let probability = self.node_parts[node].map_or(Probability::CERTAIN, |part| parts.get(part).probability);
            numbers[node] = Some(core.add_node(probability, self.terminal[node]));
            node_parts.push(self.node_parts[node]);
        }
        let mut members = BTreeMap::<usize, Vec<u32>>::new();
        for (arc, link) in (0..).zip(&self.links) {
            let ends = link.ends.map(|node| numbers[node as usize].expect("its ends are used"));
            core.add_directed_arc(ends, parts.get(link.part).probability, link.one_way);
            link.groups.iter().for_each(|&group| members.entry(group).or_default().push(arc));
        }
        let (arc_parts, group_parts) =
            (self.links.iter().map(|it| Some(it.part)), members.keys().map(|&it| Some(it as PartId)));
        let behind = arc_parts.chain(node_parts).chain(group_parts).collect();
        core.groups =
            members.into_iter().map(|(group, arcs)| Group { probability: whole.component(group), arcs }).collect();
        // The arcs of a flow are only pruned, so each is its own part.
        core.flow = whole.flow.as_ref().map(|flow| flow.of_arcs(self.links.iter().map(|link| link.part as usize)));
        (Graph { root: numbers[whole.root() as usize], ..core }, behind)
    }
}
