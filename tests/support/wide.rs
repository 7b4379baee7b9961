//! Wide networks with known values: a small model with every feature, each of whose nodes is blown up into a clique.
//!
//! A clique all but never falls apart, so every figure is that of the small model, which is solved exactly.

use std::collections::BTreeMap;
use std::ops::Range;

use bat_mcs::{Importance, Method, Network, Probability, Served, SolveOptions, Terminals, candidates, service, solve};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Dxsm;

use super::coverage::{each_alone, options};
use super::ranked::Scores;

const NODES: usize = 6;
const CLIQUE: usize = 13;
/// More than the chance that any clique falls apart, and than the outages a year that this causes.
const CLIQUES_APART: f64 = 1e-15;

/// The nodes up to `sources` stay single. Each of the others is a clique of `size`, whose first member has its name.
fn model(seed: u64, size: usize) -> (Network, usize) {
    let rng = &mut Pcg64Dxsm::seed_from_u64(seed);
    let members = &mut Pcg64Dxsm::seed_from_u64(!seed);
    let sources = rng.random_range(1..3);
    let likeliest = [0.05, 0.01, 1e-3][seed as usize % 3];
    let rates = |rng: &mut Pcg64Dxsm| {
        let mttr = 10f64.powf(rng.random_range(-0.5..2.0));
        (mttr / likeliest * 10f64.powf(1.5 * rng.random::<f64>()), mttr)
    };
    let name = |node: usize, member: usize| if member == 0 { node.to_string() } else { format!("{node}.{member}") };
    let size_of = |node: usize| if node < sources { 1 } else { size };
    let unset = Probability::failing(0.0).unwrap();

    let mut network = Network::new();
    let arcs = NODES + rng.random_range(3..7);
    for arc in 0..arcs {
        let from = arc % NODES;
        let to = (from + if arc < NODES { 1 } else { rng.random_range(1..NODES) }) % NODES;
        let [from, to] = [from, to].map(|node| name(node, members.random_range(0..CLIQUE) % size_of(node)));
        let add = if seed % 2 == 1 && rng.random_bool(0.3) { Network::add_one_way_arc } else { Network::add_arc };
        add(&mut network, &from, &to, unset);
        let (mtbf, mttr) = rates(rng);
        network.set_arc_rates(arc, mtbf, mttr).unwrap();
    }
    for node in sources..NODES {
        for (a, b) in (0..size).flat_map(|a| (0..a).map(move |b| (a, b))) {
            network.add_arc(&name(node, a), &name(node, b), unset);
            network.set_arc_rates(network.arc_count() - 1, 10.0 / likeliest.min(0.02), 10.0).unwrap();
        }
    }
    // Floods that take out one or two cliques, and then a duct.
    for group in 0..3 {
        let flooded = Vec::from_iter((0..2 - group).map(|_| rng.random_range(sources..NODES)));
        let mut names = Vec::from_iter(flooded.iter().flat_map(|&node| (0..size).map(move |it| name(node, it))));
        names.sort();
        names.dedup();
        let first = rng.random_range(0..arcs - 1);
        let ducted = if flooded.is_empty() { vec![first, first + 1] } else { Vec::new() };
        let names = Vec::from_iter(names.iter().map(String::as_str));
        network.add_group(&format!("group {group}"), unset, &ducted, &names).unwrap();
        let (mtbf, mttr) = rates(rng);
        network.set_group_rates(group, mtbf * 10f64.powi(rng.random_range(0..3)), mttr).unwrap();
    }
    let (mtbf, mttr) = rates(rng);
    network.set_node_rates("0", 1e3 * mtbf, mttr).unwrap();
    (network, sources)
}

/// A kind of figure, its value, its standard error, and the truth.
type Figure = (&'static str, f64, f64, f64);

fn ranking(kind: &'static str, found: &[Importance], exact: &[Importance], scale: f64) -> Vec<Figure> {
    let figure = |truth: &Importance| {
        let row = found.iter().find(|it| (it.kind(), it.index) == (truth.kind(), truth.index) && !it.is_node)?;
        Some((kind, row.birnbaum, row.std_error, scale * truth.birnbaum))
    };
    exact.iter().filter_map(figure).collect()
}

fn figures(seed: u64, sampling: &SolveOptions) -> Vec<Figure> {
    let (small, sources) = model(seed, 1);
    let wide = model(seed, CLIQUE).0;
    let sources = Vec::from_iter((0..sources).map(|node| node.to_string()));
    let terminals = Terminals::named([3, 4].into_iter().take(1 + seed as usize % 5 / 3)).reached_from(sources.clone());
    let exactly = options(Method::Exact, |it| it.importance = true);
    let mut sampling = sampling.clone();
    sampling.seed = seed;
    sampling.importance = true;

    let truth = solve(&small, &terminals, &exactly).unwrap();
    let found = solve(&wide, &terminals, &sampling).unwrap();
    let mut all = ranking("importances", &found.importance, &truth.importance, 1.0);
    all.push(("unreliabilities", found.unreliability, found.std_error, truth.unreliability));
    let outages =
        |found: Option<f64>, error: Option<f64>, truth: Option<f64>| Some(("outages", found?, error?, truth?));
    all.extend(outages(found.outages_per_year, found.outages_std_error, truth.outages_per_year));

    let mut links = Network::new();
    [("0", "3"), ("2", "4")].iter().for_each(|(u, v)| links.add_arc(u, v, Probability::failing(0.3).unwrap()));
    let true_gains = candidates(&small, &terminals, &links, &exactly).unwrap();
    for row in candidates(&wide, &terminals, &links, &sampling).unwrap() {
        let truth = true_gains.iter().find(|it| it.index == row.index).and_then(|it| it.gain);
        all.extend(row.gain.zip(truth).map(|(gain, truth)| ("gains", gain, row.gain_std_error, truth)));
    }

    let served = Served::From(sources);
    let truth = service(&small, &served, &exactly, &|_| {}).unwrap();
    let found = service(&wide, &served, &sampling, &|_| {}).unwrap();
    all.extend(ranking("importances for a total", &found.importance, &truth.importance, CLIQUE as f64));
    let [truth, found] = [truth, found].map(|it| it.customers.unwrap());
    all.push(("totals", found.expected_weight_lost, found.std_error, CLIQUE as f64 * truth.expected_weight_lost));
    all.extend(outages(found.outages_per_year, found.outages_std_error, truth.outages_per_year));
    for truth in &truth.sites {
        let site = found.sites.iter().find(|it| it.node == truth.node).unwrap();
        all.push(("sites", site.unreliability, site.std_error, truth.unreliability));
        let own = outages(site.outages_per_year, site.outages_std_error, truth.outages_per_year);
        all.extend(own.map(|(_, value, error, truth)| ("sites' outages", value, error, truth)));
    }
    all
}

/// By the kind of figure.
pub fn scores(seeds: Range<u64>, sampling: &SolveOptions) -> BTreeMap<&'static str, Scores> {
    let mut scores = BTreeMap::<_, Scores>::new();
    for (seed, all) in seeds.clone().zip(each_alone(seeds, |seed| figures(seed, sampling))) {
        for (kind, value, error, truth) in all {
            let nearest_truth = value.clamp(truth - CLIQUES_APART, truth + CLIQUES_APART);
            scores.entry(kind).or_default().add(seed, value, error, nearest_truth);
        }
    }
    scores
}

/// The totals of a hub's 2,000 sites, each on a link of its own and so exactly at its lower bound.
pub fn star_scores(seeds: Range<u64>, sampling: &SolveOptions) -> Scores {
    let mut scores = Scores::default();
    let total = |seed: u64| {
        let q = [0.05, 0.02, 1e-3][seed as usize % 3];
        let mut star = Network::new();
        (1..=2000).for_each(|site| star.add_arc("0", &site.to_string(), Probability::failing(q).unwrap()));
        let mut sampling = sampling.clone();
        sampling.seed = seed;
        let found = service(&star, &Served::From(vec!["0".into()]), &sampling, &|_| {}).unwrap().customers.unwrap();
        (found.expected_weight_lost, found.std_error, 2000.0 * q)
    };
    for (seed, (value, error, truth)) in seeds.clone().zip(each_alone(seeds, total)) {
        scores.add(seed, value, error, truth);
    }
    scores
}
