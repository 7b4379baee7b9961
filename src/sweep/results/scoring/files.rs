//! The methods' seconds to a relative error of 1%, side by side: `methods.csv`, and the same as a table to read.

use std::io::Write;

use super::tables::Group;
use crate::Probability;
use crate::report::write::csv::{number, text, write_rows};
use crate::report::{Cell, Column, Table};
use crate::sweep::config::Spec;
use crate::words::exactly;

pub const METHODS: &str = "methods.csv";

/// A network at one probability, with each method's best setting there.
struct Row {
    network: usize,
    p: Option<Probability>,
    seconds: Vec<Option<f64>>,
}

fn rows(spec: &Spec, groups: &[Group]) -> Vec<Row> {
    let row = |network: usize, p: Option<Probability>| {
        let best = |&method| {
            let own = groups.iter().filter(|it| it.network == network && it.method == method).flat_map(|it| &it.tests);
            own.filter(|test| test.is_at(p)).filter_map(|test| test.seconds_to_1_percent()).reduce(f64::min)
        };
        Row { network, p, seconds: spec.grid.method.iter().map(best).collect() }
    };
    let points =
        (0..spec.networks.len()).flat_map(|network| spec.grid.probabilities().into_iter().map(move |p| (network, p)));
    points.map(|(network, p)| row(network, p)).collect()
}

pub fn write(out: &mut dyn Write, spec: &Spec, groups: &[Group]) -> std::io::Result<()> {
    let has_demands = spec.networks.iter().any(|it| it.demand.is_some());
    let leading = ["network", "p", "q"].into_iter().chain(has_demands.then_some("demand")).map(String::from);
    let header = Vec::from_iter(leading.chain(spec.grid.method.iter().map(ToString::to_string)));
    let cells = |Row { network, p, seconds }| {
        let network = &spec.networks[network];
        let point =
            [p.map(Probability::p), p.map(Probability::q)].into_iter().chain(has_demands.then_some(network.demand));
        [text(&network.name)].into_iter().chain(point.chain(seconds).map(number))
    };
    write_rows(out, &header, rows(spec, groups).into_iter().map(cells))
}

pub fn table(spec: &Spec, groups: &[Group]) -> Table {
    let cells = |Row { network, p, seconds }| {
        let best = seconds.iter().flatten().copied().reduce(f64::min);
        let figure = |own: Option<f64>| match own {
            Some(seconds) => Cell { is_best: own == best, ..Cell::number(seconds, 2) },
            None => Cell::words("–"),
        };
        let q = Cell::words(p.map_or("own".to_owned(), |it| exactly(it.q)));
        [Cell::name(spec.networks[network].title()), q].into_iter().chain(seconds.into_iter().map(figure)).collect()
    };
    let methods = spec.grid.method.iter().map(|method| Column::figures(method.to_string()));
    Table::new(
        "Seconds to a relative error of 1%, at each method's best setting. A dash marks an error above 30%.",
        [Column::names("network"), Column::figures("q")].into_iter().chain(methods),
        rows(spec, groups).into_iter().map(cells),
    )
}
