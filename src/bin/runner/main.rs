//! The command line: arguments, progress and printing.

mod compare;
mod compute;
mod init;
mod inspect;
mod merge;
mod network_args;
mod signals;
mod solve;
mod sweep;
mod terminal;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

/// Network reliability: the probability that chosen nodes stay connected when arcs fail at random
#[derive(Parser)]
#[command(name = "runner", version)]
enum Command {
    /// Run a config's grid of tests, and write its tables and report
    Sweep(sweep::Args),
    /// Join the shards of a sweep
    Merge(merge::Args),
    /// Judge a sweep against a baseline: exit 0 if it holds, 1 on a regression
    Compare(compare::Args),
    /// Write a finished sweep's report.html again
    Report {
        /// The sweep's folder
        dir: PathBuf,
    },
    /// The reliability of one network
    Solve(Box<solve::Args>),
    /// Show what was read from a network file, and how hard it is
    Inspect(Box<inspect::Args>),
    /// Write out the shipped configs and example networks
    Init(init::Args),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Sweep(args) => return sweep::run(&args),
        Command::Compare(args) => return compare::run(&args),
        Command::Solve(args) => return solve::run(&args),
        Command::Merge(args) => merge::run(&args)?,
        Command::Inspect(args) => inspect::run(&args)?,
        Command::Init(args) => init::run(&args)?,
        Command::Report { dir } => {
            terminal::say(&format!("Wrote {}", bat_mcs::internal::rewrite_report(&dir)?.display()))?
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "runner", &mut script);
            terminal::emit(&String::from_utf8_lossy(&script))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    signals::survive_file_size_limit().and_then(|()| run(Command::parse())).unwrap_or_else(|error| {
        terminal::error(&error);
        ExitCode::from(2)
    })
}
