//! Curves, pairs and cuts against loops of single answers.

mod support;

use std::hint::black_box;

use bat_mcs::{Network, Probability, Terminals, solve};
use rand::{RngExt, SeedableRng};
use support::common::reference_folder;
use support::{Scratch, at_least, at_most, peak_memory, race, seconds};

fn main() {
    let scratch = support::start("Many answers from one pass");
    let points: String = (1..=64).map(|point| format!(" {}", f64::from(point) / 100.0)).collect();
    let [one, curve] = race(
        &scratch,
        7,
        [
            "solve grid-11 --method exact --threads 1 --q 0.1",
            &format!("solve grid-11 --method exact --threads 1 --q{points}"),
        ],
    );
    at_most(&format!("64 probabilities on grid 11, {curve:.2} s, in solves"), curve / one, 8.0);
    let strip = |length: u32| {
        scratch
            .write("strip.csv", String::from_iter(support::grid(length, 4).iter().map(|(u, v)| format!("{u},{v}\n"))));
        peak_memory(&scratch, "pairs strip.csv --q 0.01 --out pairs.csv").1
    };
    at_most("peak memory for 4 times the pairs", strip(500) / strip(250), 4.0);

    let Some(folder) = reference_folder() else { return println!("Set REFERENCE_NETWORKS for the real networks.") };
    let kdl = format!("{folder}/topology-zoo/Kdl.gml");
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    pairs(&scratch, &kdl);
    cuts(&scratch, &kdl);
}

fn pairs(scratch: &Scratch, kdl: &str) {
    let (mut network, mut rng) =
        (Network::read(kdl, &Default::default()).unwrap(), rand_pcg::Pcg64Dxsm::seed_from_u64(1));
    network.set_arc_probabilities(Probability::failing(0.01).unwrap());
    let mut random_pair = || {
        let source = rng.random_range(0..754);
        Terminals::named([source, (source + rng.random_range(1..754)) % 754])
    };
    let each = seconds(|| {
        (0..300).for_each(|_| assert!(solve(&network, &random_pair(), &Default::default()).unwrap().target_met))
    }) / 300.0;
    let command = |rest: &str| format!("pairs {kdl} --q 0.01 --method exact {rest}");
    let single = format!("solve {kdl} --q 0.01 --method exact --terminals 11 70 --threads 1");
    let [one, two, from, single] = race(
        scratch,
        9,
        [
            &command("--threads 1 --out pairs.csv"),
            &command("--threads 2 --out pairs.csv"),
            &command("--threads 1 --from 11"),
            &single,
        ],
    );
    at_least(
        &format!("all pairs of Kdl, {one:.2} s against a loop's {:.0} s", 283_881.0 * each),
        283_881.0 * each / one,
        50.0,
    );
    at_least("all pairs of Kdl, two threads over one", one / two, 1.7);
    at_most(&format!("one source to all nodes, {:.0} ms, in solves", 1e3 * from), from / single, 10.0);
}

/// The baseline joins the other arcs by union-find, and is timed on a sample of the subsets.
fn cuts(scratch: &Scratch, kdl: &str) {
    let (arcs, mut rng) = (support::gml_arcs(kdl), rand_pcg::Pcg64Dxsm::seed_from_u64(1));
    let mut parents = vec![0; 754];
    let mut test = |without: [usize; 3]| {
        parents.iter_mut().zip(0..).for_each(|(parent, node)| *parent = node);
        for (_, &(u, v)) in arcs.iter().enumerate().filter(|it| !without.contains(&it.0)) {
            let [u, v] = [u, v].map(|mut node| {
                while parents[node as usize] != node {
                    parents[node as usize] = parents[parents[node as usize] as usize];
                    node = parents[node as usize];
                }
                node
            });
            parents[u.max(v) as usize] = u.min(v);
        }
        black_box(&parents);
    };
    let each = seconds(|| (0..100_000).for_each(|_| test([(); 3].map(|()| rng.random_range(0..arcs.len()))))) / 1e5;
    let every = each * 899.0 * 898.0 * 897.0 / 6.0;
    for terminals in ["--terminals 11 70", "--all-terminals"] {
        let [ours] = race(scratch, 3, [&format!("cuts {kdl} {terminals} --q 0.01 --threads 1 --out cuts.csv")]);
        at_least(&format!("Kdl's cuts to order 3, {terminals}, {ours:.2} s against {every:.0} s"), every / ours, 100.0);
    }
}
