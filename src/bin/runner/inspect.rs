//! `runner inspect`.

use anyhow::Result;
use bat_mcs::ReadOptions;
use bat_mcs::internal::{counted, exactly, inspect};

use crate::compute::Compute;
use crate::network_args::NetworkArgs;
use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    compute: Compute,
}

pub fn run(args: &Args) -> Result<()> {
    args.compute.start_threads()?;
    let (opened, terminals) = args.network.open(&args.reading, false)?;
    let found = inspect(&opened.network, terminals.as_ref())?;
    if args.json {
        return terminal::say_json(&found);
    }
    let probabilities = match (found.p_range, &found.p_missing) {
        (Some([low, high]), _) => format!("p from {} to {}", exactly(low), exactly(high)),
        (None, reason) => format!("none: {}", reason.as_deref().unwrap_or("there are no arcs")),
    };
    let scope = if terminals.is_some() {
        counted(found.terminals, "terminal")
    } else {
        "all nodes of the largest component".to_owned()
    };
    let mut facts = vec![
        ("Network", opened.name),
        ("Nodes", format!("{}, of which {} can fail", found.nodes, found.fallible_nodes)),
        ("Arcs", found.arcs.to_string()),
        ("Probabilities", probabilities),
        ("Components", format!("{}; the largest has {}", found.components, counted(found.largest_component, "node"))),
        ("Bridges", found.bridges.to_string()),
        (
            "After reduction",
            format!(
                "{} nodes and {} arcs in {}, for {scope}",
                found.reduced_nodes,
                found.reduced_arcs,
                counted(found.cores, "core")
            ),
        ),
        ("Frontier width", format!("{}; up to about 14 is solved exactly in seconds", found.frontier_width)),
    ];
    facts.extend(found.notes.into_iter().map(|note| ("Note", note)));
    terminal::say_facts(&facts)
}
