//! The flow kernel against one sample at a time, and the exact solver's pace.

#[path = "support/flow_baseline.rs"]
mod flow_baseline;
mod support;

use flow_baseline::{Arc, Baseline};
use support::common::{field, reference_folder};
use support::{Scratch, at_least, at_most, peak_memory, seconds};

const LEVELS: &str = "0:0.05 1:0.1 2:0.25 3:0.6";

fn main() {
    let scratch = support::start("Flows");
    let grid = support::grid(10, 10).into_iter().map(|(u, v)| Arc::new([u as usize, v as usize], false, LEVELS));
    kernel(&scratch, "grid 10", &format!("grid-10 --capacity {LEVELS}"), Baseline::new(grid.collect(), [0, 99]));
    for (side, demand) in [(5, 4), (6, 3), (7, 2)] {
        let (output, peak) = peak_memory(
            &scratch,
            &format!("solve grid-{side} --capacity {LEVELS} --demand {demand} --method exact --threads 1 --json"),
        );
        at_most(
            &format!("exact, grid {side} at demand {demand}, {:.2} s, peak MB", field(&output.json(), "seconds")),
            peak,
            2000.0,
        );
    }

    let Some(folder) = reference_folder() else { return println!("Set REFERENCE_NETWORKS for the real networks.") };
    let path = format!("{folder}/flow/byun-21.csv");
    let arc = |row: support::common::Row| {
        Arc::new(["source", "target"].map(|end| row[end][1..].parse().unwrap()), true, &row["capacity"])
    };
    let baseline = Baseline::new(support::common::table(&path).into_iter().map(arc).collect(), [10, 12]);
    kernel(&scratch, "byun-21", &format!("{path} --directed --terminals n10 n12"), baseline);
}

fn kernel(scratch: &Scratch, name: &str, question: &str, mut baseline: Baseline) {
    for demand in 1..=5 {
        let (mut theirs, mut ours) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..3 {
            let mut estimate = 0.0;
            theirs = theirs.min(seconds(|| estimate = baseline.unreliability(demand, 200_000)) / 2e5);
            let answer = scratch.solve(&format!("{question} --demand {demand} --method crude --n-sim 4e6 --threads 1"));
            assert!((field(&answer, "unreliability") - estimate).abs() < 6.0 * (0.25f64 / 2e5).sqrt());
            ours = ours.min(field(&answer, "seconds") / 4e6);
        }
        at_least(
            &format!("{name}, demand {demand}, {:.1} ns a sample against {:.0}", 1e9 * ours, 1e9 * theirs),
            theirs / ours,
            10.0,
        );
    }
}
