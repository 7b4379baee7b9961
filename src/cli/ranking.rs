//! The table that `--importance` writes.

use std::path::Path;

use crate::error::Result;
use crate::network::Network;
use crate::render::cells;
use crate::render::files::write_atomically;
use crate::solve::Importance;
use crate::words::exactly;

pub fn write_ranking(path: &Path, ranking: &[Importance]) -> Result<()> {
    let header = [
        "kind",
        "index",
        "source",
        "target",
        "p",
        "birnbaum",
        "criticality",
        "risk_achievement",
        "risk_reduction",
        "std_error",
    ];
    let row = |it: &Importance| {
        let names = [
            if it.is_node { "node" } else { "arc" }.to_owned(),
            it.index.to_string(),
            cells::text(&it.source),
            cells::text(&it.target),
        ];
        names.into_iter().chain(
            [it.p, it.birnbaum, it.criticality, it.risk_achievement, it.risk_reduction, it.std_error].map(exactly),
        )
    };
    write_atomically(path, |out| cells::write_rows(out, &header, ranking.iter().map(row)))
}

/// A component as a person would name it.
pub fn component_name(network: &Network, component: &Importance) -> String {
    if component.is_node {
        return format!("node {}", network.nodes[component.index - 1].name());
    }
    let [source, target] = network.ends[component.index - 1].map(|node| network.nodes[node as usize].name());
    format!("arc {}: {source} – {target}", component.index)
}
