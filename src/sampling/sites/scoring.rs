//! What a sample's islands add to every figure, beyond the known cuts.

use rand_pcg::Pcg64Dxsm;

use super::island::{Island, Members, Sample};
use super::known::{self, Known, NEGLIGIBLE};
use super::layout::Layout;
use crate::kernel::unit_interval;
use crate::sampling::Tally;

/// An island is solved by listing the states of its *switches*: a failed variable, or parallel failed arcs together.
const MAX_SWITCHES: usize = 8;
const WORDS: usize = (1 << MAX_SWITCHES) / 64;
/// The states within a word in which each of the first six switches works.
const WORKING: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];
/// An island with more gets a further stage, in which a typical switch stays failed with the chance e^−THINNING.
const THINNING: f64 = 0.35;
const SWITCHES_A_BLOB: usize = 3;
/// In one block, so many of those islands are searched for a cut.
const MOST_SEARCHES: usize = 512;
/// Counted work: of gathering a link, and of solving an island.
const LINK_WORK: f64 = 70.0;
const SOLVING_WORK: f64 = 600.0;

/// Over many samples.
#[derive(Default)]
pub struct Scores {
    /// Per node: its chance, and its outages a year.
    pub sites: Vec<Tally>,
    pub outages: Vec<Tally>,
    /// Per node, its chance before the known cuts are taken off.
    pub uncorrected: Vec<Tally>,
    /// Per variable, the weight that it would save if it never failed.
    pub removable: Vec<Tally>,
    /// Minimal cuts that are not known yet.
    pub discovered: Vec<Vec<u32>>,
    pub work: f64,
}

/// What one sample adds to the sums of each site's weight times its chance, and times its outages.
#[derive(Clone, Copy, Default)]
pub struct Lost {
    pub weight: f64,
    pub outages: f64,
}

#[derive(Clone, Copy, Default)]
struct Switch {
    /// Its link's blobs and whether that is two-way, if other arcs may join it.
    link: Option<([usize; 2], bool)>,
    weight: f64,
    repair_rate: f64,
    removable: f64,
}

/// A point's part of one sample.
#[derive(Clone, Copy, Default)]
struct Share {
    chance: f64,
    outages: f64,
    /// Of a blob: its nodes' weight, and the least that the known cuts give one of them.
    weight: f64,
    least_known: f64,
}

pub struct Scorer<'a> {
    layout: &'a Layout<'a>,
    known: &'a Known,
    rng: Pcg64Dxsm,
    pub scores: Scores,
    island: Island,
    switches: Vec<Switch>,
    /// Per failed variable, its switch.
    switch_of: Vec<Option<usize>>,
    shares: Vec<Share>,
    reached: [Vec<u64>; WORDS],
    /// The present sample's: the variables that it has scored, their scores, and its lost weight.
    touched: Members,
    removable: Vec<f64>,
    lost: Lost,
    searches: usize,
}

impl<'a> Scorer<'a> {
    pub fn new(layout: &'a Layout, known: &'a Known, rng: Pcg64Dxsm) -> Self {
        let nodes = layout.graph.node_count();
        let variables = layout.components.len();
        let scores = Scores {
            sites: vec![Tally::default(); nodes],
            outages: vec![Tally::default(); nodes],
            uncorrected: vec![Tally::default(); nodes],
            removable: vec![Tally::default(); variables],
            ..Scores::default()
        };
        Self {
            layout,
            known,
            rng,
            scores,
            island: Island::new(layout),
            switches: Vec::new(),
            switch_of: Vec::new(),
            shares: Vec::new(),
            reached: Default::default(),
            touched: Members::new(variables),
            removable: vec![0.0; variables],
            lost: Lost::default(),
            searches: 0,
        }
    }

    /// A failed variable stays so with the chance q^`exponent`.
    pub fn score(&mut self, sample: &mut Sample, lost: &[u32], exponent: f64) -> Lost {
        self.score_islands(sample, lost, exponent);
        for variable in self.touched.list.drain(..).map(|it| it as usize) {
            self.scores.removable[variable].add(std::mem::take(&mut self.removable[variable]), 1.0);
        }
        std::mem::take(&mut self.lost)
    }

    fn score_islands(&mut self, sample: &mut Sample, lost: &[u32], exponent: f64) {
        for &node in lost {
            if !self.layout.is_wanted[node as usize] || sample.lost[node as usize] & sample.bit == 0 {
                continue;
            }
            self.island.gather(node, sample, self.layout);
            self.scores.work += LINK_WORK * self.island.links.len() as f64;
            if self.known.is_whole.get(&known::hash(&self.island.failed.list)) == Some(&true) {
                let weight: f64 = self.island.failed.list.iter().map(|&it| self.layout.cut_weights[it as usize]).sum();
                let chance = libm::exp(-exponent * weight);
                self.island.nodes.list.iter().for_each(|&node| self.scores.uncorrected[node as usize].add(chance, 1.0));
                continue;
            }
            self.scores.work += SOLVING_WORK;
            self.island.contract();
            if exponent > 0.0 && self.find_switches().or_else(|| self.find_switches_outside_areas()).is_none() {
                self.search_for_cut();
                self.thin(sample, exponent);
                continue;
            }
            self.start_shares();
            if exponent > 0.0 {
                self.list_states(exponent)
            } else {
                self.mend_each()
            }
            self.finish_shares(sample, exponent);
        }
    }

    /// `None` if there are too many.
    fn find_switches(&mut self) -> Option<()> {
        let Self { island, switches, switch_of, layout, .. } = self;
        switches.clear();
        switch_of.clear();
        switch_of.resize(island.failed.list.len(), None);
        for link in &island.links {
            for &failed in &island.blockers[link.blockers.clone()] {
                if switch_of[failed].is_some() {
                    continue;
                }
                let variable = island.failed.list[failed] as usize;
                let [a, b] = link.ends;
                let ends = if link.is_two_way { [a.min(b), a.max(b)] } else { [a, b] };
                let key = (link.blockers.len() == 1 && variable < layout.graph.arc_count())
                    .then_some((ends, link.is_two_way));
                let place = switches.iter().position(|it| key.is_some() && it.link == key).unwrap_or_else(|| {
                    switches.push(Switch { link: key, ..Switch::default() });
                    switches.len() - 1
                });
                (place < MAX_SWITCHES).then_some(())?;
                switches[place].weight += layout.cut_weights[variable];
                switches[place].repair_rate += layout.repair_rates[variable];
                switch_of[failed] = Some(place);
            }
        }
        Some(())
    }

    /// A second try, without the failures that a failed node or group makes pointless.
    fn find_switches_outside_areas(&mut self) -> Option<()> {
        self.island.drop_bypassed_links(self.layout).then(|| self.find_switches())?
    }

    /// A further stage would mostly hide the cuts of a large island, so one site's is noted first.
    fn search_for_cut(&mut self) {
        let Self { island, layout, known, .. } = self;
        if island.failed.list.len() > 64 || self.searches == MOST_SEARCHES {
            return;
        }
        self.searches += 1;
        let wanted =
            Vec::from_iter((0..island.nodes.list.len()).filter(|&it| layout.is_wanted[island.nodes.list[it] as usize]));
        let place = wanted[(unit_interval(&mut self.rng) * wanted.len() as f64) as usize % wanted.len()];
        let cut = island.likely_cut(island.blobs[1 + place], layout, &mut self.reached[0]);
        let weight: f64 = cut.iter().map(|&it| layout.cut_weights[it as usize]).sum();
        let matters = libm::exp(-weight) > NEGLIGIBLE * known.exact.sums[island.nodes.list[place] as usize];
        self.scores.discovered.extend(
            Some(cut).filter(|cut| matters && !cut.is_empty() && !known.is_whole.contains_key(&known::hash(cut))),
        );
    }

    /// Draws a further stage, and scores the smaller islands that it leaves.
    fn thin(&mut self, sample: &mut Sample, exponent: f64) {
        let island = &self.island;
        let weights = || island.failed.list.iter().map(|&variable| self.layout.cut_weights[variable as usize]);
        let blobs = island.blobs.iter().enumerate().filter(|(point, blob)| point == *blob).count();
        // Failures within a blob decide nothing.
        let mut decides = vec![false; island.failed.list.len()];
        island.links.iter().flat_map(|link| &island.blockers[link.blockers.clone()]).for_each(|&it| decides[it] = true);
        let deciding = || weights().zip(&decides).filter(|it| *it.1).map(|it| it.0);
        let switches = deciding().count().min(SWITCHES_A_BLOB * blobs);
        let step = (THINNING * switches as f64 / deciding().sum::<f64>()).min(exponent);
        let is_mended =
            Vec::from_iter(weights().map(|weight| unit_interval(&mut self.rng) < -libm::expm1(-step * weight)));

        island.spread(|failed| u64::from(is_mended[failed]), &mut self.reached[0]);
        let still_lost = island.nodes.list.iter().zip(&island.blobs[1..]).filter(|it| self.reached[0][*it.1] & 1 == 0);
        let lost = Vec::from_iter(still_lost.map(|it| *it.0));
        let mended =
            Vec::from_iter(island.failed.list.iter().zip(is_mended).filter(|it| it.1).map(|it| *it.0 as usize));
        lost.iter().for_each(|&node| sample.lost[node as usize] |= sample.bit);
        mended.iter().for_each(|&variable| sample.down[variable] &= !sample.bit);
        self.score_islands(sample, &lost, exponent - step);
        // A group may touch other islands too, which are still at the earlier stage.
        mended.iter().for_each(|&variable| sample.down[variable] |= sample.bit);
    }

    fn start_shares(&mut self) {
        self.shares.clear();
        self.shares.resize(self.island.blobs.len(), Share { least_known: f64::INFINITY, ..Share::default() });
        for (&node, &blob) in self.island.nodes.list.iter().zip(&self.island.blobs[1..]) {
            let share = &mut self.shares[blob];
            share.weight += self.layout.weights[node as usize];
            share.least_known = share.least_known.min(self.known.exact.sums[node as usize]);
        }
    }

    fn credit(&mut self, variable: u32, weight: f64) {
        self.touched.insert(variable);
        self.removable[variable as usize] += weight;
    }

    /// Bit j of a state's number says that switch j works.
    fn list_states(&mut self, exponent: f64) {
        let count = self.switches.len();
        let mut chances = [1.0; 1 << MAX_SWITCHES];
        for (place, switch) in self.switches.iter().enumerate() {
            let q = libm::exp(-exponent * switch.weight);
            for state in 0..1 << place {
                chances[state | 1 << place] = chances[state] * (1.0 - q);
                chances[state] *= q;
            }
        }
        for (word, reached) in self.reached.iter_mut().enumerate().take((1usize << count).div_ceil(64)) {
            let working = |switch: usize| {
                WORKING.get(switch).copied().unwrap_or_else(|| ((word >> (switch - 6) & 1) as u64).wrapping_neg())
            };
            self.island.spread(|failed| self.switch_of[failed].map_or(0, working), reached);
        }

        for blob in (1..self.island.blobs.len()).filter(|&point| self.island.blobs[point] == point) {
            let is_reached = |state: usize| self.reached[state / 64][blob] >> (state % 64) & 1 == 1;
            let share = &mut self.shares[blob];
            for state in (0..1 << count).filter(|&state| !is_reached(state)) {
                share.chance += chances[state];
                let mut is_minimal = true;
                let mut weight = 0.0;
                for (place, switch) in self.switches.iter_mut().enumerate().filter(|it| state >> it.0 & 1 == 0) {
                    weight += switch.weight;
                    if is_reached(state | 1 << place) {
                        switch.removable += chances[state] * share.weight;
                        share.outages += chances[state] * switch.repair_rate;
                    } else {
                        is_minimal = false;
                    }
                }
                if is_minimal && libm::exp(-weight) > NEGLIGIBLE * share.least_known {
                    let members = self.island.failed.list.iter().zip(&self.switch_of);
                    let cut = Vec::from_iter(
                        members.filter(|it| it.1.is_some_and(|switch| state >> switch & 1 == 0)).map(|it| *it.0),
                    );
                    self.scores
                        .discovered
                        .extend(Some(cut).filter(|cut| !self.known.is_whole.contains_key(&known::hash(cut))));
                }
            }
        }
        for failed in 0..self.switch_of.len() {
            let removable = self.switch_of[failed].map_or(0.0, |switch| self.switches[switch].removable);
            self.credit(self.island.failed.list[failed], removable);
        }
    }

    /// After the last stage all are lost. Only a variable on the island's shore can bring any back.
    fn mend_each(&mut self) {
        self.shares.iter_mut().for_each(|share| share.chance = 1.0);
        let shore = self.island.links.iter().filter(|link| link.ends[0] == 0 && link.blockers.len() == 1);
        let mut shore = Vec::from_iter(shore.map(|link| self.island.blockers[link.blockers.start]));
        shore.sort_unstable();
        shore.dedup();
        for some in shore.chunks(64) {
            self.scores.work += LINK_WORK * self.island.links.len() as f64;
            self.island.spread(|failed| some.binary_search(&failed).map_or(0, |case| 1 << case), &mut self.reached[0]);
            for blob in 1..self.island.blobs.len() {
                let mut cases = self.reached[0][blob];
                while cases != 0 {
                    let variable = self.island.failed.list[some[cases.trailing_zeros() as usize]];
                    self.shares[blob].outages += self.layout.repair_rates[variable as usize];
                    self.credit(variable, self.shares[blob].weight);
                    cases &= cases - 1;
                }
            }
        }
    }

    /// Hands the blobs' shares to their nodes, less what the known cuts have.
    fn finish_shares(&mut self, sample: &Sample, exponent: f64) {
        let known = self.known;
        (1..self.shares.len()).for_each(|point| self.shares[point] = self.shares[self.island.blobs[point]]);
        for (&node, share) in self.island.nodes.list.iter().zip(&self.shares[1..]) {
            self.scores.uncorrected[node as usize].add(share.chance, 1.0);
        }
        let is_down = |&variable: &u32| sample.down[variable as usize] & sample.bit != 0;
        for failed in 0..self.island.failed.list.len() {
            for cut in known.cuts[self.island.failed.list[failed] as usize]
                .iter()
                .filter(|cut| cut.variables.iter().all(is_down))
            {
                let chance = libm::exp(-exponent * cut.weight);
                let mut weight = 0.0;
                for (site, place) in cut.sites.iter().filter_map(|&site| Some((site, self.island.nodes.place(site)?))) {
                    self.shares[1 + place].chance -= chance;
                    self.shares[1 + place].outages -= chance * cut.repair_rate;
                    weight += self.layout.weights[site as usize];
                }
                cut.variables.iter().for_each(|&variable| self.credit(variable, -chance * weight));
            }
        }
        for (node, share) in self.island.nodes.list.iter().map(|&node| node as usize).zip(&self.shares[1..]) {
            self.scores.sites[node].add(share.chance, 1.0);
            self.scores.outages[node].add(share.outages, 1.0);
            self.lost.weight += share.chance * self.layout.weights[node];
            self.lost.outages += share.outages * self.layout.weights[node];
        }
    }
}
