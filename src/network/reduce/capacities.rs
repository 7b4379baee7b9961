//! Series and parallel reductions of a flow: the least of two capacities, and their sum.

use super::mixed::Mixed;
use super::parts::{Joiner, Joint, PartId};
use crate::Probability;
use crate::network::levels::Levels;
use crate::network::{Flow, Graph, Group};
use crate::stop::Stop;

/// An arc of more levels would cost more than the reduction saves.
const MAX_LEVELS: usize = 64;

/// Per part, its levels. A node or a group lets the whole demand pass, or nothing.
struct Laws {
    levels: Vec<Levels>,
    demand: u64,
    overflowed: bool,
}

/// Each capacity once, and only if it can occur.
fn tidied(mut levels: Levels) -> Levels {
    levels.retain(|it| it.1 > 0.0);
    levels.sort_by_key(|it| it.0);
    levels.chunk_by(|a, b| a.0 == b.0).map(|equal| (equal[0].0, equal.iter().map(|it| it.1).sum())).collect()
}

impl Joiner for Laws {
    fn join(&mut self, joint: Joint, first: PartId, second: PartId) -> PartId {
        let together = |a: u64, b: u64| if matches!(joint, Joint::Series) { a.min(b) } else { self.demand.min(a + b) };
        let (first, second) = (&self.levels[first as usize], &self.levels[second as usize]);
        let mut levels =
            tidied(first.iter().flat_map(|a| second.iter().map(move |b| (together(a.0, b.0), a.1 * b.1))).collect());
        // A level whose chance underflows would turn a tiny answer into a certain one.
        let least = |levels: &Levels| levels.iter().map(|it| it.1).fold(1.0, f64::min);
        self.overflowed |= levels.len() > MAX_LEVELS || least(first) * least(second) < f64::MIN_POSITIVE;
        levels.truncate(MAX_LEVELS);
        self.levels.push(levels);
        self.levels.len() as PartId - 1
    }
}

impl Graph {
    /// `None` if that gains nothing. A flow that is all or nothing on every arc becomes plain connectivity.
    pub(super) fn with_capacities_joined(&self, flow: &Flow) -> Option<Self> {
        let switches = self.probabilities().map(|it| tidied(vec![(0, it.q), (flow.demand, it.p)]));
        let mut laws = Laws { levels: switches.collect(), demand: flow.demand, overflowed: false };
        self.chains().for_each(|chain| laws.levels[chain.start] = tidied(self.levels(chain.clone())));
        let mut rest = Mixed::relevant(self, &mut Vec::new())?;
        rest.links.retain(|link| !self.follows(link.part as usize));
        rest.shrink(&mut laws, Stop::never())?;

        let groups = self.groups.iter().map(|group| Group { arcs: Vec::new(), ..*group }).collect();
        let (nodes, terminal, flow) = (self.nodes.clone(), self.terminal.clone(), Some(flow.of_arcs(0..0)));
        let mut graph = Self { nodes, terminal, root: self.root, groups, flow, ..Self::default() };
        for link in &rest.links {
            let chain = graph.add_chain(link.ends, link.one_way, &laws.levels[link.part as usize]);
            for &group in &link.groups {
                graph.groups[group - self.group_component(0)].arcs.extend(chain.clone().map(|arc| arc as u32));
            }
        }
        graph.groups.retain(|group| !group.arcs.is_empty());
        let graph = graph.without_flow_if_binary();
        (!laws.overflowed && (graph.arc_count() < self.arc_count() || graph.flow.is_none())).then_some(graph)
    }

    fn without_flow_if_binary(mut self) -> Self {
        let is_binary = |flow: &mut Flow| {
            let is_whole = |amount| amount == 0 || amount == flow.demand;
            flow.least_demand == flow.demand
                && flow.increments.iter().all(|it| !it.follows && is_whole(it.floor) && is_whole(it.gain))
        };
        if let Some(flow) = self.flow.take_if(is_binary) {
            for (arc, increment) in self.arcs.iter_mut().zip(flow.increments).filter(|it| it.1.gain == 0) {
                *arc = if increment.floor > 0 { Probability::CERTAIN } else { Probability::IMPOSSIBLE };
            }
        }
        self
    }
}
