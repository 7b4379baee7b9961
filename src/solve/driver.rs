//! Solving a network: its cores each get a method, and the one with the most error works next.

use super::auto::Race;
use super::context::Context;
use super::route::Route;
use super::stopping::{Refinable, refine};
use super::{Answer, Ending, Progress, exact, underflow};
use crate::bat::check_delta;
use crate::error::Result;
use crate::frontier::{Halt, STATE_WORK};
use crate::kernel::Seed;
use crate::network::order::Order;
use crate::network::{Graph, Probability, Reduction, paths};
use crate::sampling::{Audited, BaselineSampler, Estimate, MonteCarlo, Rare, STEP_WORK, Sampler, merged};
use crate::{Message, Method};

/// A step aims a little below the target, so that one more usually suffices.
const AIM: f64 = 0.98;
/// With no hit yet, the relative error is infinite, and a step aims at this share of the error.
const LEAST_SHRINK: f64 = 1e-6;

/// One core's method.
enum Worker<'a> {
    Solved(Probability),
    Halted(Halt, [Probability; 2]),
    Sampling(Box<dyn Sampler + 'a>),
    Racing(Box<Race<'a>>),
}

impl<'a> Worker<'a> {
    /// `None` if stopped.
    fn new(graph: &'a Graph, order: &mut Option<Order>, seed: Seed, context: Context<'a>) -> Result<Option<Self>> {
        fn sampling<'a>(sampler: impl Sampler + 'a) -> Worker<'a> {
            Worker::Sampling(Box::new(sampler))
        }
        let mut tuned = |most| order.get_or_insert_with(|| Order::tuned(graph, STATE_WORK, most, context.stop)).clone();
        Ok(match context.options.method {
            Method::Crude => MonteCarlo::crude(graph, seed, context.sampling()).map(sampling),
            Method::BatMcs => {
                let delta = context.options.delta.map(|delta| check_delta(delta.into(), graph)).transpose()?;
                MonteCarlo::bat_mcs(graph, delta, context.options.allocation, seed, context.sampling()).map(sampling)
            }
            Method::Rare => Rare::new(graph, seed, context.sampling()).map(sampling),
            Method::Merged => {
                Audited::new(graph, &tuned(merged::ORDER_WORK), context.options.width, seed, context.sampling())?
                    .map(sampling)
            }
            method @ (Method::Turnip | Method::Rvr | Method::Azvis | Method::Splitting) => {
                BaselineSampler::new(graph, method, seed, context.sampling())?.map(sampling)
            }
            Method::Auto => Race::new(graph, order.take(), seed, context).map(|race| Self::Racing(Box::new(race))),
            Method::Exact => {
                let mut route = Route::new(graph, order.take(), context.stop);
                route.tune(graph, exact::ORDER_WORK, context.stop);
                let solved = context.with_limits(f64::INFINITY, |limits| route.solve(graph, limits));
                *order = Some(route.order);
                Some(solved.map_or_else(|it| Self::Halted(it.halt, exact::bounds(it)), Self::Solved))
            }
        })
    }
}

struct Core<'a> {
    worker: Worker<'a>,
    /// Known without the method.
    bounds: [Probability; 2],
    estimate: Estimate,
}

impl<'a> Core<'a> {
    fn new(graph: &'a Graph, worker: Option<Worker<'a>>, context: Context<'a>) -> Self {
        let worker = worker.unwrap_or(Worker::Halted(Halt::Stopped, Estimate::UNBOUNDED));
        let mut core = Self { worker, bounds: Estimate::UNBOUNDED, estimate: Estimate::between(Estimate::UNBOUNDED) };
        core.refresh();
        if !core.estimate.exact {
            // The paper's methods keep their own estimates, unless there is nothing to estimate.
            let bounds = paths::bounds(graph, context.stop);
            let own = context.options.method.takes_network_as_given() && bounds[0] != bounds[1];
            core.bounds = if own { Estimate::UNBOUNDED } else { bounds };
            core.refresh();
        }
        if let (Worker::Sampling(sampler), false) = (&mut core.worker, core.estimate.exact) {
            sampler.advance(0.0);
            core.refresh();
        }
        core
    }

    fn solved(&self) -> Option<Probability> {
        match &self.worker {
            Worker::Solved(solved) => Some(*solved),
            Worker::Racing(race) => race.solved,
            _ => None,
        }
    }

    fn sampler(&self) -> Option<&dyn Sampler> {
        match &self.worker {
            Worker::Sampling(sampler) => Some(&**sampler),
            Worker::Racing(race) if race.solved.is_none() => Some(race.best()),
            _ => None,
        }
    }

    fn refresh(&mut self) {
        let estimate = match (&self.worker, self.solved(), self.sampler()) {
            (_, Some(solved), _) => Estimate::exact(solved),
            (_, _, Some(sampler)) => sampler.estimate(),
            (Worker::Halted(_, bounds), ..) => Estimate::between(Estimate::between(*bounds).within(self.bounds).bounds),
            _ => unreachable!("a worker is solved, sampling or halted"),
        };
        self.estimate = if self.bounds == Estimate::UNBOUNDED { estimate } else { estimate.within(self.bounds) };
    }

    fn can_improve(&self) -> bool {
        !self.estimate.exact && self.sampler().is_some_and(|sampler| !sampler.is_spent())
    }

    /// Its part of the whole network's error, up to a factor that all cores share.
    fn error_share(&self) -> f64 {
        self.estimate.std_error / (self.estimate.value.p + self.estimate.std_error).max(f64::MIN_POSITIVE)
    }

    fn improve(&mut self, wanted: f64, fixed_samples: bool) {
        match &mut self.worker {
            Worker::Sampling(sampler) if fixed_samples => sampler.advance(STEP_WORK),
            Worker::Sampling(sampler) => sampler.improve(wanted),
            Worker::Racing(race) => race.improve(wanted),
            Worker::Solved(_) | Worker::Halted(..) => {}
        }
        self.refresh();
    }
}

/// An answer's cores, each with its estimate.
pub struct Basis {
    pub reduction: Reduction,
    pub cores: Vec<Estimate>,
    pub total: Estimate,
}

pub struct Solution {
    pub answer: Answer,
    /// What a ranking starts from, unless some core got no estimate.
    pub(super) basis: Option<Basis>,
}

/// `orders` holds an arc order for each core, and is kept from one probability to the next.
pub fn solve_graph(graph: &Graph, orders: &mut Vec<Option<Order>>, context: Context) -> Result<Solution> {
    let options = context.options;
    let as_given = options.method.takes_network_as_given();
    let reduction =
        if as_given { Some(Reduction::none(graph)) } else { Reduction::unless_stopped(graph, context.stop) };
    let Some(reduction) = reduction else {
        let ending = context.early_ending();
        let answer = Answer::new(&Estimate::between(Estimate::UNBOUNDED), options.method, ending, options.rel_error);
        return Ok(Solution { answer, basis: None });
    };
    orders.resize(reduction.cores.len(), None);
    let mut cores = Vec::new();
    for (index, (core, order)) in reduction.cores.iter().zip(orders.iter_mut()).enumerate() {
        let seed = Seed::new(options.seed).with("solve").at(index as u64);
        let worker =
            if index > 0 && context.stop.requested() { None } else { Worker::new(core, order, seed, context)? };
        cores.push(Core::new(core, worker, context));
    }

    let mut product = Product { cores: &mut cores, settled: reduction.settled(), context };
    let ending = refine(&mut product, context)?;
    let total = product.total();
    let leading = cores.iter().max_by(|a, b| a.error_share().total_cmp(&b.error_share())).and_then(Core::sampler);
    let method = match options.method {
        Method::Auto if total.exact => Method::Exact,
        Method::Auto => leading.map_or(Method::Auto, Sampler::method),
        chosen => chosen,
    };
    let mut answer = Answer::new(&total, method, ending, options.rel_error);
    underflow::mark(&mut answer, graph);
    if method.is_baseline() && !answer.exact {
        let note =
            "this method's error is the plain one of its samples, and allows for no failure that they all missed";
        answer.notes.push(Message(note.to_owned()));
    }
    answer.detail = leading.filter(|it| it.method() == method).map(Sampler::detail).unwrap_or_default();
    for (core, order) in cores.iter_mut().zip(orders.iter_mut()) {
        if let Worker::Racing(race) = &mut core.worker {
            *order = Some(race.route.order.clone());
        }
    }
    let estimate = |core: Core| (!matches!(core.worker, Worker::Halted(..))).then_some(core.estimate);
    let estimates = cores.into_iter().map(estimate).collect::<Option<Vec<_>>>();
    Ok(Solution { answer, basis: estimates.map(|cores| Basis { reduction, cores, total }) })
}

/// The whole network, whose reliability is that of its cores times what the reductions settled.
struct Product<'c, 'a> {
    cores: &'c mut [Core<'a>],
    settled: Probability,
    context: Context<'a>,
}

impl Product<'_, '_> {
    fn total(&self) -> Estimate {
        self.cores.iter().fold(Estimate::exact(self.settled), |total, core| total.and(core.estimate))
    }
}

impl Refinable for Product<'_, '_> {
    fn is_precise(&self) -> bool {
        self.total().meets(self.context.options.rel_error)
    }

    fn dead_end(&self) -> Option<Ending> {
        let has_halted = |halt| self.cores.iter().any(|it| matches!(it.worker, Worker::Halted(own, _) if own == halt));
        match () {
            _ if self.total().exact => Some(Ending::Exact),
            _ if self.cores.iter().any(Core::can_improve) => None,
            _ if has_halted(Halt::Width) => Some(Ending::MaxWidth),
            _ if has_halted(Halt::Memory) => Some(Ending::MaxMemory),
            _ if has_halted(Halt::Stopped) => Some(self.context.early_ending()),
            _ => Some(Ending::NSim),
        }
    }

    fn improve(&mut self) -> Result<()> {
        let options = self.context.options;
        let total = self.total();
        let relative_error = total.relative_error();
        (self.context.progress)(Progress::Sampling { unreliability: total.value.q, relative_error });
        let shrink = (AIM * options.rel_error / relative_error).max(LEAST_SHRINK);
        let open = self.cores.iter_mut().filter(|core| core.can_improve());
        if let Some(core) = open.max_by(|a, b| a.error_share().total_cmp(&b.error_share())) {
            core.improve(core.estimate.std_error * shrink, options.fixed_samples().is_some());
        }
        Ok(())
    }
}
