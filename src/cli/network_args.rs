//! The arguments that name a network, its terminals and its failing nodes.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::network::{Outcome, parse_probability, terminals_from_words};
use crate::{Error, Network, Probability, ReadOptions, Terminals};

#[derive(clap::Args)]
pub struct NetworkArgs {
    /// A network file, - for standard input, or "grid N", "complete N", "cube N" or "dodecahedron"
    pub network: PathBuf,
    /// Two or more nodes that must stay connected, by id or unique label
    #[arg(long, num_args = 1.., value_name = "NODE", allow_negative_numbers = true)]
    terminals: Vec<String>,
    /// Every node is a terminal
    #[arg(long, conflicts_with = "terminals")]
    all_terminals: bool,
    /// Each terminal must be reached from at least one of these that works
    #[arg(long, num_args = 1.., value_name = "NODE", allow_negative_numbers = true)]
    from: Vec<String>,
    /// The probability that a node works, in place of the file's own
    #[arg(long, value_name = "P", value_parser = working, allow_negative_numbers = true)]
    node_p: Option<Probability>,
    /// The probability that a node fails
    #[arg(long, value_name = "Q", value_parser = failing, allow_negative_numbers = true, conflicts_with = "node_p")]
    node_q: Option<Probability>,
}

pub fn working(text: &str) -> Result<Probability, Error> {
    parse_probability(text, Outcome::Works)
}

pub fn failing(text: &str) -> Result<Probability, Error> {
    parse_probability(text, Outcome::Fails)
}

impl NetworkArgs {
    pub fn open(&self, reading: &ReadOptions, probabilities_replaced: bool) -> Result<(Network, Option<Terminals>)> {
        let node_probability = self.node_p.or(self.node_q);
        let network =
            Network::open(&self.network, &ReadOptions { node_probability, probabilities_replaced, ..reading.clone() })?;
        let named = terminals_from_words(self.terminals.clone(), network.default_terminals().cloned());
        let terminals = if self.all_terminals { Some(Terminals::All) } else { named };
        if self.from.is_empty() {
            return Ok((network, terminals));
        }
        let terminals = terminals.filter(|_| self.all_terminals || !self.terminals.is_empty());
        let terminals = terminals
            .context("--from needs terminals to reach\n  remedy: give --terminals NODE, or --all-terminals")?;
        Ok((network, Some(terminals.reached_from(&self.from))))
    }
}
