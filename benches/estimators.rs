//! The baselines' speed and spread, the cost of the line protocol, and the polynomial.

mod support;

use support::common::{field, reference_folder};
use support::{at_most, race};

const SAMPLES: f64 = 1e5;
const RUNS: f64 = 20_000.0;

fn main() {
    let scratch = support::start("Estimators");
    println!("| dodecahedron | q | µs a sample | relative variance of a sample |");
    for (method, q) in ["turnip", "rvr", "azvis", "splitting"].into_iter().map(|it| (it, 0.1)) {
        let answer = scratch.solve(&format!("dodecahedron --q {q} --method {method} --n-sim {SAMPLES} --threads 1"));
        let variance = SAMPLES * (field(&answer, "std_error") / field(&answer, "unreliability")).powi(2);
        let micros = 1e6 * field(&answer, "seconds") / SAMPLES;
        println!("| {method} | {q} | {micros:.1} | {variance:.2e} |");
        if method == "azvis" {
            at_most("azvis, µs a sample", micros, 60.0);
        }
    }

    let program = r#"echo = ['sed', '-u', 's/.*/{"unreliability": 0.5}/']"#;
    scratch.write(
        "echo.toml",
        format!(
            "network = 'grid 2'\nruns = {RUNS}\n[estimators]\n{program}\n[grid]\nmethod = 'echo'\nn_sim = 1\nq = 0.1"
        ),
    );
    let [whole] = race(&scratch, 3, ["sweep echo.toml --allow-commands --fresh --threads 1"]);
    at_most("a program that only answers, ms a run", 1e3 * whole / RUNS, 0.2);

    at_most(
        "configs/benchmarks.toml on two threads, seconds",
        race(&scratch, 1, ["sweep configs/benchmarks.toml --threads 2"])[0],
        300.0,
    );
    print!("{}", scratch.read("results/benchmarks/methods.csv"));
    assert!(scratch.table("results/benchmarks/summary.csv").iter().all(|row| !row["reference"].is_empty()));

    let kdl = reference_folder().map(|folder| format!("{folder}/topology-zoo/Kdl.gml"));
    let questions =
        kdl.iter().flat_map(|kdl| ["--terminals 11 70", "--all-terminals"].map(|it| (format!("{kdl} {it}"), 30.0)));
    for (question, target) in
        [("grid-10".to_owned(), 10.0), ("grid-10 --all-terminals".to_owned(), 10.0)].into_iter().chain(questions)
    {
        at_most(
            &format!("polynomial {question}, seconds"),
            race(&scratch, 1, [&format!("polynomial {question} --threads 1")])[0],
            target,
        );
    }
}
