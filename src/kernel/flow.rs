//! Maximum flows in lanes.
//!
//! Residual capacities are bit-sliced counters. A search runs in all lanes at once, and logs which
//! lanes each arc brought to its head. Replaying the log backwards moves one unit along each lane's own
//! path. A large demand goes in scales: first by paths of 2^k units, then by halves of that.

use super::circuit::Circuit;
use super::gates::Builder;
use super::sample_test::SampleTest;
use super::{Backend, Row};
use crate::network::{Adjacency, Flow, Graph};
use crate::pool::Pool;
use crate::stop::Stop;

/// A block is tested in strips, each of which stops as soon as its own lanes are done.
const STRIP_WORDS: usize = 8;
/// Up to this demand, scales save nothing.
const UNSCALED: u64 = 8;

#[derive(Clone, Copy, Default, PartialEq)]
#[repr(align(64))]
struct Strip([u64; STRIP_WORDS]);

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl std::ops::$name for Strip {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|word| self.0[word].$method(other.0[word])))
            }
        }
    };
}
operator!(BitAnd, bitand);
operator!(BitOr, bitor);
operator!(BitXor, bitxor);

impl Strip {
    const NONE: Self = Self([0; _]);
    const ALL: Self = Self([u64::MAX; _]);

    #[inline(always)]
    fn of(row: &Row, strip: usize) -> Self {
        Self(row.0.as_chunks().0[strip])
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) != 0
    }

    #[inline(always)]
    fn if_set(self, bits: u64, bit: usize) -> Self {
        if bits >> bit & 1 == 1 { self } else { Self::NONE }
    }
}

struct Link {
    two_way: bool,
    /// The row of the lanes in which it has its least capacity at all, and that capacity.
    unblocked: u32,
    floor: u64,
    /// The row of each step up, and the bits of the capacity that it flips.
    steps: Vec<(u32, u64)>,
}

/// One direction of a link. Its counter is `2 * link`, or one more against the link.
#[derive(Clone, Copy)]
struct Way {
    counter: u32,
    from: u32,
    to: u32,
}

pub struct FlowTest {
    gates: Circuit,
    links: Vec<Link>,
    /// In layers from the source.
    ways: Vec<Way>,
    nodes: usize,
    terminals: [usize; 2],
    demand: u64,
    planes: usize,
    top_scale: usize,
    scratch: Pool<Scratch>,
}

#[derive(Default)]
struct Scratch {
    counters: Vec<Strip>,
    /// Per counter, the lanes in which it holds at least the present scale.
    open: Vec<Strip>,
    reached: Vec<Strip>,
    /// They only grow, and a count says how much is in use.
    logged_lanes: Vec<Strip>,
    logged_ways: Vec<Way>,
}

impl FlowTest {
    pub fn new(graph: &Graph, flow: &Flow) -> Self {
        let (mut builder, mut links, mut ends, mut greatest) = (Builder::new(graph), Vec::new(), Vec::new(), 1);
        for chain in graph.chains() {
            let levels = graph.levels(chain.clone());
            let steps =
                chain.clone().zip(levels.windows(2)).map(|(arc, pair)| (arc as u32, pair[0].0 ^ pair[1].0)).collect();
            greatest = greatest.max(levels[levels.len() - 1].0);
            links.push(Link {
                two_way: !graph.is_one_way(chain.start),
                unblocked: builder.unblocked(graph, chain.start),
                floor: levels[0].0,
                steps,
            });
            ends.push(graph.ends[chain.start]);
        }
        let (adjacency, source, sink) =
            (Adjacency::new(graph.node_count(), &ends), graph.root(), graph.sink().expect("a flow has a sink"));
        let mut ways = Vec::new();
        for from in adjacency.layered_search(&[source]).into_iter().filter(|&node| node != sink) {
            let way = |&(to, link): &(u32, u32)| Way {
                counter: 2 * link + u32::from(ends[link as usize][0] != from),
                from,
                to,
            };
            ways.extend(adjacency.of(from).iter().map(way).filter(|way| way.to != source));
        }
        let planes = (greatest << u32::from(links.iter().any(|link| link.two_way))).ilog2() as usize + 1;
        let top_scale = if flow.demand > UNSCALED { greatest.ilog2() as usize } else { 0 };
        let (terminals, nodes) = ([source, sink].map(|node| node as usize), graph.node_count());
        Self {
            gates: builder.circuit,
            links,
            ways,
            nodes,
            terminals,
            demand: flow.demand,
            planes,
            top_scale,
            scratch: Pool::default(),
        }
    }

    /// `planes` is `self.planes`, as a constant where it can be.
    #[inline(always)]
    fn shortfalls(
        &self,
        planes: usize,
        rows: &[Row],
        strip: usize,
        scratch: &mut Scratch,
        stop: &Stop,
    ) -> Option<Strip> {
        self.load(planes, rows, strip, scratch);
        let (mut left, digits) = ([Strip::NONE; 64], self.demand.ilog2() as usize + 1);
        let left = &mut left[..digits];
        left.iter_mut().enumerate().for_each(|(bit, plane)| *plane = Strip::ALL.if_set(self.demand, bit));
        for scale in (0..=self.top_scale).rev() {
            for (open, counter) in scratch.open.iter_mut().zip(scratch.counters.chunks_exact(planes)) {
                *open = at_least(&counter[scale..]);
            }
            let mut active = at_least(&left[scale..]);
            while active.any() {
                if self.ways.len() > 10_000 {
                    stop.check()?;
                }
                let logged = self.search(active, scratch);
                let arrived = scratch.reached[self.terminals[1]];
                count(&mut left[scale..], arrived, false);
                active = arrived & at_least(&left[scale..]);
                // The last path of all need not be recorded.
                if scale > 0 || active.any() {
                    self.augment(planes, scale, if scale > 0 { arrived } else { active }, logged, scratch);
                }
            }
        }
        Some(at_least(left))
    }

    #[inline(always)]
    fn load(&self, planes: usize, rows: &[Row], strip: usize, scratch: &mut Scratch) {
        scratch.counters.resize(2 * self.links.len() * planes, Strip::NONE);
        scratch.open.resize(2 * self.links.len(), Strip::NONE);
        scratch.reached.resize(self.nodes, Strip::NONE);
        for (link, counters) in self.links.iter().zip(scratch.counters.chunks_exact_mut(2 * planes)) {
            let (along, against) = counters.split_at_mut(planes);
            let mut lanes = Strip::of(&rows[link.unblocked as usize], strip);
            along.iter_mut().enumerate().for_each(|(bit, plane)| *plane = lanes.if_set(link.floor, bit));
            for &(row, flips) in &link.steps {
                lanes = lanes & Strip::of(&rows[row as usize], strip);
                along.iter_mut().enumerate().for_each(|(bit, plane)| *plane = *plane ^ lanes.if_set(flips, bit));
            }
            against
                .iter_mut()
                .zip(along)
                .for_each(|(plane, along)| *plane = if link.two_way { *along } else { Strip::NONE });
        }
    }

    /// Sweeps to and fro until every active lane is at the sink, or none gains. Returns the length of the log.
    #[inline(always)]
    fn search(&self, active: Strip, scratch: &mut Scratch) -> usize {
        let [source, sink] = self.terminals;
        scratch.reached.fill(Strip::NONE);
        scratch.reached[source] = active;
        let mut logged = 0;
        for pass in 0.. {
            let (before, room) = (logged, scratch.logged_lanes.len().max(logged + self.ways.len() + 1));
            scratch.logged_lanes.resize(room, Strip::NONE);
            scratch.logged_ways.resize(room, Way { counter: 0, from: 0, to: 0 });
            let (open, reached) = (&scratch.open[..], &mut scratch.reached[..]);
            let (lanes, ways, unfinished) =
                (&mut scratch.logged_lanes[..room], &mut scratch.logged_ways[..room], active.without(reached[sink]));
            for place in 0..self.ways.len() {
                let way = self.ways[if pass % 2 == 0 { place } else { self.ways.len() - 1 - place }];
                let gained = (reached[way.from as usize] & open[way.counter as usize] & unfinished)
                    .without(reached[way.to as usize]);
                reached[way.to as usize] = reached[way.to as usize] | gained;
                (lanes[logged], ways[logged]) = (gained, way);
                logged += usize::from(gained.any());
            }
            if logged == before || !active.without(reached[sink]).any() {
                break;
            }
        }
        logged
    }

    #[inline(always)]
    fn augment(&self, planes: usize, scale: usize, arrived: Strip, logged: usize, scratch: &mut Scratch) {
        let (on_path, counters, open) = (&mut scratch.reached[..], &mut scratch.counters[..], &mut scratch.open[..]);
        on_path.fill(Strip::NONE);
        on_path[self.terminals[1]] = arrived;
        for (way, &gained) in scratch.logged_ways[..logged].iter().zip(&scratch.logged_lanes[..logged]).rev() {
            let taken = gained & on_path[way.to as usize];
            if taken.any() {
                let (along, against) = (way.counter as usize, way.counter as usize ^ 1);
                on_path[way.from as usize] = on_path[way.from as usize] | taken;
                let counter = &mut counters[along * planes..][scale..planes];
                count(counter, taken, false);
                open[along] = at_least(counter);
                count(&mut counters[against * planes..][scale..planes], taken, true);
                open[against] = open[against] | taken;
            }
        }
    }
}

/// The lanes in which a counter is not 0.
#[inline(always)]
fn at_least(planes: &[Strip]) -> Strip {
    planes.iter().fold(Strip::NONE, |all, &plane| all | plane)
}

/// Moves a counter by one in these lanes.
#[inline(always)]
fn count(planes: &mut [Strip], mut lanes: Strip, upwards: bool) {
    for plane in planes {
        let before = std::mem::replace(plane, *plane ^ lanes);
        lanes = if upwards { lanes & before } else { lanes.without(before) };
    }
}

impl SampleTest for FlowTest {
    fn inputs(&self) -> usize {
        self.gates.inputs
    }

    fn work(&self) -> f64 {
        let searches = if self.top_scale > 0 { 4 * self.top_scale as u64 } else { self.demand.min(100) };
        200.0 + 40.0 * (searches as usize * self.ways.len()) as f64
    }

    fn workspace(&self, stop: &Stop) -> Option<Vec<Row>> {
        self.gates.workspace(stop)
    }

    fn failures(&self, backend: Backend, rows: &mut [Row], stop: &Stop) -> Option<Row> {
        let mut failed = self.gates.failures(backend, rows, stop)?;
        self.scratch.lend(Scratch::default, |scratch| {
            for (strip, words) in failed.0.as_chunks_mut::<STRIP_WORDS>().0.iter_mut().enumerate() {
                let short = backend.run(
                    #[inline(always)]
                    || match self.planes {
                        2 => self.shortfalls(2, rows, strip, scratch, stop),
                        3 => self.shortfalls(3, rows, strip, scratch, stop),
                        planes => self.shortfalls(planes, rows, strip, scratch, stop),
                    },
                )?;
                *words = (Strip(*words) | short).0;
            }
            Some(failed)
        })
    }
}
