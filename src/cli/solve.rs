//! `runner solve`.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result, bail};

use super::compute::Compute;
use super::network_args::{NetworkArgs, failing, working};
use super::ranking::{RankBy, write_ranking};
use super::signals::Signals;
use super::solved::Solved;
use super::{network_page, outputs, ranking, terminal};
use crate::render::files::write_text;
use crate::solve::Progress;
use crate::words::{name_of, rounded};
use crate::{Allocation, Answer, Curve, Ending, Message, Method, Probability, ReadOptions, SolveOptions, solve_curve};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// The probability that an arc works, in place of the file's own; several give a row each
    #[arg(long, num_args = 1.., value_parser = working, allow_negative_numbers = true)]
    p: Vec<Probability>,
    /// The probability that an arc fails
    #[arg(long, num_args = 1.., value_parser = failing, allow_negative_numbers = true, conflicts_with = "p")]
    q: Vec<Probability>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Rank the arcs, failing nodes and groups into this table, at the first probability given
    #[arg(long, value_name = "FILE.csv")]
    importance: Option<PathBuf>,
    /// The order of the ranking (default: criticality, but birnbaum in the file of --importance)
    #[arg(long, value_enum, ignore_case = true, value_name = "MEASURE")]
    rank_by: Option<RankBy>,
    /// Write a page with the answer, the curve, the ranking and a drawing
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    reading: ReadOptions,
    #[command(flatten)]
    compute: Compute,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
struct MethodArgs {
    /// How to solve (default: auto, or the method that the options below belong to)
    #[arg(long, value_enum, ignore_case = true)]
    method: Option<Method>,
    /// Stop when the standard error is this share of the smaller of R and 1 - R
    #[arg(long, value_name = "E", default_value_t = 1e-3, allow_negative_numbers = true)]
    rel_error: f64,
    /// Stop after this long (default: 30, or no limit for exact and with --n-sim)
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    max_seconds: Option<f64>,
    /// The memory for merged super vectors, such as 500M or 4G (default: half of what this process may use)
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<u64>,
    /// bat-mcs: fix the file's first D arcs (default: its own choice of arcs)
    #[arg(long, value_name = "D")]
    delta: Option<u32>,
    /// crude, bat-mcs, rare: draw exactly this many samples
    #[arg(long, value_name = "N", value_parser = count)]
    n_sim: Option<u64>,
    /// bat-mcs: how super vectors share the samples (default: unbiased)
    #[arg(long, value_name = "RULE", value_enum, ignore_case = true)]
    allocation: Option<Allocation>,
    /// merged: the states to keep (default: as many as needed)
    #[arg(long, value_name = "W", value_parser = count)]
    width: Option<u64>,
}

fn size(text: &str) -> Result<u64, String> {
    let bytes = text.parse::<bytesize::ByteSize>().ok().map(|size| size.as_u64());
    bytes.filter(|&bytes| bytes > 0).ok_or_else(|| "give a size such as 500M, 4G or 2GiB".to_owned())
}

fn count(text: &str) -> Result<u64, &'static str> {
    let number = text.replace('_', "").parse::<f64>().ok().filter(|it| it.fract() == 0.0 && *it >= 1.0);
    number.map(|it| it as u64).ok_or("give a whole number from 1, such as 100000 or 1e5")
}

impl MethodArgs {
    /// The options, and warnings about them.
    fn options(&self) -> (SolveOptions, Vec<String>) {
        let mut warnings = Vec::new();
        let owners: [(&str, bool, &[Method]); 4] = [
            ("--delta", self.delta.is_some(), &[Method::BatMcs]),
            ("--allocation", self.allocation.is_some(), &[Method::BatMcs]),
            ("--width", self.width.is_some(), &[Method::Merged]),
            ("--n-sim", self.n_sim.is_some(), &[Method::Crude, Method::BatMcs, Method::Rare]),
        ];
        let method = self.method.or(owners.iter().find(|it| it.1).map(|it| it.2[0])).unwrap_or_default();
        let mut options = SolveOptions { method, ..SolveOptions::default() };
        for (option, ..) in owners.iter().filter(|it| it.1 && !it.2.contains(&options.method)) {
            warnings.push(format!("{option} has no effect on the method {}", name_of(options.method)));
        }
        (options.rel_error, options.max_seconds, options.max_memory) =
            (self.rel_error, self.max_seconds, self.max_memory);
        (options.delta, options.n_sim, options.width) = (self.delta, self.n_sim, self.width.map(|it| it as usize));
        options.allocation = self.allocation.unwrap_or_default();
        if options.method == Method::BatMcs && options.allocation != Allocation::Unbiased {
            warnings.push(
                "this allocation rule can leave probability unsampled, which lowers the estimate and widens its interval; unbiased does not".to_owned(),
            );
        }
        (options, warnings)
    }
}

pub fn run(args: &Args) -> Result<u8> {
    outputs::check(&args.network.network, &args.reading, &None, [&args.importance, &args.report])?;
    args.compute.start_threads()?;
    let curve = Curve { arc_probabilities: [&args.p[..], &args.q].concat() };
    let (network, terminals) = args.network.open(&args.reading, !curve.arc_probabilities.is_empty())?;
    network.notes().iter().for_each(|note| terminal::note(note));
    let terminals = terminals.context("no terminals are named\n  remedy: give --terminals A B, or --all-terminals")?;

    let (signals, (mut options, warnings)) = (Signals::default(), args.method.options());
    warnings.iter().for_each(|warning| terminal::warning(warning));
    (options.seed, options.simd) = (args.compute.seed.unwrap_or(options.seed), args.compute.simd);
    options.importance = args.importance.is_some() || args.report.is_some() || (args.rank_by.is_some() && !args.json);
    options.interrupt = Some(signals.interrupt.clone());
    signals.catch()?;
    let bar = terminal::progress_bar("{spinner} {elapsed} {msg}", 0)?;
    let told = Mutex::new(HashSet::<Message>::from_iter(network.messages()));
    let tell_notes = |answers: &[Answer]| {
        let mut told = told.lock().unwrap_or_else(PoisonError::into_inner);
        let notes = answers.iter().flat_map(|answer| &answer.notes);
        notes.filter(|&note| told.insert(note.clone())).for_each(|note| terminal::note(&note.to_string()));
    };
    let question = Solved { network: &network, terminals: &terminals, answers: &[] };
    let said = OnceLock::new();
    let say_once = |answers: &[Answer]| {
        tell_notes(answers);
        said.get_or_init(|| say(args, &Solved { answers, ..question }, &warnings));
    };
    let show = |progress: Progress| match progress {
        Progress::Exact(done) => bar.set_message(format!("solving exactly: {:.0}% of the arcs", 100.0 * done)),
        Progress::Sampling { unreliability, relative_error } => bar.set_message(format!(
            "unreliability {}, relative error {}; Ctrl-C gives the answer so far",
            rounded(unreliability, 4),
            rounded(relative_error, 2)
        )),
        Progress::Ranking(answers) => {
            // The JSON holds the outages, which follow from the ranking.
            if !(args.json && network.has_rates()) {
                bar.suspend(|| say_once(answers));
            }
            bar.set_message("ranking the components");
        }
    };
    let answers = solve_curve(&network, &terminals, &curve, &options, &show);
    bar.finish_and_clear();
    let mut answers = answers?;
    say_once(&answers);
    said.into_inner().transpose()?;
    answers[0].notes.extend(warnings.iter().cloned().map(Message));
    let solved = Solved { answers: &answers, ..question };
    let ranking = args.rank_by.unwrap_or(RankBy::Criticality).sorted(&answers[0].importance);
    if !args.json {
        terminal::say_facts(&solved.outages())?;
    }
    if !args.json && !ranking.is_empty() {
        terminal::emit("\nWhat to fix first\n")?;
        ranking::listing(&network, &ranking[..ranking.len().min(10)]).say()?;
    }
    write_files(args, &solved)?;

    if let Some(code) = signals.exit_code() {
        return Ok(code);
    }
    let endings = solved.answers.iter().filter(|it| it.method == Method::Exact).map(|it| it.stopped_by);
    match endings.into_iter().find(|&ending| ending != Ending::Exact) {
        Some(Ending::MaxWidth) => bail!(
            "the frontier is wider than the exact solver's limit (127 nodes, or 32 with one-way arcs, and 64 groups), so only the bounds are certain\n  remedy: use --method auto"
        ),
        Some(Ending::MaxMemory) => bail!(
            "the exact solver needs more memory than --max-memory, so only its bounds are certain\n  remedy: raise --max-memory, or use --method auto"
        ),
        Some(_) => bail!(
            "the exact solver needs more time than --max-seconds, so only its bounds are certain\n  remedy: raise --max-seconds, or use --method auto"
        ),
        None => Ok(0),
    }
}

fn say(args: &Args, solved: &Solved, warnings: &[String]) -> Result<()> {
    if args.json {
        return solved.answers.iter().cloned().try_for_each(|mut answer| {
            answer.notes.extend(warnings.iter().cloned().map(Message));
            terminal::say_json(&answer)
        });
    }
    terminal::say_facts(&solved.question()?)?;
    if args.p.len() + args.q.len() <= 1 { terminal::say_facts(&solved.answer()) } else { solved.curve().say() }
}

fn write_files(args: &Args, solved: &Solved) -> Result<()> {
    let first = &solved.answers[0];
    if let Some(path) = args.importance.as_ref().filter(|_| !first.importance.is_empty() || first.exact) {
        write_ranking(path, &args.rank_by.unwrap_or(RankBy::Birnbaum).sorted(&first.importance))?;
        let scope = if solved.answers.len() > 1 { ", for the first probability given" } else { "" };
        terminal::note(&format!("wrote {}{scope}", path.display()));
    }
    if let Some(path) = &args.report {
        write_text(path, &network_page::render(solved, args.rank_by.unwrap_or(RankBy::Criticality))?)?;
        terminal::note(&format!("wrote {}", path.display()));
    }
    Ok(())
}
