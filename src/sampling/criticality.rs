//! Which components decide the outcome of one sampled state.

use crate::network::{Adjacency, DisjointSets, Graph, Influence, Outcome, blocks};

/// Whether the network works in the state `up`, and each component's case: doomed, critical or safe.
pub fn cases(graph: &Graph, adjacency: &Adjacency, up: &[bool]) -> (bool, Vec<Influence>) {
    if !graph.is_plain() {
        return by_witnesses(graph, adjacency, up);
    }
    let (arc_up, node_up) = up.split_at(graph.arc_count());
    let ends_up = |arc: usize| graph.ends[arc].iter().all(|&node| node_up[node as usize]);
    let usable: Vec<usize> = (0..graph.arc_count()).filter(|&arc| arc_up[arc] && ends_up(arc)).collect();
    let ends: Vec<_> = usable.iter().map(|&arc| graph.ends[arc]).collect();
    let terminals_up = graph.terminals().all(|node| node_up[node as usize]);
    let joined =
        blocks::between_terminals(&Adjacency::new(graph.node_count(), &ends), &graph.terminal).filter(|_| terminals_up);
    let works = joined.is_some();
    let mut cases = vec![Influence { doomed: f64::from(!works), critical: 0.0, safe: f64::from(works) }; up.len()];

    if let Some(blocks) = joined {
        let bridges = blocks.arcs.iter().filter(|block| block.len() == 1).map(|block| usable[block[0] as usize]);
        let cut_nodes =
            (0..graph.node_count()).filter(|&node| blocks.required[node]).map(|node| graph.arc_count() + node);
        bridges.chain(cut_nodes).for_each(|component| cases[component] = Influence::DECISIVE);
        return (true, cases);
    }

    // A failed component is critical if its repair alone joins all the groups of terminals.
    let mut sets = DisjointSets::new(graph.node_count());
    for &[u, v] in &ends {
        sets.join(u, v);
    }
    let mut holds_terminal = vec![false; graph.node_count()];
    let groups = graph
        .terminals()
        .filter(|&node| !std::mem::replace(&mut holds_terminal[sets.root(node) as usize], true))
        .count();
    let mut joins_all = |nodes: &mut Vec<u32>| {
        nodes.iter_mut().for_each(|node| *node = sets.root(*node));
        nodes.sort_unstable();
        nodes.dedup();
        nodes.iter().filter(|&&root| holds_terminal[root as usize]).count() == groups
    };
    let mut nodes = Vec::new();
    for component in (0..up.len()).filter(|&component| !up[component]) {
        nodes.clear();
        match component.checked_sub(graph.arc_count()) {
            None if ends_up(component) => nodes.extend(graph.ends[component]),
            None => continue,
            Some(node) => {
                let links = adjacency
                    .of(node as u32)
                    .iter()
                    .filter(|&&(other, arc)| arc_up[arc as usize] && node_up[other as usize]);
                nodes.extend(links.map(|&(other, _)| other).chain([node as u32]));
            }
        }
        if joins_all(&mut nodes) {
            cases[component] = Influence::DECISIVE;
        }
    }
    (false, cases)
}

/// A critical component is in every witness of the outcome, so each one that is not rules out others.
fn by_witnesses(graph: &Graph, adjacency: &Adjacency, up: &[bool]) -> (bool, Vec<Influence>) {
    let ((outcome, mut suspects), mut up) = (graph.witness(adjacency, up), up.to_vec());
    let works = outcome == Outcome::Works;
    let mut cases = vec![Influence { doomed: f64::from(!works), critical: 0.0, safe: f64::from(works) }; up.len()];
    while let Some(suspect) = suspects.pop() {
        up[suspect] = !works;
        match graph.witness(adjacency, &up) {
            (same, witness) if same == outcome => suspects.retain(|other| witness.binary_search(other).is_ok()),
            _ => cases[suspect] = Influence::DECISIVE,
        }
        up[suspect] = works;
    }
    (works, cases)
}
