//! Many pairs of nodes from one diagram of plain partitions.
//!
//! Each node has an *anchor*, an arc of its own. A pass back gives, for every state and two of its
//! parts, the chance that they will be joined, and that they will not. A pass forward from a source's
//! anchor carries the mass of each *entry*: a state with the source in one of its parts. At a later
//! anchor, the two meet. Nothing is subtracted, so both chances keep their relative precision.

use rayon::prelude::*;

use super::replay::{Masses, Replay, VECTORS};
use super::rules::grouped::Grouped;
use super::rules::partition::empty_state;
use super::rules::switched::{ArcRules, Switched, Switches};
use super::slots::{Slots, Step};
use super::state::{Child, Rules, State};
use super::table::Table;
use super::{Halt, Limits};
use crate::Probability;
use crate::kernel::Backend;
use crate::network::Graph;
use crate::stop::Stop;

/// Beyond this, no diagram would fit.
const MAX_SLOTS: usize = 24;
/// As in a `Diagram`, places 0 and 1 are for what is settled. A part that closes goes to 0.
const CLOSED: u32 = 0;
const FIRST: u32 = 2;
const APART: [f64; 2] = [0.0, 1.0];
const JOINED: [f64; 2] = [1.0, 0.0];

#[derive(Clone, Copy)]
struct Branch {
    first_entry: u32,
    parts: u8,
    /// The parts of the arc's ends, and whether it joins them if it works.
    ends: [u8; 2],
    joins: bool,
    children: [u32; 2],
    mass: f64,
}

struct Layer {
    probability: Probability,
    branches: Vec<Branch>,
    /// Per entry, where it goes if the component fails and if it works.
    entries: Vec<[u32; 2]>,
    /// The nodes anchored at the arc's ends, each with its chances to join each entry's part, if it is a target.
    anchors: [Option<(u32, Vec<[f64; 2]>)>; 2],
}

/// A source and a target, with their reliability.
pub type SolvedPair = ([u32; 2], Probability);

pub struct PairDiagram {
    layers: Vec<Layer>,
    /// Per node, the layer of its anchor.
    anchor_layers: Vec<Option<usize>>,
    /// The first source's. Those before it are not kept.
    first_layer: usize,
}

impl PairDiagram {
    /// For an undirected graph without terminals. `order` holds the arcs to decide, and `anchors` an arc of each node.
    pub fn new(
        graph: &Graph,
        order: &[u32],
        anchors: &[u32],
        (sources, is_target): (&[u32], &[bool]),
        limits: Limits,
    ) -> Result<Self, Halt> {
        let slots = Slots::new(graph, order, false).filter(|it| it.width <= MAX_SLOTS).ok_or(Halt::Width)?;
        let (switches, decisions) = Switches::new(graph, &slots.steps).ok_or(Halt::Width)?;
        let mut diagram = Self { layers: Vec::new(), anchor_layers: vec![None; graph.node_count()], first_layer: 0 };
        let mut steps = slots.steps.iter().peekable();
        for decision in decisions {
            let step = steps.next_if(|step| step.component == decision.component);
            let anchored = |side: usize| {
                step.map(|it| it.ends[side].node).filter(|&node| anchors[node as usize] as usize == decision.component)
            };
            let anchors = [0, 1].map(|side| anchored(side).map(|node| (node, Vec::new())));
            anchors.iter().flatten().for_each(|it| diagram.anchor_layers[it.0 as usize] = Some(diagram.layers.len()));
            diagram.layers.push(Layer {
                probability: decision.probability,
                branches: Vec::new(),
                entries: Vec::new(),
                anchors,
            });
        }
        diagram.first_layer =
            sources.iter().filter_map(|&node| diagram.anchor_layers[node as usize]).min().unwrap_or(0);
        match slots.width + switches.bytes() {
            ..=16 => diagram.forward::<16>(&slots, &switches, limits),
            _ => diagram.forward::<32>(&slots, &switches, limits),
        }?;
        diagram.backward(is_target, limits.stop).ok_or(Halt::Stopped)?;
        Ok(diagram)
    }

    fn forward<const N: usize>(&mut self, slots: &Slots, switches: &Switches, limits: Limits) -> Result<(), Halt> {
        let partitions = Grouped::<N>::new(slots);
        let mut rules = Switched::new(switches, &partitions as &dyn ArcRules);
        let mask = |step: &Step, only_leaving: bool| {
            step.ends.iter().filter(|end| end.leaves || !only_leaving).fold(0u32, |mask, end| mask | 1 << end.slot)
        };
        // A part is named by a slot that names itself.
        let roots = |state: &State<N>, present: u32| {
            (0..N).fold(0, |mask, slot| mask | u32::from(state[slot] == slot as u8) << slot) & present
        };
        let rank = |roots: u32, label: u8| (roots & ((1 << label) - 1)).count_ones();

        let (mut step, mut present) = (0, mask(&slots.steps[0], false));
        // Without switches, the partition's own rules spare two copies of each state.
        let is_plain = switches.bytes() == 0;
        let start = if is_plain { empty_state() } else { rules.start() };
        let (mut parents, mut table) = (vec![(start, 1.0)], Table::<N, f64>::default());
        let (mut visited, mut bytes, mut places) = (0, 0, Vec::new());
        for (index, layer) in self.layers.iter_mut().enumerate() {
            Rules::<N>::begin_step(&mut rules, index, 0);
            let (arc, Probability { p, q }) = (slots.steps[step], layer.probability);
            let (is_arc, rule) = (switches.is_arc(index), &partitions.rules[step]);
            let leaving = if is_arc { mask(&arc, true) } else { 0 };
            let entering = slots.steps.get(step + 1).filter(|_| is_arc).map_or(0, |next| mask(next, false));
            let next_present = present & !leaving | entering;
            table.reset(2 * parents.len());
            // Per child, its first entry and its parts.
            places.clear();
            let mut next_entry = FIRST;
            let is_kept = index >= self.first_layer;
            layer.branches.reserve_exact(if is_kept { parents.len() } else { 0 });
            for (place, (state, mass)) in parents.iter().enumerate() {
                limits.stop.check_step(place).ok_or(Halt::Stopped)?;
                let mut place = |child, mass: f64| {
                    let Child::Open(child) = child else { unreachable!("without terminals nothing is settled") };
                    let index = table.merge(&child, mass, |sum, mass| *sum += mass);
                    if is_kept && index as usize == places.len() {
                        places.push((next_entry, roots(&child, next_present)));
                        next_entry += places[index as usize].1.count_ones();
                    }
                    index
                };
                let children = match if is_plain { rule.children(state) } else { rules.children(state) } {
                    (only, None) => [place(only, *mass); 2],
                    (down, Some(up)) => [place(down, mass * q), place(up, mass * p)],
                };
                if !is_kept {
                    continue;
                }
                let (own, labels) = (roots(state, present), arc.ends.map(|end| state[end.slot as usize]));
                let (joins, joined) = (rules.is_free(state) && labels[0] != labels[1], rule.effect(labels).joined);
                let (first_entry, ends) =
                    (FIRST + layer.entries.len() as u32, labels.map(|label| rank(own, label) as u8));
                layer.branches.push(Branch {
                    first_entry,
                    parts: own.count_ones() as u8,
                    ends,
                    joins,
                    children,
                    mass: *mass,
                });
                let entry = |child: u32, label: u8| {
                    let (first, roots) = places[child as usize];
                    if leaving >> label & 1 == 1 { CLOSED } else { first + rank(roots, label) }
                };
                let mut rest = own;
                while rest != 0 {
                    let label = rest.trailing_zeros() as u8;
                    rest &= rest - 1;
                    layer.entries.push([
                        entry(children[0], label),
                        entry(children[1], if joins && labels.contains(&label) { joined } else { label }),
                    ]);
                }
            }
            layer.entries.shrink_to_fit();
            visited += parents.len();
            bytes += layer.branches.len() * size_of::<Branch>()
                + layer.entries.len() * (8 + 16 * layer.anchors.iter().flatten().count());
            // The pass back holds two layers of squares, and each thread two of masses.
            let passing = next_entry as usize * (32 * slots.width + 8 * size_of::<Masses>()) + parents.len() * 8 * N;
            limits.halt(bytes + passing, visited).map_or(Ok(()), Err)?;
            std::mem::swap(&mut parents, &mut table.entries);
            (step, present) = (step + usize::from(is_arc && step + 1 < slots.steps.len()), next_present);
        }
        Ok(())
    }

    fn backward(&mut self, is_target: &[bool], stop: &Stop) -> Option<()> {
        // Per state of the layer below: its first entry, its parts, and where its square of chances starts.
        let (mut below, mut squares) = (Vec::<(u32, usize, usize)>::new(), Vec::<[f64; 2]>::new());
        let (mut own_places, mut own_squares) = (Vec::new(), Vec::new());
        for layer in self.layers[self.first_layer..].iter_mut().rev() {
            stop.check()?;
            let Probability { p, q } = layer.probability;
            own_places.clear();
            own_squares.clear();
            for branch in &layer.branches {
                let (parts, start) = (usize::from(branch.parts), own_squares.len());
                own_places.push((branch.first_entry, parts, start));
                own_squares.resize(start + parts * parts, JOINED);
                let (square, entries) =
                    (&mut own_squares[start..], &layer.entries[(branch.first_entry - FIRST) as usize..][..parts]);
                let children = branch.children.map(|child| below.get(child as usize).copied().unwrap_or_default());
                let later = |side: usize, i: usize, j: usize| {
                    let ((first, size, start), a, b) = (children[side], entries[i][side], entries[j][side]);
                    if a == CLOSED || b == CLOSED {
                        APART
                    } else {
                        squares[start + (a - first) as usize * size + (b - first) as usize]
                    }
                };
                let mut mix = |i: usize, j: usize, down: [f64; 2], up: [f64; 2]| {
                    let chances = [q * down[0] + p * up[0], q * down[1] + p * up[1]];
                    (square[i * parts + j], square[j * parts + i]) = (chances, chances);
                };
                for i in 1..parts {
                    (0..i).for_each(|j| mix(i, j, later(0, i, j), later(1, i, j)));
                }
                if branch.joins {
                    let [i, j] = branch.ends.map(usize::from);
                    mix(i, j, later(0, i, j), JOINED);
                }
                for (anchor, end) in layer.anchors.iter_mut().zip(branch.ends) {
                    if let Some((_, chances)) = anchor.as_mut().filter(|it| is_target[it.0 as usize]) {
                        chances.extend_from_slice(&square[usize::from(end) * parts..][..parts]);
                    }
                }
            }
            std::mem::swap(&mut below, &mut own_places);
            std::mem::swap(&mut squares, &mut own_squares);
        }
        Some(())
    }

    /// For each source, the reliability to each other target whose anchor comes no sooner. `None` if stopped.
    /// `progress` is told of each source that is done.
    pub fn evaluate(
        &self,
        sources: &[u32],
        backend: Backend,
        stop: &Stop,
        progress: &(dyn Fn(usize) + Sync),
    ) -> Option<Vec<Vec<SolvedPair>>> {
        let mut sources: Vec<_> =
            sources.iter().filter_map(|&node| Some((self.anchor_layers[node as usize]?, node))).collect();
        sources.sort_unstable();
        let pass = |sources: &[(usize, u32)]| self.pass(sources, backend, stop).inspect(|_| progress(sources.len()));
        sources.par_chunks(VECTORS).with_max_len(1).map(pass).collect()
    }

    fn pass(&self, sources: &[(usize, u32)], backend: Backend, stop: &Stop) -> Option<Vec<SolvedPair>> {
        let (mut replay, mut closed, mut found) = (Replay::default(), [0.0; VECTORS], Vec::new());
        replay.start(&vec![[0.0; VECTORS]; 2 + self.layers[sources[0].0].entries.len()]);
        for (index, layer) in self.layers.iter().enumerate().skip(sources[0].0) {
            stop.check()?;
            for (vector, &(_, source)) in sources.iter().enumerate().filter(|it| it.1.0 == index) {
                let side = usize::from(layer.anchors[0].as_ref().is_none_or(|it| it.0 != source));
                layer.branches.iter().for_each(|it| {
                    replay.masses[(it.first_entry + u32::from(it.ends[side])) as usize][vector] = it.mass
                });
            }
            for (target, chances) in layer.anchors.iter().flatten().filter(|it| !it.1.is_empty()) {
                let [joined, apart] = backend.run(
                    #[inline(always)]
                    || weigh(&replay.masses[2..], chances),
                );
                let begun = sources.iter().enumerate().filter(|(_, it)| it.0 <= index && it.1 != *target);
                found.extend(begun.map(|(vector, it)| {
                    ([it.1, *target], Probability::from_sums(joined[vector], apart[vector] + closed[vector]))
                }));
            }
            let next = self.layers.get(index + 1).map_or(0, |next| next.entries.len());
            replay.step(
                &layer.entries,
                [[layer.probability.q; VECTORS], [layer.probability.p; VECTORS]],
                next,
                backend,
            );
            closed.iter_mut().zip(replay.masses[CLOSED as usize]).for_each(|(sum, mass)| *sum += mass);
        }
        Some(found)
    }
}

#[inline(always)]
fn weigh(masses: &[Masses], chances: &[[f64; 2]]) -> [Masses; 2] {
    let mut sums = [[0.0; VECTORS]; 2];
    for (mass, chances) in masses.iter().zip(chances) {
        for (sum, chance) in sums.iter_mut().zip(chances) {
            (0..VECTORS).for_each(|vector| sum[vector] += mass[vector] * chance);
        }
    }
    sums
}
