//! The likeliest cuts, which tell why a network fails.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::Component;
use crate::bounds::{Budget, ListedCut, Prover};
use crate::network::{Graph, Network};

const LISTED: usize = 10;
/// The first threshold, as a share of the unreliability.
const FIRST_SHARE: f64 = 1e-2;
/// Each round is to prune this share of what the last did.
const FALL: f64 = 0.05;

/// A minimal cut set: the network fails if all of it does, but not if only a part does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cut {
    /// Arcs, then nodes, then groups.
    pub components: Vec<Component>,
    /// Of those, for the JSON of an answer. A list of millions goes without.
    pub(crate) ids: Vec<Option<String>>,
    /// That they all fail.
    pub probability: f64,
}

impl Cut {
    pub(crate) fn name(&mut self, network: &Network) {
        self.ids = self.components.iter().map(|&it| network.id_of(it).map(str::to_owned)).collect();
    }

    /// As `arc:3 node:1`.
    pub(crate) fn codes(&self) -> String {
        Vec::from_iter(self.components.iter().map(Component::to_string)).join(" ")
    }
}

impl Serialize for Cut {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("components", &self.codes())?;
        map.serialize_entry("ids", &self.ids)?;
        map.serialize_entry("probability", &self.probability)?;
        map.end()
    }
}

/// The first minimal cuts of a sorted list. It ends at `complete_above`, since a likelier cut could be missing after that.
pub fn first_minimal(graph: &Graph, cuts: &[ListedCut], complete_above: f64) -> Vec<Cut> {
    let mut kept: Vec<&ListedCut> = Vec::new();
    for cut in cuts.iter().take_while(|cut| cut.probability >= complete_above) {
        let is_within = |earlier: &&ListedCut| earlier.components.iter().all(|it| cut.components.contains(it));
        if !kept.iter().any(is_within) {
            kept.push(cut);
        }
        if kept.len() == LISTED {
            break;
        }
    }
    let public = |cut: &ListedCut| Cut {
        components: cut.components.iter().map(|&it| Component::of(graph, it as usize)).collect(),
        ids: Vec::new(),
        probability: cut.probability,
    };
    kept.into_iter().filter(|cut| !cut.components.is_empty()).map(public).collect()
}

/// The first ten, or as many as are certain within the budget.
pub fn likeliest_cuts(graph: &Graph, unreliability: f64, budget: Budget) -> Vec<Cut> {
    let mut prover = Prover::new(graph);
    prover.start_at(FIRST_SHARE * unreliability);
    let mut found = Vec::new();
    while found.len() < LISTED && !prover.is_exhausted() {
        let allowed = FALL * prover.left_out();
        if prover.advance(|_| allowed, budget).is_err() {
            break;
        }
        found = first_minimal(graph, prover.cuts(), prover.complete_above());
    }
    found
}
