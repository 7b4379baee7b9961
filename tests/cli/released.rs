//! Folders written by earlier releases.

use crate::support::{Row, Scratch, project};

fn copy(from: &std::path::Path, to: &std::path::Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target)
        } else {
            std::fs::copy(entry.path(), target).unwrap();
        }
    }
}

fn format_1() -> Scratch {
    let scratch = Scratch::new();
    copy(project("tests/data/format1").as_ref(), &scratch.path(""));
    scratch
}

/// Without the column that format 1 lacks, which must be empty.
fn released_columns(mut rows: Vec<Row>) -> Vec<Row> {
    rows.iter_mut().for_each(|row| assert_eq!(row.remove("demand").as_deref(), Some("")));
    rows
}

#[test]
fn format_1_reports_resumes_and_merges_with_all_its_rows() {
    let scratch = format_1();
    let (rows, timeless) = (scratch.table("whole/runs.csv"), scratch.timeless("whole/runs.csv"));
    scratch.run("report whole").ok();
    scratch.run("merge shard0 shard1 --out merged").ok();
    assert_eq!(released_columns(scratch.timeless("merged/runs.csv")), timeless);
    assert!(scratch.run("compare whole merged").ok().out.contains("5 tests compared to the bit"));
    assert!(scratch.run("sweep sweep.toml --out whole").ok().out.contains("0 computed, 15 reused"));
    assert_eq!(released_columns(scratch.table("whole/runs.csv")), rows);
}

#[test]
fn only_a_changed_method_is_compared_statistically() {
    let scratch = format_1();
    scratch.run("sweep sweep.toml --out today").ok();
    assert!(scratch.run("compare whole today").ok().out.contains("4 tests compared to the bit, 1 statistically"));
    scratch.run("merge whole today --out mixed").refused(&["disagrees"]);
}

#[test]
fn only_a_changed_method_refuses_more_runs() {
    let scratch = format_1();
    let config = scratch.read("sweep.toml");
    scratch.write("more.toml", config.replace("runs = 3", "runs = 4"));
    scratch.run("sweep more.toml --out whole").refused(&["auto", "stream version"]);
    scratch.write("more.toml", config.replace("runs = 3", "runs = 4").replace(", \"auto\"", ""));
    assert!(scratch.run("sweep more.toml --out whole").ok().out.contains("4 computed, 12 reused"));
    scratch.write("wider.toml", config.replace("q = 0.1", "q = [0.1, 0.2]"));
    assert!(scratch.run("sweep wider.toml --out whole").ok().out.contains("15 computed, 15 reused"));
}
