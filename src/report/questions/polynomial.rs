//! The report of `polynomial`.

use std::io::Write;

use crate::report::figures::{Figure, Plot, Scale, Series};
use crate::report::phrases::{network_facts, note_section};
use crate::report::write::csv;
use crate::report::{Block, Cell, Column, Headline, Mood, Report, Section, Table};
use crate::words::counted;
use crate::{Network, Polynomial};

const BRIEF_ROWS: usize = 10;

pub fn write_csv(out: &mut dyn Write, found: &Polynomial) -> std::io::Result<()> {
    csv::write_cells(
        out,
        "failed,working_sets,cut_sets,survival",
        (0..found.survival.len()).map(|failed| {
            let counts = [&found.working_sets, &found.cut_sets].map(|counts| Cell::words(&counts[failed]));
            [Cell::exact(failed as f64)].into_iter().chain(counts).chain([Cell::exact(found.survival[failed])])
        }),
    )
}

pub fn report(network: &Network, found: &Polynomial) -> Report<'static> {
    let least = found.cut_sets.iter().position(|count| count != "0").unwrap_or(0);
    let most = found.working_sets.iter().rposition(|count| count != "0");
    let caption = match most {
        Some(most) => format!(
            "is the least that cuts the terminals apart, in {} ways. They survive at most {most}.",
            found.cut_sets[least]
        ),
        None => "is needed: the terminals are apart even when every arc works.".to_owned(),
    };
    let headline = Headline { figure: counted(least, "failed arc"), caption, mood: Mood::Plain };

    let shown = 0..most.map_or(1, |most| most + 2).min(found.survival.len());
    let row = |failed: usize| {
        let counts = [&found.working_sets, &found.cut_sets].map(|counts| Cell::words(&counts[failed]));
        [Cell::exact(failed as f64), Cell::number(found.survival[failed], 9)].into_iter().chain(counts).collect()
    };
    let columns = ["failed arcs", "survival", "working sets", "cut sets"].map(Column::figures);
    let table = Table::new("Up to the first number that nothing survives", columns, shown.clone().map(row));
    let series = Series::new("", 0, shown.map(|failed| (failed as f64, found.survival[failed])).collect());
    let plot =
        Plot::new("The survival signature", ("failed arcs", Scale::Count), ("survival", Scale::FromZero), vec![series]);

    let mut facts = network_facts(network);
    facts.push(("Least cut", format!("{} {}", headline.figure, headline.caption)));
    let mut sections = vec![
        Section::folded("The network", [Block::Facts(facts)]),
        Section::open("The sets of failed arcs", [Block::Table(table.briefly(BRIEF_ROWS))]),
    ];
    sections.extend(note_section(&found.notes));
    Report {
        title: crate::report::phrases::title(network, "Reliability polynomial"),
        headline: Some(headline),
        steps: Vec::new(),
        lead: vec![Block::Figure(Figure::Plot(plot))],
        sections,
    }
}
