//! `--method auto` on one core: a race between the methods, judged by counted work.
//!
//! Crude Monte Carlo starts, and its error foretells the work that is still needed. Each round may
//! spend a fraction of that, up to a horizon that doubles, on a better arc order, an exact solve or
//! another sampler's pilot. The sampler with the best forecast then goes on.

use super::estimate::Estimate;
use super::exact;
use super::merged::{FIRST_WIDTH, MIN_REPLICATES, Merged};
use super::monte_carlo::MonteCarlo;
use super::rare::Rare;
use super::sampler::{Context, Sampler};
use super::{Method, contraction};
use crate::bat::Allocation;
use crate::frontier::{Halt, MAX_WIDTH, STATE_WORK};
use crate::kernel::Seed;
use crate::network::order::Order;
use crate::network::{Graph, Probability};

/// An exact solve this cheap is always taken.
const CHEAP_EXACT: f64 = 2e6;
/// Sampled importance is far dearer than a sampled answer, so an exact solve may cost this much more.
const IMPORTANCE_WORK: f64 = 4e9;
/// Per arc: a greedy order, a rare-event pilot, and the search for weak cuts.
const GREEDY_WORK: f64 = 800.0;
const RARE_PILOT_WORK: f64 = 3000.0;
const WEAK_CUT_WORK: f64 = 15_000.0;
/// Classifying and packing the super vectors of BAT-MCS.
const BAT_PILOT_WORK: f64 = 3e7;

pub struct Race<'a> {
    core: &'a Graph,
    seed: Seed,
    context: Context<'a>,
    pub order: Option<Order>,
    pub solved: Option<Probability>,
    samplers: Vec<Box<dyn Sampler + 'a>>,
    horizon: f64,
    /// An exact solve is known to take more work than this.
    exact_exceeds: f64,
    merged_tried: bool,
}

impl<'a> Race<'a> {
    pub fn new(core: &'a Graph, order: Option<Order>, seed: Seed, context: Context<'a>) -> Option<Self> {
        let mut race = Self {
            core,
            seed,
            context,
            order,
            solved: None,
            samplers: Vec::new(),
            horizon: CHEAP_EXACT,
            exact_exceeds: 0.0,
            merged_tried: false,
        };
        let mut budget = CHEAP_EXACT;
        race.try_exact(budget);
        while context.options.importance
            && race.solved.is_none()
            && budget < IMPORTANCE_WORK
            && !context.stop.requested()
        {
            budget *= 4.0;
            race.try_exact(budget);
        }
        if race.solved.is_none() {
            race.enter(Box::new(MonteCarlo::crude(core, seed.with("crude"), context)?));
        }
        Some(race)
    }

    fn enter(&mut self, mut sampler: Box<dyn Sampler + 'a>) {
        sampler.advance(0.0);
        self.samplers.push(sampler);
    }

    /// Improves the order and solves exactly, each as far as `budget` allows.
    fn try_exact(&mut self, budget: f64) {
        if self.order.is_none() && GREEDY_WORK * self.core.arc_count() as f64 > budget / 2.0 {
            return;
        }
        let order = self.order.get_or_insert_with(|| Order::greedy(self.core, self.context.stop));
        let in_reach = |order: &Order| order.states * STATE_WORK < budget * order.likely_gain();
        while in_reach(order)
            && order.is_worth_refining(self.core, STATE_WORK, budget / 4.0)
            && !self.context.stop.requested()
        {
            order.refine(self.core, self.context.stop);
        }
        if order.states * STATE_WORK <= budget && budget > 2.0 * self.exact_exceeds {
            match exact::solve(self.core, order, 1.5 * budget / STATE_WORK, self.context) {
                Ok(solved) => self.solved = Some(solved),
                Err(halted) => {
                    self.exact_exceeds =
                        if matches!(halted.halt, Halt::Memory | Halt::Width) { f64::INFINITY } else { 1.5 * budget }
                }
            }
        }
    }

    fn has(&self, method: Method) -> bool {
        self.samplers.iter().any(|sampler| sampler.method() == method)
    }

    /// Starts a sampler whose pilot is cheap beside `budget`, if there is one.
    fn try_pilots(&mut self, budget: f64) -> Option<()> {
        let arcs = self.core.arc_count() as f64;
        let is_rare = self.samplers[0].estimate().value.smaller() < contraction::HIT_RATE / 2.0;
        if is_rare && !self.has(Method::Rare) && RARE_PILOT_WORK * arcs < budget {
            self.enter(Box::new(Rare::new(self.core, self.seed.with("rare"), self.context)?));
            return Some(());
        }
        if !self.has(Method::BatMcs) && BAT_PILOT_WORK + GREEDY_WORK * arcs < budget {
            let mut sampler =
                MonteCarlo::bat_mcs(self.core, None, Allocation::Unbiased, self.seed.with("bat-mcs"), self.context)?;
            sampler.advance(BAT_PILOT_WORK / 2.0);
            self.enter(Box::new(sampler));
            return Some(());
        }
        let order = self.order.as_ref().filter(|order| !self.merged_tried && order.width <= MAX_WIDTH)?;
        let pilot = (MIN_REPLICATES * FIRST_WIDTH) as f64 * (40.0 + 2.5 * order.width as f64) + WEAK_CUT_WORK;
        if pilot * arcs < budget {
            self.merged_tried = true;
            self.enter(Box::new(Merged::new(self.core, order, self.seed.with("merged"), self.context).ok()??));
            return Some(());
        }
        None
    }

    /// Thinning can miss a way to fail and still look precise, so it counts only while the other
    /// samplers bear it out.
    fn is_trusted(&self, sampler: &dyn Sampler) -> bool {
        let own = sampler.estimate();
        let agrees = |other: Estimate| {
            let side = own.value.rarer();
            (own.value.of(side) - other.value.of(side)).abs() <= 6.0 * libm::hypot(own.std_error, other.std_error)
        };
        sampler.method() != Method::Merged || own.exact || self.samplers.iter().all(|other| agrees(other.estimate()))
    }

    /// The trusted sampler that is least by `key`.
    fn leader(&self, key: impl Fn(&dyn Sampler) -> (f64, f64)) -> usize {
        let trusted = (0..self.samplers.len()).filter(|&index| self.is_trusted(&*self.samplers[index]));
        let keys = trusted.map(|index| (key(&*self.samplers[index]), index));
        keys.min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map_or(0, |(_, index)| index)
    }

    /// The sampler with the least error, while the core is not solved exactly.
    pub fn best(&self) -> &dyn Sampler {
        &*self.samplers[self.leader(|sampler| (sampler.estimate().std_error, 0.0))]
    }

    pub fn improve(&mut self, wanted: f64) {
        let by_forecast = |sampler: &dyn Sampler| (sampler.forecast(wanted), sampler.estimate().std_error);
        let needed = self.samplers[self.leader(by_forecast)].forecast(wanted);
        self.horizon = (2.0 * self.horizon).min(1e15);
        self.try_exact(needed.min(self.horizon));
        if self.solved.is_some() {
            return;
        }
        if self.try_pilots((needed / 3.0).min(self.horizon)).is_some() {
            return;
        }
        // Thinning gains faster than its forecast says, so it gets a share even when it trails.
        let allowance = needed.min(self.horizon) / 16.0;
        let trailing = self.samplers.iter().position(|it| it.method() == Method::Merged && it.work() < allowance / 4.0);
        let chosen = trailing.unwrap_or_else(|| self.leader(by_forecast));
        if self.samplers[chosen].work() < self.horizon {
            self.samplers[chosen].improve(wanted);
        }
    }
}
