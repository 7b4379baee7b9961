//! How the sites are sampled.
//!
//! The first samples suit the typical site, and give the total and the ranking. Sites that fail far more rarely then get
//! samples that suit them, in as many tiers as that takes. The last few are solved alone. A site's latest figure stands,
//! whatever its error: an earlier one with a smaller error may just have missed a cut.

use rayon::prelude::*;

use super::alone::solve_alone;
use super::question::{SiteQuestion, SiteSolution, SolvedSite};
use crate::error::Result;
use crate::kernel::{LANES, Seed};
use crate::network::Outcome;
use crate::quantity::Quantity;
use crate::sampling::SiteSampler;
use crate::solve::importance::{ERROR_FACTOR, Share, shares_are_precise};
use crate::solve::stopping::{Refinable, refine};
use crate::solve::{Context, Ending, Progress};
use crate::{Method, Probability};

/// The counted work of solving for one site alone, for each arc.
const SINGLE_ARC_WORK: f64 = 1.3e4;
const FIRST_SAMPLES: f64 = 2.0 * LANES as f64;
/// The least and the most that a round may grow over the last. Short rounds let what one learns spare the next.
const LEAST_GROWTH: f64 = 1.5;
const MOST_GROWTH: f64 = 4.0;
/// A round draws this much more than its forecast.
const MARGIN: f64 = 1.1;
/// A site that needs more samples than this waits for the next tier.
const TIER_SAMPLES: f64 = 32.0 * LANES as f64;

/// What the next step does.
#[derive(Clone, Copy)]
enum Step {
    /// A round of so many samples for all sites.
    FirstTier(f64),
    NewTier,
    /// A round for the short sites, of which so many were `waiting` when the tier began.
    LaterTier {
        samples: f64,
        waiting: usize,
    },
    Alone,
    Done,
}

pub struct SampledSites<'a> {
    question: &'a SiteQuestion<'a>,
    context: Context<'a>,
    /// `None` if the work stopped before it was ready.
    sampler: Option<SiteSampler<'a>>,
    next: Step,
    found: SiteSolution,
    /// The sites that may fail and may work, and the shown ones among them that are not precise yet.
    in_doubt: Vec<usize>,
    short: Vec<usize>,
    /// Whether the ranking and the outages are precise, or not asked for.
    has_details: bool,
    site_error: f64,
    /// False if the total is known some other way.
    pub needs_total: bool,
    /// Counted, over all rounds.
    pub work: f64,
}

/// The total reaches `rel_error`. Each site, the ranking and the total outages reach ten times that.
pub fn sample_sites(question: &SiteQuestion, context: Context) -> Result<SiteSolution> {
    let mut sites = SampledSites::new(question, context);
    let ending = refine(&mut sites, context)?;
    Ok(sites.into_solution(ending))
}

impl Refinable for SampledSites<'_> {
    fn is_precise(&self) -> bool {
        !matches!(self.next, Step::FirstTier(_)) && self.short.is_empty()
    }

    fn dead_end(&self) -> Option<Ending> {
        match self.next {
            _ if self.sampler.is_none() => Some(self.context.early_ending()),
            Step::Done if self.context.options.fixed_samples().is_some() => Some(Ending::NSim),
            Step::Done if !self.short.is_empty() && self.context.stop.requested() => Some(self.context.early_ending()),
            // Any site that is still short is too reliable for a float.
            Step::Done => Some(Ending::RelError),
            _ => None,
        }
    }

    fn improve(&mut self) -> Result<()> {
        let mut sampler = self.sampler.take().expect("without one, the work has ended");
        self.next = match self.next {
            Step::FirstTier(samples) => self.first_tier(&mut sampler, samples),
            Step::NewTier => self.new_tier(&mut sampler),
            Step::LaterTier { samples, waiting } => self.later_tier(&mut sampler, samples, waiting),
            Step::Alone | Step::Done => self.solve_the_rest_alone().map(|()| Step::Done)?,
        };
        self.sampler = Some(sampler);
        Ok(())
    }
}

impl<'a> SampledSites<'a> {
    pub fn new(question: &'a SiteQuestion, context: Context<'a>) -> Self {
        let SiteQuestion { graph, weights, outage_rates, ranks, .. } = *question;
        let options = context.options;
        let site = |(is_possible, is_certain): (bool, bool)| match (is_possible, is_certain) {
            (_, true) => SolvedSite::exact(Probability::CERTAIN, outage_rates.map(|_| 0.0)),
            (false, _) => SolvedSite::exact(Probability::IMPOSSIBLE, outage_rates.map(|_| 0.0)),
            _ => SolvedSite::new(Quantity::unknown(1.0), outage_rates.map(|_| Quantity::unknown(f64::INFINITY))),
        };
        let outcomes = graph.reached_if_all_go(Outcome::Works).into_iter().zip(graph.reached_if_all_go(Outcome::Fails));
        let sites = Vec::from_iter(outcomes.map(site));
        let lost = question.weighted(&sites, |site| Some(site.unreliability));
        let outages = outage_rates.map(|_| question.weighted(&sites, |site| site.outages));

        let seed = Seed::new(options.seed).with("sites");
        let is_crude = options.method == Method::Crude;
        let mut run = Self {
            question,
            context,
            sampler: SiteSampler::new(graph, weights, outage_rates, is_crude, seed, context.sampling()),
            next: Step::FirstTier(FIRST_SAMPLES),
            in_doubt: (0..sites.len()).filter(|&node| !sites[node].unreliability.is_exact()).collect(),
            found: SiteSolution { sites, lost, outages, shares: None, cuts: Vec::new(), ending: Ending::Exact },
            short: Vec::new(),
            has_details: !(ranks || outage_rates.is_some()),
            site_error: ERROR_FACTOR * options.rel_error,
            needs_total: true,
            work: 0.0,
        };
        if let Some(wanted) = options.fixed_samples() {
            run.next = Step::FirstTier(next_fixed_round(wanted as f64, 0.0));
        }
        run
    }

    pub fn into_solution(self, ending: Ending) -> SiteSolution {
        // Later tiers may have found more cuts than the samples behind the total.
        let bounds = self.question.weighted(&self.found.sites, |site| Some(site.unreliability)).bounds;
        SiteSolution { lost: self.found.lost.within(bounds), ending, ..self.found }
    }

    fn sampled(&self, sampler: &SiteSampler, node: usize) -> SolvedSite {
        SolvedSite::new(sampler.unreliability(node), self.question.outage_rates.map(|_| sampler.outages(node)))
    }

    fn is_short(&self, node: usize) -> bool {
        let own = self.found.sites[node].unreliability;
        !own.meets(self.site_error) && own.bounds[1] >= self.question.negligible
    }

    fn first_tier(&mut self, sampler: &mut SiteSampler, samples: f64) -> Step {
        let SiteQuestion { graph, weights, shown, ranks, .. } = *self.question;
        let options = self.context.options;
        self.work += sampler.draw(samples, !self.has_details);
        if sampler.samples() == 0.0 {
            return self.next;
        }
        for &node in &self.in_doubt {
            self.found.sites[node] = self.sampled(sampler, node);
        }
        let total_weight = weights.iter().sum();
        if !self.found.lost.is_exact() {
            let bounds = self.question.weighted(&self.found.sites, |site| Some(site.unreliability)).bounds;
            self.found.lost = sampler.lost_weight().within(bounds);
            self.found.outages = self.found.outages.map(|_| sampler.weighted_outages());
        }
        self.found.shares = ranks.then(|| Share::of_removable(graph, sampler.removable(), total_weight));
        let lost = self.found.lost;
        (self.context.progress)(Progress::Sampling {
            unreliability: lost.value / total_weight,
            relative_error: lost.relative_error(),
        });

        if let Some(wanted) = options.fixed_samples().map(|it| it as f64) {
            let round = next_fixed_round(wanted, sampler.drawn());
            let kept = if sampler.has_two_stages() { 0.0 } else { sampler.samples() };
            return if round > 0.0 { Step::FirstTier(kept + round) } else { Step::Done };
        }
        if self.context.stop.requested() {
            return self.next;
        }
        let is_ranked = || !ranks || shares_are_precise(sampler.removable(), lost.value, self.site_error);
        let has_outages = self.found.outages.is_none_or(|it| it.meets(self.site_error));
        self.has_details = self.has_details || lost.is_exact() || (has_outages && is_ranked());
        self.short = shown.iter().map(|&node| node as usize).filter(|&node| self.is_short(node)).collect();
        let for_total = match !self.needs_total || lost.meets(options.rel_error) {
            true => 0.0,
            false => sampler.samples_for(None, options.rel_error * lost.value).max(1.0),
        };
        let longest = if options.method == Method::Crude { f64::INFINITY } else { TIER_SAMPLES };
        match self.samples_for_short(sampler, longest).max(for_total) {
            0.0 if self.has_details => Step::NewTier,
            needed => Step::FirstTier(next_round(sampler, needed)),
        }
    }

    fn new_tier(&mut self, sampler: &mut SiteSampler) -> Step {
        let is_worthwhile = self.short.len() as f64 * self.price_alone(sampler) > TIER_SAMPLES;
        if is_worthwhile && sampler.focus_on(&self.short).is_some() {
            Step::LaterTier { samples: FIRST_SAMPLES, waiting: self.short.len() }
        } else {
            Step::Alone
        }
    }

    fn later_tier(&mut self, sampler: &mut SiteSampler, samples: f64, waiting: usize) -> Step {
        self.work += sampler.draw(samples, self.question.outage_rates.is_some());
        if self.context.stop.requested() {
            return self.next;
        }
        self.update_short(self.short.iter().map(|&node| self.sampled(sampler, node)).collect());
        let has_paid = (waiting - self.short.len()) as f64 * self.price_alone(sampler) > sampler.samples();
        match self.samples_for_short(sampler, TIER_SAMPLES) {
            0.0 if has_paid => Step::NewTier,
            0.0 => Step::Alone,
            needed => Step::LaterTier { samples: next_round(sampler, needed), waiting },
        }
    }

    fn solve_the_rest_alone(&mut self) -> Result<()> {
        let solve = |&node: &usize| {
            let earlier = self.found.sites[node];
            if self.context.stop.requested() {
                return Ok(earlier);
            }
            let alone = solve_alone(self.question.graph, node, self.site_error, self.context)?;
            Ok(SolvedSite { outages: earlier.outages, ..alone })
        };
        self.update_short(self.short.par_iter().map(solve).collect::<Result<_>>()?);
        Ok(())
    }

    /// Takes these later figures of the short sites, but never a mere interval in place of an estimate.
    fn update_short(&mut self, values: Vec<SolvedSite>) {
        for (&node, later) in self.short.iter().zip(values) {
            let site = &mut self.found.sites[node];
            let keeps_earlier = later.unreliability.is_placeholder() && !site.unreliability.is_placeholder();
            let (kept, other) = if keeps_earlier { (*site, later) } else { (later, *site) };
            *site = kept.with(kept.unreliability.within(other.unreliability.bounds), kept.outages);
        }
        self.short = self.short.iter().copied().filter(|&node| self.is_short(node)).collect();
    }

    /// In samples.
    fn price_alone(&self, sampler: &SiteSampler) -> f64 {
        match self.context.options.method {
            Method::Crude => f64::INFINITY,
            _ => SINGLE_ARC_WORK * self.question.graph.arc_count() as f64 / sampler.sample_work(),
        }
    }

    /// 0 if none of them is worth another round of up to `longest`.
    fn samples_for_short(&self, sampler: &SiteSampler, longest: f64) -> f64 {
        if sampler.samples() >= longest {
            return 0.0;
        }
        let need = |&node: &usize| {
            sampler.samples_for(Some(node), self.site_error * self.found.sites[node].unreliability.value)
        };
        worth_drawing(self.short.iter().map(need).filter(|&need| need <= longest).collect(), self.price_alone(sampler))
    }
}

fn next_round(sampler: &SiteSampler, needed: f64) -> f64 {
    let samples = (MARGIN * needed).clamp(LEAST_GROWTH * sampler.samples(), MOST_GROWTH * sampler.samples());
    (samples / LANES as f64).ceil() * LANES as f64
}

/// Rounds that grow as fast as they may, and sum to exactly the `wanted` samples.
fn next_fixed_round(wanted: f64, drawn: f64) -> f64 {
    let mut end = wanted;
    while end / MOST_GROWTH >= FIRST_SAMPLES.max(2.0 * drawn) {
        end /= MOST_GROWTH;
    }
    end.round() - drawn
}

/// The samples that are cheapest in all, if a site that `needs` more is solved alone for the price of so many.
fn worth_drawing(mut needs: Vec<f64>, price_alone: f64) -> f64 {
    needs.iter_mut().for_each(|need| *need = need.max(1.0));
    needs.push(0.0);
    needs.sort_by(|a, b| b.total_cmp(a));
    let cost = |(left, samples): &(usize, f64)| samples + if *left == 0 { 0.0 } else { price_alone * *left as f64 };
    needs.into_iter().enumerate().min_by(|a, b| cost(a).total_cmp(&cost(b))).map_or(0.0, |it| it.1)
}
