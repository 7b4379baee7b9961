//! Files modelled on what people publish, each with its right value.

use crate::support::{Scratch, field, project, table};

/// Where the right outcome may be a refusal or a note, these are the ones that are not read outright.
const REFUSED: [&str; 6] =
    ["edge-id-first.txt", "graph.dot", "nx-spaces.edgelist", "pajek.net", "trivial.tgf", "uncalculated.xlsx"];
const NOTED: [&str; 4] = ["labels-from-1.gml", "line-trafo.xlsx", "pypsa-parallel.csv", "zero-ids.csv"];

#[test]
fn every_sample_is_read_refused_or_noted_as_it_must_be() {
    let (scratch, cases) = (Scratch::new(), table(project("tests/data/inputs/cases.csv")));
    assert_eq!(cases.len(), 50);
    for case in cases {
        let name = case["file"].as_str();
        scratch.write(name, std::fs::read(project(&format!("tests/data/inputs/{name}"))).unwrap());
        let output = scratch.run(&format!("solve {name} --json {}", case["arguments"]));
        let said = output.err.replace(name, "");
        let explained = case["mentions"].split('|').any(|words| said.contains(words));
        if REFUSED.contains(&name) {
            assert!(output.code == Some(2) && case["must"].contains("refuse") && explained, "{name}: {said}");
        } else if NOTED.contains(&name) {
            assert!(output.code == Some(0) && case["must"].contains("warn") && explained, "{name}: {said}");
        } else {
            let expected: f64 = case["reliability"].parse().unwrap();
            // Some of the values are listed to five places.
            assert!((field(&output.ok().json(), "reliability") - expected).abs() < 1e-5, "{name}");
        }
    }
}
