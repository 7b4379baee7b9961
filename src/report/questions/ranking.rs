//! The ranking of the components.

use std::io::Write;

use crate::network::Component;
use crate::report::figures::Mark;
use crate::report::quantities::{number, percent};
use crate::report::write::csv;
use crate::report::{Cell, Column, Table};
use crate::words::counted;
use crate::{Importance, Network};

const SHOWN_ROWS: usize = 20;
/// A row below this share of the first is all but zero.
pub const NEGLIGIBLE: f64 = 1e-4;

#[derive(Clone, Copy)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum RankBy {
    /// The unreliability with the component failed, less that with it working
    Birnbaum,
    /// The share of the downtime that making it perfect would remove
    Criticality,
}

impl RankBy {
    pub fn value(self, row: &Importance) -> f64 {
        match self {
            Self::Birnbaum => row.birnbaum.max(0.0),
            // Where nothing can fail, no component has a share.
            Self::Criticality => row.criticality.max(0.0),
        }
    }

    pub fn sorted(self, ranking: &[Importance]) -> Vec<&Importance> {
        let mut rows = Vec::from_iter(ranking);
        rows.sort_by(|a, b| self.value(b).total_cmp(&self.value(a)));
        rows
    }
}

pub fn write_csv(out: &mut dyn Write, ranking: &[&Importance]) -> std::io::Result<()> {
    let header = "kind,index,source,target,p,birnbaum,criticality,risk_achievement,risk_reduction,std_error,source_label,target_label,\
        placeholder,birnbaum_high,criticality_std_error,proven";
    let row = |it: &&Importance| {
        let names =
            [Cell::words(it.kind()), Cell::exact(it.index as f64), Cell::name(&it.source), Cell::name(&it.target)];
        let figures = [it.p, it.birnbaum, it.criticality, it.risk_achievement, it.risk_reduction, it.std_error];
        let labels = [&it.source_label, &it.target_label].map(|label| Cell::name(label.as_deref().unwrap_or("")));
        names.into_iter().chain(figures.map(Cell::exact)).chain(labels).chain([
            Cell::flag(it.placeholder),
            Cell::exact(it.birnbaum_high),
            Cell::exact(it.criticality_std_error),
            Cell::flag(it.proven),
        ])
    };
    csv::write_cells(out, header, ranking.iter().map(row))
}

pub fn component(row: &Importance) -> Component {
    match (row.is_node, row.is_group) {
        _ if row.is_supply => Component::Supply(row.index - 1),
        (true, _) => Component::Node(row.index - 1),
        (_, true) => Component::Group(row.index - 1),
        _ => Component::Arc(row.index - 1),
    }
}

/// What to do about a component, unless its share could be 0.
pub fn step(network: &Network, row: &Importance, loss: &str) -> Option<String> {
    let name = |node: u32| network.nodes[node as usize].name();
    let action = match component(row) {
        Component::Arc(arc) => {
            format!("Strengthen the link {} – {}", name(network.ends[arc][0]), name(network.ends[arc][1]))
        }
        Component::Node(node) => format!("Protect the site {}", name(node as u32)),
        supply @ Component::Supply(_) => format!("Make {} more reliable", network.name_of(supply)),
        Component::Group(group) => format!("Remove the shared risk {}", network.groups[group].name),
    };
    row.share().is_clear().then(|| format!("{action}, which is behind {} of the {loss}.", percent(row.share())))
}

pub fn table(network: &Network, ranking: &[&Importance], rank_by: RankBy, loss: &str) -> Table {
    let least = ranking.first().map_or(0.0, |first| NEGLIGIBLE * rank_by.value(first));
    let shown = Vec::from_iter(ranking.iter().take(SHOWN_ROWS).filter(|row| rank_by.value(row) >= least));
    let row = |it: &&&Importance| {
        let figures =
            [percent(it.share()), number(it.birnbaum(), 4)].into_iter().chain(it.risks().map(|it| number(it, 4)));
        [Cell::name(network.name_of(component(it)))].into_iter().chain(figures.map(Cell::from)).collect()
    };
    let figures = [&format!("share of {loss}"), "Birnbaum importance", "risk achievement", "risk reduction"];
    let columns = [Column::names("component")].into_iter().chain(figures.map(Column::figures));
    let is_proven = shown.iter().all(|row| row.proven) && shown.iter().any(|row| row.std_error > 0.0);
    let errors = if is_proven { ", with proven errors" } else { "" };
    let caption = format!("The first {} of {}{errors}", shown.len(), counted(ranking.len(), "component"));
    Table::new(caption, columns, shown.iter().map(row)).without_idle_columns(2).briefly(10)
}

pub fn marks(network: &Network, ranking: &[&Importance], rank_by: RankBy, loss: &str) -> Vec<Mark> {
    let mark = |row: &&Importance| {
        let component = component(row);
        let name = format!("{}: {} of the {loss}", network.name_of(component), percent(row.share()));
        Mark {
            component,
            value: rank_by.value(row),
            tooltip: format!("{name}, Birnbaum {}", number(row.birnbaum(), 3)),
            name,
        }
    };
    ranking.iter().map(mark).collect()
}
