//! A ranking that nobody asked for, where it costs little.

use crate::error::Result;
use crate::{Answer, Network, Served, Service, SolveOptions, Terminals, service, solve};

/// A proven answer that took less than this gets a ranking, and that may take this many times as long.
pub const CHEAP_SECONDS: f64 = 0.25;
const RANKING_FACTOR: f64 = 4.0;

fn briefly(options: &SolveOptions) -> SolveOptions {
    SolveOptions { importance: true, ..options.until(&options.clock().within(RANKING_FACTOR * CHEAP_SECONDS)) }
}

impl Answer {
    /// Only for arcs that have their own probabilities, since the others are no planner's.
    pub(crate) fn rank_if_cheap(
        &mut self,
        network: &Network,
        terminals: &Terminals,
        options: &SolveOptions,
    ) -> Result<()> {
        if self.importance.is_empty() && self.proven && self.seconds < CHEAP_SECONDS && self.p.is_none() {
            let ranked = solve(network, terminals, &SolveOptions { demand: self.demand, ..briefly(options) })?;
            self.importance = if ranked.complete { ranked.importance } else { Vec::new() };
        }
        Ok(())
    }
}

impl Service {
    pub(crate) fn rank_if_cheap(&mut self, network: &Network, options: &SolveOptions) {
        let of_customers = self.customers.as_ref().map(|it| Served::From(it.sources.clone()));
        let served = of_customers.or(self.loads.as_ref().map(|it| Served::Loads(it.load_scale)));
        if let Some(served) =
            served.filter(|_| self.importance.is_empty() && self.proven && self.seconds < CHEAP_SECONDS)
        {
            // The question was answered once, so only a limit can make it fail now.
            let ranked = service(network, &served, &briefly(options), &|_| {}).ok().filter(|it| it.complete);
            self.importance = ranked.map(|it| it.importance).unwrap_or_default();
        }
    }
}
