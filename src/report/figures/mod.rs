//! Plots and maps, as data that draws itself in SVG.

mod drawing;
mod heat_map;
mod labels;
mod layout;
mod map;
mod markers;
mod plot;

pub use heat_map::HeatMap;
pub use map::{Advised, Map, Mark};
pub use plot::{Plot, Scale, Series};

pub enum Figure<'a> {
    Plot(Plot),
    Map(Map<'a>),
    HeatMap(HeatMap),
}

impl Figure<'_> {
    pub fn html(&self) -> String {
        match self {
            Self::Plot(plot) => plot.html(),
            Self::Map(map) => drawing::html(map),
            Self::HeatMap(heat_map) => heat_map.html(),
        }
    }
}
