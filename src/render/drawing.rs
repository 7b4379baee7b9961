//! A network as SVG, its components coloured by importance.

use super::html::escape;
use super::layout;
use crate::network::Network;
use crate::words::rounded;

/// A component with the figure that colours it.
pub struct Mark {
    pub is_node: bool,
    /// From 1.
    pub index: usize,
    pub value: f64,
    pub tooltip: String,
}

const WIDTH: f64 = 1200.0;
const MAX_HEIGHT: f64 = 720.0;
const MARGIN: f64 = 70.0;
pub const MAX_ARCS: usize = 50_000;
/// The colours span this many powers of ten below the greatest importance.
const DECADES: f64 = 4.0;
/// From least to most important, steadily darker.
const RAMP: [[f64; 3]; 5] =
    [[200.0, 208.0, 218.0], [126.0, 178.0, 214.0], [240.0, 170.0, 50.0], [222.0, 84.0, 40.0], [130.0, 10.0, 40.0]];

fn colour(level: f64) -> String {
    let place = level * (RAMP.len() - 1) as f64;
    let low = (place as usize).min(RAMP.len() - 2);
    let [red, green, blue] =
        [0, 1, 2].map(|it| (RAMP[low][it] + (RAMP[low + 1][it] - RAMP[low][it]) * (place - low as f64)) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The places on the canvas, and its height.
fn fit(places: &[[f64; 2]]) -> (Vec<[f64; 2]>, f64) {
    let span = |axis: usize| {
        places.iter().fold((f64::MAX, f64::MIN), |(low, high), it| (low.min(it[axis]), high.max(it[axis])))
    };
    let ((left, right), (bottom, top)) = (span(0), span(1));
    let scale =
        ((WIDTH - 2.0 * MARGIN) / (right - left).max(1e-9)).min((MAX_HEIGHT - MARGIN) / (top - bottom).max(1e-9));
    let fitted = places
        .iter()
        .map(|[x, y]| [WIDTH / 2.0 + (x - left.midpoint(right)) * scale, MARGIN / 2.0 + (top - y) * scale]);
    (fitted.collect(), MARGIN + (top - bottom) * scale)
}

pub fn figure(network: &Network, terminal: &[bool], ranking: &[Mark]) -> String {
    let (places, from_file) = layout::positions(network);
    let (places, height) = fit(&places);
    let greatest = ranking.first().map_or(0.0, |it| it.value);
    let level = |it: &Mark| {
        if it.value > 0.0 { (1.0 + (it.value / greatest).log10() / DECADES).clamp(0.0, 1.0) } else { 0.0 }
    };
    let tooltip = |it: &Mark| format!("<title>{}</title>", escape(&it.tooltip));
    let size = (14.0 / (network.node_count() as f64).powf(0.3)).clamp(1.0, 6.0);

    let mut svg = format!(
        "<svg viewBox=\"0 0 {WIDTH} {:.0}\" width=\"{WIDTH}\" font-size=\"13\" stroke-linecap=\"round\" role=\"img\">\n",
        height + 50.0
    );
    // The most important come last, on top.
    for arc in ranking.iter().rev().filter(|it| !it.is_node) {
        let [[x1, y1], [x2, y2]] = network.ends[arc.index - 1].map(|node| places[node as usize]);
        let (stroke, width) = (colour(level(arc)), 1.2 + (1.5 + size / 2.0) * level(arc).powi(2));
        svg += &format!(
            "<line x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\" stroke=\"{stroke}\" stroke-width=\"{width:.1}\">{}</line>\n",
            tooltip(arc)
        );
    }
    let mut of_node = vec![None; network.node_count()];
    ranking.iter().filter(|it| it.is_node).for_each(|it| of_node[it.index - 1] = Some(it));
    let few_terminals = terminal.iter().filter(|&&it| it).count() <= 12;
    let mut labels = String::new();
    for (index, (node, &[x, y])) in network.nodes.iter().zip(&places).enumerate() {
        let (fill, title) = of_node[index]
            .map_or(("#566173".to_owned(), format!("<title>{}</title>", escape(&node.name()))), |it| {
                (colour(level(it)), tooltip(it))
            });
        let radius = size * of_node[index].map_or(0.6, |it| 0.8 + 0.7 * level(it));
        svg += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{fill}\">{title}</circle>\n");
        let ringed = terminal[index] && few_terminals;
        if ringed {
            labels += &format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" fill=\"none\" stroke=\"#000\" stroke-width=\"2\"/>\n",
                radius + 5.0
            );
        }
        if ringed || network.node_count() <= 40 {
            let name: String = node.label.as_ref().unwrap_or(&node.id).chars().take(24).collect();
            let style = "text-anchor=\"middle\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\"";
            labels += &format!("<text x=\"{x:.1}\" y=\"{:.1}\" {style}>{}</text>\n", y - radius - 9.0, escape(&name));
        }
    }
    let source = if from_file {
        "Places are the file's coordinates"
    } else {
        "The file has no coordinates, so places are computed"
    };
    let rings = if few_terminals { "; terminals are ringed" } else { "" };
    format!(
        "<figure>{svg}{labels}{}</svg><figcaption>{source}{rings}. Point at a component for its name.</figcaption></figure>\n",
        legend(greatest, height + 25.0)
    )
}

fn legend(greatest: f64, y: f64) -> String {
    let entry = |step: u32| {
        let (level, x) = (1.0 - f64::from(step) / DECADES, 170 + 125 * step);
        let label =
            format!("{}{}", if level == 0.0 { "≤ " } else { "" }, rounded(greatest / 10f64.powi(step as i32), 2));
        format!(
            "<rect x=\"{x}\" y=\"{:.0}\" width=\"30\" height=\"10\" fill=\"{}\"/><text x=\"{}\" y=\"{y:.0}\">{label}</text>\n",
            y - 10.0,
            colour(level),
            x + 36
        )
    };
    format!(
        "<text x=\"10\" y=\"{y:.0}\">Birnbaum importance</text>\n{}",
        (0..=DECADES as u32).map(entry).collect::<String>()
    )
}
