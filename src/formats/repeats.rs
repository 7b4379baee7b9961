//! Links that a file lists more than once: parallel arcs, or the two directions of one.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Parallel;
use super::draft::{Draft, Link, Listing};
use crate::error::{Error, Result};
use crate::words::counted;

impl Link {
    fn pair(&self) -> [u32; 2] {
        [self.ends[0].min(self.ends[1]), self.ends[0].max(self.ends[1])]
    }
}

fn disagreement(link: &Link, first: &Link, remedy: &str) -> Error {
    let problem = format!("this link repeats the one on line {} with another probability", first.line);
    Error::new(problem, remedy).at_line(link.line)
}

const AGREE_OR_KEEP: &str = "make them agree, or give ⟦parallel keep⟧ if they are two independent arcs";

impl Draft<'_> {
    /// Leaves a link for each arc.
    pub(super) fn settle_repeats(&mut self) -> Result<()> {
        let directed = self.links.iter().find(|link| link.directed).map(|link| link.line);
        let mirrored = self.is_mirrored();
        if let Some(line) = directed.filter(|_| !mirrored && !self.options.undirected) {
            let remedy = "give ⟦undirected true⟧ if each link works both ways";
            return Err(
                Error::new("the network is directed, and only undirected ones are supported", remedy).at_line(line)
            );
        }
        match self.options.parallel {
            Some(Parallel::Collapse) => {
                let dropped = self.collapse(
                    "⟦parallel collapse⟧ cannot choose between them; make them agree, or use ⟦parallel keep⟧",
                )?;
                self.note_if(dropped > 0, format!("collapsed {}", counted(dropped, "repeated link")));
                return Ok(());
            }
            None if mirrored && (directed.is_some() || self.listing != Listing::Multigraph) => {
                let pairs = counted(self.collapse(AGREE_OR_KEEP)?, "undirected arc");
                self.note(format!(
                    "every link is listed once in each direction: read as {pairs} (⟦parallel keep⟧ doubles them)"
                ));
                return Ok(());
            }
            None if self.options.undirected => {
                let joined = self.join_directions()?;
                let pairs = counted(joined, "pair");
                self.note_if(
                    joined > 0,
                    format!("joined {pairs} of opposite links into one arc each (⟦parallel keep⟧ does not)"),
                );
            }
            _ => {}
        }
        self.note_parallel_arcs();
        Ok(())
    }

    fn note_parallel_arcs(&mut self) {
        let mut pairs: Vec<_> = self.links.iter().map(Link::pair).collect();
        pairs.sort_unstable();
        let parallel = pairs.windows(2).filter(|it| it[0] == it[1]).count();
        if parallel == 0 {
            return;
        }
        let listed: FxHashSet<_> = self.links.iter().map(|link| link.ends).collect();
        let has_opposites = self.listing == Listing::Unmarked
            && !self.options.undirected
            && listed.iter().any(|&[u, v]| listed.contains(&[v, u]));
        let join = if has_opposites { "; ⟦undirected true⟧ joins those listed in opposite directions" } else { "" };
        let arcs = counted(parallel, "parallel arc");
        self.note(format!("kept {arcs} as independent (⟦parallel collapse⟧ merges them{join})"));
    }

    /// Whether every link is listed exactly once in each direction.
    fn is_mirrored(&self) -> bool {
        let rising = self.links.iter().filter(|link| link.ends[0] < link.ends[1]).count();
        let mut listed = FxHashSet::default();
        rising > 0
            && 2 * rising == self.links.len()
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
                return Err(disagreement(link, kept, remedy));
            }
        }
        let before = self.links.len();
        let mut indices = 0..;
        self.links.retain(|link| indices.next() == Some(first[&link.pair()]));
        Ok(before - self.links.len())
    }

    /// Drops each one-way link that is the way back of an earlier one, and returns how many there were.
    fn join_directions(&mut self) -> Result<usize> {
        let likeness = |link: &Link| {
            link.probability.filter(|_| !self.options.probabilities_replaced).map(|it| [it.p, it.q].map(f64::to_bits))
        };
        let mut unpaired = FxHashMap::<_, VecDeque<usize>>::default();
        let mut kept = vec![true; self.links.len()];
        for (index, link) in self.links.iter().enumerate() {
            if link.directed || self.listing == Listing::Unmarked {
                let way_out = unpaired.get_mut(&([link.ends[1], link.ends[0]], likeness(link)));
                match way_out.and_then(VecDeque::pop_front) {
                    Some(_) => kept[index] = false,
                    None => unpaired.entry((link.ends, likeness(link))).or_default().push_back(index),
                }
            }
        }
        let mut left: Vec<_> = unpaired.into_values().flatten().collect();
        left.sort_unstable();
        let mut seen = FxHashMap::default();
        for link in left.into_iter().map(|index| &self.links[index]) {
            if let Some(&way_out) = seen.get(&[link.ends[1], link.ends[0]]) {
                return Err(disagreement(link, way_out, AGREE_OR_KEEP));
            }
            seen.insert(link.ends, link);
        }
        let mut flags = kept.iter();
        self.links.retain(|_| flags.next() == Some(&true));
        Ok(kept.len() - self.links.len())
    }
}
