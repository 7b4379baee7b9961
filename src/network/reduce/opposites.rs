//! A reduction that keeps the reliability, but not the importance of each arc.

use rustc_hash::FxHashMap;

use crate::network::Graph;

impl Graph {
    /// A smaller graph of the same reliability, whose components are no longer the user's.
    pub fn simplified(&self) -> Option<Self> {
        match &self.flow {
            Some(flow) => self.with_capacities_joined(flow),
            None => self.is_directed().then(|| self.with_opposites_joined()).flatten(),
        }
    }

    /// A search from the root tries only one of two opposite arcs, so if they are alike they are one
    /// two-way arc. `None` if there is no such pair.
    pub fn with_opposites_joined(&self) -> Option<Self> {
        let (groups, mut unpaired) = (self.groups_by_arc(), FxHashMap::<_, Vec<usize>>::default());
        let (mut kept, mut one_way) = (Vec::new(), self.one_way.clone());
        for (arc, &[u, v]) in self.ends.iter().enumerate() {
            let likeness = ([self.arcs[arc].p, self.arcs[arc].q].map(f64::to_bits), groups.get(arc));
            if self.is_one_way(arc) {
                if let Some(opposite) = unpaired.get_mut(&([v, u], likeness)).and_then(Vec::pop) {
                    one_way[opposite] = false;
                    continue;
                }
                unpaired.entry(([u, v], likeness)).or_default().push(arc);
            }
            kept.push(arc as u32);
        }
        (kept.len() < self.arc_count()).then(|| Self { one_way, ..self.clone() }.with_arc_order(&kept))
    }
}
