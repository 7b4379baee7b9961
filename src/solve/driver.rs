//! Solving a network: its cores each get a method, and the one with the most error works next.

use std::time::Instant;

use super::auto::Race;
use super::estimate::Estimate;
use super::exact::{self, Solved};
use super::merged::{self, Merged};
use super::monte_carlo::MonteCarlo;
use super::rare::Rare;
use super::sampler::{Context, STEP_WORK, Sampler};
use super::{Answer, Ending, Method, Progress, SolveOptions, importance};
use crate::bat::check_delta;
use crate::error::Result;
use crate::frontier::{Halt, STATE_WORK};
use crate::kernel::{Backend, Seed};
use crate::machine::default_memory_limit;
use crate::network::order::Order;
use crate::network::{Graph, Network, Probability, Reduction, Terminals, paths};
use crate::stop::Stop;

/// The probability that the terminals stay connected.
///
/// The work is spread over the current rayon pool, whose size never changes a result. Reaching a
/// limit of time or memory is no error: see [`Answer::stopped_by`].
pub fn solve(network: &Network, terminals: &Terminals, options: &SolveOptions) -> Result<Answer> {
    Ok(solve_curve(network, terminals, &[None], options, &|_| {})?.remove(0))
}

/// An answer for each of `arc_probabilities`, all with the same arc orders; `None` stands for the
/// arcs' own. Importance is for the first only. An interrupt ends the list early.
pub fn solve_curve(
    network: &Network,
    terminals: &Terminals,
    arc_probabilities: &[Option<Probability>],
    options: &SolveOptions,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Vec<Answer>> {
    options.check()?;
    let (backend, memory) = (Backend::new(options.simd)?, options.max_memory.unwrap_or_else(default_memory_limit));
    let (mut orders, mut answers, mut options) = (Vec::new(), Vec::new(), options.clone());
    let (ids, notes) = (terminals.ids(network)?, [network.notes.clone(), terminals.notes(network)?].concat());
    for &every_arc in arc_probabilities {
        let start = Instant::now();
        let graph = network.graph(terminals, every_arc)?;
        let stop = Stop::new(options.interrupt.clone()).within(options.seconds());
        let mut answer =
            solve_graph(&graph, &mut orders, Context { options: &options, backend, stop: &stop, memory, progress })?;
        importance::name(&mut answer.importance, network);
        answers.push(Answer {
            nodes: network.node_count(),
            arcs: network.arc_count(),
            terminals: ids.clone(),
            read_as: network.read_as.clone(),
            notes: [notes.clone(), answer.notes.clone()].concat(),
            seed: options.seed,
            seconds: start.elapsed().as_secs_f64(),
            ..answer
        });
        options.importance = false;
        if stop.interrupted() {
            break;
        }
    }
    Ok(answers)
}

/// One core's method.
pub(super) enum Worker<'a> {
    Solved(Solved),
    Halted(Halt, [Probability; 2]),
    Sampling(Box<dyn Sampler + 'a>),
    Racing(Box<Race<'a>>),
}

pub(super) struct Core<'a> {
    pub worker: Worker<'a>,
    /// Known without the method.
    bounds: [Probability; 2],
    pub estimate: Estimate,
}

impl<'a> Core<'a> {
    fn new(graph: &'a Graph, order: &mut Option<Order>, seed: Seed, context: Context<'a>) -> Result<Self> {
        let mut tuned =
            |state_work, most| order.get_or_insert_with(|| Order::tuned(graph, state_work, most, context.stop)).clone();
        let worker = match context.options.method {
            Method::Crude => Worker::Sampling(Box::new(MonteCarlo::crude(graph, seed, context))),
            Method::BatMcs => {
                let delta =
                    context.options.delta.map(|delta| check_delta(delta.into(), graph.arc_count())).transpose()?;
                Worker::Sampling(Box::new(MonteCarlo::bat_mcs(graph, delta, context.options.allocation, seed, context)))
            }
            Method::Rare => Worker::Sampling(Box::new(Rare::new(graph, seed, context))),
            Method::Merged => {
                Worker::Sampling(Box::new(Merged::new(graph, &tuned(STATE_WORK, merged::ORDER_WORK), seed, context)?))
            }
            Method::Auto => Worker::Racing(Box::new(Race::new(graph, order.take(), seed, context))),
            Method::Exact => match exact::solve(graph, &tuned(STATE_WORK, exact::ORDER_WORK), f64::INFINITY, context) {
                Ok(solved) => Worker::Solved(solved),
                Err(unfinished) => Worker::Halted(unfinished.halt, exact::bounds(unfinished)),
            },
        };
        let mut core = Self { worker, bounds: Estimate::UNBOUNDED, estimate: Estimate::between(Estimate::UNBOUNDED) };
        core.refresh();
        if !core.estimate.exact {
            // The paper's methods keep their own estimates, unless there is nothing to estimate.
            let bounds = paths::bounds(graph);
            let own = matches!(context.options.method, Method::Crude | Method::BatMcs) && bounds[0] != bounds[1];
            core.bounds = if own { Estimate::UNBOUNDED } else { bounds };
            core.refresh();
        }
        if let (Worker::Sampling(sampler), false) = (&mut core.worker, core.estimate.exact) {
            sampler.advance(0.0);
            core.refresh();
        }
        Ok(core)
    }

    pub fn solved(&self) -> Option<&Solved> {
        match &self.worker {
            Worker::Solved(solved) => Some(solved),
            Worker::Racing(race) => race.solved.as_ref(),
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
            (_, Some(solved), _) => Estimate::exact(solved.reliability),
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

/// `orders` holds an arc order for each core, and is kept from one probability to the next.
pub(super) fn solve_graph(graph: &Graph, orders: &mut Vec<Option<Order>>, context: Context) -> Result<Answer> {
    let options = context.options;
    let as_given = matches!(options.method, Method::Crude | Method::BatMcs);
    let reduction = if as_given { Reduction::none(graph) } else { Reduction::new(graph) };
    orders.resize(reduction.cores.len(), None);
    let seed = |index: usize| Seed::new(options.seed).with("solve").at(index as u64);
    let each = reduction.cores.iter().zip(orders.iter_mut()).enumerate();
    let mut cores =
        each.map(|(index, (core, order))| Core::new(core, order, seed(index), context)).collect::<Result<Vec<_>>>()?;

    let (total, ending) = refine(&mut cores, reduction.settled(), context);
    let leading = cores.iter().max_by(|a, b| a.error_share().total_cmp(&b.error_share())).and_then(Core::sampler);
    let method = match options.method {
        Method::Auto => leading.filter(|_| !total.exact).map_or(Method::Exact, Sampler::method),
        chosen => chosen,
    };
    let mut answer = Answer::new(&total, method, ending, options.rel_error);
    answer.detail = leading.filter(|it| it.method() == method).map(Sampler::detail).unwrap_or_default();
    for (core, order) in cores.iter_mut().zip(orders.iter_mut()) {
        if let Worker::Racing(race) = &mut core.worker {
            *order = race.order.take();
        }
    }
    if options.importance && cores.iter().all(|core| !matches!(core.worker, Worker::Halted(..))) {
        answer.importance = importance::rank(graph, &reduction, &cores, orders, total.value, context);
    }
    Ok(answer)
}

fn refine(cores: &mut [Core], settled: Probability, context: Context) -> (Estimate, Ending) {
    let (rel_error, fixed_samples) = (context.options.rel_error, context.options.fixed_samples().is_some());
    loop {
        let total = cores.iter().fold(Estimate::exact(settled), |total, core| total.and(core.estimate));
        let out_of_memory = cores.iter().any(|core| matches!(core.worker, Worker::Halted(Halt::Memory, _)));
        let next = cores
            .iter_mut()
            .filter(|core| core.can_improve())
            .max_by(|a, b| a.error_share().total_cmp(&b.error_share()));
        let ending = match next {
            _ if total.exact => Ending::Exact,
            Some(_) if !fixed_samples && total.meets(rel_error) => Ending::RelError,
            _ if context.stop.interrupted() => Ending::Interrupt,
            None if out_of_memory => Ending::MaxMemory,
            _ if context.stop.requested() => Ending::MaxSeconds,
            None => Ending::NSim,
            Some(core) => {
                (context.progress)(Progress::Sampling {
                    unreliability: total.value.q,
                    relative_error: total.relative_error(),
                });
                // A little below the target, so that one more step usually suffices.
                core.improve(0.98 * core.estimate.std_error * rel_error / total.relative_error(), fixed_samples);
                continue;
            }
        };
        return (total, ending);
    }
}
