//! The bias of the paper's allocation rules, in words.

use super::summary::Summary;
use crate::words::{counted, rounded};

/// Two sentences, if any test left probability without a sample.
pub fn explained<'a>(tests: impl IntoIterator<Item = &'a Summary>) -> Option<String> {
    let tests = Vec::from_iter(tests);
    let biased = Vec::from_iter(tests.iter().filter(|test| test.unsampled_mass > 0.0));
    let unsampled = biased.iter().map(|test| test.unsampled_mass).reduce(f64::max)?;
    // Without an exact value, the unsampled probability bounds the bias.
    let shortfalls = biased.iter().map(|test| Some(test.exact? - test.mean)).collect::<Option<Vec<_>>>();
    let worst = shortfalls.and_then(|all| all.into_iter().reduce(f64::max)).filter(|&low| low > 0.0);
    Some(format!(
        "The paper's rule rounds samples down, so some super vectors get none and their probability is lost: {} of {} \
         are biased low, by up to {}. That is a finding about the rule and no fault of this run, and allocation = \
         \"unbiased\" has no such loss.",
        biased.len(),
        counted(tests.len(), "test"),
        rounded(worst.map_or(unsampled, |low| low.min(unsampled)), 3),
    ))
}
