//! `runner polynomial`.

use std::path::PathBuf;

use anyhow::Result;

use super::delivery::Delivery;
use super::network_args::{NetworkArgs, TerminalArgs};
use super::solving::CommonArgs;
use super::watch::Watch;
use super::{outputs, terminal};
use crate::polynomial;
use crate::report::questions::polynomial as wording;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    terminals: TerminalArgs,
    /// Write a row for each number of failed arcs
    #[arg(long, value_name = "FILE.csv")]
    out: Option<PathBuf>,
    /// Write a page with the survival signature; or LaTeX, if the name ends in .tex
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    common: CommonArgs,
}

pub fn run(args: &Args, watch: &Watch) -> Result<u8> {
    let setup = args.common.setup(&args.network, watch)?;
    anyhow::ensure!(
        setup.reading.mtbf.is_none() && setup.reading.rate_per_km.is_none(),
        "the polynomial counts sets of arcs, whatever their rates\n  remedy: leave the rates out, or use runner solve"
    );
    let network = args.network.open(&setup.reading, true)?;
    outputs::check(&network, &[], &[&args.out, &args.report])?;
    let terminals = args.terminals.required(&network)?;
    let (options, _) = setup.start(watch)?;
    let found = match (polynomial(&network, &terminals, &options), watch.exit_code()) {
        (Err(_), Some(code)) => return Ok(code),
        (found, _) => found?,
    };

    found.notes.iter().for_each(|note| terminal::note(&note.to_string()));
    let report = wording::report(&network, &found);
    if !args.json {
        terminal::say_sections(&report.sections)?;
    }
    let json = args.json.then(|| serde_json::to_string(&found)).transpose()?;
    let mut delivery = Delivery::new(watch, &options, found.complete, Vec::from_iter(json));
    if let Some(path) = &args.out {
        delivery.table(path, "", |out| wording::write_csv(out, &found));
    }
    if let Some(path) = &args.report {
        delivery.page(path, Ok(report));
    }
    delivery.finish()
}
