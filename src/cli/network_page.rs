//! One network's answers in words, and the page of `solve --report`.

use std::path::Path;

use super::ranking::component_name;
use crate::error::Result;
use crate::network::{Network, Terminals};
use crate::render::drawing::Mark;
use crate::render::files::write_atomically;
use crate::render::html::Field;
use crate::render::plot::{Plot, Scale, Series};
use crate::render::{cells, drawing, html};
use crate::solve::{Answer, Ending, Importance};
use crate::words::{counted, exactly, name_of, rounded};

const RANKED_ROWS: usize = 50;

/// A network with an answer for each of some arc probabilities.
pub struct Solved<'a> {
    pub network: &'a Network,
    pub terminals: &'a Terminals,
    pub answers: &'a [Answer],
}

/// All the digits that the error leaves meaningful, and two more.
fn figure(value: f64, answer: &Answer) -> String {
    let digits = if answer.exact { 13.0 } else { (value / answer.std_error).log10().clamp(1.0, 11.0) + 2.0 };
    rounded(value, if digits.is_nan() { 3 } else { digits as usize })
}

/// The reliability and the unreliability, or where each lies if there is no estimate.
fn values(answer: &Answer) -> [String; 2] {
    let sides =
        [(answer.reliability, answer.reliability_interval), (answer.unreliability, answer.unreliability_interval)];
    sides.map(|(value, [low, high])| match (answer.placeholder, figure(low, answer), figure(high, answer)) {
        (false, ..) => figure(value, answer),
        (true, _, upper) if low == 0.0 && high < 1.0 => format!("below {upper}"),
        (true, lower, upper) if lower == upper => format!("about {lower}"),
        (true, lower, _) if low > 0.0 && high == 1.0 => format!("above {lower}"),
        (true, lower, upper) => format!("between {lower} and {upper}"),
    })
}

fn how(answer: &Answer) -> String {
    let ending = match answer.stopped_by {
        Ending::Exact => "exact",
        Ending::RelError => "reached --rel-error",
        Ending::NSim => "drew all its samples",
        Ending::MaxSeconds => "stopped at --max-seconds",
        Ending::MaxMemory => "stopped at --max-memory",
        Ending::MaxWidth => "stopped at the limit of the frontier's width",
        Ending::Interrupt => "interrupted",
    };
    let (method, missed) = (name_of(answer.method), if answer.target_met { "" } else { ", short of --rel-error" });
    let detail = if answer.detail.is_empty() { String::new() } else { format!(" ({})", answer.detail) };
    if method == ending || answer.stopped_by == Ending::Exact && answer.placeholder {
        method
    } else {
        format!("{method}{detail}: {ending}{missed}")
    }
}

impl Solved<'_> {
    /// What was asked.
    pub fn question(&self) -> Result<Vec<(&'static str, String)>> {
        let (nodes, terminal) = (&self.network.nodes, self.terminals.resolve(self.network)?);
        let names: Vec<_> = nodes.iter().zip(terminal).filter(|it| it.1).map(|it| it.0.name()).collect();
        let fallible = nodes.iter().filter(|node| node.probability.q > 0.0).count();
        let fallible = if fallible > 0 { format!(" ({fallible} can fail)") } else { String::new() };
        let mut facts = vec![
            (
                "Network",
                format!(
                    "{}: {}{fallible}, {}",
                    self.network.name,
                    counted(nodes.len(), "node"),
                    counted(self.network.arc_count(), "arc")
                ),
            ),
            (
                "Terminals",
                if *self.terminals == Terminals::All { format!("all {} nodes", names.len()) } else { names.join(", ") },
            ),
        ];
        facts.splice(1..1, self.network.read_as.clone().map(|how| ("Read as", how)));
        Ok(facts)
    }

    /// The first answer.
    pub fn answer(&self) -> Vec<(&'static str, String)> {
        let answer = &self.answers[0];
        let arcs = answer.p.zip(answer.q).map_or("each at its own probability".to_owned(), |(p, q)| {
            format!("p = {}, q = {}", exactly(p), exactly(q))
        });
        let [reliability, unreliability] = values(answer);
        let mut facts = vec![("Arcs", arcs), ("Reliability", reliability), ("Unreliability", unreliability)];
        if !answer.exact {
            let (side, smaller, interval, bounds) = match answer.reliability < 1e-3 {
                true => ("reliability", answer.reliability, answer.reliability_interval, answer.reliability_bounds),
                false => (
                    "unreliability",
                    answer.unreliability.min(answer.reliability),
                    answer.unreliability_interval,
                    answer.unreliability_bounds,
                ),
            };
            let range = |[low, high]: [f64; 2]| format!("{side} {} to {}", figure(low, answer), figure(high, answer));
            let relative = if smaller > 0.0 {
                format!(", relative {}", rounded(answer.std_error / smaller, 2))
            } else {
                String::new()
            };
            facts.extend(
                (!answer.placeholder)
                    .then(|| ("Standard error", format!("{}{relative}", rounded(answer.std_error, 2)))),
            );
            facts.extend([("95% interval", range(interval)), ("Certain bounds", range(bounds))]);
        }
        facts.push(("Method", format!("{}, in {} s", how(answer), rounded(answer.seconds, 2))));
        facts
    }

    /// The column names, and a row for each answer.
    pub fn curve(&self) -> ([&'static str; 6], Vec<Vec<String>>) {
        let row = |answer: &Answer| {
            let given = [answer.p, answer.q].map(cells::number);
            given.into_iter().chain(values(answer)).chain([rounded(answer.std_error, 2), how(answer)]).collect()
        };
        (["p", "q", "reliability", "unreliability", "std_error", "method"], self.answers.iter().map(row).collect())
    }

    /// The column names, and a row for each of the `most` important components.
    pub fn ranking(&self, most: usize) -> ([&'static str; 6], Vec<Vec<String>>) {
        let row = |it: &Importance| {
            let figures = [
                (it.birnbaum, 4),
                (it.std_error, 2),
                (it.criticality, 4),
                (it.risk_achievement, 4),
                (it.risk_reduction, 4),
            ];
            figures
                .map(|(value, digits)| rounded(value, digits))
                .into_iter()
                .chain([component_name(self.network, it)])
                .collect()
        };
        let columns = ["birnbaum", "std_error", "criticality", "risk_achievement", "risk_reduction", "component"];
        (columns, self.answers[0].importance.iter().take(most).map(row).collect())
    }

    fn curve_plot(&self) -> String {
        let line = |name: &str, colour, value: fn(&Answer) -> f64| {
            let mut points: Vec<_> = self
                .answers
                .iter()
                .filter(|answer| !answer.placeholder)
                .filter_map(|answer| Some((answer.q?, value(answer))))
                .collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            Series::new(name, colour, points)
        };
        let plot = Plot {
            title: "Against the arcs' failure probability",
            x: ("q", Scale::Log),
            y: ("probability", Scale::Log),
        };
        plot.figure(vec![line("unreliability", 0, |it| it.unreliability), line("reliability", 1, |it| it.reliability)])
    }
}

/// A table whose last column is text.
fn table(caption: &str, (columns, rows): ([&str; 6], Vec<Vec<String>>)) -> String {
    let fields = |row: Vec<String>| {
        (1..)
            .zip(row)
            .map(|(place, text)| if place == columns.len() { Field::name(text) } else { Field::figure(text) })
            .collect()
    };
    html::table(caption, &columns, &rows.into_iter().map(fields).collect::<Vec<_>>())
}

pub fn write_network_page(path: &Path, solved: &Solved) -> Result<()> {
    let (network, ranking) = (solved.network, &solved.answers[0].importance);
    let mut body = html::facts(
        solved
            .question()?
            .into_iter()
            .chain(solved.answer())
            .chain(solved.answers[0].notes.iter().map(|note| ("Note", note.to_string()))),
    );
    let mark = |it: &Importance| Mark {
        is_node: it.is_node,
        index: it.index,
        value: it.birnbaum,
        tooltip: format!("{}, Birnbaum {}", component_name(network, it), rounded(it.birnbaum, 3)),
    };
    if !ranking.is_empty() {
        body += &html::heading("Where the network is weak");
        body += &match network.arc_count() {
            ..=drawing::MAX_ARCS => {
                drawing::figure(network, &solved.terminals.resolve(network)?, &Vec::from_iter(ranking.iter().map(mark)))
            }
            _ => html::hint(&format!("Networks of more than {} arcs are not drawn.", drawing::MAX_ARCS)),
        };
    }
    body += &html::heading("Curve");
    body += &match solved.answers.len() {
        1 => html::hint("Give --p or --q several values for a curve."),
        _ => html::flow([solved.curve_plot(), table("Answers", solved.curve())]),
    };
    if !ranking.is_empty() {
        body += &html::heading("Ranking");
        body += &html::hint(
            "Birnbaum importance is the unreliability with a component failed, less that with it working. Criticality is the share of the unreliability that making it perfect would remove.",
        );
        body += &table(
            &format!("The first {} of {}", RANKED_ROWS.min(ranking.len()), counted(ranking.len(), "component")),
            solved.ranking(RANKED_ROWS),
        );
    }
    write_atomically(path, |out| {
        out.write_all(html::page(&format!("Reliability of {}", network.name), &body).as_bytes())
    })
}
