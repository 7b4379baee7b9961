use proptest::prelude::*;

use super::context::Context;
use super::driver::solve_graph;
use super::{Answer, Importance, SolveOptions};
use crate::Method;
use crate::network::{Graph, Group};
use crate::stop::Stop;
use crate::testing::{self, assert_close, brute_force, each_state, family, state_probability};

fn solved(graph: &Graph, options: SolveOptions) -> Answer {
    let stop = Stop::default();
    let context = Context {
        options: &options,
        backend: testing::backend(),
        stop: &stop,
        memory: 1 << 30,
        exact_work: 0.0,
        progress: &|_| {},
    };
    let mut orders = Vec::new();
    let super::driver::Solution { mut answer, basis, .. } = solve_graph(graph, &mut orders, context).unwrap();
    if options.importance {
        let purpose = super::importance::Purpose { rows: true, outage_rates: None };
        let ranking = super::importance::rank(graph, &basis.unwrap(), &orders, purpose, context, &mut answer.notes);
        answer.importance = ranking.unwrap().rows;
    }
    answer
}

fn ranking(graph: &Graph, method: Method, n_sim: Option<u64>) -> Vec<Importance> {
    let mut rows = solved(graph, SolveOptions { method, n_sim, importance: true, ..Default::default() }).importance;
    rows.sort_by_key(|row| (row.is_group, row.is_node, row.index));
    rows
}

/// U0, U1 and the Birnbaum importance of a variable, the last summed without cancellation.
fn by_enumeration(graph: &Graph, bit: usize, works: &[bool]) -> [f64; 3] {
    let sum = |counts: &dyn Fn(usize) -> bool| {
        let states = (0..works.len()).filter(|&state| state >> bit & 1 == 0 && counts(state));
        states.fold(0.0, |sum, state| sum + state_probability(graph, state, Some(bit)))
    };
    [sum(&|it| !works[it]), sum(&|it| !works[it | 1 << bit]), sum(&|it| !works[it] && works[it | 1 << bit])]
}

proptest! {
    #![proptest_config(testing::config(500))]

    #[test]
    fn every_method_agrees_with_brute_force(graph in prop_oneof![testing::graphs(7, 13), testing::mixed_graphs(6, 12), testing::flow_graphs(5, 7)], seed: u64) {
        if let Some(joined) = graph.simplified() {
            assert_close(brute_force(&joined).q, brute_force(&graph).q, 1e-11);
        }
        let truth = brute_force(&graph).q;
        for method in [Method::Auto, Method::Exact, Method::Merged, Method::Rare, Method::BatMcs, Method::Crude] {
            if method == Method::Merged && !graph.is_plain() {
                continue;
            }
            let delta = Some(graph.chains().count().min(3) as u32);
            let answer = solved(&graph, SolveOptions { method, seed, delta, n_sim: Some(8192), ..Default::default() });
            let ([low, high], rounding) = (answer.unreliability_bounds, 1e-12 * truth);
            prop_assert!((answer.unreliability - truth).abs() <= 6.0 * answer.std_error + rounding, "{answer:?}, {truth}");
            prop_assert!(low - rounding <= truth && truth <= high + rounding, "{answer:?}, {truth}");
        }
    }

    #[test]
    fn all_four_measures_agree_with_brute_force(graph in prop_oneof![testing::graphs(6, 10), testing::mixed_graphs(5, 9)]) {
        let (mut works, u) = (Vec::new(), brute_force(&graph).q);
        each_state(&graph, |_, outcome| works.push(outcome));
        let rows = ranking(&graph, Method::Exact, None);
        prop_assert_eq!(rows.len(), graph.variables().count());
        for (bit, (row, component)) in rows.iter().zip(graph.variables()).enumerate() {
            let [u0, u1, birnbaum] = by_enumeration(&graph, bit, &works);
            let expected = [birnbaum, birnbaum * graph.component(component).q / u, u0 / u, u / u1];
            let found = [row.birnbaum, row.criticality, row.risk_achievement, row.risk_reduction];
            for (found, expected) in found.into_iter().zip(expected) {
                let same = found == expected || (found.is_nan() && expected.is_nan());
                prop_assert!(same || (found - expected).abs() <= 1e-10 * expected + 1e-28, "{row:?}, {expected}");
            }
        }
    }
}

proptest! {
    #![proptest_config(testing::config(200))]

    #[test]
    fn an_arc_of_a_flow_is_ranked_between_its_least_capacity_and_its_most(graph in testing::flow_graphs(5, 6)) {
        let u = brute_force(&graph).q;
        for (chain, row) in graph.chains().zip(ranking(&graph, Method::Exact, None)).filter(|_| u > 0.0) {
            let [u0, u1] = [0.0, 1.0].map(|p| {
                let mut fixed = graph.clone();
                fixed.arcs[chain.clone()].fill(testing::p(p));
                brute_force(&fixed).q
            });
            prop_assert!((row.birnbaum - (u0 - u1)).abs() <= 1e-10 * u0 && (row.criticality - (u - u1) / u).abs() <= 1e-10, "{row:?}, {u0}, {u1}");
            assert_close(row.risk_achievement, u0 / u, 1e-10);
            assert_close(1.0 / row.risk_reduction, u1 / u, 1e-10);
        }
    }
}

#[test]
fn importance_keeps_its_digits_when_failure_is_rare() {
    // An arc at a terminal is critical when the terminal's other two have failed.
    let rows = ranking(&family("dodecahedron", 1e-20), Method::Exact, None);
    assert_close(rows[0].birnbaum, 1e-40, 1e-12);
    assert_close(rows[0].criticality, 0.5, 1e-12);
}

#[test]
fn sampled_importance_agrees_with_exact_within_its_errors() {
    let mut failing_nodes = family("grid 5", 0.02);
    failing_nodes.nodes[1..24].fill(testing::p(0.99));
    let all_terminals = Graph { terminal: vec![true; 25], ..family("grid 5", 0.2) };
    let mixed = |q: f64| {
        let groups =
            [vec![0, 1], vec![1, 9, 12], vec![30, 39]].map(|arcs| Group { probability: testing::p(q * q).not(), arcs });
        Graph { one_way: (0..40).map(|arc| arc % 3 > 0).collect(), groups: groups.to_vec(), ..family("grid 5", q) }
    };
    for graph in
        [mixed(0.2), mixed(1e-3), family("grid 5", 0.3), family("dodecahedron", 1e-4), failing_nodes, all_terminals]
    {
        let exact = ranking(&graph, Method::Exact, None);
        // Without a fixed number of samples, a neighbourhood is solved exactly.
        for (method, n_sim) in [(Method::Crude, Some(100_000)), (Method::Rare, Some(100_000)), (Method::Rare, None)] {
            let sampled = ranking(&graph, method, n_sim);
            let scores: Vec<_> =
                exact.iter().zip(&sampled).map(|(a, b)| (a.birnbaum - b.birnbaum).abs() / b.std_error).collect();
            assert!(scores.iter().all(|&score| score < 5.0), "{method:?}: {scores:?}");
            let top = sampled.iter().max_by(|a, b| a.birnbaum.total_cmp(&b.birnbaum)).unwrap();
            assert!(top.std_error < 0.2 * top.birnbaum, "{method:?}: {top:?}");
        }
    }
}
