//! Biconnected blocks, and which of them lie between terminals.

use crate::network::Adjacency;

/// The blocks that lie between terminals. The network works just when each of them joins its
/// required nodes, and those nodes work.
pub struct Blocks {
    /// The arcs of each block. A block of one arc is a bridge.
    pub arcs: Vec<Vec<u32>>,
    /// Per node: a terminal, or a cut node between terminals.
    pub required: Vec<bool>,
}

struct Visit {
    node: u32,
    arc_in: u32,
    next_link: u32,
    /// The height of the arc stack before `arc_in` was pushed.
    arcs_below: u32,
}

/// `None` if the terminals lie in different components.
pub fn between_terminals(adjacency: &Adjacency, terminal: &[bool]) -> Option<Blocks> {
    let mut blocks = Blocks { arcs: Vec::new(), required: terminal.to_vec() };
    let mut search = Search::new(terminal);
    if let Some(root) = terminal.iter().position(|&is_terminal| is_terminal) {
        search.run(adjacency, root as u32, &mut blocks);
    }
    let all_reached = terminal.iter().zip(&search.entered).all(|(&is_terminal, &time)| !is_terminal || time > 0);
    all_reached.then_some(blocks)
}

/// Every block of every component.
pub fn all(adjacency: &Adjacency) -> Vec<Vec<u32>> {
    let everything = vec![true; adjacency.node_count()];
    let mut search = Search::new(&everything);
    let mut blocks = Blocks { arcs: Vec::new(), required: everything };
    for root in 0..adjacency.node_count() {
        if search.entered[root] == 0 {
            search.run(adjacency, root as u32, &mut blocks);
        }
    }
    blocks.arcs
}

/// Hopcroft and Tarjan's search, on a stack of its own so that long paths cannot overflow.
struct Search {
    entered: Vec<u32>,
    low: Vec<u32>,
    terminal_below: Vec<bool>,
    clock: u32,
}

impl Search {
    fn new(terminal: &[bool]) -> Self {
        let zeros = vec![0; terminal.len()];
        Self { entered: zeros.clone(), low: zeros, terminal_below: terminal.to_vec(), clock: 0 }
    }

    fn enter(&mut self, node: u32, arc_in: u32, arcs_below: usize) -> Visit {
        self.clock += 1;
        self.entered[node as usize] = self.clock;
        self.low[node as usize] = self.clock;
        Visit { node, arc_in, next_link: 0, arcs_below: arcs_below as u32 }
    }

    /// `root` is a terminal, so a block matters just when another terminal lies below it.
    fn run(&mut self, adjacency: &Adjacency, root: u32, blocks: &mut Blocks) {
        let mut arcs = Vec::new();
        let mut path = vec![self.enter(root, u32::MAX, 0)];
        while let Some(visit) = path.last_mut() {
            let node = visit.node as usize;
            if let Some(&(neighbour, arc)) = adjacency.of(visit.node).get(visit.next_link as usize) {
                visit.next_link += 1;
                let entered = self.entered[neighbour as usize];
                if entered == 0 {
                    path.push(self.enter(neighbour, arc, arcs.len()));
                    arcs.push(arc);
                } else if arc != visit.arc_in && entered < self.entered[node] {
                    self.low[node] = self.low[node].min(entered);
                    arcs.push(arc);
                }
                continue;
            }
            let arcs_below = visit.arcs_below as usize;
            path.pop();
            let Some(parent) = path.last().map(|visit| visit.node as usize) else { break };
            self.low[parent] = self.low[parent].min(self.low[node]);
            self.terminal_below[parent] |= self.terminal_below[node];
            if self.low[node] >= self.entered[parent] {
                if self.terminal_below[node] {
                    blocks.required[parent] = true;
                    blocks.arcs.push(arcs[arcs_below..].to_vec());
                }
                arcs.truncate(arcs_below);
            }
        }
    }
}
