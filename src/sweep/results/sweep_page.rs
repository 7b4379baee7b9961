//! A sweep's `report.html`.

use super::summary::Summary;
use super::tables::{Group, Table};
use super::verdict::Verdict;
use super::verdict_page;
use crate::Method;
use crate::bat::Allocation;
use crate::render::html;
use crate::render::html::Field;
use crate::render::plot::{Plot, Scale, Series};
use crate::sweep::store::Manifest;
use crate::words::{counted, exactly, name_of, rounded};

pub fn page(manifest: &Manifest, groups: &[Group], nights: &[Verdict]) -> String {
    let spec = &manifest.config;
    let network = |index: usize| {
        let it = &spec.networks[index];
        let from = if it.sources.is_empty() { String::new() } else { format!(", from {}", it.sources.join(", ")) };
        (
            "Network",
            format!(
                "{}: {} nodes, {} arcs, terminals {}{from}",
                it.title(),
                it.nodes,
                it.arcs,
                it.terminals.join(", ")
            ),
        )
    };
    let shard = manifest
        .shard
        .map(|it| ("Shard", format!("{}/{} only: merge the shards for the whole tables", it.index, it.count)));
    let mut body = verdict_page::section(nights);
    body += &html::facts((0..spec.networks.len()).map(network).chain(shard).chain(summary(groups)).chain([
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
    let mut sections = Vec::new();
    for of_network in groups.chunk_by(|a, b| a.network == b.network) {
        sections.extend(exact_values(of_network));
        sections.extend(side_by_side(of_network));
    }
    for group in groups {
        let tables = group.tables();
        let shown = tables.iter().map(|it| table(it, group));
        sections.push((group.title(), html::flow(plots(group, &tables)) + &html::flow(shown)));
    }
    html::page("Reliability sweep", &(body + &html::sections(&sections)))
}

/// What a reader wants to know before any table.
fn summary(groups: &[Group]) -> Vec<(&'static str, String)> {
    let tests = || groups.iter().flat_map(|group| &group.tests);
    let mut facts = Vec::new();
    let worst = tests().filter_map(|test| Some((test.eps_bar?, test))).max_by(|a, b| a.0.total_cmp(&b.0));
    facts.extend(worst.map(|(error, test)| ("Largest error", format!("{} ({})", rounded(error, 3), test.label()))));
    let biased = tests().filter(|test| test.unsampled_mass > 0.0).count();
    facts.push(("Biased", format!("{biased} of {}", counted(tests().count(), "test"))));
    let seconds: f64 = tests().map(|test| test.sample_seconds * test.runs as f64).sum();
    facts.push(("Sampling", format!("{} s of CPU time", rounded(seconds, 3))));
    facts
}

fn axis_name(group: &Group) -> &'static str {
    if group.spec.grid.by_q { "q" } else { "p" }
}

fn exact_values(groups: &[Group]) -> Option<(String, String)> {
    let row = |p: Option<crate::network::Probability>| {
        let mut tests = groups.iter().flat_map(|group| &group.tests);
        let exact = tests.find(|test| (test.p, test.q) == p.map(|it| (it.p, it.q)).unzip())?.exact_value()?;
        let given = p.map_or("own".to_owned(), |it| exactly(if groups[0].spec.grid.by_q { it.q } else { it.p }));
        Some([given, rounded(exact.p, 12), rounded(exact.q, 12)].map(Field::figure).into())
    };
    let rows: Vec<_> = groups[0].spec.grid.probabilities().into_iter().filter_map(row).collect();
    let title = format!("{}: exact values", groups[0].spec.networks[groups[0].network].title());
    (!rows.is_empty()).then(|| (title, html::table("", &[axis_name(&groups[0]), "exact R", "exact 1 − R"], &rows)))
}

/// One for each method and allocation rule, throughout the page.
fn colour(group: &Group) -> usize {
    match (group.method, group.allocation) {
        (_, Some(Allocation::Unbiased)) => 0,
        (_, Some(Allocation::Equal)) => 5,
        (_, Some(Allocation::Floor)) => 8,
        (_, Some(Allocation::FloorUnnormalized)) => 9,
        (Method::Crude, _) => 1,
        (Method::Merged, _) => 2,
        (Method::Rare, _) => 3,
        (Method::Auto, _) => 4,
        _ => 6,
    }
}

fn table(table: &Table, group: &Group) -> String {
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
    let axis = if matches!(table.number, 11 | 13 | 15) { axis_name(group) } else { group.sizes().0 };
    let head = |name: &String| if name.parse::<f64>().is_ok() { format!("{axis} = {name}") } else { name.clone() };
    let heads: Vec<_> = table.columns.iter().map(head).collect();
    let columns: Vec<_> = ["δ"].into_iter().chain(heads.iter().map(String::as_str)).collect();
    html::table(
        &format!("Table {}. {}", table.number, table.caption),
        &columns,
        &table.rows.iter().map(row).collect::<Vec<_>>(),
    )
}

fn against_delta(table: &Table, column: usize, name: String, colour: usize) -> Series {
    let mut points: Vec<(f64, f64)> =
        table.rows.iter().filter_map(|(delta, cells)| Some((delta.parse().ok()?, cells[column].value?))).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    Series::new(name, colour, points)
}

/// A point for each size of run: the mean time and the mean `error` of the tests that `keep` accepts.
fn against_time(
    group: &Group,
    (name, colour): (String, usize),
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
    Series::new(name, colour, by_size.values().map(mean).collect())
}

const MEASURES: [(u32, &str, &str); 3] =
    [(11, "Error against δ", "ε̄"), (13, "Spread against δ", "σ̄"), (15, "Time against δ", "T̄, seconds")];

fn plots(group: &Group, tables: &[Table]) -> Vec<String> {
    let axis = axis_name(group);
    let by_delta = MEASURES.into_iter().filter_map(|(number, title, y)| {
        let table = tables.iter().find(|table| table.number == number)?;
        let lines = (0..table.columns.len() - 1)
            .map(|column| against_delta(table, column, format!("{axis} = {}", table.columns[column]), column));
        Some(Plot { title, x: ("δ", Scale::Count), y: (y, Scale::Log) }.figure(lines.collect()))
    });
    let lines = group.deltas().into_iter().enumerate().map(|(index, delta)| {
        against_time(
            group,
            delta.map_or((name_of(group.method), colour(group)), |it| (format!("δ = {it}"), index)),
            |test| test.delta == delta,
            Summary::error,
        )
    });
    let by_time =
        Plot { title: "Error against time", x: ("T̄, seconds", Scale::Log), y: ("RMS error of a run", Scale::Log) }
            .figure(lines.collect());
    by_delta.chain([by_time]).collect()
}

/// One network's allocation rules, and its methods, where there are several.
fn side_by_side(groups: &[Group]) -> Vec<(String, String)> {
    let (name, mut sections) = (&groups[0].spec.networks[groups[0].network].title(), Vec::new());
    let rules: Vec<_> =
        groups.iter().filter_map(|group| Some((name_of(group.allocation?), colour(group), group.tables()))).collect();
    if rules.len() > 1 {
        let plots = MEASURES.map(|(number, title, y)| {
            let averages = rules.iter().filter_map(|(rule, colour, tables)| {
                let table = tables.iter().find(|table| table.number == number)?;
                Some(against_delta(table, table.columns.len() - 1, rule.clone(), *colour))
            });
            Plot { title, x: ("δ", Scale::Count), y: (y, Scale::Log) }.figure(averages.collect())
        });
        sections.push((format!("{name}: the allocation rules side by side"), html::flow(plots)));
    }
    if groups.iter().any(|group| group.method != Method::BatMcs) {
        let blocks = groups[0].spec.grid.probabilities().into_iter().map(|p| html::flow([methods(groups, p)]));
        sections.push((format!("{name}: the methods side by side"), blocks.collect()));
    }
    sections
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
        // An error within the sums' rounding is no error.
        let error = |test: &Summary| test.relative_error().map(|error| if error < 1e-12 { 0.0 } else { error });
        against_time(group, (name, colour(group)), |test| here(test) && test.delta == delta, error)
    };
    let plot = Plot { title: &title, x: ("T̄, seconds", Scale::Log), y: ("relative error of a run", Scale::Log) }
        .figure(groups.iter().map(line).collect());
    let tests: Vec<_> = groups.iter().flat_map(|group| &group.tests).filter(|test| here(test)).collect();
    // Without the truth, runs that all agree may all have missed the rare outcome.
    let merit = |test: &Summary| {
        let is_judged = test.exact.is_some() || test.sigma_bar.is_some_and(|spread| spread > 0.0);
        test.squared_error_times_seconds()
            .filter(|_| is_judged && test.relative_error().is_some_and(|error| error < 0.25))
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
            Field { best: best.is_some() && merit(test) == best, ..figure(test.squared_error_times_seconds()) },
        ]
    };
    let columns = ["method", "unreliability", "relative error", "T̄", "error² × time"];
    plot + &html::table(&title, &columns, &tests.iter().map(row).collect::<Vec<_>>())
}
