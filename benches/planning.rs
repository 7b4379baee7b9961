//! What direction and groups cost.

mod support;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use support::common::{field, reference_folder};
use support::{Scratch, at_most, race};

fn main() {
    let scratch = support::start("Direction and groups");
    sampling(&scratch, "grid 30", &support::grid(30, 30), "0 899");
    let [plain, acyclic] = race(
        &scratch,
        5,
        ["", "--directed"].map(|flag| format!("solve grid-30 {flag} {CRUDE}")).each_ref().map(String::as_str),
    );
    at_most("sampling grid 30, acyclic over undirected", acyclic / plain, 2.0);

    let Some(folder) = reference_folder() else { return println!("Set REFERENCE_NETWORKS for the real networks.") };
    let arcs = support::gml_arcs(&format!("{folder}/topology-zoo/Kdl.gml"));
    sampling(&scratch, "Kdl", &arcs, "11 70");
    let plain = format!("solve {folder}/topology-zoo/Kdl.gml --terminals 11 70 --q 0.01 --method exact --threads 1");
    for seed in 0..5 {
        scratch.write("groups.csv", groups(&arcs, seed));
        let [plain, grouped] = race(&scratch, 7, [&plain, &format!("{plain} --groups groups.csv")]);
        at_most(
            &format!("Kdl with 100 groups, draw {seed}, {:.0} ms, over plain Kdl", 1e3 * grouped),
            grouped / plain,
            20.0,
        );
    }
}

const CRUDE: &str = "--q 0.1 --method crude --n-sim 2e6 --threads 1";

/// Doubling every link into two one-way arcs keeps the answer.
fn sampling(scratch: &Scratch, name: &str, arcs: &[(u32, u32)], terminals: &str) {
    scratch.write("both.csv", String::from_iter(arcs.iter().map(|(u, v)| format!("{u},{v}\n{v},{u}\n"))));
    scratch.write("once.csv", String::from_iter(arcs.iter().map(|(u, v)| format!("{u},{v}\n"))));
    let commands =
        ["once.csv", "both.csv --directed"].map(|file| format!("solve {file} --terminals {terminals} {CRUDE} --json"));
    let [a, b] = commands.each_ref().map(|command| scratch.run(command).ok().json());
    assert!((field(&a, "unreliability") - field(&b, "unreliability")).abs() < 7.0 * field(&a, "std_error"));
    let [once, both] = race(scratch, 5, commands.each_ref().map(String::as_str));
    at_most(&format!("sampling {name}, doubled over undirected, per arc"), both / once / 2.0, 2.0);
}

/// Each holds two or three arcs of one node.
fn groups(arcs: &[(u32, u32)], seed: u64) -> String {
    let (mut rng, mut rows, mut count) =
        (rand_pcg::Pcg64Dxsm::seed_from_u64(seed), "group,q,source,target\n".to_owned(), 0);
    while count < 100 {
        let node = rng.random_range(0..754);
        let own: Vec<_> = arcs.iter().filter(|arc| arc.0 == node || arc.1 == node).collect();
        if own.len() >= 2 {
            count += 1;
            let size = rng.random_range(2..=3);
            rows.extend(own.sample(&mut rng, size).map(|(u, v)| format!("{count},0.001,{u},{v}\n")));
        }
    }
    rows
}
