//! `solve --candidates`.

use std::path::Path;

use super::listing::{Listing, downtime};
use super::{ranking, terminal};
use crate::analysis::candidates;
use crate::error::Result;
use crate::words::rounded;
use crate::{Answer, Candidate, Curve, Network, ReadOptions, SolveOptions, Terminals};

/// A link without a probability of its own gets the first that every arc is given.
pub fn read(path: &Path, network: &Network, reading: &ReadOptions, curve: &Curve) -> Result<Network> {
    let mut links = network.read_candidates(path, reading)?;
    links.probabilities.iter_mut().for_each(|own| *own = own.or(curve.arc_probabilities.first().copied()));
    links.notes().iter().for_each(|note| terminal::note(&format!("in the candidates, {note}")));
    links.arc_probabilities(None).map(|_| links.clone())
}

pub fn rank(
    network: &Network,
    terminals: &Terminals,
    links: &Network,
    curve: &Curve,
    options: &SolveOptions,
) -> Result<Vec<Candidate>> {
    let mut network = network.clone();
    curve.arc_probabilities.iter().take(1).for_each(|&it| network.set_arc_probabilities(it));
    candidates(&network, terminals, links, options)
}

pub fn listing(network: &Network, present: &Answer, rows: &[Candidate]) -> Listing {
    let row = |it: &Candidate| {
        let [source, target] = [&it.source, &it.target].map(|id| network.nodes[network.index[id] as usize].name());
        let (saved, error) = (present.unreliability - it.unreliability, libm::hypot(present.std_error, it.std_error));
        let saving = match () {
            _ if it.placeholder || present.placeholder => "unknown".to_owned(),
            _ if error == 0.0 && saved <= 1e-12 * present.unreliability => "nothing".to_owned(),
            _ if saved <= 2.0 * error => format!("below {}", downtime(saved.max(0.0) + 2.0 * error)),
            _ => format!("{} ({})", downtime(saved), ranking::percent(saved / present.unreliability)),
        };
        vec![format!("{source} – {target}"), saving, rounded(it.unreliability, 6), rounded(it.std_error, 2)]
    };
    Listing {
        columns: vec!["link", "downtime saved", "unreliability", "std_error"],
        rows: rows.iter().map(row).collect(),
    }
}
