//! Every component's influence from one pass forward and one back.
//!
//! # Precision
//!
//! A component's Birnbaum importance sums differences between its two children's chances of the rarer
//! outcome. Those are carried in double-double, so it keeps full precision down to about 1e-16 of
//! that outcome's probability, and is within 1e-30 of that probability below.

use twofloat::TwoFloat;

use super::diagram::Layer;
use super::{Diagram, Halt, Limits, Program, Unfinished};
use crate::network::{Influence, Outcome, Probability};
use crate::stop::Stop;

/// The reliability, and the influence of each component of the program's core.
pub fn influences(program: &Program, limits: Limits) -> Result<(Probability, Vec<Influence>), Unfinished> {
    let Diagram { layers, reliability, .. } = Diagram::new(program, true, limits)?;
    Ok((reliability, backward(program, layers, reliability, limits.stop).ok_or(Unfinished::at_start(Halt::Stopped))?))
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
        for (mass, children) in layer.masses.into_iter().zip(layer.children) {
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
