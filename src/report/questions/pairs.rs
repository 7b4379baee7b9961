//! The report of `pairs`.

use std::io::Write;

use crate::analysis::WORST_PAIRS;
use crate::error::Result;
use crate::network::Node;
use crate::quantity::Quantity;
use crate::report::figures::{Figure, HeatMap, Map, Mark};
use crate::report::phrases::{Unfinished, headline, network_facts, note_section, partial};
use crate::report::quantities::{downtime, error_clause, number};
use crate::report::write::{csv, html};
use crate::report::{Block, Cell, Column, Fact, Report, Section, Table};
use crate::solve::MINUTES_A_YEAR;
use crate::words::{counted, push_exactly, rounded};
use crate::{Among, Component, Ending, Network, Pair, Pairs};

const SHOWN_ROWS: usize = 30;

/// The page that `runner pairs --report` writes.
pub fn pairs_page(network: &Network, among: &Among, found: &Pairs) -> Result<String> {
    Ok(html::page(&report(network, among, found)?))
}

pub fn json(network: &Network, found: &Pairs) -> serde_json::Result<String> {
    let id = |node: u32| &network.nodes[node as usize].id;
    let row = |it: &Pair| {
        serde_json::json!({
            "source": it.source.map(id), "target": id(it.target), "reliability": it.reliability,
            "unreliability": it.unreliability, "exact": it.exact, "std_error": it.std_error,
            "placeholder": it.placeholder, "proven": it.proven, "lower_bound": it.lower_bound, "upper_bound": it.upper_bound,
        })
    };
    let mut object = serde_json::to_value(found)?;
    object["pairs"] = found.rows.len().into();
    object["worst"] = found.rows.iter().take(WORST_PAIRS).map(row).collect();
    Ok(object.to_string())
}

/// Each name is escaped once, and not once for each of its pairs.
pub fn write_csv(out: &mut dyn Write, network: &Network, rows: &[Pair]) -> std::io::Result<()> {
    let encoded = |node: &Node| [node.id.as_str(), node.label.as_deref().unwrap_or("")].map(csv::encoded);
    let names = Vec::from_iter(network.nodes.iter().map(encoded));
    let nobody = Default::default();
    let header = "source,target,source_label,target_label,reliability,unreliability,exact,std_error,downtime_minutes_per_year,placeholder,\
        lower_bound,upper_bound,proven";
    csv::write_lines(out, header, rows, |row, line| {
        let source = row.source.map_or(&nobody, |node| &names[node as usize]);
        let target = &names[row.target as usize];
        [&source[0], &target[0], &source[1], &target[1]].into_iter().for_each(|name| line.extend([name, ","]));
        let figures = [
            (row.reliability, ","),
            (row.unreliability, if row.exact { ",true," } else { ",false," }),
            (row.std_error, ","),
            (row.unreliability * MINUTES_A_YEAR, if row.placeholder { ",true," } else { ",false," }),
            (row.lower_bound, ","),
            (row.upper_bound, if row.proven { ",true\n" } else { ",false\n" }),
        ];
        for (value, following) in figures {
            push_exactly(line, value);
            line.push_str(following);
        }
    })
}

fn facts(network: &Network, found: &Pairs) -> Vec<Fact> {
    let exact = found.rows.iter().filter(|row| row.exact).count();
    let proven = found.rows.iter().filter(|row| row.proven).count() - exact;
    let known = if proven > 0 { format!("{exact} exact, {proven} proven") } else { format!("{exact} exact") };
    let how = match found.stopped_by {
        _ if found.exact => "all exact".to_owned(),
        _ if found.proven => "all proven".to_owned(),
        Ending::MaxSeconds => format!("{known}; the work stopped at the time limit"),
        Ending::Interrupt => format!("{known}; the work was interrupted"),
        Ending::Stalled | Ending::MaxMemory => format!("{known}, the others with wider bounds"),
        _ => format!("{known}, the others sampled"),
    };
    let own = [
        ("Pairs", format!("{}, {how}, in {} s", found.rows.len(), rounded(found.seconds, 2))),
        ("Mean", format!("unreliability {}, or {}", number(found.mean, 12), downtime(found.mean).bare)),
    ];
    network_facts(network).into_iter().chain(own).chain(partial(unfinished(found))).collect()
}

fn unfinished(found: &Pairs) -> Unfinished<'_> {
    (!found.complete).then_some(&found.notes)
}

fn ends(network: &Network, row: &Pair) -> [String; 2] {
    let name = |node: u32| network.nodes[node as usize].name();
    [row.source.map_or("any source".to_owned(), name), name(row.target)]
}

pub fn sections(network: &Network, found: &Pairs) -> Vec<Section<'static>> {
    let row = |it: &Pair| {
        let figures = [Cell::words(downtime(it.quantity()).bare), number(it.quantity(), 6).into()];
        ends(network, it).map(Cell::name).into_iter().chain(figures).collect()
    };
    let columns =
        ["source", "target", "downtime"].map(Column::names).into_iter().chain([Column::figures("unreliability")]);
    let table = Table::new("The worst pairs", columns, found.rows.iter().take(SHOWN_ROWS).map(row));
    vec![
        Section::folded("The question and the answer in full", [Block::Facts(facts(network, found))]),
        Section::open("Worst off", [Block::Table(table.briefly(WORST_PAIRS))]),
    ]
}

/// Each node with its mean downtime over its pairs, the worst first.
fn marks(network: &Network, found: &Pairs) -> Vec<Mark> {
    let mut sums = vec![(Quantity::exact(0.0).times(0.0), 0.0); network.node_count()];
    for row in &found.rows {
        for node in row.source.into_iter().chain([row.target]) {
            let (sum, count) = sums[node as usize];
            sums[node as usize] = (Quantity::sum_of_dependent([sum, row.quantity()]), count + 1.0);
        }
    }
    let mark = |(node, &(sum, count)): (usize, &(Quantity, f64))| {
        let mean = sum.over(Quantity::exact(count));
        let name = format!("{}: {}", network.nodes[node].name(), downtime(mean));
        Mark { component: Component::Node(node), value: MINUTES_A_YEAR * mean.value, tooltip: name.clone(), name }
    };
    let mut marks = Vec::from_iter(sums.iter().enumerate().filter(|it| it.1.1 > 0.0).map(mark));
    marks.sort_by(|a, b| b.value.total_cmp(&a.value));
    marks
}

fn heat_map(network: &Network, found: &Pairs, marks: &[Mark]) -> HeatMap {
    let nodes = Vec::from_iter(
        marks.iter().filter_map(|it| if let Component::Node(node) = it.component { Some(node) } else { None }),
    );
    let mut places = vec![0; network.node_count()];
    nodes.iter().enumerate().for_each(|(place, &node)| places[node] = place);
    let ways = if network.one_way.contains(&true) { 1 } else { 2 };
    let cells = |row: &Pair| {
        let [from, to] = [row.source.unwrap_or(0), row.target].map(|node| places[node as usize]);
        [[from, to], [to, from]].map(|cell| (cell, MINUTES_A_YEAR * row.unreliability)).into_iter().take(ways)
    };
    let names = nodes.iter().map(|&node| &network.nodes[node]).map(|it| it.label.clone().unwrap_or(it.id.clone()));
    HeatMap::new(names.collect(), found.rows.iter().flat_map(cells), "Minutes of downtime a year")
}

pub fn report<'a>(network: &'a Network, among: &Among, found: &Pairs) -> Result<Report<'a>> {
    let marks = marks(network, found);
    let mut sections = sections(network, found);
    let ringed = match among {
        Among::From(names) => network.find_each(names, "source")?,
        _ => {
            sections
                .push(Section::open("Every pair", [Block::Figure(Figure::HeatMap(heat_map(network, found, &marks)))]));
            Vec::new()
        }
    };
    sections.extend(note_section(&found.notes));

    let caption = format!("is the mean downtime of {}{}.", counted(found.rows.len(), "pair"), error_clause(found.mean));
    let step = |row: &Pair| format!("{} is cut for {}.", ends(network, row).join(" to "), downtime(row.quantity()));
    Ok(Report {
        title: format!("Pairs of {}", network.name),
        headline: Some(headline(downtime(found.mean).capitalised(), caption, unfinished(found))),
        steps: found.rows.iter().take(3).filter(|row| row.quantity().is_clear()).map(step).collect(),
        lead: vec![Block::Figure(Figure::Map(Map {
            ringed,
            ..Map::new(network, marks, "Minutes of downtime a year, as a node's mean over its pairs")
        }))],
        sections,
    })
}
