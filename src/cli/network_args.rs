//! The arguments that name a network, its terminals and its probabilities.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::terminal;
use crate::error::Error;
use crate::formats::decode::read_bytes;
use crate::network::{Outcome, parse_probability, terminals_from_words};
use crate::{Network, Probability, ReadOptions, Terminals};

#[derive(clap::Args)]
pub struct NetworkArgs {
    /// A network file or a model file, - for standard input, or "grid N", "complete N", "cube N" or "dodecahedron"
    pub network: PathBuf,
    /// The probability that a node works, in place of the file's own
    #[arg(long, value_name = "P", value_parser = working, allow_negative_numbers = true)]
    node_p: Option<Probability>,
    /// The probability that a node fails
    #[arg(long, value_name = "Q", value_parser = failing, allow_negative_numbers = true, conflicts_with = "node_p")]
    node_q: Option<Probability>,
}

#[derive(clap::Args)]
pub struct TerminalArgs {
    /// The nodes that must stay connected, by id or unique label
    #[arg(long, num_args = 1.., value_name = "NODE", allow_negative_numbers = true)]
    terminals: Vec<String>,
    /// Every node is a terminal
    #[arg(long, conflicts_with = "terminals")]
    all_terminals: bool,
    /// Each terminal must be reached from at least one of these that works
    #[arg(long, num_args = 1.., value_name = "NODE", allow_negative_numbers = true)]
    from: Vec<String>,
}

#[derive(clap::Args)]
pub struct OneProbability {
    /// The probability that an arc works, in place of the file's own
    #[arg(long, value_parser = working, allow_negative_numbers = true)]
    p: Option<Probability>,
    /// The probability that an arc fails
    #[arg(long, value_parser = failing, allow_negative_numbers = true, conflicts_with = "p")]
    q: Option<Probability>,
}

impl OneProbability {
    pub fn given(&self) -> Option<Probability> {
        self.p.or(self.q)
    }
}

pub fn working(text: &str) -> Result<Probability, Error> {
    parse_probability(text, Outcome::Works)
}

pub fn failing(text: &str) -> Result<Probability, Error> {
    parse_probability(text, Outcome::Fails)
}

impl NetworkArgs {
    /// A pipe can be read only once, and a model is looked at before its network is read.
    pub fn with_pipe_held(&self, reading: &ReadOptions) -> Result<ReadOptions> {
        let mut reading = reading.clone();
        let path = &self.network;
        if path.as_os_str() == "-" || path.metadata().is_ok_and(|it| !it.is_file() && !it.is_dir()) {
            reading.hold_file(path, &read_bytes(path)?);
        }
        Ok(reading)
    }

    pub fn open(&self, reading: &ReadOptions, probabilities_replaced: bool) -> Result<Network> {
        anyhow::ensure!(
            reading.weight_column.is_none() && reading.load_column.is_none() && reading.supply_probability()?.is_none(),
            "weights, loads and supplies count only for a service\n  remedy: use runner service, or leave them out"
        );
        self.read(reading, probabilities_replaced)
    }

    pub fn open_for_service(&self, reading: &ReadOptions, every_arc: &OneProbability) -> Result<Network> {
        let every_arc = every_arc.given();
        let mut network = self.read(reading, every_arc.is_some())?;
        every_arc.into_iter().for_each(|it| network.set_arc_probabilities(it));
        Ok(network)
    }

    fn read(&self, reading: &ReadOptions, probabilities_replaced: bool) -> Result<Network> {
        anyhow::ensure!(
            reading.capacities || reading.capacities_optional || !reading.reads_capacities(),
            "capacities count only for a demand\n  remedy: give --demand D to runner solve or --supplies to runner service, or leave them out"
        );
        Ok(Network::open(&self.network, &self.reading(reading, probabilities_replaced))?)
    }

    /// All the options that the network is read with.
    pub fn reading(&self, reading: &ReadOptions, probabilities_replaced: bool) -> ReadOptions {
        ReadOptions { node_probability: self.node_p.or(self.node_q), probabilities_replaced, ..reading.clone() }
    }

    /// Also prints the reader's notes.
    pub fn open_with(&self, reading: &ReadOptions, every_arc: &OneProbability) -> Result<Network> {
        let every_arc = every_arc.given();
        let mut network = self.open(reading, every_arc.is_some())?;
        every_arc.into_iter().for_each(|it| network.set_arc_probabilities(it));
        network.notes().iter().for_each(|note| terminal::note(note));
        Ok(network)
    }
}

impl TerminalArgs {
    pub fn given(&self, network: &Network) -> Result<Option<Terminals>> {
        let named = terminals_from_words(self.terminals.clone(), network.default_terminals().cloned());
        let terminals = if self.all_terminals { Some(Terminals::All) } else { named };
        if self.from.is_empty() {
            let of_model = network.default_terminals().and_then(Terminals::sources);
            return Ok(terminals.map(|it| of_model.into_iter().fold(it, Terminals::reached_from)));
        }
        let terminals =
            terminals.filter(|_| self.all_terminals || !self.terminals.is_empty() || network.model.is_some());
        let terminals = terminals
            .context("--from needs terminals to reach\n  remedy: give --terminals NODE, or --all-terminals")?;
        Ok(Some(terminals.reached_from(&self.from)))
    }

    pub fn required(&self, network: &Network) -> Result<Terminals> {
        self.given(network)?.context("no terminals are named\n  remedy: give --terminals A B, or --all-terminals")
    }
}
