//! One site as a question of two terminals, which reduces far more than all sites together do.

use super::question::SolvedSite;
use crate::SolveOptions;
use crate::error::Result;
use crate::network::{Graph, Outcome};
use crate::solve::{Context, solve_graph};

/// Several may run at once.
pub fn solve_alone(graph: &Graph, node: usize, rel_error: f64, context: Context) -> Result<SolvedSite> {
    let mut question = graph.clone();
    question.terminal[node] = true;
    question.terminal[graph.root() as usize] = true;
    let question = question.simplified().unwrap_or(question);
    let options = SolveOptions { rel_error, ..context.options.clone() };
    let memory = context.memory / rayon::current_num_threads() as u64;
    let context = Context { options: &options, memory, progress: &|_| {}, ..context };
    let answer = solve_graph(&question, &mut Vec::new(), context)?.answer;
    let unreliability = answer.quantity(Outcome::Fails);
    Ok(SolvedSite { unreliability, reliability: answer.reliability, outages: None, is_proven: answer.proven })
}
