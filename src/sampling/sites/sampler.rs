//! The rounds of samples, and the figures that they give.

use rayon::prelude::*;

use super::island::Sample;
use super::known::{Exact, Known};
use super::layout::Layout;
use super::scoring::{Lost, Scorer, Scores};
use crate::kernel::{Coins, LANES, Row, Seed, WORDS};
use crate::network::{Graph, Outcome};
use crate::quantity::Quantity;
use crate::sampling::contraction::{Stages, samples_to_see, unseen};
use crate::sampling::{Settings, Tally};
use crate::stop::Stop;

/// The counted work of drawing and searching a block, for each arc.
const BLOCK_WORK: f64 = 250.0;
/// Blocks whose scores are held at once.
const BLOCKS_AT_ONCE: usize = 16;
/// Further stages hide some of the cuts that a first stage hits, so only this share of the samples counts as a look.
const TELLING_SHARE: f64 = 0.5;
/// A generous size for a cut that no sample showed. It is mended at most as fast as that many of the quickest components.
const UNSEEN_CUT_SIZE: usize = 4;

#[derive(Default)]
struct Round {
    /// What the cuts that it knew gave.
    known: Exact,
    scores: Scores,
    /// The mean lost weight of each 64 samples, and the same for the weighted outages.
    total: Tally,
    total_outages: Tally,
    samples: f64,
    /// Those whose islands were scored. With one stage, the others are only counted.
    scored: f64,
}

pub struct SiteSampler<'a> {
    layout: Layout<'a>,
    stages: Stages,
    coins: Coins,
    known: Known,
    lower_bounds: Vec<f64>,
    /// The most outages a year that an unseen cut is taken to add for each unit of its probability.
    unseen_repair_rate: f64,
    round: Round,
    /// Over all rounds.
    drawn: f64,
    seed: Seed,
    stop: &'a Stop,
}

fn first_stage(layout: &Layout, coins: &Coins, seed: Seed, stop: &Stop) -> Option<Vec<Row>> {
    stop.check()?;
    let mut rows = layout.reach.draw(coins, seed, layout.backend, stop)?;
    layout.reach.search(layout.graph.root(), false, &mut rows, layout.backend, stop)?;
    Some(rows)
}

/// Stages whose first loses each of these sites about as often as is best.
fn tuned(layout: &Layout, sites: &[usize], seed: Seed, stop: &Stop) -> Option<Stages> {
    Stages::tuned_by(layout.graph, Outcome::Fails, |stages, round| {
        let coins = Coins::new(stages.variables(layout.graph));
        let rows = first_stage(layout, &coins, seed.with("tuning").at(round), stop)?;
        let reached: f64 = sites.iter().map(|&node| f64::from(layout.reach.reached(&rows)[node].count(0..LANES))).sum();
        Some(1.0 - reached / (LANES * sites.len()).max(1) as f64)
    })
}

impl<'a> SiteSampler<'a> {
    /// For a graph with a hidden root. `is_crude` allows only one stage. `None` if stopped.
    pub fn new(
        graph: &'a Graph,
        weights: &'a [f64],
        outage_rates: Option<&[f64]>,
        is_crude: bool,
        seed: Seed,
        settings: Settings<'a>,
    ) -> Option<Self> {
        let stop = settings.stop;
        let layout = Layout::new(graph, weights, outage_rates, settings.backend);
        let possible = graph.reached_if_all_go(Outcome::Works);
        let certain = graph.reached_if_all_go(Outcome::Fails);
        let in_doubt = Vec::from_iter((0..graph.node_count()).filter(|&node| possible[node] && !certain[node]));
        let stages =
            if is_crude { Stages::new(graph, Outcome::Fails, 1.0) } else { tuned(&layout, &in_doubt, seed, stop)? };

        let mut known = Known::none(&layout);
        known.learn(Known::obvious(&layout), &layout, stop);
        // All else failing, the components around what is surely reached cut off every other node.
        let everything =
            graph.outermost_cut().into_iter().map(|it| graph.component(it).q).product::<f64>().max(f64::MIN_POSITIVE);
        let lower_bounds = known
            .exact
            .greatest
            .iter()
            .zip(certain)
            .map(|(own, is_sure)| if is_sure { 0.0 } else { own.max(everything) })
            .collect();
        if stages.exponent == 1.0 {
            known = Known::none(&layout);
        }
        let coins = Coins::new(stages.variables(graph));
        let mut repair_rates = layout.repair_rates.clone();
        repair_rates.sort_by(|a, b| b.total_cmp(a));
        let unseen_repair_rate = repair_rates.iter().take(UNSEEN_CUT_SIZE).sum();
        Some(Self {
            layout,
            stages,
            coins,
            known,
            lower_bounds,
            unseen_repair_rate,
            round: Round::default(),
            drawn: 0.0,
            seed,
            stop,
        })
    }

    /// Starts again with samples that suit these sites, and keeps the known cuts. From then on no other figure holds.
    /// `None` if stopped.
    pub fn focus_on(&mut self, sites: &[usize]) -> Option<()> {
        let had_two_stages = self.has_two_stages();
        self.seed = self.seed.with("focus");
        self.stages = tuned(&self.layout, sites, self.seed, self.stop)?;
        self.coins = Coins::new(self.stages.variables(self.layout.graph));
        match (had_two_stages, self.has_two_stages()) {
            (false, true) => self.known.learn(Known::obvious(&self.layout), &self.layout, self.stop),
            (true, false) => self.known = Known::none(&self.layout),
            _ => {}
        }
        self.layout.is_wanted.fill(false);
        sites.iter().for_each(|&node| self.layout.is_wanted[node] = true);
        self.round = Round::default();
        self.drawn = 0.0;
        Some(())
    }

    /// With two, each round starts afresh from what the last has learnt. With one, it adds to the last.
    pub fn has_two_stages(&self) -> bool {
        self.stages.exponent < 1.0
    }

    /// The samples behind the present figures.
    pub fn samples(&self) -> f64 {
        self.round.samples
    }

    /// The samples of all rounds.
    pub fn drawn(&self) -> f64 {
        self.drawn
    }

    pub fn sample_work(&self) -> f64 {
        self.round.scores.work / self.round.samples
    }

    /// Brings the figures to so many samples, and returns the counted work. With one stage, only `scores_islands`
    /// improves the ranking and the outages.
    pub fn draw(&mut self, samples: f64, scores_islands: bool) -> f64 {
        let mut round = Round::default();
        if !self.has_two_stages() {
            std::mem::swap(&mut round, &mut self.round);
        }
        let earlier_work = round.scores.work;
        let end = (self.drawn + samples - round.samples) as u64;
        let starts = (self.drawn as u64..end).step_by(BLOCKS_AT_ONCE * LANES);
        for start in starts.take_while(|_| !self.stop.requested()) {
            let firsts = Vec::from_iter((start..end).step_by(LANES).take(BLOCKS_AT_ONCE));
            let block =
                |&first: &u64| self.block(self.seed.at(first), LANES.min((end - first) as usize), scores_islands);
            for block in Vec::from_par_iter(firsts.par_iter().filter_map(block)) {
                self.drawn += block.samples;
                round.add(block);
            }
        }
        let work = round.scores.work - earlier_work;
        // A round that a stop has cut short may be worse than the one before.
        if round.samples >= self.round.samples {
            self.round = Round { known: self.known.exact.clone(), ..round };
        }
        let discovered = std::mem::take(&mut self.round.scores.discovered);
        if self.has_two_stages() {
            self.known.learn(discovered, &self.layout, self.stop);
            self.lower_bounds
                .iter_mut()
                .zip(&self.known.exact.greatest)
                .for_each(|(bound, own)| *bound = bound.max(*own));
        }
        work
    }

    fn block(&self, seed: Seed, lanes: usize, scores_islands: bool) -> Option<Round> {
        let layout = &self.layout;
        let mut rows = first_stage(layout, &self.coins, seed, self.stop)?;
        if lanes < LANES {
            // In the lanes that are not wanted, everything works.
            let spare = Row::first_lanes(lanes).inverted();
            rows.iter_mut().for_each(|row| *row = Row::combine(row, &spare, &spare, |own, spare, _| own | spare));
        }
        let reached = layout.reach.reached(&rows);
        let linked = || reached.iter().enumerate().filter(|it| layout.is_linked[it.0]);
        let mut scorer = Scorer::new(layout, &self.known, seed.with("further").rng());
        let mut round = Round { samples: lanes as f64, ..Round::default() };

        if scores_islands || self.has_two_stages() {
            let mut sample = Sample { down: Vec::new(), lost: vec![0; reached.len()], bit: 0 };
            let mut lost_nodes: [Vec<u32>; 64] = std::array::from_fn(|_| Vec::new());
            for word in 0..WORDS {
                self.stop.check()?;
                sample.down.clear();
                sample.down.extend(rows[..layout.components.len()].iter().map(|row| !row.0[word]));
                for (node, row) in linked() {
                    let mut lanes = !row.0[word];
                    sample.lost[node] = lanes;
                    while lanes != 0 {
                        lost_nodes[lanes.trailing_zeros() as usize].push(node as u32);
                        lanes &= lanes - 1;
                    }
                }
                let mut sum = Lost::default();
                for (lane, nodes) in lost_nodes.iter_mut().enumerate() {
                    sample.bit = 1 << lane;
                    let lost = scorer.score(&mut sample, nodes, 1.0 - self.stages.exponent);
                    sum = Lost { weight: sum.weight + lost.weight, outages: sum.outages + lost.outages };
                    nodes.clear();
                }
                round.total.add(sum.weight / 64.0, 1.0);
                round.total_outages.add(sum.outages / 64.0, 1.0);
            }
            round.scored = round.samples;
        } else {
            let mut weights = [0.0; WORDS];
            for (node, row) in linked().filter(|it| *it.1 != Row::ONES) {
                scorer.scores.sites[node].add(1.0, f64::from(LANES as u32 - row.count(0..LANES)));
                weights
                    .iter_mut()
                    .zip(row.0)
                    .for_each(|(sum, word)| *sum += layout.weights[node] * f64::from(word.count_zeros()));
            }
            weights.into_iter().for_each(|weight| round.total.add(weight / 64.0, 1.0));
        }
        scorer.scores.work += BLOCK_WORK * layout.graph.arc_count() as f64;
        Some(Round { scores: scorer.scores, ..round })
    }

    /// The θ at which a single stage would have shown this site failing as often as the round did. It is above the
    /// first stage's θ where further stages have hidden the site's failures.
    fn effective_exponent(&self, node: usize) -> f64 {
        let Round { scores, samples, known, .. } = &self.round;
        let value = scores.sites[node].corrected(known.sums[node], *samples).max(self.lower_bounds[node]);
        let seen = scores.uncorrected[node].effective_count().max(1.0) / samples;
        if value > 0.0 && value < 1.0 {
            (libm::log(seen) / libm::log(value)).clamp(self.stages.exponent, 1.0)
        } else {
            self.stages.exponent
        }
    }

    /// The allowance for cuts that the site's figure may lack. It is the largest of three: for cuts that no round has hit,
    /// for those that only this round has found, and one part in the number of samples.
    fn unseen(&self, node: usize) -> f64 {
        let least = self.round.known.sums[node] / self.drawn;
        unseen(self.drawn * self.telling_share(), self.effective_exponent(node)).max(self.known.newest[node]).max(least)
    }

    fn unseen_weight(&self) -> f64 {
        (0..self.layout.weights.len()).map(|node| self.layout.weights[node] * self.unseen(node)).sum()
    }

    fn telling_share(&self) -> f64 {
        if self.has_two_stages() { TELLING_SHARE } else { 1.0 }
    }

    fn total_weight(&self) -> f64 {
        self.layout.weights.iter().sum()
    }

    pub fn unreliability(&self, node: usize) -> Quantity {
        let Round { scores, samples, known, .. } = &self.round;
        scores.sites[node]
            .quantity(known.sums[node], *samples, self.unseen(node), 1.0)
            .at_least(self.lower_bounds[node])
    }

    /// A year.
    pub fn outages(&self, node: usize) -> Quantity {
        let Round { scores, scored, samples, known, .. } = &self.round;
        let unseen = if scored < samples { self.stages.unseen(*scored) } else { self.unseen(node) };
        scores.outages[node].quantity(known.outages[node], *scored, self.unseen_repair_rate * unseen, f64::INFINITY)
    }

    /// The expected weight that is lost. It is summed before any site is held within its bounds, which would bias it.
    pub fn lost_weight(&self) -> Quantity {
        let Round { total, samples, known, .. } = &self.round;
        let apart = self.layout.weights.iter().zip(&self.layout.is_linked).filter(|it| !*it.1).map(|it| it.0);
        let known = self.weighted(&known.sums) + apart.sum::<f64>();
        total.quantity(known, samples / 64.0, self.unseen_weight(), self.total_weight())
    }

    /// The sum of each site's weight times its outages a year.
    pub fn weighted_outages(&self) -> Quantity {
        let Round { total_outages, scored, known, .. } = &self.round;
        let unseen = self.unseen_repair_rate * self.unseen_in_scored();
        total_outages.quantity(self.weighted(&known.outages), scored / 64.0, unseen, f64::INFINITY)
    }

    fn weighted(&self, by_node: &[f64]) -> f64 {
        self.layout.weights.iter().zip(by_node).map(|(weight, own)| weight * own).sum()
    }

    /// As `unseen_weight`, for the samples whose islands were scored.
    fn unseen_in_scored(&self) -> f64 {
        match self.has_two_stages() {
            true => self.unseen_weight(),
            false => self.total_weight() * self.stages.unseen(self.round.scored),
        }
    }

    /// Per variable, with its component: the weight that it would save if it never failed.
    pub fn removable(&self) -> impl Iterator<Item = (usize, Quantity)> {
        let Round { scores, scored, .. } = &self.round;
        let unseen = self.unseen_in_scored();
        let stake = self.total_weight();
        let own = scores.removable.iter().zip(&self.round.known.removable);
        let figures = own.map(move |(own, &known)| own.quantity(known, *scored, unseen, stake));
        self.layout.components.iter().copied().zip(figures)
    }

    /// A forecast of the samples of a round that would bring a site's error, or else the total's, down to `wanted`.
    pub fn samples_for(&self, node: Option<usize>, wanted: f64) -> f64 {
        let Round { scores, total, samples, .. } = &self.round;
        let spread = node.map_or_else(|| total.spread(samples / 64.0), |node| scores.sites[node].spread(*samples));
        // Each of the error's two parts gets half of the variance.
        let wanted = wanted / 2f64.sqrt();
        let for_all = || self.drawn * libm::pow(self.unseen_weight() / wanted, self.stages.exponent);
        let for_site = |node| samples_to_see(wanted, self.effective_exponent(node)) / self.telling_share();
        let to_see =
            node.map_or_else(for_all, for_site) - (self.drawn - if self.has_two_stages() { 0.0 } else { *samples });
        to_see.max(samples * (spread / wanted).powi(2))
    }
}

impl Round {
    fn add(&mut self, other: Self) {
        if self.samples == 0.0 {
            *self = other;
            return;
        }
        let own = &mut self.scores;
        let more = other.scores;
        let tallies = [
            (&mut own.sites, &more.sites),
            (&mut own.outages, &more.outages),
            (&mut own.uncorrected, &more.uncorrected),
            (&mut own.removable, &more.removable),
        ];
        for (sums, added) in tallies {
            sums.iter_mut().zip(added).for_each(|(sum, more)| sum.merge(more));
        }
        own.discovered.extend(more.discovered);
        own.work += more.work;
        self.total.merge(&other.total);
        self.total_outages.merge(&other.total_outages);
        self.samples += other.samples;
        self.scored += other.scored;
    }
}
