//! One island of one sample, and who is reached in it as its failed variables are mended.

use std::ops::Range;

use super::layout::Layout;
use crate::network::DisjointSets;

/// A set of small numbers that is emptied at no cost, and knows each member's place.
pub struct Members {
    pub list: Vec<u32>,
    places: Vec<u32>,
}

impl Members {
    pub fn new(range: usize) -> Self {
        Self { list: Vec::new(), places: vec![0; range] }
    }

    #[inline]
    pub fn place(&self, member: u32) -> Option<usize> {
        Some(self.places[member as usize] as usize).filter(|&place| self.list.get(place) == Some(&member))
    }

    #[inline]
    pub fn insert(&mut self, member: u32) -> usize {
        self.place(member).unwrap_or_else(|| {
            self.places[member as usize] = self.list.len() as u32;
            self.list.push(member);
            self.list.len() - 1
        })
    }
}

/// One of 64 samples, whose states lie in words.
pub struct Sample {
    /// Per variable and per node, the samples in which it is down, and is not reached.
    pub down: Vec<u64>,
    pub lost: Vec<u64>,
    pub bit: u64,
}

/// Its ends are *points*: 0 is all that is reached, and the island's nodes follow.
pub struct Link {
    pub ends: [usize; 2],
    pub is_two_way: bool,
    /// In `Island::blockers`.
    pub blockers: Range<usize>,
}

pub struct Island {
    pub nodes: Members,
    pub failed: Members,
    pub links: Vec<Link>,
    /// Places in `failed`.
    pub blockers: Vec<usize>,
    /// Per point, its *blob*: the first point that working two-way links join it to.
    pub blobs: Vec<usize>,
}

impl Island {
    pub fn new(layout: &Layout) -> Self {
        let nodes = Members::new(layout.graph.node_count());
        Self {
            nodes,
            failed: Members::new(layout.components.len()),
            links: Vec::new(),
            blockers: Vec::new(),
            blobs: Vec::new(),
        }
    }

    /// Becomes the island of `start`, and takes its nodes out of those that the sample has lost.
    pub fn gather(&mut self, start: u32, sample: &mut Sample, layout: &Layout) {
        self.nodes.list.clear();
        self.failed.list.clear();
        self.links.clear();
        self.blockers.clear();
        self.nodes.insert(start);
        let mut point = 0;
        while let Some(&node) = self.nodes.list.get(point) {
            point += 1;
            for &(other, arc) in layout.adjacency.of(node).iter().filter(|link| layout.is_linked[link.0 as usize]) {
                let is_inside = sample.lost[other as usize] & sample.bit != 0;
                let from = if is_inside { 1 + self.nodes.insert(other) } else { 0 };
                let is_two_way = is_inside && !layout.graph.is_one_way(arc as usize);
                if layout.graph.leaves(arc, other) && !(is_two_way && from < point) {
                    let first = self.blockers.len();
                    let down =
                        layout.needs[arc as usize].iter().filter(|&&it| sample.down[it as usize] & sample.bit != 0);
                    self.blockers.extend(down.map(|&variable| self.failed.insert(variable)));
                    self.links.push(Link { ends: [from, point], is_two_way, blockers: first..self.blockers.len() });
                }
            }
        }
        self.nodes.list.iter().for_each(|&node| sample.lost[node as usize] &= !sample.bit);
    }

    /// Finds the blobs, and leaves only the links between them.
    pub fn contract(&mut self) {
        let blobs = &mut self.blobs;
        blobs.clear();
        blobs.extend(0..=self.nodes.list.len());
        for link in self.links.iter().filter(|link| link.is_two_way && link.blockers.is_empty()) {
            let [a, b] = link.ends.map(|mut point| {
                while blobs[point] != point {
                    blobs[point] = blobs[blobs[point]];
                    point = blobs[point];
                }
                point
            });
            blobs[a.max(b)] = a.min(b);
        }
        (0..blobs.len()).for_each(|point| blobs[point] = blobs[blobs[point]]);
        self.links.iter_mut().for_each(|link| link.ends = link.ends.map(|point| blobs[point]));
        self.links.retain(|link| link.ends[0] != link.ends[1]);
    }

    /// Drops each link that can never matter, since other links join its ends and need only the same nodes and groups. So
    /// an area that a group takes out counts as one failure, however many of its own arcs have failed too. Returns
    /// whether any link was dropped.
    pub fn drop_bypassed_links(&mut self, layout: &Layout) -> bool {
        let is_arc = |failed: &usize| (self.failed.list[*failed] as usize) < layout.graph.arc_count();
        // A link's own arc is the first of its blockers.
        let shared = |link: &Link| {
            let blockers = &self.blockers[link.blockers.clone()];
            &blockers[usize::from(blockers.first().is_some_and(is_arc))..]
        };
        let mut blocked = Vec::from_iter((0..self.links.len()).filter(|&it| !shared(&self.links[it]).is_empty()));
        blocked.sort_by_key(|&it| shared(&self.links[it]));

        let mut is_bypassed = vec![false; self.links.len()];
        for alike in blocked.chunk_by(|&a, &b| shared(&self.links[a]) == shared(&self.links[b])) {
            let has_failed_itself = |link: &Link| shared(link).len() < link.blockers.len();
            if !alike.iter().any(|&it| has_failed_itself(&self.links[it])) {
                continue;
            }
            let mut joined = DisjointSets::new(self.blobs.len());
            for link in alike.iter().map(|&it| &self.links[it]).filter(|it| it.is_two_way && !has_failed_itself(it)) {
                joined.join(link.ends[0] as u32, link.ends[1] as u32);
            }
            for &place in alike.iter().filter(|&&it| has_failed_itself(&self.links[it])) {
                let [from, to] = self.links[place].ends.map(|blob| joined.root(blob as u32));
                is_bypassed[place] = from == to;
            }
        }
        let mut verdicts = is_bypassed.iter();
        self.links.retain(|_| verdicts.next() == Some(&false));
        is_bypassed.contains(&true)
    }

    /// A minimal cut of this blob among up to 64 failed variables. The rarest are mended first, so it is a likely one.
    pub fn likely_cut(&self, blob: usize, layout: &Layout, reached: &mut Vec<u64>) -> Vec<u32> {
        let weight = |failed: usize| layout.cut_weights[self.failed.list[failed] as usize];
        let mut order = Vec::from_iter(0..self.failed.list.len());
        order.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
        // Per variable, the cases in which it is mended. Case j mends those up to place j that the cut does not need.
        let mut mended = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &failed)| mended[failed] = u64::MAX << place);
        let mut cut = Vec::new();
        loop {
            self.spread(|failed| mended[failed], reached);
            let Some(&needed) = order.get(reached[blob].trailing_zeros() as usize) else { return cut };
            mended[needed] = 0;
            cut.push(self.failed.list[needed]);
        }
    }

    /// For 64 cases at once. `mended` gives those in which a failed variable works, and `reached` gets those in which
    /// each blob is reached.
    pub fn spread(&self, mended: impl Fn(usize) -> u64, reached: &mut Vec<u64>) {
        reached.clear();
        reached.resize(self.blobs.len(), 0);
        reached[0] = u64::MAX;
        let mut pass = |link: &Link| {
            let open =
                self.blockers[link.blockers.clone()].iter().fold(u64::MAX, |open, &failed| open & mended(failed));
            let [from, to] = link.ends.map(|blob| reached[blob]);
            let gained = if link.is_two_way { (from ^ to) & open } else { from & !to & open };
            link.ends.iter().for_each(|&blob| reached[blob] |= gained);
            gained
        };
        while self.links.iter().chain(self.links.iter().rev()).fold(0, |gained, link| gained | pass(link)) != 0 {}
    }
}
