//! One question at many probabilities.

use crate::error::Result;
use crate::solve::Session;
use crate::{Answer, Network, Probability, Progress, SolveOptions, Terminals};

/// The points of a curve. Start from the default, which is one point at the network's own probabilities.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Curve {
    /// Each is given to every arc in turn.
    pub arc_probabilities: Vec<Probability>,
}

/// An answer for each point of the curve. Importance is for the first only, and an interrupt ends the list early.
///
/// ```
/// use bat_mcs::{Curve, Network, Probability, Terminals, solve_curve};
///
/// let grid = Network::open("grid 4", &Default::default())?;
/// let mut curve = Curve::default();
/// curve.arc_probabilities = vec![Probability::failing(0.1)?, Probability::failing(0.01)?];
/// let show = |progress: bat_mcs::Progress| eprintln!("{progress:?}");
/// let answers = solve_curve(&grid, &Terminals::All, &curve, &Default::default(), &show)?;
/// assert!(answers[1].unreliability < answers[0].unreliability / 100.0);
/// # Ok::<(), bat_mcs::Error>(())
/// ```
pub fn solve_curve(
    network: &Network,
    terminals: &Terminals,
    curve: &Curve,
    options: &SolveOptions,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Vec<Answer>> {
    let mut session = Session::new(network, terminals, options, progress)?;
    let given: Vec<_> = curve.arc_probabilities.iter().copied().map(Some).collect();
    for every_arc in if given.is_empty() { vec![None] } else { given } {
        session.solve(every_arc)?;
        if session.is_interrupted() {
            break;
        }
    }
    session.finish()
}
