//! Which method wins where, and whether `auto` finds it.

mod support;

use support::common::{Reference, families, field, number, reference_folder, references};
use support::{Scratch, at_least, at_most, peak_memory, race};

const METHODS: [&str; 5] = ["exact", "merged", "rare", "bat-mcs", "crude"];

fn main() {
    let scratch = support::start("The methods");
    let loose = |it: &Reference| if it.name.starts_with("cube 10") { " --rel-error 0.05" } else { "" };
    defaults(
        &scratch,
        "families",
        families().into_iter().map(|(it, _)| Reference { arguments: it.arguments.clone() + loose(&it), ..it }),
    );
    gain(&scratch, "grid 30", "", 0.1, 1e6);
    gain(&scratch, "complete 30", "", 0.5, 1e6);
    let (output, peak) = peak_memory(&scratch, "solve grid-100 --q 0.01 --rel-error 0.01 --json");
    assert_eq!(output.json()["target_met"], true);
    at_most(&format!("grid 100 at q = 0.01 to 1% in {:.1} s, peak MB", field(&output.json(), "seconds")), peak, 500.0);

    let folder = reference_folder();
    let mut networks =
        ["grid-8 --q 0.1", "grid-30 --q 0.1", "grid-30 --q 0.4", "complete-30 --q 0.5", "cube-7 --q 0.01"]
            .map(String::from)
            .to_vec();
    networks.extend(
        ["cube-10 --q 0.01 --rel-error 0.01", "cube-10 --q 0.7", "grid-100 --q 0.01 --rel-error 0.01"]
            .map(String::from),
    );
    if let Some(folder) = &folder {
        defaults(&scratch, "reference networks", references(folder).into_iter().map(|it| it.0));
        gain(&scratch, &format!("{folder}/topohub/europe_nosc.gml"), "terminals = [1533, 1424]", 0.1, 100.0);
        cross_check(&scratch, &format!("{folder}/power/western-us.gml"), "3496 4350");
        cross_check(&scratch, &format!("{folder}/edgelists/as20000102.txt"), "467 6298");
        auto_against_best(&scratch, folder);
        networks.push(format!("{folder}/topology-zoo/Kdl.gml --terminals 11 70 --p 0.9999"));
        networks.push(format!("{folder}/power/western-us.gml --terminals 3496 4350 --p 0.9"));
    }
    println!(
        "\nSeconds to the target on one thread; - is over 10 s, or out of reach\n| network | auto | {} |",
        METHODS.join(" | ")
    );
    for network in networks {
        let cells = ["auto"].iter().chain(&METHODS).map(|method| {
            time_to_target(&scratch, &network, method, 10.0).map_or("-".to_owned(), |it| format!("{it:.3}"))
        });
        println!("| {} | {} |", network.rsplit('/').next().unwrap(), cells.collect::<Vec<_>>().join(" | "));
    }
}

fn defaults(scratch: &Scratch, what: &str, references: impl Iterator<Item = Reference>) {
    let (mut wrong, mut slowest) = (0.0, 0.0f64);
    for reference in references {
        let answer = scratch.solve(&reference.arguments);
        slowest = slowest.max(field(&answer, "seconds"));
        if answer["target_met"] != true || !reference.agrees_with(&answer) {
            println!("{}: {answer}", reference.name);
            wrong += 1.0;
        }
    }
    at_most(
        &format!("{what} wrong or short of the target with the defaults (the slowest took {slowest:.1} s)"),
        wrong,
        0.0,
    );
}

/// Variance × time of `merged` at width 3000, setup included, against crude's U(1 - U) × time a sample.
fn gain(scratch: &Scratch, network: &str, terminals: &str, q: f64, target: f64) {
    let grid = format!("method = [\"merged\", \"crude\"]\nwidth = 3000\nn_sim = 1000000\nq = {q}");
    scratch.write("gain.toml", format!("network = '{network}'\n{terminals}\nruns = 20\n[grid]\n{grid}\n"));
    scratch.run("sweep gain.toml --fresh --threads 1").ok();
    let rows = scratch.table("results/gain/summary.csv");
    let u = number(&rows[0], "mean_unreliability");
    let crude = u * (1.0 - u) * number(&rows[1], "sample_seconds") / 1e6;
    at_least(
        &format!("variance × time, crude over merged, {} at q = {q}", rows[0]["network"]),
        crude / number(&rows[0], "variance_times_seconds"),
        target,
    );
}

/// `auto` reduces the network first; `crude` shares only the reader with it.
fn cross_check(scratch: &Scratch, file: &str, pair: &str) {
    for terminals in [pair, "all"] {
        let [auto, crude] = ["", "--method crude --rel-error 0.01"]
            .map(|method| scratch.solve(&format!("{file} --terminals {terminals} --p 0.9999 {method}")));
        assert_eq!(auto["target_met"], true);
        let [a, b] = [&auto, &crude].map(|it| (field(it, "unreliability"), field(it, "std_error")));
        let name = format!(
            "{}, {terminals}: auto {:.5e} in {:.2} s, crude {:.3e}",
            file.rsplit('/').next().unwrap(),
            a.0,
            field(&auto, "seconds"),
            b.0
        );
        at_most(&format!("{name}, standard errors apart"), (a.0 - b.0).abs() / a.1.hypot(b.1), 4.0);
    }
}

/// The best of up to three solves, without start-up and reading.
fn time_to_target(scratch: &Scratch, arguments: &str, method: &str, limit: f64) -> Option<f64> {
    let once = || {
        let output = scratch.run(&format!(
            "solve {arguments} --method {method} --threads 1 --max-seconds {limit} --max-memory 2G --json"
        ));
        (output.code == Some(0) && output.json()["target_met"] == true).then(|| field(&output.json(), "seconds"))
    };
    let first = once()?;
    Some((0..2).filter(|_| first < 1.0).filter_map(|_| once()).fold(first, f64::min))
}

fn auto_against_best(scratch: &Scratch, folder: &str) {
    let mut worst = (0.0, String::new());
    for (reference, _) in references(folder) {
        let auto = time_to_target(scratch, &reference.arguments, "auto", 30.0).unwrap();
        let best = METHODS
            .iter()
            .filter_map(|method| time_to_target(scratch, &reference.arguments, method, auto + 0.01))
            .fold(auto, f64::min);
        let [start_up] =
            race(scratch, 3, [&format!("solve {} --method crude --n-sim 1 --threads 1", reference.arguments)]);
        let ratio = (auto - start_up) / best;
        if ratio > worst.0 {
            worst = (
                ratio,
                format!("{}: {auto:.4} s, less {start_up:.4} s of start-up, against {best:.4} s", reference.name),
            );
        }
    }
    at_most(&format!("auto over the best single method, at worst ({})", worst.1), worst.0, 2.0);
}
