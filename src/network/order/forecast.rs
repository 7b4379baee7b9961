//! How many states an arc order will cost.

use rustc_hash::FxHashMap;

use crate::network::Graph;

/// The most nodes on the frontier at once, and the states over all steps. Each arc multiplies the
/// states by up to 2^0.75, until they fill what the frontier allows.
pub fn width_and_states(graph: &Graph, arcs: &[u32]) -> (usize, f64) {
    let mut undecided = vec![0u32; graph.node_count()];
    graph.ends.as_flattened().iter().for_each(|&node| undecided[node as usize] += 1);
    let all_terminal = graph.terminal.iter().all(|&terminal| terminal);
    let density = (2.0 * graph.arc_count() as f64 / graph.node_count() as f64 - 4.0).clamp(0.0, 1.0);
    let (mut seen, mut extras) = (vec![false; graph.node_count()], (!graph.is_plain()).then(|| Extras::new(graph)));
    let (mut frontier, mut width, mut terminals_seen, mut log_states, mut states) = (0, 0, 0, 0.0, 0.0);
    for &arc in arcs {
        let ends = graph.ends[arc as usize].map(|node| node as usize);
        for node in ends.into_iter().filter(|&node| !std::mem::replace(&mut seen[node], true)) {
            frontier += 1;
            terminals_seen += u32::from(graph.terminal[node]);
        }
        width = width.max(frontier);
        for node in ends {
            undecided[node] -= 1;
            frontier -= usize::from(undecided[node] == 0);
        }
        let marks = if all_terminal { 0 } else { terminals_seen.min(3) };
        let partitions = match &graph.flow {
            Some(flow) => log_cut_tables(frontier, flow.demand),
            None => log_partitions(frontier as f64, marks, density),
        };
        let (most, factor) = extras.as_mut().map_or((partitions, 1.0), |it| it.decide(graph, arc as usize, partitions));
        log_states = f64::min(log_states + 0.75, most);
        states += factor * libm::exp2(log_states);
    }
    (width, states)
}

/// About log2 of the states that a frontier can take: the Catalan number for a planar graph, more
/// for a dense one, and a choice of part for each terminal seen.
fn log_partitions(width: f64, marks: u32, density: f64) -> f64 {
    let catalan = 2.0 * width - 1.5 * libm::log2(width + 1.0) - 1.0;
    (catalan + 0.02 * density * width * width + f64::from(marks) * libm::log2(1.0 + width / 6.0)).clamp(0.0, 900.0)
}

/// The same for the capacities of a frontier's cuts, fitted to grids. A wide table does not fit in a state.
fn log_cut_tables(width: usize, demand: u64) -> f64 {
    if width > 12 { 900.0 } else { 1.7 * width as f64 * libm::pow(demand.min(1000) as f64, 0.62) }
}

/// What direction and groups add to a state.
struct Extras {
    groups: Vec<Vec<usize>>,
    /// Per component of a group, its decided arcs.
    decided: FxHashMap<usize, usize>,
    live_groups: i32,
    /// Per node, its decided and undecided arcs out and in. Empty if there is no direction.
    degrees: Vec<[[u32; 2]; 2]>,
    /// The frontier nodes that may yet pass on what reaches them, and those that may be reached already.
    relays: i32,
    targets: i32,
}

impl Extras {
    /// Such states are slower to step than a partition.
    const SLOWDOWN: f64 = 2.0;

    fn new(graph: &Graph) -> Self {
        let mut degrees =
            vec![[[0; 2]; 2]; if graph.is_directed() && graph.flow.is_none() { graph.node_count() } else { 0 }];
        for arc in 0..if degrees.is_empty() { 0 } else { graph.arc_count() } {
            sides(graph, arc).for_each(|(node, side)| degrees[node][1][side] += 1);
        }
        Self {
            groups: graph.groups_by_arc(),
            decided: FxHashMap::default(),
            live_groups: 0,
            degrees,
            relays: 0,
            targets: 0,
        }
    }

    /// The log2 of the most states without the groups' bits, and the factor that those add.
    fn decide(&mut self, graph: &Graph, arc: usize, partitions: f64) -> (f64, f64) {
        for &group in self.groups.get(arc).into_iter().flatten() {
            let decided = self.decided.entry(group).or_default();
            *decided += 1;
            let size = graph.groups[group - graph.group_component(0)].arcs.len();
            self.live_groups += i32::from(*decided == 1) - i32::from(*decided == size);
        }
        let factor = Self::SLOWDOWN * libm::exp2(0.85 * f64::from(self.live_groups.min(100)));
        if self.degrees.is_empty() {
            return (partitions, factor);
        }
        for (node, side) in sides(graph, arc) {
            let roles =
                |[done, left]: [[u32; 2]; 2]| [done[0] > 0 && left[1] > 0, done[1] > 0 && left[0] > 0].map(i32::from);
            let before = roles(self.degrees[node]);
            self.degrees[node][0][side] += 1;
            self.degrees[node][1][side] -= 1;
            let after = roles(self.degrees[node]);
            self.relays += after[0] - before[0];
            self.targets += after[1] - before[1];
        }
        let (relays, targets) = (f64::from(self.relays), f64::from(self.targets));
        ((targets + relays * (0.3 * targets).clamp(1.0, 2.5)).min(900.0), factor)
    }
}

/// The nodes that an arc leads out of (0) and into (1).
fn sides(graph: &Graph, arc: usize) -> impl Iterator<Item = (usize, usize)> {
    let [u, v] = graph.ends[arc].map(|node| node as usize);
    [(u, 0), (v, 1), (v, 0), (u, 1)].into_iter().take(if graph.is_one_way(arc) { 2 } else { 4 })
}
