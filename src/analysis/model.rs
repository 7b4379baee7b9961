//! Prepare once, evaluate often.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::frontier::{Diagram, Halt, Limits, Program, Replay, STATE_WORK, VECTORS};
use crate::kernel::Backend;
use crate::network::order::Order;
use crate::network::{Graph, Outcome, Reduction};
use crate::stop::Stop;
use crate::{Error, Network, Probability, SolveOptions, Terminals};

/// A component with this probability keeps both of its outcomes in the states.
pub const IN_DOUBT: Probability = Probability { p: 0.5, q: 0.5 };

/// A question whose exact answer is quick to find again at other probabilities of the arcs.
///
/// ```
/// use bat_mcs::{Network, Terminals, prepare};
///
/// // A ring of four arcs fails once two of them do.
/// let model = prepare(&Network::open("grid 2", &Default::default())?, &Terminals::All, &Default::default())?;
/// let answers = model.evaluate(&[0.5, 0.5, 0.5, 0.5, /* and a second scenario */ 1.0, 0.1, 0.0, 0.0])?;
/// assert_eq!((answers[0].q(), answers[1].q()), (11.0 / 16.0, 0.1));
/// # Ok::<(), bat_mcs::Error>(())
/// ```
pub struct Model {
    arcs: usize,
    /// Every component's own probability.
    own: Vec<Probability>,
    /// The components that are the network's nodes, and its groups.
    others: [Range<usize>; 2],
    reduction: Reduction,
    diagrams: Vec<Diagram>,
    backend: Backend,
    /// The replays that fit in memory at once.
    most_at_once: usize,
}

/// Solves the structure once. The arcs need no probabilities yet; nodes and groups keep theirs, unless
/// [`Model::evaluate_all`] gives others.
///
/// Of the options, it heeds the limits of memory and time, the instruction set and the interrupt.
/// A network beyond the exact solver's reach is an error.
pub fn prepare(network: &Network, terminals: &Terminals, options: &SolveOptions) -> Result<Model> {
    let options = &*options.with_model_of(network)?;
    options.check_without_demand()?;
    let stop = options.clock().within(options.max_seconds.unwrap_or(f64::INFINITY));
    let (graph, backend) = (network.graph(terminals, Some(Probability::CERTAIN))?, Backend::new(options.simd)?);
    let limits = Limits { bytes: options.memory(), ..Limits::none(&stop) };
    let others = [
        graph.arc_count()..graph.arc_count() + network.node_count(),
        graph.group_component(0)..graph.component_count(),
    ];
    let in_doubt = graph.with_probability(others[1].clone(), IN_DOUBT);
    let model = Model::new(
        &in_doubt,
        network.arc_count(),
        |core| Some(Order::tuned(core, STATE_WORK, 4e9, &stop)),
        backend,
        limits,
    );
    Ok(Model { own: graph.probabilities().collect(), others, ..model.map_err(Halt::into_error)? })
}

impl Model {
    /// `graph`'s first `arcs` will vary. A core for which `order` gives nothing is out of reach.
    pub(crate) fn new(
        graph: &Graph,
        arcs: usize,
        order: impl Fn(&Graph) -> Option<Order>,
        backend: Backend,
        mut limits: Limits,
    ) -> std::result::Result<Self, Halt> {
        let (reduction, mut diagrams) =
            (Reduction::unless_stopped(graph, limits.stop).ok_or(Halt::Stopped)?, Vec::new());
        for core in &reduction.cores {
            let program = Program::new(core, &order(core).ok_or(Halt::Work)?.arcs);
            let program = program.ok_or(if limits.stop.requested() { Halt::Stopped } else { Halt::Width })?;
            let diagram = Diagram::new(&program, false, limits).map_err(|unfinished| unfinished.halt)?;
            limits.bytes = limits.bytes.saturating_sub(8 * diagram.states() as u64);
            diagrams.push(diagram);
        }
        let most_at_once = (limits.bytes / diagrams.iter().map(Diagram::replay_bytes).max().unwrap_or(0).max(1) as u64)
            .max(1) as usize;
        Ok(Self {
            arcs,
            own: graph.probabilities().collect(),
            others: Default::default(),
            reduction,
            diagrams,
            backend,
            most_at_once,
        })
    }

    /// The number of arcs, which is the length of a scenario.
    pub fn arc_count(&self) -> usize {
        self.arcs
    }

    /// The reliability in each scenario. `failures` holds one scenario after another, each with every arc's
    /// probability of failing, in the network's order.
    pub fn evaluate(&self, failures: &[f64]) -> Result<Vec<Probability>> {
        check_scenarios(failures, self.arcs, "arc")?;
        let arc =
            |scenario: usize, arc: usize| Probability::computed(failures[scenario * self.arcs + arc], Outcome::Fails);
        Ok(self.evaluate_with(failures.len() / self.arcs, arc, Stop::never()).expect("nothing stops it"))
    }

    /// The same, where a scenario has every arc's probability of failing, then every node's, then every group's.
    ///
    /// Perfect nodes make the states far fewer. So a node that could not fail in the network cannot in a scenario.
    ///
    /// ```
    /// use bat_mcs::{Network, Probability, Terminals, prepare};
    ///
    /// let mut network = Network::new();
    /// network.add_arc("a", "b", Probability::failing(0.1)?);
    /// network.set_node_probability("b", Probability::failing(0.1)?)?;
    /// let model = prepare(&network, &Terminals::All, &Default::default())?;
    /// assert_eq!(model.evaluate_all(&[0.5, /* the nodes */ 0.0, 0.5])?[0].q(), 0.75);
    /// # Ok::<(), bat_mcs::Error>(())
    /// ```
    pub fn evaluate_all(&self, failures: &[f64]) -> Result<Vec<Probability>> {
        let components = Vec::from_iter((0..self.arcs).chain(self.others.iter().cloned().flatten()));
        check_scenarios(failures, components.len(), "arc, node and group")?;
        let is_perfect_node = |&component: &usize| self.others[0].contains(&component) && self.own[component].q == 0.0;
        if failures.iter().zip(components.iter().cycle()).any(|(&q, component)| q > 0.0 && is_perfect_node(component)) {
            return Err(Error::new(
                "a scenario lets a node fail that was perfect",
                "give it any q above 0 before prepare",
            ));
        }
        let change = |scenario: usize, own: &mut [Probability]| {
            let given = components.iter().zip(&failures[scenario * components.len()..]);
            given.for_each(|(&component, &q)| own[component] = Probability::computed(q, Outcome::Fails));
        };
        Ok(self.evaluate_changed(failures.len() / components.len(), change, Stop::never()).expect("nothing stops it"))
    }

    /// `arc` takes a scenario and an arc. `None` if stopped.
    pub(crate) fn evaluate_with(
        &self,
        count: usize,
        arc: impl Fn(usize, usize) -> Probability + Sync,
        stop: &Stop,
    ) -> Option<Vec<Probability>> {
        self.evaluate_changed(
            count,
            |scenario, own| (0..self.arcs).for_each(|index| own[index] = arc(scenario, index)),
            stop,
        )
    }

    /// `change` gets the components' own probabilities, or those of an earlier scenario. So it must set every one that
    /// any scenario changes. `None` if stopped.
    pub(crate) fn evaluate_changed(
        &self,
        count: usize,
        change: impl Fn(usize, &mut [Probability]) + Sync,
        stop: &Stop,
    ) -> Option<Vec<Probability>> {
        let mut answers = vec![Probability::CERTAIN; count];
        let each =
            count.div_ceil(self.most_at_once.min(4 * rayon::current_num_threads())).max(1).next_multiple_of(VECTORS);
        answers.par_chunks_mut(each).enumerate().try_for_each(|(task, answers)| {
            let (mut replay, mut parts) = (Replay::default(), [(); VECTORS].map(|()| self.reduction.parts()));
            let mut probabilities = self.own.clone();
            for (first, answers) in (task * each..).step_by(VECTORS).zip(answers.chunks_mut(VECTORS)) {
                for ((scenario, parts), answer) in (first..).zip(&mut parts).zip(answers.iter_mut()) {
                    change(scenario, &mut probabilities);
                    parts.reweigh(probabilities.iter().copied());
                    *answer = self.reduction.settled_under(parts);
                }
                for (core, diagram) in self.diagrams.iter().enumerate() {
                    let probability =
                        |vector: usize, component| self.reduction.core_component_under(&parts[vector], core, component);
                    let found = diagram.evaluate(probability, &mut replay, self.backend, stop)?;
                    answers.iter_mut().zip(found).for_each(|(answer, core)| *answer = answer.and(core));
                }
                answers.iter_mut().for_each(|answer| *answer = Probability::from_sums(answer.p, answer.q));
            }
            Some(())
        })?;
        Some(answers)
    }
}

fn check_scenarios(failures: &[f64], length: usize, part: &str) -> Result<()> {
    if !failures.len().is_multiple_of(length) || length == 0 {
        let problem = format!("{} probabilities are no whole number of scenarios", failures.len());
        return Err(Error::new(problem, format!("give {length} for each, one for every {part}")));
    }
    failures.iter().filter(|q| !(0.0..=1.0).contains(*q)).try_for_each(|&q| Probability::failing(q).map(drop))
}
