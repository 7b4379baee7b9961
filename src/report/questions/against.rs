//! This year against last.

use super::units::Unit;
use crate::quantity::Quantity;
use crate::report::phrases::site_name;
use crate::report::quantities::{downtime, percent};
use crate::report::{Block, Cell, Column, Section, Table};
use crate::words::counted;
use crate::{Against, Change, Differences, Network, SiteChange};

const SHOWN_SITES: usize = 10;
const BRIEF_SITES: usize = 3;
const SHOWN_COMPONENTS: usize = 500;
const BRIEF_COMPONENTS: usize = 10;

/// What happened to the loss, without a subject.
fn in_words(change: &Change, unit: &Unit, digits: usize) -> String {
    let before = change.values[1];
    let from = unit.yearly(before, digits);
    if !change.clear_change {
        return match change.change_std_error {
            0.0 => format!("no change from {from}"),
            error => {
                format!("no clear change from {from}, with an error of {}", unit.yearly(Quantity::exact(error), 2))
            }
        };
    }
    let way = if change.change < 0.0 { "down" } else { "up" };
    match change.values.iter().any(Quantity::is_placeholder) || before.value == 0.0 {
        true => format!("{way} from {from}"),
        false => format!("{way} by {} from {from}", percent(change.size().over(before))),
    }
}

/// For the end of a headline.
pub fn sentence(against: &Against, unit: &Unit) -> String {
    let change = against.overall.unwrap_or(against.normal).change;
    format!(" Against {}, that is {}.", against.network, in_words(&change, unit, 3))
}

fn site_table(network: &Network, unit: &Unit, sites: &[SiteChange], [who, verb]: [&str; 2]) -> Option<Block<'static>> {
    let row = |site: &SiteChange| {
        let [now, before] = site.change.values.map(|it| Cell::words(downtime(it).bare));
        vec![
            Cell::name(site_name(network, &site.node)),
            unit.bare_yearly(site.change.size().times(site.weight), 3).into(),
            before,
            now,
        ]
    };
    let figures = [&format!("{} {verb}", unit.a_year()), "downtime before", "downtime now"].map(Column::figures);
    let caption = format!("The first {} of {}", sites.len().min(SHOWN_SITES), sites.len());
    let table =
        Table::new(caption, [Column::names(who)].into_iter().chain(figures), sites.iter().take(SHOWN_SITES).map(row));
    (!sites.is_empty()).then(|| Block::Table(table.briefly(BRIEF_SITES)))
}

fn component_tables(Differences { added, removed, changed, .. }: &Differences) -> Vec<Block<'static>> {
    // Weights drift every year, and would hide the rest.
    let mut changed = Vec::from_iter(changed);
    changed
        .sort_by_key(|it| it.changes.iter().all(|change| change.starts_with("weight") || change.starts_with("load")));
    let rows = (added.iter().map(|part| (part, "added".to_owned())))
        .chain(removed.iter().map(|part| (part, "removed".to_owned())))
        .chain(changed.iter().map(|it| (&it.part, it.changes.join("; "))));
    let count = rows.clone().count();
    let mut rows =
        Vec::from_iter(rows.take(SHOWN_COMPONENTS).map(|(part, what)| vec![Cell::name(&part.name), Cell::name(what)]));
    let others = rows.split_off(count.min(BRIEF_COMPONENTS));
    let table =
        |caption: String, rows| Block::Table(Table::new(caption, ["component", "change"].map(Column::names), rows));
    let rest = (!others.is_empty()).then(|| {
        let summary = format!("{} more of the {count} differences", others.len());
        Block::Folded(summary, vec![table(String::new(), others)])
    });
    let first =
        (count > 0).then(|| table(format!("The first {} of {}", rows.len(), counted(count, "difference")), rows));
    first.into_iter().chain(rest).collect()
}

pub fn section(network: &Network, unit: &Unit, against: &Against) -> Section<'static> {
    let Differences { added, removed, changed, .. } = &against.differences;
    let normal = in_words(&against.normal.change, unit, 10);
    let mut facts = match against.overall {
        Some(overall) => vec![("With events", in_words(&overall.change, unit, 10)), ("Without events", normal)],
        None => vec![("Loss", normal)],
    };
    facts.push(("Components", format!("{} added, {} removed, {} changed", added.len(), removed.len(), changed.len())));
    let tables = [
        site_table(network, unit, &against.gained, ["better off", "saved"]),
        site_table(network, unit, &against.lost, ["worse off", "added"]),
    ];
    Section::open(
        format!("Against {}", against.network),
        [Block::Facts(facts)]
            .into_iter()
            .chain(tables.into_iter().flatten())
            .chain(component_tables(&against.differences)),
    )
}
