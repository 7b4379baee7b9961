//! Whether 95% intervals hold the truth at least 92% of the time, and the certain bounds always.

mod support;

use bat_mcs::Method;
use support::common::coverage::{fixed_settings, large_cases, options, small_cases};

const SEEDS: u64 = 400;

fn main() {
    support::start("Coverage");
    // These stop when they judge their error small enough, which is the harder test, or at the time limit.
    let until = |method, rel_error, width| {
        options(method, |it| (it.rel_error, it.max_seconds, it.width) = (rel_error, Some(0.02), width))
    };
    let mut settings = fixed_settings();
    settings.extend([
        ("crude to 5%", until(Method::Crude, 0.05, None)),
        ("bat-mcs to 5%", until(Method::BatMcs, 0.05, None)),
        ("merged, width 4, to 10%", until(Method::Merged, 0.1, Some(4))),
        ("merged, width 32, to 1%", until(Method::Merged, 0.01, Some(32))),
        ("merged to 0.1%", until(Method::Merged, 1e-3, None)),
        ("rare to 5%", until(Method::Rare, 0.05, None)),
        (
            "auto to 1%",
            options(Method::Auto, |it| {
                (it.rel_error, it.max_seconds, it.max_memory) = (0.01, Some(0.1), Some(200_000))
            }),
        ),
    ]);
    let cases: Vec<_> = small_cases().into_iter().chain(large_cases()).collect();
    // `cargo bench --bench coverage -- merged` runs only the settings with that word.
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with("--")).unwrap_or_default();
    for (setting, options) in settings.into_iter().filter(|it| it.0.contains(&filter)) {
        let results: Vec<_> =
            cases.iter().filter_map(|case| Some((case.name, case.coverage(&options, SEEDS)?))).collect();
        assert!(
            results.iter().all(|it| it.1.bounds == SEEDS as usize),
            "the certain bounds failed: {setting}, {results:?}"
        );
        let (name, worst) = results.iter().min_by_key(|it| it.1.intervals).unwrap();
        let share = |count: usize| 100.0 * count as f64 / SEEDS as f64;
        let mean = share(results.iter().map(|it| it.1.intervals).sum()) / results.len() as f64;
        support::at_least(
            &format!("{setting}: {mean:.1}% over {} networks, and at worst, on {name}", results.len()),
            share(worst.intervals),
            92.0,
        );
    }
}
