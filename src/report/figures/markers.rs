//! How a series looks: a colour, and one of twelve marks that stay apart in grey.

use plotters::style::RGBColor;

/// Okabe and Ito's colours, which stay apart for colour-blind readers, and two more.
pub const COLOURS: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(40, 40, 40),
    RGBColor(150, 150, 150),
    RGBColor(100, 50, 160),
    RGBColor(120, 80, 30),
];

/// In pixels around the point: a disc, a square, a diamond, and triangles that point up, down and right.
const SHAPES: [&[(i32, i32)]; 6] = [
    &[(-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2), (-4, -2)],
    &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
    &[(0, -6), (5, 0), (0, 6), (-5, 0)],
    &[(0, -6), (5, 4), (-5, 4)],
    &[(0, 6), (5, -4), (-5, -4)],
    &[(6, 0), (-4, 5), (-4, -5)],
];

#[derive(Clone, Copy)]
pub struct Marker {
    pub colour: RGBColor,
    pub corners: &'static [(i32, i32)],
    pub is_hollow: bool,
}

impl Marker {
    pub fn new(style: usize) -> Self {
        let is_hollow = style / SHAPES.len() % 2 == 1;
        Self { colour: COLOURS[style % COLOURS.len()], corners: SHAPES[style % SHAPES.len()], is_hollow }
    }

    /// On a piece of its line, for a legend.
    pub fn svg(self, x: usize, y: usize) -> String {
        let RGBColor(red, green, blue) = self.colour;
        let colour = format!("rgb({red},{green},{blue})");
        let corners = Vec::from_iter(self.corners.iter().map(|(x, y)| format!("{x},{y}"))).join(" ");
        let fill = if self.is_hollow { "white" } else { &colour };
        format!(
            "<g transform=\"translate({x} {y})\" stroke=\"{colour}\"><path d=\"M-10 0h20\" stroke-width=\"2\"/>\
             <polygon points=\"{corners}\" fill=\"{fill}\"/></g>"
        )
    }
}
