//! The rules of flows.
//!
//! A *cut* puts each frontier node on the source's side or the sink's. For every cut, a state holds
//! the least capacity that the decided arcs can have across it. The numbers are bit-sliced: plane p has
//! bit p of all of them, so that a few word operations add an arc, or let a node leave.

use super::switched::ArcRules;
use crate::frontier::slots::Step;
use crate::network::{Flow, Graph, Increment, Outcome};

const MAX_SLOTS: u32 = 11;

/// A bit for each cut. Bit i of a cut's number puts slot i on the sink's side.
type Plane<const W: usize> = [u64; W];

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Source,
    Sink,
    Slot(u32),
}

impl Place {
    fn is_with_sink(self, cut: usize) -> bool {
        match self {
            Self::Slot(slot) => cut >> slot & 1 == 1,
            fixed => fixed == Self::Sink,
        }
    }
}

/// A step's arc, with its ends' places, and the slots that enter before it and leave after it.
struct Placed {
    arc: usize,
    ends: [Place; 2],
    entering: Vec<u32>,
    leaving: Vec<u32>,
}

struct Stage<const W: usize> {
    increment: Increment,
    crossing: Plane<W>,
    leaving: Vec<u32>,
    /// Given the undecided arcs: a cut below `needed` must fail, and one at `enough` cannot.
    needed: Vec<Plane<W>>,
    enough: Vec<Plane<W>>,
}

struct Cuts<const W: usize> {
    stages: Vec<Stage<W>>,
    planes: usize,
}

/// `None` if a state would take more than `most_bytes`.
pub fn rules(core: &Graph, flow: &Flow, steps: &[Step], most_bytes: usize) -> Option<Box<dyn ArcRules>> {
    let (mut places, mut occupied, mut used, mut placed) = (vec![None; core.node_count()], 0u32, 0, Vec::new());
    places[core.sink()? as usize] = Some(Place::Sink);
    places[core.root() as usize] = Some(Place::Source);
    for step in steps {
        let (mut entering, mut leaving) = (Vec::new(), Vec::new());
        let ends = step.ends.map(|end| {
            let place = *places[end.node as usize].get_or_insert_with(|| {
                entering.push(occupied.trailing_ones());
                occupied |= occupied + 1;
                Place::Slot(entering[entering.len() - 1])
            });
            if let (Place::Slot(slot), true) = (place, end.leaves) {
                leaving.push(slot);
            }
            place
        });
        used |= occupied;
        (used < 1 << MAX_SLOTS).then_some(())?;
        leaving.iter().for_each(|slot| occupied &= !(1 << slot));
        placed.push(Placed { arc: step.component, ends, entering, leaving });
    }
    let (words, planes) = ((used as usize + 1).div_ceil(64), flow.demand.ilog2() as usize + 1);
    (8 * words * planes <= most_bytes).then(|| -> Box<dyn ArcRules> {
        match words {
            1 => Box::new(Cuts::<1>::new(core, flow, placed, planes)),
            2 => Box::new(Cuts::<2>::new(core, flow, placed, planes)),
            4 => Box::new(Cuts::<4>::new(core, flow, placed, planes)),
            8 => Box::new(Cuts::<8>::new(core, flow, placed, planes)),
            16 => Box::new(Cuts::<16>::new(core, flow, placed, planes)),
            _ => Box::new(Cuts::<32>::new(core, flow, placed, planes)),
        }
    })
}

fn plane<const W: usize>(bit: impl Fn(usize) -> bool) -> Plane<W> {
    std::array::from_fn(|word| (0..64).fold(0, |bits, place| bits | u64::from(bit(64 * word + place)) << place))
}

impl<const W: usize> Cuts<W> {
    /// A pass back gives the least and the most that the undecided arcs can add to each cut.
    fn new(core: &Graph, flow: &Flow, placed: Vec<Placed>, planes: usize) -> Self {
        let sure = core.unblocked(&Vec::from_iter(
            core.probabilities().enumerate().map(|(it, chance)| chance.q == 0.0 && it < core.group_component(0)),
        ));
        let (mut to_come, mut stages) = (vec![[0u64; 2]; 64 * W], Vec::new());
        for Placed { arc, ends, entering, leaving } in placed.into_iter().rev() {
            let crosses = |cut: usize| {
                let [from, to] = ends.map(|end| end.is_with_sink(cut));
                from != to && (to || !core.is_one_way(arc))
            };
            let sliced = |demand: u64, bound: usize| {
                (0..planes).map(|bit| plane(|cut| demand.saturating_sub(to_come[cut][bound]) >> bit & 1 == 1)).collect()
            };
            let (increment, needed, enough) =
                (flow.increments[arc], sliced(flow.least_demand, 1), sliced(flow.demand, 0));
            let added = [if sure[arc] { increment.floor } else { 0 }, increment.floor + increment.gain];
            for cut in (0..64 * W).filter(|&cut| crosses(cut)) {
                to_come[cut] = [0, 1].map(|bound| flow.demand.min(to_come[cut][bound] + added[bound]));
            }
            for (slot, cut) in entering.into_iter().flat_map(|slot| (0..64 * W).map(move |cut| (slot, cut))) {
                to_come[cut] = [0, 1].map(|bound| to_come[cut][bound].min(to_come[cut ^ 1 << slot][bound]));
            }
            stages.push(Stage { increment, crossing: plane(crosses), leaving, needed, enough });
        }
        stages.reverse();
        Self { stages, planes }
    }
}

/// A state's bytes as planes, the lowest first.
struct Sliced<'a, const W: usize>(&'a mut [[u8; 8]]);

impl<const W: usize> Sliced<'_, W> {
    #[inline(always)]
    fn planes(&self) -> std::ops::Range<usize> {
        0..self.0.len() / W
    }

    #[inline(always)]
    fn get(&self, plane: usize) -> Plane<W> {
        let words = &self.0[plane * W..][..W];
        std::array::from_fn(|word| u64::from_le_bytes(words[word]))
    }

    #[inline(always)]
    fn set(&mut self, plane: usize, value: impl Fn(usize) -> u64) {
        self.0[plane * W..][..W].iter_mut().enumerate().for_each(|(word, bytes)| *bytes = value(word).to_le_bytes());
    }

    /// Saturates.
    #[inline(always)]
    fn add(&mut self, amount: u64, cuts: &Plane<W>) {
        let mut carry = [0; W];
        for plane in self.planes() {
            let (own, added) = (self.get(plane), cuts.map(|cuts| cuts & (amount >> plane & 1).wrapping_neg()));
            self.set(plane, |word| own[word] ^ added[word] ^ carry[word]);
            carry = std::array::from_fn(|word| own[word] & added[word] | carry[word] & (own[word] ^ added[word]));
        }
        for plane in self.planes() {
            let own = self.get(plane);
            self.set(plane, |word| own[word] | carry[word]);
        }
    }

    /// The cuts whose number is below the other's. `other` takes a plane's place, and the plane itself.
    #[inline(always)]
    fn below(&self, other: impl Fn(usize, Plane<W>) -> Plane<W>) -> Plane<W> {
        self.planes().fold([0; W], |below, plane| {
            let (own, other) = (self.get(plane), other(plane, self.get(plane)));
            std::array::from_fn(|word| !own[word] & other[word] | below[word] & !(own[word] ^ other[word]))
        })
    }

    /// Lowers each number to the other's, and returns the cuts that were below that.
    #[inline(always)]
    fn lower_to(&mut self, other: impl Fn(usize, Plane<W>) -> Plane<W>) -> Plane<W> {
        let below = self.below(&other);
        for plane in self.planes() {
            let (own, other) = (self.get(plane), other(plane, self.get(plane)));
            self.set(plane, |word| own[word] & below[word] | other[word] & !below[word]);
        }
        below
    }

    #[inline(always)]
    fn step(&mut self, amount: u64, stage: &Stage<W>) -> Option<Outcome> {
        if amount > 0 {
            self.add(amount, &stage.crossing);
        }
        for &slot in &stage.leaving {
            self.lower_to(|_, plane| with_slot_moved(plane, slot));
        }
        if self.lower_to(|plane, _| stage.enough[plane]) == [0; W] {
            return Some(Outcome::Works);
        }
        (self.below(|plane, _| stage.needed[plane]) != [0; W]).then_some(Outcome::Fails)
    }
}

/// Each cut takes the bit of the cut that has this slot on the other side.
#[inline(always)]
fn with_slot_moved<const W: usize>(plane: Plane<W>, slot: u32) -> Plane<W> {
    const LOW_HALVES: [u64; 6] = [
        0x5555_5555_5555_5555,
        0x3333_3333_3333_3333,
        0x0f0f_0f0f_0f0f_0f0f,
        0x00ff_00ff_00ff_00ff,
        0x0000_ffff_0000_ffff,
        0xffff_ffff,
    ];
    match LOW_HALVES.get(slot as usize) {
        Some(low) => plane.map(|word| (word & low) << (1 << slot) | (word >> (1 << slot)) & low),
        None => std::array::from_fn(|word| plane[(word ^ 1 << (slot - 6)) % W]),
    }
}

impl<const W: usize> ArcRules for Cuts<W> {
    fn bytes(&self) -> usize {
        8 * W * self.planes
    }

    fn start(&self, _: &mut [u8]) {}

    fn apply(&self, step: usize, down: &mut [u8], up: Option<&mut [u8]>) -> [Option<Outcome>; 2] {
        let stage = &self.stages[step];
        let floor = if up.is_some() { stage.increment.floor } else { 0 };
        let child = |bytes: &mut [u8], amount| Sliced::<W>(bytes.as_chunks_mut().0).step(amount, stage);
        [child(down, floor), up.and_then(|up| child(up, floor + stage.increment.gain))]
    }

    fn flow(&self, state: &[u8]) -> u64 {
        (0..self.planes).map(|plane| u64::from(state[8 * W * plane] & 1) << plane).sum()
    }
}
