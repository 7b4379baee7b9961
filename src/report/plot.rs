//! Line plots as SVG, with a logarithmic y axis.

use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;

use crate::words::rounded;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(40, 40, 40),
    RGBColor(150, 150, 150),
];
const SIZE: (u32, u32) = (640, 360);
const LEGEND_WIDTH: u32 = 150;

pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

pub struct Plot<'a> {
    pub title: &'a str,
    pub x: &'a str,
    pub y: &'a str,
    pub log_x: bool,
}

impl Plot<'_> {
    /// Empty if no point can be shown. Zeros are left out, and so are series beyond the colours.
    pub fn figure(&self, mut series: Vec<Series>) -> String {
        for line in &mut series {
            line.points.retain(|&(x, y)| y > 1e-300 && y.is_finite() && x.is_finite() && (x > 1e-300 || !self.log_x));
        }
        series.retain(|line| !line.points.is_empty());
        let stride = series.len().div_ceil(COLOURS.len()).max(1);
        let series: Vec<_> = series.into_iter().step_by(stride).collect();
        let span = |coordinate: fn(&(f64, f64)) -> f64| {
            series
                .iter()
                .flat_map(|line| &line.points)
                .map(coordinate)
                .map(|it| (it, it))
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        };
        let (Some(x), Some(y)) = (span(|it| it.0), span(|it| it.1)) else { return String::new() };
        let decades = |(low, high): (f64, f64)| {
            // A little beyond the powers of ten, so that both ends get their labels.
            let first = (low.log10() + 1e-9).floor();
            0.97 * 10f64.powf(first)..1.03 * 10f64.powf((high.log10() - 1e-9).ceil().max(first + 1.0))
        };
        let mut svg = String::new();
        let drawn = match self.log_x {
            true => self.draw(&mut svg, decades(x).log_scale(), decades(y), &series),
            false => self.draw(&mut svg, x.0..x.1.max(x.0 + 1.0), decades(y), &series),
        };
        drawn.expect("drawing into a string cannot fail");
        format!("<figure>{svg}</figure>\n")
    }

    fn draw<X>(
        &self,
        svg: &mut String,
        x: X,
        y: std::ops::Range<f64>,
        series: &[Series],
    ) -> Result<(), Box<dyn std::error::Error>>
    where
        X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
    {
        let whole = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        whole.fill(&WHITE)?;
        let (area, legend) = whole.split_horizontally(SIZE.0 - LEGEND_WIDTH);
        let mut chart = ChartBuilder::on(&area)
            .caption(self.title, ("sans-serif", 19))
            .margin(10)
            .margin_right(18)
            .x_label_area_size(42)
            .y_label_area_size(62)
            .build_cartesian_2d(x, y.log_scale())?;
        let power = |value: &f64| format!("{value:.0e}");
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(225, 228, 233))
            .label_style(("sans-serif", 15))
            .x_desc(self.x)
            .y_desc(self.y)
            .x_labels(8)
            .x_label_formatter(&|value| if self.log_x { power(value) } else { rounded(*value, 3) })
            .y_label_formatter(&power)
            .draw()?;
        for ((line, colour), row) in series.iter().zip(COLOURS).zip(0..) {
            chart.draw_series(
                LineSeries::new(line.points.iter().copied(), colour.filled().stroke_width(2)).point_size(2),
            )?;
            let top = 50 + 20 * row;
            legend.draw(&PathElement::new([(0, top + 5), (16, top + 5)], colour.stroke_width(3)))?;
            legend.draw(&Text::new(line.name.as_str(), (22, top), ("sans-serif", 15)))?;
        }
        Ok(whole.present()?)
    }
}
