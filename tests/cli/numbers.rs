//! No figure claims more than is known.

use crate::support::{Scratch, field, notes, project};

#[test]
fn meshes_of_unequal_arcs_are_within_their_errors() {
    let scratch = Scratch::new();
    let cases = [
        ("mesh-a.csv --terminals 10 11 --seed 14", "unreliability", 8.978349074570249e-29),
        ("mesh-b.csv --terminals 53 60 --seed 206", "unreliability", 1.7327231663610523e-27),
        ("mesh-c.csv --terminals 49 27 --seed 269", "unreliability", 1.3493781353409216e-14),
    ];
    for (arguments, side, truth) in cases {
        for method in ["auto --max-memory 100k", "merged"] {
            let folder = project("tests/data/intervals");
            let answer =
                scratch.solve(&format!("{folder}/{arguments} --method {method} --rel-error 0.03 --max-seconds 600"));
            let error = field(&answer, "std_error");
            assert!(
                (field(&answer, side) - truth).abs() <= 5.0 * error + 1e-11 * truth && error < 0.04 * truth,
                "{answer}"
            );
        }
    }
}

#[test]
fn auto_prefers_an_estimate_to_a_narrower_bound() {
    let (file, truth) = (project("tests/data/intervals/weak-mesh.csv"), 3.953809115123e-14);
    let answer =
        Scratch::new().solve(&format!("{file} --all-terminals --max-memory 100k --rel-error 100 --max-seconds 600"));
    let [low, high] = [0, 1].map(|end| answer["reliability_interval"][end].as_f64().unwrap());
    assert!(answer["placeholder"] == false && truth / 10.0 < low && low < truth && truth < high, "{answer}");
}

#[test]
fn a_bound_is_not_printed_as_an_estimate() {
    let scratch = Scratch::new();
    let cases = [
        ("grid-15 --q 0.1 --method exact --max-memory 1M", "Unreliability   between 0.0"),
        ("dodecahedron --q 1e-4 --n-sim 10000", "Unreliability   below 3.69e-4"),
        ("dodecahedron --q 1e-4 --n-sim 10000", "Reliability     above 0.9996"),
    ];
    for (arguments, words) in cases {
        let out = scratch.run(&format!("solve {arguments}")).out;
        assert!(out.contains(words) && !out.contains("Standard error"), "{out}");
        assert_eq!(scratch.run(&format!("solve {arguments} --json")).json()["placeholder"], true);
    }
    assert_eq!(scratch.solve("dodecahedron --q 0.3 --n-sim 10000")["placeholder"], false);
}

#[test]
fn an_underflow_is_a_bound() {
    let scratch = Scratch::new();
    let path: String = (0..2000).map(|node| format!("{node},{}\n", node + 1)).collect();
    for method in ["auto", "exact", "rare", "merged"] {
        let tiny_r = scratch.solve_text(&path, &format!("--all-terminals --p 0.6 --method {method}"));
        let tiny_u = scratch.solve_text("1,2\n".repeat(200), &format!("--all-terminals --q 0.001 --method {method}"));
        for (answer, bounds) in [(tiny_r, "reliability_bounds"), (tiny_u, "unreliability_bounds")] {
            assert!(answer["exact"] == false && answer["placeholder"] == true && notes(&answer, "smallest number"));
            assert_eq!(answer[bounds], serde_json::json!([0.0, 2.3e-308]));
        }
    }
    for certain in ["--p 0", "--p 1"] {
        assert_eq!(scratch.solve_text(&path, &format!("--all-terminals {certain}"))["exact"], true);
    }
}
