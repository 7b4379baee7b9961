//! The rare-event sampler against permutation Monte Carlo, given the same time on one thread.

mod support;

use std::time::Instant;

use rand::{RngExt, SeedableRng};
use statrs::distribution::{Binomial, Discrete};
use support::common::field;

const SECONDS: f64 = 3.0;

fn root(parents: &mut [u32], mut node: u32) -> u32 {
    while parents[node as usize] != node {
        parents[node as usize] = parents[parents[node as usize] as usize];
        node = parents[node as usize];
    }
    node
}

/// Repairs arcs in a random order until the first and last nodes meet, and scores the chance that
/// fewer arcs than that work. Returns the mean and its standard error.
fn permutation(mut arcs: Vec<(u32, u32)>, q: f64) -> [f64; 2] {
    let (last, law) = (arcs.iter().map(|arc| arc.1).max().unwrap(), Binomial::new(1.0 - q, arcs.len() as u64).unwrap());
    let mut at_most: Vec<_> = (0..arcs.len() as u64).map(|working| law.pmf(working)).collect();
    (1..at_most.len()).for_each(|working| at_most[working] += at_most[working - 1]);
    let (start, mut rng) = (Instant::now(), rand_pcg::Pcg64Dxsm::seed_from_u64(1));
    let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
    while start.elapsed().as_secs_f64() < SECONDS {
        let mut parents: Vec<_> = (0..=last).collect();
        let joins = |&place: &usize| {
            let chosen = rng.random_range(place..arcs.len());
            arcs.swap(place, chosen);
            let [u, v] = [arcs[place].0, arcs[place].1].map(|node| root(&mut parents, node));
            parents[u.max(v) as usize] = u.min(v);
            root(&mut parents, last) == 0
        };
        let score = at_most[(0..at_most.len()).find(joins).unwrap()];
        (count, sum, squares) = (count + 1.0, sum + score, squares + score * score);
    }
    [sum / count, ((squares / count - (sum / count).powi(2)) / count).sqrt()]
}

fn main() {
    let scratch = support::start("Rare events");
    let pairs = |n: u32| (0..n).flat_map(move |u| (u + 1..n).map(move |v| (u, v)));
    let cube = |dimension: u32| pairs(1 << dimension).filter(|(u, v)| (u ^ v).is_power_of_two()).collect();
    let networks = [
        ("cube-10", cube(10), 0.01),
        ("cube-10", cube(10), 0.3),
        ("complete-30", pairs(30).collect(), 0.5),
        ("grid-30", support::grid(30, 30), 1e-4),
        ("grid-100", support::grid(100, 100), 0.01),
    ];
    println!("| network | q | rare | permutation |");
    for (name, arcs, q) in networks {
        let answer = scratch
            .solve(&format!("{name} --q {q} --method rare --rel-error 1e-9 --max-seconds {SECONDS} --threads 1"));
        let show = |[mean, error]: [f64; 2]| format!("{mean:.3e} ± {error:.1e}");
        let ours = [field(&answer, "unreliability"), field(&answer, "std_error")];
        println!("| {name} | {q} | {} | {} |", show(ours), show(permutation(arcs, q)));
    }
}
