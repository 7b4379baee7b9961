//! A check on `rvr`, whose own spread can be tiny while it misses most of the unreliability.

use super::Answer;
use crate::Probability;
use crate::sampling::Estimate;

/// Estimates that are more standard errors apart than this disagree.
const AGREEMENT: f64 = 4.0;

/// `own`, with an error that is no less than the check's, or than the gap between the two if they disagree.
pub fn held_to(own: Estimate, check: &Answer) -> Estimate {
    let gap = (own.value.q - check.unreliability).abs();
    let agrees = gap <= AGREEMENT * libm::hypot(own.std_error, check.std_error);
    let std_error = if agrees { check.std_error } else { gap };
    if std_error <= own.std_error {
        return own;
    }
    let [worst, best] =
        [0, 1].map(|end| Probability { p: check.reliability_interval[end], q: check.unreliability_interval[1 - end] });
    let interval = [own.interval[0].lower(worst), own.interval[1].higher(best)];
    Estimate { std_error, interval, ..own }
}
