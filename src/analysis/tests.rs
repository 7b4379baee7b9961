use proptest::prelude::*;

use super::*;
use crate::network::{Component, Graph, Network, Probability, Terminals};
use crate::sampling::Method;
use crate::solve::SolveOptions;
use crate::testing::{self, assert_close, brute_force};

fn any_graph() -> impl Strategy<Value = Graph> {
    prop_oneof![testing::graphs(7, 11), testing::mixed_graphs(6, 10)]
}

/// The graph's nodes by their numbers, and its terminals with the root first.
fn named(graph: &Graph) -> (Network, Terminals) {
    let mut network = Network::new();
    for (node, &probability) in graph.nodes.iter().enumerate() {
        network.intern(&node.to_string());
        network.nodes[node].probability = probability;
    }
    graph.ends.iter().zip(&graph.arcs).for_each(|(&ends, &it)| network.push_arc(ends, Some(it)));
    network.one_way = graph.one_way.clone();
    for group in &graph.groups {
        network
            .add_group("g", group.probability, &Vec::from_iter(group.arcs.iter().map(|&it| it as usize)), &[])
            .unwrap();
    }
    (network, Terminals::named([graph.root()].into_iter().chain(graph.terminals().filter(|&it| it != graph.root()))))
}

fn by_method(method: Method, n_sim: Option<u64>) -> SolveOptions {
    SolveOptions { method, n_sim, ..Default::default() }
}

fn family(spec: &str, q: f64) -> Network {
    let mut network = Network::open(spec, &Default::default()).unwrap();
    network.set_arc_probabilities(Probability::failing(q).unwrap());
    network
}

proptest! {
    #![proptest_config(testing::config(300))]

    #[test]
    fn a_model_agrees_with_brute_force(graph in any_graph(), failures in prop::collection::vec(prop_oneof![0.0..1.0, Just(1e-9), Just(0.0), Just(1.0)], 99)) {
        let ((network, terminals), arcs) = (named(&graph), graph.arc_count());
        let found = prepare(&network, &terminals, &Default::default()).unwrap().evaluate(&failures[..9 * arcs]).unwrap();
        for (found, scenario) in found.into_iter().zip(failures.chunks(arcs)) {
            let truth = brute_force(&Graph { arcs: scenario.iter().map(|&q| Probability::failing(q).unwrap()).collect(), ..graph.clone() });
            assert_close(found.p, truth.p, 1e-11);
            assert_close(found.q, truth.q, 1e-11);
        }
    }

    #[test]
    fn pairs_agree_with_brute_force(graph in any_graph()) {
        let (network, nodes) = (named(&graph).0, graph.node_count());
        let choices = [(Among::All, nodes * (nodes - 1) / if graph.is_directed() { 1 } else { 2 }), (Among::From(vec!["1".into()]), nodes - 1)];
        for (among, count) in choices {
            for options in [by_method(Method::Exact, None), by_method(Method::Crude, Some(4096))] {
                let rows = pairs(&network, &among, &options, &|_| {}).unwrap().rows;
                prop_assert_eq!(rows.len(), count);
                for row in rows {
                    let ends = [row.source.unwrap_or(1), row.target];
                    let truth = brute_force(&Graph { root: Some(ends[0]), terminal: (0..nodes as u32).map(|it| ends.contains(&it)).collect(), ..graph.clone() });
                    prop_assert_eq!(row.exact, options.method == Method::Exact);
                    prop_assert!((row.unreliability - truth.q).abs() <= 6.0 * row.std_error + 1e-11 * truth.q, "{row:?}, {truth:?}");
                    prop_assert!((row.reliability - truth.p).abs() <= 6.0 * row.std_error + 1e-11 * truth.p, "{row:?}, {truth:?}");
                }
            }
        }
    }

    #[test]
    fn cuts_agree_with_a_test_of_every_subset(graph in any_graph(), order in 1..7usize) {
        let ((network, terminals), variables, mut works) = (named(&graph), Vec::from_iter(graph.variables()), Vec::new());
        testing::each_state(&graph, |_, outcome| works.push(outcome));
        let all = works.len() - 1;
        let members = |set: usize| (0..variables.len()).filter(move |bit| set >> bit & 1 == 1);
        let is_minimal = |&set: &usize| !works[all ^ set] && members(set).all(|bit| works[all ^ set | 1 << bit] && graph.component(variables[bit]).q > 0.0);
        let sets: Vec<_> = (1..=all).filter(|set| set.count_ones() as usize <= order).filter(is_minimal).collect();
        let found = cuts(&network, &terminals, order, &Default::default()).unwrap();
        prop_assert_eq!((found.rows.len(), found.complete_order), (sets.len(), order));
        for &set in &sets {
            let components: Vec<_> = members(set).map(|bit| Component::of(&graph, variables[bit])).collect();
            prop_assert!(found.rows.iter().any(|cut| cut.components == components), "{components:?}");
        }
        let covered = (0..=all).filter(|state| sets.iter().any(|set| state & set == 0));
        let share = covered.map(|state| testing::state_probability(&graph, state, None)).sum::<f64>() / brute_force(&graph).q;
        prop_assert!(share.is_nan() || (found.explained[0] <= share * (1.0 + 1e-9) && share <= found.explained[1] * (1.0 + 1e-9)), "{share}, {:?}", found.explained);
    }

    #[test]
    fn candidates_agree_with_brute_force(graph in any_graph(), one_way: bool) {
        let ((network, terminals), mut links, last) = (named(&graph), Network::new(), graph.node_count() as u32 - 1);
        // A first one-way arc would make the order of the terminals count.
        let one_way = one_way && graph.is_directed();
        for node in 0..last {
            (if one_way { Network::add_one_way_arc } else { Network::add_arc })(&mut links, &last.to_string(), &node.to_string(), testing::p(0.7));
        }
        let rows = candidates(&network, &terminals, &links, &Default::default()).unwrap();
        prop_assert!(rows.len() == last as usize && rows.is_sorted_by_key(|row| row.unreliability));
        for row in rows {
            let mut grown = graph.clone();
            grown.add_directed_arc([last, row.target.parse().unwrap()], testing::p(0.7), one_way);
            assert_close(row.unreliability, brute_force(&grown).q, 1e-11);
        }
    }
}

#[test]
fn square_grids_have_the_published_numbers_of_cuts() {
    // OEIS A068416.
    for (side, count) in [(2, 6), (3, 53), (4, 627), (5, 16_213)] {
        let found =
            cuts(&family(&format!("grid {side}"), 0.1), &Terminals::All, 40, &by_method(Method::Exact, None)).unwrap();
        assert_eq!((found.rows.len(), found.complete_order), (count, 40));
    }
}

#[test]
fn sampled_pairs_hold_the_truth_within_two_errors() {
    for q in [0.4, 0.05, 0.01] {
        let network = family("grid 4", q);
        let sorted = |options: &SolveOptions| {
            let mut rows = pairs(&network, &Among::All, options, &|_| {}).unwrap().rows;
            rows.sort_by_key(|row| (row.source, row.target));
            rows
        };
        let truth = sorted(&Default::default());
        let holds = |seed| {
            let rows = sorted(&SolveOptions { seed, ..by_method(Method::Crude, Some(20_000)) });
            rows.iter()
                .zip(&truth)
                .filter(|(row, exact)| (row.unreliability - exact.unreliability).abs() <= 1.96 * row.std_error)
                .count()
        };
        assert!((0..400).map(holds).sum::<usize>() as f64 >= 0.93 * 400.0 * 120.0, "q = {q}");
    }
}
