//! `runner merge`.

use std::path::PathBuf;

use anyhow::Result;

use super::{sweep, terminal};
use crate::sweep::merge;
use crate::words::counted;

#[derive(clap::Args)]
pub struct Args {
    /// The shards' folders
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    /// The folder for the whole sweep
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Discard the results that the folder holds
    #[arg(long)]
    fresh: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let outcome = merge(&args.shards, &args.out, args.fresh)?;
    terminal::say(&format!("{} runs from {}", outcome.runs, counted(args.shards.len(), "folder")))?;
    sweep::conclude(&outcome, &args.out)
}
