//! One state's maximum flow, by shortest augmenting paths, up to the demand.

use std::ops::Range;

use super::{Adjacency, DisjointSets, Flow, Graph};
use crate::stop::Stop;

/// A local search gives up after this many nodes, or paths.
const LOCAL_NODES: usize = 300;
const LOCAL_PATHS: usize = 16;

/// A path at a time searches the network once for each arc of the sink. From so many on, whole trees are filled.
const MANY_LOADS: usize = 64;

/// Its links are the graph's chains.
#[derive(Clone)]
pub struct MaxFlow {
    pub chains: Vec<Range<usize>>,
    ends: Vec<[u32; 2]>,
    adjacency: Adjacency,
    /// Per link, what could still flow from its first end, and from its second.
    residual: Vec<[u64; 2]>,
    capacities: Vec<u64>,
    /// What the flow falls short of the demand by.
    pub shortfall: u64,
    /// Per node, the search that last saw it, and the link that it came by.
    seen: Vec<(u32, u32)>,
    searches: u32,
    queue: Vec<u32>,
    path: Vec<(u32, [u64; 2])>,
    terminals: [u32; 2],
}

/// All that changes in a `MaxFlow`.
pub struct FlowState {
    residual: Vec<[u64; 2]>,
    capacities: Vec<u64>,
    shortfall: u64,
}

impl MaxFlow {
    pub fn new(graph: &Graph, flow: &Flow, up: &[bool]) -> Self {
        Self::unless_stopped(graph, flow, up, Stop::never()).expect("nothing stops it")
    }

    pub fn unless_stopped(graph: &Graph, flow: &Flow, up: &[bool], stop: &Stop) -> Option<Self> {
        let mut found = Self::empty(graph, flow, up);
        let has_many_loads = found.adjacency.of(found.terminals[1]).len() >= MANY_LOADS;
        while has_many_loads && found.shortfall > 0 && found.fill_tree() > 0 {
            stop.check()?;
        }
        found.fill();
        Some(found)
    }

    /// Sends the most that can flow along one breadth-first tree, and returns how much.
    fn fill_tree(&mut self) -> u64 {
        let [source, sink] = self.terminals;
        // The sink counts as seen, so that the tree grows around it.
        self.seen[sink as usize].0 = self.searches + 1;
        self.search(source, true, |_| false, usize::MAX);
        let nodes = std::mem::take(&mut self.queue);

        // From the leaves up: what each node's subtree could pass to the sink.
        let mut wanted = vec![0u64; self.seen.len()];
        for &(node, link) in self.adjacency.of(sink) {
            wanted[node as usize] = wanted[node as usize].saturating_add(self.room(link, node));
        }
        for &node in nodes[1..].iter().rev() {
            let (parent, link) = self.parent(node);
            wanted[node as usize] = wanted[node as usize].min(self.room(link, parent));
            wanted[parent as usize] = wanted[parent as usize].saturating_add(wanted[node as usize]);
        }

        // From the root down: each node keeps what its own load takes, and hands the rest to its children.
        let sent = wanted[source as usize].min(self.shortfall);
        let mut in_hand = vec![0; self.seen.len()];
        in_hand[source as usize] = sent;
        for &node in &nodes {
            if node != source {
                let (parent, link) = self.parent(node);
                let amount = wanted[node as usize].min(in_hand[parent as usize]);
                self.send(link, parent, amount);
                in_hand[parent as usize] -= amount;
                in_hand[node as usize] = amount;
            }
            for place in 0..self.adjacency.of(node).len() {
                let (other, link) = self.adjacency.of(node)[place];
                if other == sink {
                    let amount = self.room(link, node).min(in_hand[node as usize]);
                    self.send(link, node, amount);
                    in_hand[node as usize] -= amount;
                }
            }
        }
        self.shortfall -= sent;
        sent
    }

    /// The node and the link by which the last search came to this node.
    fn parent(&self, node: u32) -> (u32, u32) {
        let link = self.seen[node as usize].1;
        (node ^ self.ends[link as usize][0] ^ self.ends[link as usize][1], link)
    }

    fn room(&self, link: u32, from: u32) -> u64 {
        self.residual[link as usize][self.side(link, from, true)]
    }

    fn send(&mut self, link: u32, from: u32, amount: u64) {
        let side = self.side(link, from, true);
        self.residual[link as usize][side] -= amount;
        self.residual[link as usize][1 - side] += amount;
    }

    fn empty(graph: &Graph, flow: &Flow, up: &[bool]) -> Self {
        let (chains, unblocked): (Vec<_>, _) = (graph.chains().collect(), graph.unblocked(up));
        let capacity =
            |chain: &Range<usize>| if unblocked[chain.start] { graph.capacity(chain.clone(), up) } else { 0 };
        let (capacities, ends): (Vec<_>, Vec<_>) =
            chains.iter().map(|chain| (capacity(chain), graph.ends[chain.start])).unzip();
        let residual = chains
            .iter()
            .zip(&capacities)
            .map(|(chain, &it)| [it, if graph.is_one_way(chain.start) { 0 } else { it }])
            .collect();
        let (adjacency, seen) = (Adjacency::new(graph.node_count(), &ends), vec![(0, 0); graph.node_count()]);
        Self {
            chains,
            ends,
            adjacency,
            residual,
            capacities,
            shortfall: flow.demand,
            seen,
            searches: 0,
            queue: Vec::new(),
            path: Vec::new(),
            terminals: [graph.root(), graph.sink().expect("a flow has a sink")],
        }
    }

    /// The side of a link's residual that a search uses to leave `node`, `outwards` or against the flow.
    fn side(&self, link: u32, node: u32, outwards: bool) -> usize {
        usize::from((self.ends[link as usize][0] == node) != outwards)
    }

    fn search(&mut self, start: u32, outwards: bool, mut is_goal: impl FnMut(u32) -> bool, most: usize) -> Option<u32> {
        self.searches += 1;
        self.seen[start as usize].0 = self.searches;
        self.queue.clear();
        self.queue.push(start);
        for next in 0..most {
            let node = *self.queue.get(next)?;
            for &(other, link) in self.adjacency.of(node) {
                if self.seen[other as usize].0 != self.searches
                    && self.residual[link as usize][self.side(link, node, outwards)] > 0
                {
                    self.seen[other as usize] = (self.searches, link);
                    if is_goal(other) {
                        return Some(other);
                    }
                    self.queue.push(other);
                }
            }
        }
        None
    }

    /// Pushes up to `most` along the path that the last search found, and logs each link as it was.
    fn augment(&mut self, start: u32, mut node: u32, outwards: bool, most: u64, log: &mut Vec<(u32, [u64; 2])>) -> u64 {
        let (first, goal, mut amount) = (log.len(), node, most);
        while node != start {
            let link = self.seen[node as usize].1;
            node ^= self.ends[link as usize][0] ^ self.ends[link as usize][1];
            log.push((link, self.residual[link as usize]));
            amount = amount.min(self.residual[link as usize][self.side(link, node, outwards)]);
        }
        node = goal;
        for &(link, _) in &log[first..] {
            node ^= self.ends[link as usize][0] ^ self.ends[link as usize][1];
            let side = self.side(link, node, outwards);
            self.residual[link as usize][side] -= amount;
            self.residual[link as usize][1 - side] += amount;
        }
        amount
    }

    pub fn state(&self) -> FlowState {
        FlowState { residual: self.residual.clone(), capacities: self.capacities.clone(), shortfall: self.shortfall }
    }

    pub fn restore(&mut self, state: &FlowState) {
        self.residual.copy_from_slice(&state.residual);
        self.capacities.copy_from_slice(&state.capacities);
        self.shortfall = state.shortfall;
    }

    /// Sends up to `most` between two nodes, and returns how much.
    fn push(&mut self, [from, to]: [u32; 2], most: u64) -> u64 {
        let mut path = std::mem::take(&mut self.path);
        let mut sent = if from == to { most } else { 0 };
        while sent < most && self.search(from, true, |node| node == to, usize::MAX).is_some() {
            path.clear();
            sent += self.augment(from, to, true, most - sent, &mut path);
        }
        self.path = path;
        sent
    }

    /// Makes the flow a maximum again, after any `set_capacity`.
    pub fn fill(&mut self) {
        self.shortfall -= self.push(self.terminals, self.shortfall);
    }

    /// Flow that no longer fits goes round the link if it can, and otherwise back to the terminals.
    pub fn set_capacity(&mut self, link: usize, capacity: u64, is_one_way: bool) {
        let flow = self.capacities[link] as i64 - self.residual[link][0] as i64;
        let backwards = if is_one_way { 0 } else { capacity as i64 };
        let kept = flow.clamp(-backwards, capacity as i64);
        self.capacities[link] = capacity;
        self.residual[link] = [(capacity as i64 - kept) as u64, (backwards + kept) as u64];

        let [u, v] = self.ends[link];
        let [from, to] = if flow > 0 { [u, v] } else { [v, u] };
        let stranded = flow.abs_diff(kept) - self.push([from, to], flow.abs_diff(kept));
        self.push([from, self.terminals[0]], stranded);
        self.push([self.terminals[1], to], stranded);
        self.shortfall += stranded;
    }

    /// Right after a `fill` that fell short: whether the link leads across the minimum cut.
    pub fn is_across(&self, link: usize, is_one_way: bool) -> bool {
        let [from, to] = self.ends[link].map(|node| self.seen[node as usize].0 == self.searches);
        from != to && (from || !is_one_way)
    }

    /// The links that carry the flow; or, if it falls short, those of a minimum cut. To be asked first.
    pub fn deciding_links(&self, graph: &Graph) -> impl Iterator<Item = Range<usize>> {
        let decides = |link: usize| match self.shortfall {
            0 => self.residual[link][0] != self.capacities[link],
            _ => self.is_across(link, graph.is_one_way(self.chains[link].start)),
        };
        Vec::from_iter((0..self.chains.len()).filter(|&link| decides(link)).map(|link| self.chains[link].clone()))
            .into_iter()
    }

    /// Whether a local search can move the shortfall from `node` to a set of nodes, or from the set to it.
    fn can_move(&mut self, node: u32, outwards: bool, mut is_member: impl FnMut(u32) -> bool) -> bool {
        let (mut left, mut log) = (self.shortfall, Vec::new());
        for _ in 0..LOCAL_PATHS {
            let Some(goal) = (left > 0).then(|| self.search(node, outwards, &mut is_member, LOCAL_NODES)).flatten()
            else {
                break;
            };
            left -= self.augment(node, goal, outwards, left, &mut log);
        }
        log.into_iter().rev().for_each(|(link, before)| self.residual[link as usize] = before);
        left == 0
    }

    /// Joins nodes that no cut below the demand can part, in this state or a better one. A cut's capacity
    /// is the flow plus the residual across it, so those are nodes between which the shortfall can still move.
    pub fn join_inseparable(&mut self, [source, sink]: [u32; 2], sets: &mut DisjointSets) {
        let (mut owners, mut tried) = (vec![None; self.seen.len()], vec![None; self.seen.len()]);
        (owners[source as usize], owners[sink as usize]) = (Some(source), Some(sink));
        for (turn, pivot) in [source, sink].into_iter().chain(0..self.seen.len() as u32).enumerate() {
            if turn > 1 && owners[pivot as usize].is_some() {
                continue;
            }
            owners[pivot as usize] = Some(pivot);
            let (mut members, mut next) = (vec![pivot], 0);
            while let Some(&member) = members.get(next) {
                next += 1;
                for place in 0..self.adjacency.of(member).len() {
                    let node = self.adjacency.of(member)[place].0;
                    if owners[node as usize].is_some() || tried[node as usize].replace(pivot) == Some(pivot) {
                        continue;
                    }
                    let is_member = |other: u32| owners[other as usize] == Some(pivot);
                    if (pivot == sink || self.can_move(node, false, is_member))
                        && (pivot == source || self.can_move(node, true, is_member))
                    {
                        owners[node as usize] = Some(pivot);
                        sets.join(pivot, node);
                        members.push(node);
                    }
                }
            }
        }
    }
}
