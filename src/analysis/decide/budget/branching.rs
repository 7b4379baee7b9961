//! The branch and bound.

use super::search::{Search, Searching, Set, is_clearly_less, joined};
use crate::analysis::decide::loss::coarse;

/// A bound has a wider frontier than the sets below it, so it is tried only if it could spare so many.
const FEWEST_SPARED: usize = 8;
/// It may take this work for each that it could spare, up to so many.
const SET_WORK: f64 = 5e5;
const MOST_COUNTED: usize = 4000;
/// A sampled bound is found to this multiple of `rel_error`.
const BOUND_ERROR: f64 = 4.0;
/// So many sets are solved at once.
const BATCH: usize = 16;

pub struct Branching<'s, 'a> {
    search: &'s mut Search<'a>,
    waiting: Vec<Set>,
    /// Whether every bound that has closed a branch was certain.
    pub is_certain: bool,
}

impl<'s, 'a> Branching<'s, 'a> {
    /// Ends when no set can beat the best.
    pub fn run(search: &'s mut Search<'a>) -> Searching<Self> {
        // With the best links first, the later branches have only poor ones, and their bounds close them.
        let present = search.tried[&Set::new()];
        let gain = |link: usize| search.tried.get(&vec![link]).map_or(0.0, |it| it.gain_over(&present));
        let mut links = search.affordable(&[]);
        links.sort_by(|&a, &b| gain(b).total_cmp(&gain(a)));

        let mut branching = Self { search, waiting: Vec::new(), is_certain: true };
        branching.explore(&[], &links)?;
        branching.flush()?;
        Ok(branching)
    }

    /// Every set of `chosen` and some of `rest`.
    fn explore(&mut self, chosen: &[usize], rest: &[usize]) -> Searching {
        let spent = self.search.cost(chosen);
        let rest =
            Vec::from_iter(rest.iter().copied().filter(|&link| self.search.fits(spent + self.search.costs[link])));
        for first in 0..=rest.len() {
            self.search.check()?;
            let all = joined(chosen, &rest[first..]);
            if self.search.fits(self.search.cost(&all)) {
                return self.offer(all);
            }
            if self.is_hopeless(&all, self.count_sets(spent, &rest[first..], MOST_COUNTED))? {
                return Ok(());
            }
            self.explore(&joined(chosen, &[rest[first]]), &rest[first + 1..])?;
        }
        Ok(())
    }

    /// A set that could take another link is no better than the one that does, which has its own branch.
    fn offer(&mut self, set: Set) -> Searching {
        if self.search.affordable(&set).is_empty() {
            self.waiting.push(set);
        }
        if self.waiting.len() >= BATCH { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Searching {
        self.search.try_each(&std::mem::take(&mut self.waiting))
    }

    /// The sets of these links that fit beside what is `spent`, up to `most`.
    fn count_sets(&self, spent: f64, links: &[usize], most: usize) -> usize {
        let mut count = 1;
        for (place, &link) in links.iter().enumerate() {
            if count >= most {
                break;
            }
            let cost = spent + self.search.costs[link];
            count += if self.search.fits(cost) { self.count_sets(cost, &links[place + 1..], most - count) } else { 0 };
        }
        count
    }

    /// Whether even `all` these links together, which stand for so many `sets`, cannot beat the best.
    fn is_hopeless(&mut self, all: &[usize], sets: usize) -> Searching<bool> {
        let Search { objective, stop, .. } = &*self.search;
        let best = self.search.best_loss();
        let bound = match (best.is_exact(), objective.is_replayed()) {
            _ if best.is_exact() && best.value == 0.0 => return Ok(true),
            _ if sets < FEWEST_SPARED => None,
            (true, true) => objective.exactly(all, SET_WORK * sets as f64, stop)?,
            _ => objective.value(all, &objective.until(stop, coarse(BOUND_ERROR, objective.options)), 0.0)?,
        };
        let Some(bound) = bound.filter(|it| it.complete) else { return Ok(false) };
        if best.is_exact() {
            return Ok(bound.at_best().gain_over(&best) <= 0.0);
        }
        let is_hopeless = !is_clearly_less(&bound, &best);
        self.is_certain &= !is_hopeless;
        Ok(is_hopeless)
    }
}
