//! Minimal cut sets, by branching on paths.
//!
//! Take a shortest path from the nodes that must be reached to those that must not. A cut holds
//! some component of it, and there is a branch for each that could be the first. The nodes before that
//! are reached; and if it is an arc, its far end is not, or the cut would not be minimal.

use crate::network::{Adjacency, Graph};
use crate::stop::Stop;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Free,
    Up,
    Down,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Unknown,
    Reached,
    Cut,
}

/// An arc of a path, and the node that it leads to.
type Hop = (u32, u32);

pub struct Search<'a> {
    graph: &'a Graph,
    adjacency: Adjacency,
    groups: Vec<Vec<usize>>,
    states: Vec<State>,
    sides: Vec<Side>,
    /// The nodes on the far side, the terminal first.
    cut_off: Vec<u32>,
    chosen: Vec<usize>,
    /// Per node, the search that last saw it, and its hop towards the far side.
    seen: Vec<(u64, Hop)>,
    searches: u64,
    queue: Vec<u32>,
    /// Whether a larger order could find more.
    pub is_truncated: bool,
    visit: &'a mut dyn FnMut(&[usize]) -> Option<()>,
    stop: &'a Stop,
}

impl<'a> Search<'a> {
    /// `visit` is shown every minimal cut, some of them twice, and some cuts that are not minimal.
    pub fn new(graph: &'a Graph, visit: &'a mut dyn FnMut(&[usize]) -> Option<()>, stop: &'a Stop) -> Self {
        Self {
            graph,
            adjacency: graph.adjacency(),
            groups: graph.groups_by_arc(),
            states: graph.probabilities().map(|it| if it.q > 0.0 { State::Free } else { State::Up }).collect(),
            sides: vec![Side::Unknown; graph.node_count()],
            cut_off: Vec::new(),
            chosen: Vec::new(),
            seen: vec![(0, (0, 0)); graph.node_count()],
            searches: 0,
            queue: Vec::new(),
            is_truncated: false,
            visit,
            stop,
        }
    }

    /// For a graph that works when all its components do. `None` if stopped, or told to by `visit`.
    pub fn run(&mut self, order: usize) -> Option<()> {
        for component in self.graph.terminals().map(|node| self.graph.node_component(node)) {
            if std::mem::replace(&mut self.states[component], State::Up) == State::Free {
                (self.visit)(&[component])?;
            }
        }
        // A cut belongs to the first terminal that it cuts off. Near ones first keeps the paths short.
        let root = self.graph.root();
        self.sides[root as usize] = Side::Reached;
        for terminal in
            self.adjacency.layered_search(&[root]).into_iter().skip(1).filter(|&it| self.graph.terminal[it as usize])
        {
            self.with_cut_off(terminal, |search| search.branch(order))?;
            self.sides[terminal as usize] = Side::Reached;
        }
        Some(())
    }

    /// The arc, its groups, and the node that it leads to.
    fn components(&self, (arc, node): Hop) -> impl Iterator<Item = usize> + '_ {
        let groups = self.groups.get(arc as usize).into_iter().flatten().copied();
        [arc as usize].into_iter().chain(groups).chain([self.graph.node_component(node)])
    }

    /// Searches backwards from the first `starts` of the far side, and returns the first node that `is_goal`.
    fn search_back(&mut self, starts: usize, mut is_goal: impl FnMut(Side) -> bool) -> Option<u32> {
        self.searches += 1;
        self.queue.clear();
        self.queue.extend(&self.cut_off[..starts]);
        self.queue.iter().for_each(|&node| self.seen[node as usize].0 = self.searches);
        let mut next = 0;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            for &(from, arc) in self.adjacency.of(node) {
                let is_new = self.seen[from as usize].0 != self.searches && self.graph.leaves(arc, from);
                if is_new && self.components((arc, from)).all(|it| self.states[it] != State::Down) {
                    self.seen[from as usize] = (self.searches, (arc, node));
                    if is_goal(self.sides[from as usize]) {
                        return Some(from);
                    }
                    self.queue.extend((self.sides[from as usize] != Side::Reached).then_some(from));
                }
            }
        }
        None
    }

    fn shortest_path(&mut self) -> Option<Vec<Hop>> {
        let start = self.search_back(self.cut_off.len(), |side| side == Side::Reached)?;
        let onward = |&(_, node): &Hop| (self.sides[node as usize] != Side::Cut).then(|| self.seen[node as usize].1);
        Some(std::iter::successors(Some(self.seen[start as usize].1), onward).collect())
    }

    /// Mending any arc of a minimal cut lets the root reach the terminal.
    fn far_side_holds_together(&mut self) -> bool {
        let mut left = self.cut_off.len() - 1;
        let is_last = |side| {
            left -= usize::from(side == Side::Cut);
            left == 0
        };
        self.cut_off.len() == 1 || self.search_back(1, is_last).is_some()
    }

    /// Paths that share no free component each take one of the budget.
    fn is_affordable(&mut self, first: &[Hop], budget: usize) -> bool {
        let (mut taken, mut path, mut count, mut is_breakable) = (Vec::new(), Some(first.to_vec()), 0, true);
        while let Some(hops) = path.filter(|_| is_breakable && count <= budget) {
            let before = taken.len();
            taken.extend(
                hops.into_iter().flat_map(|hop| self.components(hop)).filter(|&it| self.states[it] == State::Free),
            );
            taken[before..].iter().for_each(|&it| self.states[it] = State::Down);
            (count, is_breakable) = (count + 1, taken.len() > before);
            path = (is_breakable && count <= budget).then(|| self.shortest_path()).flatten();
        }
        taken.into_iter().for_each(|it| self.states[it] = State::Free);
        self.is_truncated |= is_breakable && count > budget;
        is_breakable && count <= budget
    }

    fn with_cut_off(&mut self, node: u32, task: impl FnOnce(&mut Self) -> Option<()>) -> Option<()> {
        let (component, is_new) = (self.graph.node_component(node), self.sides[node as usize] != Side::Cut);
        let before = (
            std::mem::replace(&mut self.sides[node as usize], Side::Cut),
            std::mem::replace(&mut self.states[component], State::Up),
        );
        self.cut_off.extend(is_new.then_some(node));
        task(self)?;
        self.cut_off.truncate(self.cut_off.len() - usize::from(is_new));
        (self.sides[node as usize], self.states[component]) = before;
        Some(())
    }

    fn branch(&mut self, budget: usize) -> Option<()> {
        self.stop.check()?;
        if !self.far_side_holds_together() {
            return Some(());
        }
        let Some(path) = self.shortest_path() else { return (self.visit)(&self.chosen) };
        if !self.is_affordable(&path, budget) {
            return Some(());
        }
        let mut spared = Vec::new();
        for &(arc, node) in &path {
            for component in Vec::from_iter(self.components((arc, node)).filter(|&it| self.states[it] == State::Free)) {
                self.states[component] = State::Down;
                self.chosen.push(component);
                if component == arc as usize {
                    self.with_cut_off(node, |search| search.branch(budget - 1))
                } else {
                    self.branch(budget - 1)
                }?;
                spared.extend(self.chosen.pop());
                self.states[component] = State::Up;
            }
            if self.sides[node as usize] == Side::Unknown {
                self.sides[node as usize] = Side::Reached;
            }
        }
        spared.into_iter().for_each(|it| self.states[it] = State::Free);
        path[..path.len() - 1].iter().for_each(|&(_, node)| self.sides[node as usize] = Side::Unknown);
        Some(())
    }
}
