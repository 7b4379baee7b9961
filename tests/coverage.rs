//! Intervals hold the truth. `benches/coverage.rs` does the same on more networks and settings.

mod support;

use support::coverage::{fixed_settings, small_cases};

#[test]
fn intervals_hold_the_truth_in_92_percent_of_400_seeds_and_bounds_in_all() {
    let cases = small_cases();
    for (setting, options) in fixed_settings() {
        for case in &cases {
            let coverage = case.coverage(&options, 400).unwrap();
            assert!(coverage.intervals >= 368 && coverage.bounds == 400, "{setting}, {}: {coverage:?}", case.name);
        }
    }
}
