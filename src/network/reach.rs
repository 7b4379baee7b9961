//! Who reaches whom in one state of the components.

use super::{Adjacency, DisjointSets, Graph, Outcome};

/// Per node, the arc by which a search reached it.
pub struct Reached(Vec<u32>);

const UNREACHED: u32 = u32::MAX;
const START: u32 = u32::MAX - 1;

impl Reached {
    pub fn has(&self, node: u32) -> bool {
        self.0[node as usize] != UNREACHED
    }

    pub fn arc_to(&self, node: u32) -> Option<u32> {
        Some(self.0[node as usize]).filter(|&arc| arc < START)
    }
}

impl Adjacency {
    /// The nodes reached from `starts`, where `passes(arc, from, to)` allows a step.
    pub fn search(&self, starts: impl IntoIterator<Item = u32>, passes: impl Fn(u32, u32, u32) -> bool) -> Reached {
        let (mut arcs, mut queue, mut next) = (vec![UNREACHED; self.node_count()], Vec::from_iter(starts), 0);
        queue.iter().for_each(|&node| arcs[node as usize] = START);
        while let Some(&node) = queue.get(next) {
            next += 1;
            for &(other, arc) in self.of(node) {
                if arcs[other as usize] == UNREACHED && passes(arc, node, other) {
                    arcs[other as usize] = arc;
                    queue.push(other);
                }
            }
        }
        Reached(arcs)
    }

    /// Joins the nodes of each strong component, by Kosaraju's two searches.
    pub fn join_strong_components(&self, passes: impl Fn(u32, u32) -> bool, sets: &mut DisjointSets) {
        let (mut seen, mut finished, mut path) = (vec![false; self.node_count()], Vec::new(), Vec::new());
        for start in 0..self.node_count() as u32 {
            if !std::mem::replace(&mut seen[start as usize], true) {
                path.push((start, self.of(start).iter()));
            }
            while let Some((node, links)) = path.last_mut() {
                match links.find(|&&(other, arc)| !seen[other as usize] && passes(arc, *node)) {
                    Some(&(other, _)) => {
                        seen[other as usize] = true;
                        path.push((other, self.of(other).iter()));
                    }
                    None => finished.extend(path.pop().map(|it| it.0)),
                }
            }
        }
        let (mut unclaimed, mut pending) = (seen, Vec::new());
        for &leader in finished.iter().rev() {
            pending.extend(std::mem::take(&mut unclaimed[leader as usize]).then_some(leader));
            while let Some(node) = pending.pop() {
                sets.join(leader, node);
                for &(other, arc) in self.of(node) {
                    if unclaimed[other as usize] && passes(arc, other) {
                        unclaimed[other as usize] = false;
                        pending.push(other);
                    }
                }
            }
        }
    }
}

impl Graph {
    /// Per arc, whether its ends and its groups are all up.
    pub fn unblocked(&self, up: &[bool]) -> Vec<bool> {
        let node_up = &up[self.arc_count()..];
        let mut arcs: Vec<_> = self.ends.iter().map(|&[u, v]| node_up[u as usize] & node_up[v as usize]).collect();
        for (_, group) in self.groups.iter().enumerate().filter(|it| !up[self.group_component(it.0)]) {
            group.arcs.iter().for_each(|&arc| arcs[arc as usize] = false);
        }
        arcs
    }

    /// The outcome of a state, and components whose states alone force that outcome.
    pub fn witness(&self, adjacency: &Adjacency, up: &[bool]) -> (Outcome, Vec<usize>) {
        let (root, unblocked) = (self.root(), self.unblocked(up));
        if let Some(node) = self.terminals().map(|node| self.node_component(node)).find(|&node| !up[node]) {
            return (Outcome::Fails, vec![node]);
        }
        let reached = adjacency
            .search([root], |arc, from, _| up[arc as usize] && unblocked[arc as usize] && self.leaves(arc, from));
        let mut chosen = vec![false; self.arc_count()];
        if !self.terminals().all(|node| reached.has(node)) {
            for (arc, &[u, v]) in self.ends.iter().enumerate() {
                chosen[arc] = reached.has(u) != reached.has(v) && (reached.has(u) || !self.is_one_way(arc));
            }
            return (Outcome::Fails, self.components_behind(&chosen, |it| !up[it]));
        }
        for mut node in self.terminals() {
            while let Some(arc) =
                reached.arc_to(node).filter(|&arc| !std::mem::replace(&mut chosen[arc as usize], true))
            {
                node ^= self.ends[arc as usize][0] ^ self.ends[arc as usize][1];
            }
        }
        (Outcome::Works, self.components_behind(&chosen, |it| up[it]))
    }

    /// Those that `keep` accepts of the chosen arcs, their ends, their groups and the terminals, in order.
    pub fn components_behind(&self, chosen: &[bool], keep: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut behind = [chosen, &self.terminal].concat();
        for (ends, _) in self.ends.iter().zip(chosen).filter(|it| *it.1) {
            ends.iter().for_each(|&node| behind[self.node_component(node)] = true);
        }
        behind.extend(self.groups.iter().map(|group| group.arcs.iter().any(|&arc| chosen[arc as usize])));
        (0..behind.len()).filter(|&component| behind[component] && keep(component)).collect()
    }

    /// Whether the outcome has any chance at all.
    pub fn can_end_in(&self, outcome: Outcome) -> bool {
        let up: Vec<_> = self.probabilities().map(|it| (it.of(outcome) > 0.0) == (outcome == Outcome::Works)).collect();
        self.witness(&self.adjacency(), &up).0 == outcome
    }
}
