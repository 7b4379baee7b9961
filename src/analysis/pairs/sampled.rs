//! The pairs that are not exact.

use super::table::{FEW_PAIRS, Table, WORST_PAIRS, between};
use crate::error::Result;
use crate::kernel::Seed;
use crate::network::Outcome;
use crate::sampling::SharedSamples;
use crate::solve::{Context, Refinable, SiteQuestion, refine, sample_sites, solve_graph};
use crate::{Ending, Error, Method, Pair, Progress};

pub fn fill(table: &mut Table, context: Context) -> Result<Ending> {
    let open = table.rows.iter().filter(|row| row.is_open()).count();
    match context.options.method {
        _ if open == 0 => Ok(Ending::Exact),
        Method::Auto if open <= FEW_PAIRS => one_by_one(table, open, context),
        Method::Auto if table.graph.root.is_some() => from_sources(table, context),
        _ => from_shared_samples(table, context),
    }
}

fn one_by_one(table: &mut Table, open: usize, context: Context) -> Result<Ending> {
    let mut are_complete = true;
    for (done, row) in table.rows.iter_mut().filter(|row| row.is_open()).enumerate() {
        let stop = context.stop.share(open - done);
        let question = between(&table.graph, row.ends());
        let answer = solve_graph(&question, &mut Vec::new(), Context { stop: &stop, ..context })?.answer;
        row.set(answer.quantity(Outcome::Fails), answer.reliability);
        are_complete &= answer.complete;
    }
    Ok(if are_complete { Ending::RelError } else { context.early_ending() })
}

/// As the sites of a service, each of weight 1.
fn from_sources(table: &mut Table, context: Context) -> Result<Ending> {
    let weights = Vec::from_iter(table.places.iter().map(|&place| f64::from(place != usize::MAX)));
    let question = SiteQuestion {
        graph: &table.graph,
        weights: &weights,
        shown: &table.targets,
        outage_rates: None,
        ranks: false,
    };
    let solution = sample_sites(&question, context)?;
    for row in table.rows.iter_mut().filter(|row| row.is_open()) {
        let site = solution.sites[row.target as usize];
        row.set(site.unreliability, site.reliability);
    }
    Ok(solution.ending)
}

fn from_shared_samples(table: &mut Table, context: Context) -> Result<Ending> {
    let Table { graph, sources, targets, places, rows, .. } = table;
    let open = Vec::from_iter(rows.iter_mut().filter(|row| row.is_open()));
    let samples = SharedSamples::new(graph, sources, targets);
    let mut work = SampledPairs { samples, open, places, has_one_source: graph.root.is_some(), context };
    let ending = refine(&mut work, context)?;
    if work.samples.count == 0 {
        return Err(Error::new(
            "the work stopped before any sample of the pairs",
            format!("raise {}, or choose fewer with ⟦among⟧ or ⟦from⟧", context.stop.limit()),
        ));
    }
    Ok(ending)
}

struct SampledPairs<'a> {
    samples: SharedSamples<'a>,
    open: Vec<&'a mut Pair>,
    /// Per node, its place among the targets.
    places: &'a [usize],
    has_one_source: bool,
    context: Context<'a>,
}

impl SampledPairs<'_> {
    /// Of the pairs that will be listed as the worst, the one that is known least well, and its relative error.
    fn least_known(&self) -> (f64, f64) {
        let mut worst: Vec<&Pair> = Vec::with_capacity(WORST_PAIRS + 1);
        for row in &self.open {
            if worst.get(WORST_PAIRS - 1).is_none_or(|last| row.unreliability > last.unreliability) {
                worst.insert(worst.partition_point(|it| it.unreliability >= row.unreliability), row);
                worst.truncate(WORST_PAIRS);
            }
        }
        let relative = |row: &&Pair| (row.unreliability, row.std_error / row.unreliability.min(row.reliability));
        worst.iter().map(relative).max_by(|a, b| a.1.total_cmp(&b.1)).expect("some pair is open")
    }
}

impl Refinable for SampledPairs<'_> {
    fn is_precise(&self) -> bool {
        let (unreliability, relative_error) = self.least_known();
        (self.context.progress)(Progress::Sampling { unreliability, relative_error });
        relative_error <= self.context.options.rel_error
    }

    fn dead_end(&self) -> Option<Ending> {
        (self.context.options.fixed_samples() == Some(self.samples.count)).then_some(Ending::NSim)
    }

    fn improve(&mut self) -> Result<()> {
        let Context { options, backend, stop, .. } = self.context;
        let most = options.fixed_samples().map_or(u64::MAX, |wanted| wanted - self.samples.count);
        if self.samples.advance(most, Seed::new(options.seed).with("pairs"), backend, stop).is_some() {
            for row in &mut self.open {
                let [source, target] = row.ends().map(|node| self.places[node as usize]);
                let unreliability = self.samples.unreliability(if self.has_one_source { 0 } else { source }, target);
                row.set(unreliability, 1.0 - unreliability.value);
            }
        }
        Ok(())
    }
}
