//! Every component's influence from one pass forward and one back.
//!
//! # Precision
//!
//! A component's Birnbaum importance sums differences between its two children's chances of the rarer
//! outcome. Those are carried in double-double, so it keeps full precision down to about 1e-16 of
//! that outcome's probability, and is within 1e-30 of that probability below.

use twofloat::TwoFloat;

use super::state::{Child, Rules};
use super::table::Table;
use super::{Engine, Halt, Limits, Program, Unfinished};
use crate::network::{Influence, Outcome, Probability};
use crate::stop::Stop;

/// A state's mass, and its children if the component fails and if it works. Children 0 and 1 are
/// failure and success, and the next layer's states follow.
struct Branch {
    mass: f64,
    children: [u32; 2],
}

struct Layer {
    branches: Vec<Branch>,
    /// The mass settled before this step.
    works: f64,
    fails: f64,
}

/// The reliability, and the influence of each component of the program's core.
pub fn influences(program: &Program, limits: Limits) -> Result<(Probability, Vec<Influence>), Unfinished> {
    let (layers, reliability) = program.run(Forward(program, limits))?;
    Ok((reliability, backward(program, layers, reliability, limits.stop).ok_or(Unfinished::at_start(Halt::Stopped))?))
}

struct Forward<'a>(&'a Program, Limits<'a>);

impl Engine for Forward<'_> {
    type Output = Result<(Vec<Layer>, Probability), Unfinished>;

    fn run<const N: usize>(self, rules: impl Rules<N>) -> Self::Output {
        forward(self.0, rules, self.1)
    }
}

/// States of mass 0 are kept: a component with p = 0 or 1 has an influence too.
fn forward<const N: usize>(
    program: &Program,
    mut rules: impl Rules<N>,
    limits: Limits,
) -> Result<(Vec<Layer>, Probability), Unfinished> {
    let (mut parents, mut table) = (vec![(rules.start(), 1.0)], Table::default());
    let (mut layers, mut settled, mut visited) = (Vec::new(), [0.0; 2], 0);
    for (index, step) in program.decisions.iter().enumerate() {
        rules.begin_step(index, 0);
        let [fails, works] = settled;
        visited += parents.len();
        let bytes = visited * size_of::<Branch>() + parents.len() * (6 * (N + 8) + 24);
        if let Some(halt) = limits.halt(bytes, visited) {
            return Err(Unfinished { halt, works, fails, open: parents.iter().map(|parent| parent.1).sum() });
        }
        table.reset(2 * parents.len());
        let Probability { p, q } = step.probability;
        let mut place = |child, mass: f64| match child {
            Child::Open(state) => 2 + table.merge(&state, mass, |sum, mass| *sum += mass),
            Child::Settled(outcome) => {
                settled[usize::from(outcome == Outcome::Works)] += mass;
                u32::from(outcome == Outcome::Works)
            }
        };
        let mut branches = Vec::with_capacity(parents.len());
        for &(ref state, mass) in &parents {
            limits.stop.check_step(branches.len()).ok_or(Unfinished::at_start(Halt::Stopped))?;
            branches.push(match rules.children(state) {
                (only, None) => Branch { mass, children: [place(only, mass); 2] },
                (down, Some(up)) => Branch { mass, children: [place(down, mass * q), place(up, mass * p)] },
            });
        }
        layers.push(Layer { branches, works, fails });
        std::mem::swap(&mut parents, &mut table.entries);
    }
    Ok((layers, Probability::from_sums(settled[1], settled[0])))
}

/// A state's chance of the network's rarer outcome, and of the other.
#[derive(Clone, Copy)]
struct Prospect {
    rare: TwoFloat,
    common: f64,
}

fn backward(program: &Program, layers: Vec<Layer>, reliability: Probability, stop: &Stop) -> Option<Vec<Influence>> {
    let failure_is_rare = reliability.rarer() == Outcome::Fails;
    let settled = [failure_is_rare, !failure_is_rare]
        .map(|rare| Prospect { rare: f64::from(rare).into(), common: f64::from(!rare) });
    let mut influences = vec![Influence::none(reliability); program.components];
    let (mut after, mut before) = (settled.to_vec(), Vec::new());
    for (step, layer) in program.decisions.iter().zip(layers).rev() {
        let Probability { p, q } = step.probability;
        let mut influence = Influence { doomed: layer.fails, critical: 0.0, safe: layer.works };
        before.clear();
        before.extend(settled);
        for Branch { mass, children } in layer.branches {
            stop.check_step(before.len())?;
            let [down, up] = children.map(|child| after[child as usize]);
            let (doomed, safe) =
                if failure_is_rare { (up.rare.hi(), down.common) } else { (up.common, down.rare.hi()) };
            if children[0] == children[1] {
                influence.add(Influence { doomed, critical: 0.0, safe }, mass);
                before.push(up);
                continue;
            }
            let change = down.rare - up.rare;
            influence.add(Influence { doomed, critical: change.hi().abs(), safe }, mass);
            // Only the smaller of p and q is used, since the two do not sum to 1 in double-double.
            let rare = if q <= p { up.rare + change * q } else { down.rare - change * p };
            before.push(Prospect { rare, common: q * down.common + p * up.common });
        }
        influences[step.component] = influence;
        std::mem::swap(&mut after, &mut before);
    }
    Some(influences)
}
