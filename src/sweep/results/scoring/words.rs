//! Which method or δ of a sweep is best, and by how much.

use super::summary::Summary;
use super::tables::Group;
use crate::report::figures::{Figure, Plot, Scale, Series};
use crate::report::{Block, Cell, Column, Headline, Mood, Table};
use crate::words::{name_of, rounded};

const SHOWN_ROWS: usize = 8;

/// A test that is exact counts the time of its one run.
fn cost(test: &Summary) -> Option<f64> {
    test.seconds_to_1_percent()
        .map(|seconds| if test.is_exact() { test.t_bar } else { seconds })
        .filter(|&cost| cost > 0.0)
}

struct Setting {
    name: String,
    delta: Option<u32>,
    /// The geometric mean, over the probabilities, of the least cost at each.
    cost: f64,
    is_exact: bool,
}

/// Those of one network that have a useful test at every probability, the best first.
fn ranked(groups: &[Group]) -> Vec<Setting> {
    let probabilities = groups[0].spec.grid.probabilities();
    let setting = |group: &Group, delta: Option<u32>| {
        let own = || group.tests.iter().filter(move |test| test.delta == delta);
        let least = |p: &Option<crate::Probability>| {
            own().filter(|test| test.is_at(*p)).filter_map(|test| cost(test)).reduce(f64::min)
        };
        let logs: f64 = probabilities.iter().map(|p| least(p).map(f64::ln)).sum::<Option<_>>()?;
        let method =
            (groups.len() > 1 || delta.is_none()).then(|| group.allocation.map_or(group.method.to_string(), name_of));
        let name = Vec::from_iter(method.into_iter().chain(delta.map(|it| format!("δ = {it}")))).join(", ");
        let is_exact = own().all(|test| test.is_exact());
        Some(Setting { name, delta, cost: (logs / probabilities.len() as f64).exp(), is_exact })
    };
    let all = groups.iter().flat_map(|group| group.deltas().into_iter().filter_map(|delta| setting(group, delta)));
    let mut settings = Vec::from_iter(all);
    settings.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    settings
}

/// The headline for one network's groups, and a table or a plot to back it.
pub fn found(groups: &[Group]) -> (Headline, Vec<Block<'static>>) {
    let network = groups[0].spec.networks[groups[0].network].title();
    let (exact, sampled): (Vec<_>, Vec<_>) = ranked(groups).into_iter().partition(|it| it.is_exact);
    let headline = |figure: String, caption: String| Headline { figure, caption, mood: Mood::Plain };
    let of_exact =
        exact.first().map(|it| format!(" The quickest exact value is from {}.", it.name)).unwrap_or_default();
    let [best, second, ..] = &sampled[..] else {
        let only = sampled.first().or(exact.first()).map_or("No ranking".to_owned(), |it| it.name.clone());
        return (
            headline(
                only,
                format!("On {network}, fewer than two settings have errors that can be compared.{of_exact}"),
            ),
            Vec::new(),
        );
    };
    let times = |other: &Setting| rounded(other.cost / best.cost, 3);
    let worst =
        sampled[2..].last().map(|it| format!(", and {} takes {} times", it.name, times(it))).unwrap_or_default();
    let caption = format!(
        "On {network}, for the same error {} takes {} times as long{worst}.{of_exact}",
        second.name,
        times(second)
    );
    let measure = "time to 1%, over the best";
    let backing = if groups.len() == 1 {
        let mut points =
            Vec::from_iter(sampled.iter().filter_map(|it| Some((f64::from(it.delta?), it.cost / best.cost))));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let series = vec![Series::new("", 0, points)];
        Block::Figure(Figure::Plot(Plot::new(
            "Time for the same error",
            ("δ", Scale::Count),
            ("over the best", Scale::Log),
            series,
        )))
    } else {
        let row = |it: &Setting| vec![Cell::name(&it.name), Cell::number(it.cost / best.cost, 3)];
        Block::Table(Table::new(
            "",
            [Column::names("setting"), Column::figures(measure)],
            sampled.iter().take(SHOWN_ROWS).map(row),
        ))
    };
    (headline(format!("{} is best", best.name), caption), vec![backing])
}
