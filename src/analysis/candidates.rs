//! Which link to add.

use serde::Serialize;

use crate::error::Result;
use crate::{Answer, Ending, Network, SolveOptions, Terminals, solve};

/// A link that could be added, with the answer if it alone were.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// Its place among the candidates, from 1.
    pub index: usize,
    /// The id of its first end.
    pub source: String,
    /// The id of its second end.
    pub target: String,
    /// With the link added.
    pub unreliability: f64,
    /// Of that; 0 where exact.
    pub std_error: f64,
    /// Whether the unreliability is only some point of its interval, as in [`Answer`](crate::Answer).
    pub placeholder: bool,
}

/// The arcs of `links`, best first. Their ends name nodes of `network`, and each has a solve of its own.
///
/// [`Network::read_candidates`] reads such links from a file. An interrupt ends the list early.
///
/// ```
/// use bat_mcs::{Network, Probability, Terminals, candidates};
///
/// let (mut grid, mut links, p) = (Network::open("grid 3", &Default::default())?, Network::new(), Probability::working(0.9)?);
/// grid.set_arc_probabilities(p);
/// links.add_arc("2", "6", p);
/// links.add_arc("0", "8", p);
/// assert_eq!(candidates(&grid, &Terminals::named([0, 8]), &links, &Default::default())?[0].index, 2);
/// # Ok::<(), bat_mcs::Error>(())
/// ```
pub fn candidates(
    network: &Network,
    terminals: &Terminals,
    links: &Network,
    options: &SolveOptions,
) -> Result<Vec<Candidate>> {
    links.arc_probabilities(None)?;
    let own = |node: u32| {
        let id = &links.nodes[node as usize].id;
        network.index.get(id).copied().map_or_else(|| network.find(id), Ok)
    };
    let ends = links.ends.iter().map(|&[u, v]| Ok([own(u)?, own(v)?])).collect::<Result<_>>()?;
    let (links, options) = (Network { ends, ..links.clone() }, SolveOptions { importance: false, ..options.clone() });
    let mut rows = Vec::new();
    for (arc, ends) in links.ends.iter().enumerate() {
        let grown = if ends[0] == ends[1] { network.clone() } else { network.with_arc_of(&links, arc) };
        let Answer { unreliability, std_error, placeholder, stopped_by, .. } = solve(&grown, terminals, &options)?;
        if stopped_by == Ending::Interrupt {
            break;
        }
        let [source, target] = ends.map(|node| network.nodes[node as usize].id.clone());
        rows.push(Candidate { index: arc + 1, source, target, unreliability, std_error, placeholder });
    }
    rows.sort_by(|a, b| a.unreliability.total_cmp(&b.unreliability));
    Ok(rows)
}
