//! `scripts/nightly.sh`.

use crate::support::{Output, Scratch, project};

#[test]
fn the_script_passes_the_verdict_on() {
    let scratch = Scratch::new();
    let nightly = |out: &str| {
        let mut command = std::process::Command::new(project("scripts/nightly.sh"));
        command.envs([
            ("RUNNER", env!("CARGO_BIN_EXE_runner")),
            ("CONFIG", "job.toml"),
            ("BASELINE", "old"),
            ("OUT", out),
        ]);
        Output::of(command.current_dir(scratch.path("")))
    };
    scratch.config("job.toml", 3, "delta = [1, 2]\nn_sim = 100\np = 0.5");
    nightly("no baseline").refused(&[]);
    scratch.run("sweep job.toml --out old").ok();
    nightly("same").ok();
    assert!(scratch.read("same/verdict.txt").contains("OK") && scratch.path("same/report.html").exists());
    scratch.config("job.toml", 3, "delta = 1\nn_sim = 100\np = 0.5");
    assert_eq!(nightly("fewer").code, Some(1));
    scratch.write("job.toml", "broken");
    nightly("broken").refused(&["job.toml"]);
}
