//! The rules that all formats share: self-loops, direction, repeated links, missing probabilities.

use rustc_hash::FxHashMap;

use super::{Parallel, ReadOptions};
use crate::error::{Error, Result, quoted};
use crate::network::{Network, Probability, composed};
use crate::words::counted;

/// A link as the file lists it.
pub struct Link {
    pub ends: [u32; 2],
    pub probability: Option<Probability>,
    pub directed: bool,
    pub line: usize,
}

pub struct Draft<'a> {
    pub options: &'a ReadOptions,
    pub network: Network,
    /// The format says that repeated undirected links are separate ones.
    pub multigraph: bool,
    links: Vec<Link>,
    self_loops: usize,
}

impl<'a> Draft<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            network: Network { by: options.by, ..Network::new() },
            multigraph: false,
            links: Vec::new(),
            self_loops: 0,
        }
    }

    /// For formats that list their nodes.
    pub fn declare_node(&mut self, id: &str, line: usize) -> Result<u32> {
        let known = self.network.node_count();
        let node = self.network.intern(id);
        if (node as usize) < known {
            return Err(
                Error::new(format!("two nodes have the id {}", quoted(id)), "give each its own id").at_line(line)
            );
        }
        Ok(node)
    }

    pub fn declared_ends(&self, ids: [&str; 2], line: usize) -> Result<[u32; 2]> {
        let find = |id: &str| {
            self.network.index.get(&*composed(id)).copied().ok_or_else(|| {
                let problem = format!("a link ends at {}, which is not among the nodes", quoted(id));
                Error::new(problem, "add the node, or correct the link").at_line(line)
            })
        };
        Ok([find(ids[0])?, find(ids[1])?])
    }

    /// Records why arcs lack probabilities. The first reason stands.
    pub fn lack_probabilities(&mut self, reason: Error) {
        self.network.missing.get_or_insert(reason);
    }

    /// Turns a link's probability cell, which may be empty or bad, into its value.
    pub fn probability(&mut self, parsed: Option<Result<Probability>>, line: usize) -> Result<Option<Probability>> {
        let reason = match parsed {
            Some(Ok(probability)) => return Ok(Some(probability)),
            Some(Err(error)) if !self.options.probabilities_replaced => return Err(error.at_line(line)),
            Some(Err(error)) => {
                if self.network.missing.is_none() {
                    self.network
                        .notes
                        .push(format!("line {line} holds no valid probability, but the file's own are not used"));
                }
                error
            }
            None if self.network.missing.is_some() => return Ok(None),
            None => Error::new("this arc has no probability", "fill it in, or give every arc one with --p or --q"),
        };
        self.lack_probabilities(reason.at_line(line));
        Ok(None)
    }

    pub fn add_link(&mut self, link: Link) {
        if link.ends[0] == link.ends[1] {
            self.self_loops += 1;
        } else {
            self.links.push(link);
        }
    }

    pub fn finish(mut self) -> Result<Network> {
        if self.network.node_count() == 0 {
            return Err(Error::new("it holds no network", "check the file, or name its format with --format"));
        }
        if self.self_loops > 0 {
            self.network.notes.push(format!("dropped {}", counted(self.self_loops, "self-loop")));
        }
        let directed = self.links.iter().find(|link| link.directed).map(|link| link.line);
        let mirrored = self.is_mirrored();
        if let Some(line) = directed.filter(|_| !mirrored && !self.options.undirected) {
            let remedy = "give --undirected (in a config, undirected = true) if each link works both ways";
            return Err(
                Error::new("the network is directed, and only undirected ones are supported", remedy).at_line(line)
            );
        }
        match self.options.parallel {
            Some(Parallel::Collapse) => {
                let dropped = self.collapse(
                    "--parallel collapse cannot choose between them; make them agree, or use --parallel keep",
                )?;
                self.network
                    .notes
                    .extend((dropped > 0).then(|| format!("collapsed {}", counted(dropped, "repeated link"))));
            }
            None if mirrored && (directed.is_some() || !self.multigraph) => {
                let pairs =
                    self.collapse("make them agree, or give --parallel keep if they are two independent arcs")?;
                self.network.notes.push(format!(
                    "every link is listed once in each direction: read as {} (--parallel keep doubles them)",
                    counted(pairs, "undirected arc")
                ));
            }
            _ => {
                let parallel = self.links.len() - self.first_of_each_pair().len();
                let note = format!(
                    "kept {} as independent (--parallel collapse merges them)",
                    counted(parallel, "parallel arc")
                );
                self.network.notes.extend((parallel > 0).then_some(note));
            }
        }
        for link in self.links {
            self.network.push_arc(link.ends, link.probability);
        }
        Ok(self.network)
    }

    /// Whether every link is listed exactly once in each direction.
    fn is_mirrored(&self) -> bool {
        let mut listed = rustc_hash::FxHashSet::default();
        !self.links.is_empty()
            && self.links.iter().all(|link| listed.insert(link.ends))
            && self.links.iter().all(|link| listed.contains(&[link.ends[1], link.ends[0]]))
    }

    fn first_of_each_pair(&self) -> FxHashMap<[u32; 2], usize> {
        self.links.iter().enumerate().rev().map(|(index, link)| (link.pair(), index)).collect()
    }

    /// Keeps the first link between each pair of nodes, and returns how many others there were.
    fn collapse(&mut self, remedy: &str) -> Result<usize> {
        let first = self.first_of_each_pair();
        for link in self.links.iter().filter(|_| !self.options.probabilities_replaced) {
            let kept = &self.links[first[&link.pair()]];
            if kept.probability != link.probability {
                let problem = format!("this link repeats the one on line {} with another probability", kept.line);
                return Err(Error::new(problem, remedy).at_line(link.line));
            }
        }
        let before = self.links.len();
        let mut indices = 0..;
        self.links.retain(|link| indices.next() == Some(first[&link.pair()]));
        Ok(before - self.links.len())
    }
}

impl Link {
    fn pair(&self) -> [u32; 2] {
        [self.ends[0].min(self.ends[1]), self.ends[0].max(self.ends[1])]
    }
}
