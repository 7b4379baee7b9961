//! From a named network to its answers, and then its ranking.

use std::time::Instant;

use super::context::Context;
use super::driver::{Solution, solve_graph};
use super::importance;
use super::importance::Basis;
use crate::error::Result;
use crate::kernel::Backend;
use crate::network::Graph;
use crate::network::order::Order;
use crate::stop::Stop;
use crate::{Answer, Message, Network, Probability, Progress, SolveOptions, Terminals};

/// The probability that the terminals stay connected.
///
/// The work is spread over the current rayon pool, whose size never changes a result. Reaching a
/// limit of time or memory is no error: see [`Answer::stopped_by`].
pub fn solve(network: &Network, terminals: &Terminals, options: &SolveOptions) -> Result<Answer> {
    let mut session = Session::new(network, terminals, options, &|_| {})?;
    session.solve(None)?;
    Ok(session.finish().remove(0))
}

/// Answers to one question, which share their arc orders.
pub struct Session<'a> {
    network: &'a Network,
    terminals: &'a Terminals,
    options: &'a SolveOptions,
    progress: &'a (dyn Fn(Progress) + Sync),
    backend: Backend,
    interrupt: Stop,
    notes: Vec<Message>,
    orders: Vec<Option<Order>>,
    answers: Vec<Answer>,
    unranked: Option<(Graph, Option<Basis>)>,
}

impl<'a> Session<'a> {
    pub fn new(
        network: &'a Network,
        terminals: &'a Terminals,
        options: &'a SolveOptions,
        progress: &'a (dyn Fn(Progress) + Sync),
    ) -> Result<Self> {
        options.check()?;
        Ok(Self {
            network,
            terminals,
            options,
            progress,
            backend: Backend::new(options.simd)?,
            interrupt: Stop::new(options.interrupt.clone()),
            notes: network.messages().into_iter().chain(terminals.notes(network)?.into_iter().map(Message)).collect(),
            orders: Vec::new(),
            answers: Vec::new(),
            unranked: None,
        })
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.interrupted()
    }

    fn context<'b>(&self, options: &'b SolveOptions, stop: &'b Stop) -> Context<'b>
    where
        'a: 'b,
    {
        Context { options, backend: self.backend, stop, memory: options.memory(), progress: self.progress }
    }

    /// Adds an answer. `every_arc` overrides the arcs' own probabilities.
    pub fn solve(&mut self, every_arc: Option<Probability>) -> Result<()> {
        let (start, stop) = (Instant::now(), self.interrupt.within(self.options.seconds()));
        let graph = self.network.graph(self.terminals, every_arc)?;
        // Only the first answer is ranked, so only it may spend more on being exact.
        let importance = self.options.importance && self.answers.is_empty();
        let options = SolveOptions { importance, ..self.options.clone() };
        let context = self.context(&options, &stop);
        let Solution { answer, basis } = solve_graph(&graph, &mut self.orders, context)?;
        if importance {
            self.unranked = Some((graph, basis));
        }
        self.answers.push(Answer {
            nodes: self.network.node_count(),
            arcs: self.network.arc_count(),
            terminals: self.terminals.ids(self.network)?,
            read_as: self.network.read_as.clone(),
            notes: [self.notes.clone(), answer.notes.clone()].concat(),
            seed: options.seed,
            seconds: start.elapsed().as_secs_f64(),
            p: every_arc.map(Probability::p),
            q: every_arc.map(Probability::q),
            ..answer
        });
        Ok(())
    }

    /// Ranks the components for the first answer, if that was asked for.
    pub fn finish(mut self) -> Vec<Answer> {
        let Some((graph, basis)) = self.unranked.take() else { return self.answers };
        (self.progress)(Progress::Ranking(&self.answers));
        let context = self.context(self.options, &self.interrupt);
        let first = &mut self.answers[0];
        match basis.and_then(|basis| importance::rank(&graph, &basis, &self.orders, context, &mut first.notes)) {
            Some(ranking) => first.importance = ranking,
            None => first.notes.push(Message("the work stopped before the components were ranked".to_owned())),
        }
        importance::name(&mut first.importance, self.network);
        self.answers
    }
}
