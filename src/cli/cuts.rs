//! `runner cuts`.

use std::path::PathBuf;

use anyhow::Result;

use super::delivery::Delivery;
use super::network_args::{NetworkArgs, OneProbability, TerminalArgs};
use super::solving::CommonArgs;
use super::watch::Watch;
use super::{outputs, terminal};
use crate::analysis::cuts;
use crate::report::questions::cuts as wording;

const DEFAULT_ORDER: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    terminals: TerminalArgs,
    /// The most components in a cut (default: 3)
    #[arg(long, value_name = "K")]
    max_order: Option<usize>,
    #[command(flatten)]
    every_arc: OneProbability,
    /// Write a row for each cut, the most probable first
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Print one JSON object, with the likeliest ten
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    common: CommonArgs,
}

pub fn run(args: &Args, watch: &Watch) -> Result<u8> {
    let setup = args.common.setup(&args.network, watch)?;
    let network = args.network.open_with(&setup.reading, &args.every_arc)?;
    outputs::check(&network, &[], &[&args.out])?;
    let terminals = args.terminals.required(&network)?;
    let (options, _) = setup.start(watch)?;
    let bar = terminal::spinner()?;
    let of_model = setup.settings.asking.max_order.map(|order| order as usize);
    let found = cuts(&network, &terminals, args.max_order.or(of_model).unwrap_or(DEFAULT_ORDER), &options);
    bar.finish_and_clear();
    let found = found?;
    found.answer.notes[network.notes().len()..].iter().for_each(|note| terminal::note(&note.to_string()));
    if !args.json {
        terminal::say_sections(&wording::sections(&network, &terminals, &found)?)?;
    }
    let json = args.json.then(|| wording::json(&network, &found)).transpose()?;
    let mut delivery = Delivery::new(watch, &options, found.answer.complete, Vec::from_iter(json));
    if let Some(path) = &args.out {
        delivery.table(path, "", |out| wording::write_csv(out, &network, &found.rows));
    }
    delivery.finish()
}
