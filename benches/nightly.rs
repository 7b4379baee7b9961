//! Shards, the serial part, growth with the runs, and false alarms.

mod support;

use support::{at_least, at_most, race};

fn main() {
    let scratch = support::start("The nightly run");
    let shards: [String; 8] = std::array::from_fn(|index| {
        format!("sweep configs/paper.toml --fresh --threads 1 --shard {index}/8 --out shard{index}")
    });
    let times = race(&scratch, 9, shards.each_ref().map(String::as_str));
    at_most(
        "slowest of 8 shards over their mean",
        times.into_iter().fold(0.0, f64::max) * 8.0 / times.iter().sum::<f64>(),
        1.3,
    );

    oversubscribed(&scratch);

    // With next to no samples, what is left is all that might not spread: start-up, classification,
    // the journal and every output file.
    let paper = scratch.read("configs/paper.toml");
    scratch.write("configs/serial.toml", paper.replace("2048, 8192, 32768, 131072, 524288", "1, 2, 3, 4, 5"));
    scratch.write("configs/tenfold.toml", paper.replace("runs = 30", "runs = 300"));
    scratch.config("task.toml", 30, "delta = 0\nn_sim = 131072\np = 0.3");
    let sweep = |name| format!("sweep {name}.toml --fresh --threads 1");
    let [serial, whole] = race(&scratch, 7, [&sweep("configs/serial"), &sweep("configs/paper")]);
    at_most(&format!("all but sampling, {:.0} ms, as a share of the paper sweep", 1e3 * serial), serial / whole, 0.1);

    let [once, tenfold, text] =
        race(&scratch, 2, [&sweep("configs/paper"), &sweep("configs/tenfold"), &sweep("configs/paper-text")]);
    at_most("10 times the runs, time ratio", tenfold / once, 11.0);
    scratch.run(&sweep("task")).ok();
    let task = 30.0 * support::common::number(&scratch.table("results/task/summary.csv")[0], "sample_seconds");
    let predicted = text / (serial + (text - serial) / 64.0 + task);
    at_least(
        &format!("predicted speed-up on 64 cores, from {text:.1} s of work and a longest task of {:.1} ms", 1e3 * task),
        predicted,
        40.0,
    );

    at_most(
        "alarms over 100 pairs of seeds of the paper sweep",
        scratch.false_alarms("configs/paper.toml") as f64,
        3.0,
    );
    let differs = |seed: &u32| {
        !scratch.run(&format!("sweep configs/paper.toml --fresh --seed {seed}")).ok().out.contains("Reproduced.")
    };
    at_most("seeds of 200 that do not reproduce the paper", (1..=200).filter(differs).count() as f64, 2.0);
}

/// Threads that wait for a core must not be charged for it.
fn oversubscribed(scratch: &support::Scratch) {
    let threads = 4 * std::thread::available_parallelism().unwrap().get();
    let script = format!("TIMEFORMAT='%U %S'; time \"$0\" sweep configs/paper.toml --out crowded --threads {threads}");
    let mut shell = std::process::Command::new("bash");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_runner")]).current_dir(scratch.path(""));
    let times = support::common::Output::of(&mut shell).ok().err;
    let used: f64 = times.lines().last().unwrap().split(' ').map(|it| it.parse::<f64>().unwrap()).sum();
    let runs = scratch.table("crowded/runs.csv");
    let recorded: f64 = runs.iter().map(|row| support::common::number(row, "sample_seconds")).sum();
    at_most(&format!("{threads} threads, recorded sampling time over the process's CPU time"), recorded / used, 1.2);
}
