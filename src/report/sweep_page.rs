//! A sweep's `report.html`.

use super::html::{self, Field};
use super::plot::{Plot, Series};
use super::summary::Summary;
use super::tables::{Group, Table};
use crate::solve::Method;
use crate::sweep::Manifest;
use crate::words::{counted, exactly, name_of, rounded};

pub fn page(manifest: &Manifest, groups: &[Group]) -> String {
    let spec = &manifest.config;
    let network = |index: usize| {
        let it = &spec.networks[index];
        ("Network", format!("{}: {} nodes, {} arcs, terminals {}", it.name, it.nodes, it.arcs, it.terminals.join(", ")))
    };
    let shard = manifest
        .shard
        .map(|it| ("Shard", format!("{}/{} only: merge the shards for the whole tables", it.index, it.count)));
    let mut body = html::facts((0..spec.networks.len()).map(network).chain(shard).chain([
        (
            "Grid",
            format!(
                "{} of {}, seed {}",
                counted(spec.test_count() as usize, "test"),
                counted(spec.runs as usize, "run"),
                spec.seed
            ),
        ),
        ("Machine", format!("{}, {}, {}", manifest.cpu, manifest.simd, counted(manifest.threads, "thread"))),
        ("Program", format!("bat-mcs {}, stream version {}", manifest.program_version, manifest.stream_version)),
    ]));
    body += &html::hint(
        "ε̄ is the distance of a test's mean from the exact reliability, σ̄ the standard deviation of its runs, and T̄ the work of one run. The best value of each column is bold.",
    );
    if groups.iter().flat_map(|group| &group.tests).any(|test| test.unsampled_mass > 0.0) {
        body += "<p><span class=\"biased\">Cells marked †</span> are biased: their rule left some super vectors without a sample, and \
            that probability is lost. The allocation rule <code>unbiased</code> has no such loss.</p>\n";
    }
    for of_network in groups.chunk_by(|a, b| a.network == b.network) {
        body += &side_by_side(of_network);
    }
    for group in groups {
        let tables = group.tables();
        body += &html::heading(&group.title());
        body += &html::flow(plots(group, &tables));
        body += &html::flow(tables.iter().map(table));
    }
    html::page("Reliability sweep", &body)
}

fn table(table: &Table) -> String {
    // As in the paper: the least error, spread and time, the greatest gain, and the smallest open share.
    let best = |column: usize| {
        let values = table.rows.iter().filter(|row| row.0 != "avg").filter_map(|row| row.1[column].value);
        match (table.number, column) {
            _ if table.rows.len() <= 2 && table.number > 10 => None,
            (8, 4) | (11.., _) => values.reduce(f64::min),
            (10, 1..) => values.reduce(f64::max),
            _ => None,
        }
    };
    let best: Vec<_> = (0..table.columns.len()).map(best).collect();
    let show = |value: f64| match table.number {
        ..=10 if value.fract() == 0.0 => exactly(value),
        ..=10 => rounded(value, 6),
        _ => format!("{value:.2e}"),
    };
    let row = |(label, cells): &(String, Vec<super::tables::Cell>)| {
        let fields = cells.iter().zip(&best).map(|(cell, best)| Field {
            best: label != "avg" && cell.value.is_some() && cell.value == *best,
            unsampled: if (11..=14).contains(&table.number) { cell.unsampled } else { 0.0 },
            ..Field::figure(cell.value.map(show).unwrap_or_default())
        });
        [Field::figure(label.clone())].into_iter().chain(fields).collect()
    };
    let columns: Vec<_> = ["δ"].into_iter().chain(table.columns.iter().map(String::as_str)).collect();
    html::table(
        &format!("Table {}. {}", table.number, table.caption),
        &columns,
        &table.rows.iter().map(row).collect::<Vec<_>>(),
    )
}

fn against_delta(table: &Table, column: usize, name: String) -> Series {
    let mut points: Vec<(f64, f64)> =
        table.rows.iter().filter_map(|(delta, cells)| Some((delta.parse().ok()?, cells[column].value?))).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Series { name, points }
}

/// A point for each size of run: the mean time and the mean `error` of the tests that `keep` accepts.
fn against_time(
    group: &Group,
    name: String,
    keep: impl Fn(&Summary) -> bool,
    error: fn(&Summary) -> Option<f64>,
) -> Series {
    let mut by_size = std::collections::BTreeMap::<_, Vec<_>>::new();
    for test in group.tests.iter().filter(|test| keep(test)) {
        by_size.entry(test.width.or(test.n_sim)).or_default().extend(error(test).map(|error| (test.t_bar, error)));
    }
    let mean = |points: &Vec<(f64, f64)>| {
        points
            .iter()
            .fold((0.0, 0.0), |sum, it| (sum.0 + it.0 / points.len() as f64, sum.1 + it.1 / points.len() as f64))
    };
    Series { name, points: by_size.values().map(mean).collect() }
}

const MEASURES: [(u32, &str, &str); 3] =
    [(11, "Error against δ", "ε̄"), (13, "Spread against δ", "σ̄"), (15, "Time against δ", "T̄, seconds")];

fn plots(group: &Group, tables: &[Table]) -> Vec<String> {
    let axis = if group.spec.grid.by_q { "q" } else { "p" };
    let by_delta = MEASURES.into_iter().filter_map(|(number, title, y)| {
        let table = tables.iter().find(|table| table.number == number)?;
        let lines = (0..table.columns.len() - 1)
            .map(|column| against_delta(table, column, format!("{axis} = {}", table.columns[column])));
        Some(Plot { title, x: "δ", y, log_x: false }.figure(lines.collect()))
    });
    let lines = group.deltas().into_iter().map(|delta| {
        against_time(
            group,
            delta.map_or(name_of(group.method), |it| format!("δ = {it}")),
            |test| test.delta == delta,
            Summary::error,
        )
    });
    let by_time = Plot { title: "Error against time", x: "T̄, seconds", y: "RMS error of a run", log_x: true }
        .figure(lines.collect());
    by_delta.chain([by_time]).collect()
}

/// One network's allocation rules, and its methods, where there are several.
fn side_by_side(groups: &[Group]) -> String {
    let (name, mut html) = (&groups[0].spec.networks[groups[0].network].name, String::new());
    let rules: Vec<_> = groups.iter().filter_map(|group| Some((name_of(group.allocation?), group.tables()))).collect();
    if rules.len() > 1 {
        html += &html::heading(&format!("{name}: the allocation rules side by side"));
        html += &html::flow(MEASURES.map(|(number, title, y)| {
            let averages = rules.iter().filter_map(|(rule, tables)| {
                let table = tables.iter().find(|table| table.number == number)?;
                Some(against_delta(table, table.columns.len() - 1, rule.clone()))
            });
            Plot { title, x: "δ", y, log_x: false }.figure(averages.collect())
        }));
    }
    if groups.iter().any(|group| group.method != Method::BatMcs) {
        html += &html::heading(&format!("{name}: the methods side by side"));
        html += &html::flow(groups[0].spec.grid.probabilities().into_iter().map(|p| methods(groups, p)));
    }
    html
}

fn methods(groups: &[Group], p: Option<crate::network::Probability>) -> String {
    let here = |test: &Summary| (test.p, test.q) == p.map(|it| (it.p, it.q)).unzip();
    let title = p.map_or("Own probabilities".to_owned(), |it| format!("q = {}", exactly(it.q)));
    let line = |group: &Group| {
        let delta = group.deltas().into_iter().max().flatten();
        let name = group
            .allocation
            .zip(delta)
            .map_or(name_of(group.method), |(rule, delta)| format!("{}, δ = {delta}", name_of(rule)));
        against_time(group, name, |test| here(test) && test.delta == delta, Summary::relative_error)
    };
    let plot = Plot { title: &title, x: "T̄, seconds", y: "relative error of a run", log_x: true }
        .figure(groups.iter().map(line).collect());
    let tests: Vec<_> = groups.iter().flat_map(|group| &group.tests).filter(|test| here(test)).collect();
    // Runs that all missed the rare outcome have no variance, and no merit.
    let merit = |test: &Summary| {
        test.variance_times_seconds().filter(|_| test.relative_error().is_some_and(|error| error < 0.5))
    };
    let best = tests.iter().filter_map(|test| merit(test)).reduce(f64::min);
    let row = |test: &&&Summary| {
        let figure = |value: Option<f64>| Field::figure(value.map(|it| format!("{it:.2e}")).unwrap_or_default());
        let label = test.label();
        let settings =
            label[test.network.len()..].split(' ').filter(|word| !word.starts_with("p=") && !word.starts_with("q="));
        vec![
            Field::name(settings.collect::<Vec<_>>().join(" ")),
            Field { unsampled: test.unsampled_mass, ..Field::figure(format!("{:.5e}", test.mean_unreliability)) },
            figure(test.relative_error()),
            figure(Some(test.t_bar)),
            Field { best: best.is_some() && merit(test) == best, ..figure(test.variance_times_seconds()) },
        ]
    };
    let columns = ["method", "unreliability", "relative error", "T̄", "variance × time"];
    plot + &html::table(&title, &columns, &tests.iter().map(row).collect::<Vec<_>>())
}
