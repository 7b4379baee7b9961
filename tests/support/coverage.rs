//! How often intervals hold the truth, on networks chosen to be awkward.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use bat_mcs::{Method, Network, Probability, SolveOptions, Terminals, solve};
use rand::{RngExt, SeedableRng};

pub struct Case {
    pub name: &'static str,
    network: Network,
    terminals: Terminals,
    /// The reliability and the unreliability.
    truth: [f64; 2],
}

fn family(spec: &str, q: f64) -> Network {
    let mut network = Network::open(spec, &Default::default()).unwrap();
    network.set_arc_probabilities(Probability::failing(q).unwrap());
    network
}

/// A ring with random chords, whose arcs have `chance` of 10^-x for x spread over `decades`.
fn mixed(nodes: u32, chords: u32, decades: f64, chance: fn(f64) -> Result<Probability, bat_mcs::Error>) -> Network {
    let (mut network, mut rng) = (Network::new(), rand_pcg::Pcg64Dxsm::seed_from_u64(u64::from(nodes)));
    for arc in 0..nodes + chords {
        let step = if arc < nodes { 1 } else { rng.random_range(2..nodes - 1) };
        let probability = chance(0.5 * 10f64.powf(-decades * rng.random::<f64>())).unwrap();
        network.add_arc(&(arc % nodes).to_string(), &((arc + step) % nodes).to_string(), probability);
    }
    network
}

fn solved(name: &'static str, network: Network, terminals: Terminals) -> Case {
    let answer = solve(&network, &terminals, &options(Method::Exact, |_| {})).unwrap();
    Case { name, network, terminals, truth: [answer.reliability, answer.unreliability] }
}

/// Every node but the terminals fails with probability `q`.
fn with_nodes(name: &'static str, mut network: Network, q: f64, terminals: &[usize]) -> Case {
    for node in (0..network.node_count()).filter(|node| !terminals.contains(node)) {
        network.set_node_probability(&node.to_string(), Probability::failing(q).unwrap()).unwrap();
    }
    solved(name, network, Terminals::named(terminals))
}

/// Small enough for the tests.
pub fn small_cases() -> Vec<Case> {
    vec![
        solved("grid 6, q = 0.1", family("grid 6", 0.1), Terminals::named([0, 35])),
        solved("grid 6, q = 0.5", family("grid 6", 0.5), Terminals::named([0, 35])),
        solved("dodecahedron, q = 1e-4", family("dodecahedron", 1e-4), Terminals::named([0, 5])),
        solved("grid 6, four inner terminals, q = 0.02", family("grid 6", 0.02), Terminals::named([7, 10, 25, 28])),
        solved("cube 4, all, q = 0.01", family("cube 4", 0.01), Terminals::All),
        solved("mixed q, two", mixed(18, 20, 6.0, Probability::failing), Terminals::named([0, 9])),
        solved("mixed q, three", mixed(20, 22, 3.0, Probability::failing), Terminals::named([1, 7, 14])),
        solved("mixed q, all", mixed(22, 24, 5.0, Probability::failing), Terminals::All),
        solved("R near 0: grid 6, p = 0.05", family("grid 6", 0.95), Terminals::named([0, 35])),
        solved("R near 0: grid 5, all, p = 0.2", family("grid 5", 0.8), Terminals::All),
        solved("R near 0: mixed p, three", mixed(19, 20, 4.0, Probability::working), Terminals::named([0, 6, 12])),
        with_nodes("grid 5, failing nodes", family("grid 5", 0.003), 0.002, &[0, 24]),
        solved("grid 7, two inner terminals, q = 0.003", family("grid 7", 0.003), Terminals::named([16, 32])),
        with_nodes("cube 4, failing nodes", family("cube 4", 0.001), 0.001, &[0, 15]),
        with_nodes("grid 6, nodes fail most", family("grid 6", 1e-5), 0.01, &[7, 28]),
        with_nodes("dodecahedron, failing nodes, three", family("dodecahedron", 0.02), 0.02, &[0, 5, 13]),
        with_nodes("R near 0: grid 5, failing nodes", family("grid 5", 0.7), 0.6, &[0, 24]),
    ]
}

pub fn large_cases() -> Vec<Case> {
    let known = |name, spec, q, terminals: [u32; 2], u: f64| Case {
        name,
        network: family(spec, q),
        terminals: Terminals::named(terminals),
        truth: [1.0 - u, u],
    };
    // A cube fails by its terminals' stars, and next by a terminal cut off with one neighbour.
    let cube = |d: i32| 2.0 * 0.01f64.powi(d) + 2.0 * f64::from(d) * 0.99 * 0.01f64.powi(2 * d - 2);
    vec![
        known("grid 14, q = 0.1", "grid 14", 0.1, [0, 195], 0.0243383695963842),
        known("complete 20, q = 0.5", "complete 20", 0.5, [0, 1], 3.814951990140091e-6),
        known("cube 7, q = 0.01", "cube 7", 0.01, [21, 90], cube(7)),
        known("cube 10, q = 0.01", "cube 10", 0.01, [341, 682], cube(10)),
    ]
}

pub fn options(method: Method, set: impl FnOnce(&mut SolveOptions)) -> SolveOptions {
    let mut options = SolveOptions::default();
    options.method = method;
    set(&mut options);
    options
}

/// Each stops by counted work alone, so the same seeds always give the same counts.
pub fn fixed_settings() -> Vec<(&'static str, SolveOptions)> {
    let first_series = |width| options(Method::Merged, |it| (it.width, it.rel_error) = (Some(width), 1e300));
    vec![
        ("crude, 1000 samples", options(Method::Crude, |it| it.n_sim = Some(1000))),
        ("bat-mcs, δ = 8, 1e4 samples", options(Method::BatMcs, |it| (it.delta, it.n_sim) = (Some(8), Some(10_000)))),
        (
            "bat-mcs, floor",
            options(Method::BatMcs, |it| {
                (it.delta, it.n_sim, it.allocation) = (Some(10), Some(2000), bat_mcs::Allocation::Floor)
            }),
        ),
        ("merged, width 2", first_series(2)),
        ("merged, width 16", first_series(16)),
        ("merged, width 128", first_series(128)),
        ("rare, 2048 samples", options(Method::Rare, |it| it.n_sim = Some(2048))),
    ]
}

/// `work` for each seed, on all cores. Each core has a pool of its own, which keeps other seeds' work out of a seed's
/// time limit.
pub fn each_alone<T: Send>(seeds: Range<u64>, work: impl Fn(u64) -> T + Sync) -> Vec<T> {
    let next = AtomicU64::new(seeds.start);
    let take_turns = || {
        let own = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|it| seeds.contains(it));
        let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        alone.install(|| Vec::from_iter(own.map(|seed| (seed, work(seed)))))
    };
    let cores = std::thread::available_parallelism().unwrap().get();
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let threads = Vec::from_iter((0..cores).map(|_| scope.spawn(take_turns)));
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    results.sort_by_key(|it| it.0);
    results.into_iter().map(|it| it.1).collect()
}

#[derive(Debug, Default)]
pub struct Coverage {
    pub intervals: usize,
    pub bounds: usize,
}

impl Case {
    /// How many of the seeds 0, 1, … hold the truth. `None` if the method refuses the network.
    pub fn coverage(&self, options: &SolveOptions, seeds: u64) -> Option<Coverage> {
        let one = |seed| {
            let mut options = options.clone();
            options.seed = seed;
            let answer = solve(&self.network, &self.terminals, &options).ok()?;
            // An exact answer is held to rounding.
            let slack = if answer.exact { 1e-12 } else { 0.0 };
            let holds = |ranges: [[f64; 2]; 2]| {
                ranges
                    .iter()
                    .zip(self.truth)
                    .all(|([low, high], truth)| (low * (1.0 - slack)..=high * (1.0 + slack)).contains(&truth))
            };
            let (intervals, bounds) = (
                [answer.reliability_interval, answer.unreliability_interval],
                [answer.reliability_bounds, answer.unreliability_bounds],
            );
            Some([holds(intervals), holds(bounds)])
        };
        let results: Vec<_> = each_alone(0..seeds, one).into_iter().collect::<Option<_>>()?;
        let [intervals, bounds] = [0, 1].map(|index| results.iter().filter(|result| result[index]).count());
        Some(Coverage { intervals, bounds })
    }
}
