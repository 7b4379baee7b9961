//! Which places lie near a line.

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree, SelectionFunction};

use crate::formats::shape::Point;
use crate::input::scale::Scale;

/// A search may find so many places for each segment, and this many more in all. Beyond that its time would be quadratic.
const FOUND_A_SEGMENT: usize = 100;
const SPARE_FINDS: usize = 5_000_000;

type Entry = GeomWithData<Point, u32>;

pub struct Index {
    tree: RTree<Entry>,
    scale: Scale,
    finds_left: usize,
}

/// A place near a path.
pub struct Near {
    pub place: u32,
    pub metres: f64,
    /// In metres from the path's start.
    pub along: f64,
}

/// The radius takes in too many places.
pub struct Crowded;

/// The band around a segment.
struct Band {
    ends: [Point; 2],
    /// Half its width along each axis.
    reach: [f64; 2],
}

impl Band {
    fn meets(&self, low: Point, high: Point) -> bool {
        let [from, to] = self.ends;
        let half = [0, 1].map(|axis| (high[axis] - low[axis]) / 2.0 + self.reach[axis]);
        let offset = [0, 1].map(|axis| low[axis].midpoint(high[axis]) - from[axis].midpoint(to[axis]));
        let step = [0, 1].map(|axis| to[axis] - from[axis]);
        let overlaps = (0..2).all(|axis| offset[axis].abs() <= half[axis] + step[axis].abs() / 2.0);
        overlaps
            && (offset[0] * step[1] - offset[1] * step[0]).abs() <= half[0] * step[1].abs() + half[1] * step[0].abs()
    }
}

impl SelectionFunction<Entry> for Band {
    fn should_unpack_parent(&self, envelope: &AABB<Point>) -> bool {
        self.meets(envelope.lower(), envelope.upper())
    }

    fn should_unpack_leaf(&self, leaf: &Entry) -> bool {
        self.meets(*leaf.geom(), *leaf.geom())
    }
}

impl Index {
    pub fn new(places: impl Iterator<Item = (u32, Point)>, scale: Scale) -> Self {
        let entries = places.map(|(place, point)| Entry::new(point, place)).collect();
        Self { tree: RTree::bulk_load(entries), scale, finds_left: SPARE_FINDS }
    }

    /// Adds the places within `radius` metres of each segment to `found`, and returns the path's length in metres.
    pub fn near(&mut self, path: &[Point], radius: f64, found: &mut Vec<Near>) -> Result<f64, Crowded> {
        let mut start = 0.0;
        for segment in path.windows(2) {
            let [from, to] = [segment[0], segment[1]];
            let reach = self.scale.metres_a_unit(from[1].abs().max(to[1].abs())).map(|metres| radius / metres);
            let length = self.scale.metres(from, to);
            self.finds_left += FOUND_A_SEGMENT;
            for entry in self.tree.locate_with_selection_function(Band { ends: [from, to], reach }) {
                self.finds_left = self.finds_left.checked_sub(1).ok_or(Crowded)?;
                let (metres, share) = self.foot(*entry.geom(), [from, to]);
                found.extend((metres <= radius).then_some(Near {
                    place: entry.data,
                    metres,
                    along: start + share * length,
                }));
            }
            start += length;
        }
        Ok(start)
    }

    /// The metres from a point to a segment, and the share of the segment that lies before its nearest point.
    fn foot(&self, point: Point, ends: [Point; 2]) -> (f64, f64) {
        let unit = self.scale.metres_a_unit(point[1]);
        let [from, to] = ends.map(|end| [0, 1].map(|axis| (end[axis] - point[axis]) * unit[axis]));
        let step = [to[0] - from[0], to[1] - from[1]];
        let square = step[0] * step[0] + step[1] * step[1];
        let share =
            if square > 0.0 { (-(from[0] * step[0] + from[1] * step[1]) / square).clamp(0.0, 1.0) } else { 0.0 };
        (libm::hypot(from[0] + share * step[0], from[1] + share * step[1]), share)
    }
}
