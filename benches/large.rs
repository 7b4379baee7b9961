//! Networks too wide to solve, and the two hot loops, beside the build that `BASELINE_RUNNER` names.

mod support;

use std::process::Command;

use support::common::{Output, field, number, reference_folder, table};
use support::{Scratch, at_least, at_most, peak_memory_of};

/// The baseline gets this long, and its time to the target is forecast from the error that it has then.
const BASELINE_SECONDS: f64 = 8.0;

fn main() {
    let scratch = support::start("Large networks and the hot loops");
    let Some(baseline) = std::env::var_os("BASELINE_RUNNER") else { return println!("Set BASELINE_RUNNER.") };
    let both = |command: &str| {
        let own = scratch.command(&format!("{command} --threads 1"));
        let mut other = Command::new(&baseline);
        other.args(own.get_args()).current_dir(own.get_current_dir().unwrap());
        [own, other]
    };
    // Any argument picks the parts whose names hold it.
    let wanted = |part: &str| {
        let mut filters = std::env::args().skip(1).filter(|it| !it.starts_with('-')).peekable();
        filters.peek().is_none() || filters.any(|filter| part.contains(&filter))
    };
    if let Some(folder) = reference_folder().filter(|_| wanted("listed")) {
        listed(&folder, &both);
    }
    if wanted("growth") {
        growth(&scratch);
    }
    if wanted("methods") {
        methods(&both);
    }
    if wanted("loops") {
        loops(&scratch, &both);
    }
}

type Both<'a> = &'a dyn Fn(&str) -> [Command; 2];

fn listed(folder: &str, both: Both) {
    let (mut logs, mut wrong) = (Vec::new(), 0.0);
    for row in table(format!("{folder}/large.csv")) {
        let name = row["network"].replace(' ', "-");
        let network = if name.contains('/') { format!("{folder}/{name}") } else { name.clone() };
        let [mut own, mut other] =
            both(&format!("solve {network} --terminals {} --q {} --json", row["terminals"], row["q"]));
        other.args(["--max-seconds", &BASELINE_SECONDS.to_string()]);
        let [own, other] = [&mut own, &mut other].map(|it| Output::of(it).ok().json());
        let shortfall = (field(&other, "std_error") / field(&own, "unreliability") / 1e-3).max(1.0);
        // Its error may be an allowance, which can fall faster than the root of the time.
        let theirs = (field(&other, "seconds") * shortfall * shortfall).min(number(&row, "seconds_to_target"));
        let error = field(&own, "std_error").hypot(number(&row, "std_error"));
        let distance = (field(&own, "unreliability") - number(&row, "unreliability")).abs() / error;
        wrong += f64::from(own["target_met"] != true || distance > 4.0);
        let ours = field(&own, "seconds");
        println!(
            "{name}, {}, q = {}: {ours:.2} s against {theirs:.0} s, {distance:.1} errors off",
            row["terminals"], row["q"]
        );
        logs.push((theirs / ours).ln());
    }
    at_most("rows wrong or short of the target", wrong, 0.0);
    at_least("times sooner, geometric mean", (logs.iter().sum::<f64>() / logs.len() as f64).exp(), 30.0);
}

fn growth(scratch: &Scratch) {
    let [(small, _), (large, peak)] = [224, 700].map(|side| {
        let command = format!("solve grid-{side} --q 0.01 --rel-error 0.01 --threads 1 --json");
        let (output, peak) = peak_memory_of(scratch.command(&command));
        assert_eq!(output.json()["target_met"], true);
        (field(&output.json(), "seconds"), peak)
    });
    at_most(&format!("grid 700 to 1% in {large:.1} s, peak MB"), peak, 1000.0);
    at_most("the time for 1e6 arcs over that for 1e5", large / small, 15.0);
}

/// The least seconds and megabytes of each build.
fn race(both: Both, rounds: usize, command: &str) -> [[f64; 2]; 2] {
    let mut best = [[f64::INFINITY; 2]; 2];
    for (side, process) in (0..rounds).flat_map(|_| both(command).into_iter().enumerate()) {
        let (output, peak) = peak_memory_of(process);
        best[0][side] = best[0][side].min(field(&output.json(), "seconds"));
        best[1][side] = best[1][side].min(peak);
    }
    best
}

fn methods(both: Both) {
    let generated = ["grid-8 --q 0.1", "complete-30 --q 0.5", "cube-7 --q 0.01", "cube-10 --q 0.01 --rel-error 0.01"];
    let wide = ["grid-30 --q 0.1", "grid-100 --q 0.01 --rel-error 0.01", "grid-30 --q 0.4", "cube-10 --q 0.7"];
    let real =
        ["topology-zoo/Kdl.gml --terminals 11 70 --q 1e-4", "power/western-us.gml --terminals 3496 4350 --q 0.1"];
    let real = reference_folder().into_iter().flat_map(|folder| real.map(|it| format!("{folder}/{it}")));
    for network in generated.into_iter().chain(wide).map(String::from).chain(real) {
        let rounds = if network.starts_with("cube-10") { 1 } else { 3 };
        let [[ours, theirs], _] = race(both, rounds, &format!("solve {network} --json"));
        at_most(
            &format!("{}, {ours:.3} s, over the baseline", network.rsplit('/').next().unwrap()),
            ours / theirs,
            1.2,
        );
    }
}

fn loops(scratch: &Scratch, both: Both) {
    for (network, rounds) in [("complete-12 --all-terminals", 9), ("grid-12", 3), ("grid-14", 1)] {
        let [seconds, peaks] = race(both, rounds, &format!("solve {network} --q 0.1 --method exact --json"));
        at_least(&format!("{network} in {:.3} s, times as fast", seconds[0]), seconds[1] / seconds[0], 2.0);
        at_most(&format!("{network} in {:.0} MB, share of the memory", peaks[0]), peaks[0] / peaks[1], 0.5);
    }
    let sweep = format!("sweep {} --fresh --threads 1", support::common::project("configs/paper.toml"));
    let [ours, theirs] = support::against_baseline(scratch, 2, &sweep, "15750 runs").unwrap();
    at_least(&format!("the paper's sweep in {ours:.2} s, times as fast"), theirs / ours, 1.15);
}
