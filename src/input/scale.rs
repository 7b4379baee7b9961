//! Measuring on a map.

use crate::formats::shape::{Point, Shape};
use crate::network::great_circle_km;

/// Along a meridian, on the sphere of `great_circle_km`.
const METRES_A_DEGREE: f64 = 111_195.08;

/// What a drawing's coordinates are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    Degrees,
    /// Each unit is so many metres.
    Planar(f64),
}

impl Scale {
    /// The metres in a unit of each axis, at this `y`.
    pub fn metres_a_unit(self, y: f64) -> [f64; 2] {
        match self {
            Self::Degrees => [METRES_A_DEGREE * libm::cos(y.to_radians()).max(1e-6), METRES_A_DEGREE],
            Self::Planar(metres) => [metres; 2],
        }
    }

    pub fn metres(self, from: Point, to: Point) -> f64 {
        match self {
            Self::Degrees => 1e3 * great_circle_km(from, to),
            Self::Planar(metres) => metres * libm::hypot(to[0] - from[0], to[1] - from[1]),
        }
    }

    pub fn km_along(self, shape: &Shape) -> Option<f64> {
        let steps = shape.paths().iter().flat_map(|path| path.windows(2));
        shape.ends().map(|_| steps.map(|step| self.metres(step[0], step[1])).sum::<f64>() / 1e3)
    }

    /// As the value of `--coordinate-unit`.
    pub fn name(self) -> String {
        match self {
            Self::Degrees => "degrees".to_owned(),
            Self::Planar(1.0) => "m".to_owned(),
            Self::Planar(metres) => format!("{metres} m"),
        }
    }

    /// A place, to about a centimetre.
    pub fn shown(self, point: Point) -> String {
        let decimals = if self == Self::Degrees { 7 } else { 2 };
        point.map(|it| format!("{it:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()).join(",")
    }
}
