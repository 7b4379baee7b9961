//! `runner inspect`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::network_args::{NetworkArgs, TerminalArgs};
use super::solving::start_threads;
use super::{outputs, terminal};
use crate::ReadOptions;
use crate::analysis::{Inspection, ListedNode, inspect, list_nodes};
use crate::input::model::Computing;
use crate::report::questions::inspect::sections;
use crate::report::write::files::write_text;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    terminals: TerminalArgs,
    /// Also list the nodes, with their ids and labels
    #[arg(long)]
    nodes: bool,
    /// Write a model file that reads the input in the same way, with every column named
    #[arg(long, value_name = "MODEL.toml")]
    save: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    computing: Computing,
}

#[derive(serde::Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    found: &'a Inspection,
    #[serde(skip_serializing_if = "Option::is_none")]
    node_list: Option<Vec<ListedNode>>,
}

pub fn run(args: &Args) -> Result<()> {
    start_threads(&args.computing)?;
    let network = args
        .network
        .open(&ReadOptions { capacities: args.reading.reads_capacities(), ..args.reading.clone() }, false)?;
    let terminals = args.terminals.given(&network)?;
    let found = inspect(&network, terminals.as_ref())?;
    if let Some(path) = &args.save {
        outputs::check(&network, &[], &[&args.save])?;
        write_text(path, &network.model_text(terminals.as_ref(), path.parent().unwrap_or(Path::new("")))?)?;
        terminal::note(&format!("wrote {}", path.display()));
    }
    let node_list = args.nodes.then(|| list_nodes(&network));
    if args.json {
        return terminal::say_json(&Line { found: &found, node_list });
    }
    terminal::say_sections(&sections(&network, &found, terminals.is_some(), node_list))
}
