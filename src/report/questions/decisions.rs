//! What if, which link to add, and what to build: the part of a report that `solve` and `service` share.

use super::ranking::NEGLIGIBLE;
use crate::network::HOURS_A_YEAR;
use crate::quantity::Quantity;
use crate::report::figures::{Figure, Plot, Scale, Series};
use crate::report::phrases::{amount, counted_in};
use crate::report::quantities::{Words, downtime, number, percent};
use crate::report::{Block, Cell, Column, Fact, Report, Section, Table};
use crate::solve::MINUTES_A_YEAR;
use crate::words::{counted, rounded, some_of};
use crate::{Decisions, Design, Gain, Loss, LossValue, Network, ScenarioLoss, Served};

const SHOWN_SCENARIOS: usize = 100;
const NAMED_SITES: usize = 4;
/// A reliability below this is shown in place of the unreliability.
const SMALL_RELIABILITY: f64 = 1e-3;
/// Losses that span more than this factor get a logarithmic axis.
const WIDE_SPAN: f64 = 30.0;

#[derive(Clone, Copy)]
pub struct Decided<'a> {
    pub network: &'a Network,
    pub decisions: &'a Decisions,
}

impl Decided<'_> {
    pub fn sections(&self) -> Vec<Section<'static>> {
        let Decisions { scenarios, candidates, design, present, .. } = self.decisions;
        let what_if = scenarios.as_ref().map(|rows| Section::open("What if", self.scenario_blocks(rows)));
        let links = candidates
            .as_ref()
            .zip(*present)
            .map(|(rows, it)| Section::open("Which link to add", [Block::Table(self.link_table(rows, it))]));
        let built = design
            .as_ref()
            .zip(*present)
            .map(|(design, it)| Section::open("What to build", self.design_blocks(design, it)));
        [what_if, links, built].into_iter().flatten().collect()
    }

    /// Puts what to build last among the things to do, and on the map.
    pub fn lead(&self, report: &mut Report, most_steps: usize) {
        let Some(step) = self.step() else { return };
        report.steps.truncate(most_steps - 1);
        for block in &mut report.lead {
            if let Block::Figure(Figure::Map(map)) = block {
                map.numbered = map.numbered.min(report.steps.len());
                map.added = self.built().map(|row| (self.ends(row), self.link(row))).collect();
            }
        }
        report.steps.push(step);
    }

    fn step(&self) -> Option<String> {
        let present = self.decisions.present?;
        let Some(design) = &self.decisions.design else {
            let best = self.decisions.candidates.as_ref()?.first().filter(|row| row.saving.is_clear())?;
            return Some(format!("Build the link {}, which saves {}.", self.link(best), self.saving(best, present)));
        };
        let links = some_of(&Vec::from_iter(self.built().map(|row| self.link(row))), NAMED_SITES);
        let [before, after] = [present, design.loss].map(|it| self.usually(it.quantity, 4));
        (!design.links.is_empty()).then(|| {
            format!("Build {links}, for {}. That lowers the loss from {before} to {after}.", amount(design.cost, 10))
        })
    }

    fn built(&self) -> impl Iterator<Item = &Gain> {
        let is_built = |row: &&Gain| self.decisions.design.as_ref().is_some_and(|it| it.links.contains(&row.index));
        self.decisions.candidates.iter().flatten().filter(is_built)
    }

    fn ends(&self, row: &Gain) -> [u32; 2] {
        [&row.source, &row.target].map(|id| self.network.index[id])
    }

    fn link(&self, row: &Gain) -> String {
        self.ends(row).map(|node| self.network.nodes[node as usize].name()).join(" – ")
    }

    fn name(&self) -> String {
        match &self.decisions.loss {
            Loss::Unreliability(_) => "unreliability".to_owned(),
            Loss::Service(Served::From(_)) => format!("{}s cut off", counted_in(self.network)),
            Loss::Service(Served::Loads(_)) => "mean shortfall".to_owned(),
        }
    }

    /// The factor and the unit of a loss that goes on all year. The scenarios' probabilities need not be shares of a year.
    fn yearly(&self) -> (f64, String) {
        match &self.decisions.loss {
            _ if self.decisions.is_mixed => (1.0, self.name()),
            Loss::Unreliability(_) => (MINUTES_A_YEAR, "minutes a year".to_owned()),
            Loss::Service(Served::From(_)) => (MINUTES_A_YEAR, format!("{}-minutes a year", counted_in(self.network))),
            Loss::Service(Served::Loads(_)) => (HOURS_A_YEAR, "load × hours a year".to_owned()),
        }
    }

    /// In the unit of `yearly`.
    fn usually(&self, loss: Quantity, digits: usize) -> Words {
        let (factor, unit) = self.yearly();
        match self.decisions.loss {
            _ if self.decisions.is_mixed => number(loss, digits),
            Loss::Unreliability(_) => downtime(loss),
            _ => number(loss.times(factor), digits).of(&unit),
        }
    }

    fn scenario_blocks(&self, rows: &[ScenarioLoss]) -> Vec<Block<'static>> {
        let shown = |loss: LossValue| number(loss.quantity, 6);
        let row = |it: &ScenarioLoss| {
            let names =
                Vec::from_iter(it.cut_off.iter().map(|id| self.network.nodes[self.network.index[id] as usize].name()));
            vec![
                Cell::name(&it.scenario),
                shown(it.loss).into(),
                Cell::words(it.probability.map(|it| rounded(it, 3)).unwrap_or_default()),
                it.part.map_or(Cell::words(""), |share| percent(share).into()),
                Cell::name(some_of(&names, NAMED_SITES)),
            ]
        };
        let figures = [&self.name(), "its probability", "share of the whole"].map(Column::figures);
        let columns = [Column::names("scenario, while it lasts")]
            .into_iter()
            .chain(figures)
            .chain([Column::names("surely cut off")]);
        let caption = format!("The worst of {}", counted(rows.len(), "scenario"));
        let table = Table::new(caption, columns, rows.iter().take(SHOWN_SCENARIOS).map(row)).without_idle_columns(2);

        let normal = self.decisions.normal.map(|it| ("In no scenario", format!("{}: {}", self.name(), shown(it))));
        let overall =
            self.decisions.overall.as_ref().map(|it| ("Overall", format!("{}: {}", self.name(), shown(it.loss))));
        vec![Block::Table(table), Block::Facts(normal.into_iter().chain(overall).collect())]
    }

    fn saving(&self, row: &Gain, present: LossValue) -> String {
        let saving = row.saving.bounded_if(!row.saving.is_exact() && !row.saving.is_clear());
        match self.usually(saving, 3) {
            words if saving.is_clear() => format!("{words} ({})", percent(saving.share_of(present.quantity)).bare),
            _ if saving.is_exact() => "nothing".to_owned(),
            words => words.to_string(),
        }
    }

    fn link_table(&self, rows: &[Gain], present: LossValue) -> Table {
        let shows_reliability = present.reliability.is_some_and(|it| it < SMALL_RELIABILITY);
        let (factor, unit) = self.yearly();
        let row = |it: &Gain| {
            let cost = it.cost.filter(|&cost| cost > 0.0 && it.saving.is_clear());
            let per_cost = cost.map(|cost| number(it.saving.times(factor / cost), 3).bare);
            let reliability = it.loss.reliability.filter(|_| shows_reliability);
            let side = reliability.map_or(it.loss.quantity, |value| Quantity::sampled(value, it.loss.std_error, 1.0));
            vec![
                Cell::name(self.link(it)),
                Cell::words(self.saving(it, present)),
                number(side.bounded_if(it.loss.placeholder), 6).into(),
                Cell::words(it.cost.map(|cost| amount(cost, 10)).unwrap_or_default()),
                Cell::words(per_cost.unwrap_or_default()),
            ]
        };
        let is_downtime = present.reliability.is_some() && !self.decisions.is_mixed;
        let names = ["link", if is_downtime { "downtime saved" } else { "saved" }].map(Column::names);
        let side = if shows_reliability { "reliability".to_owned() } else { self.name() };
        let figures = [&side, "cost", "saved for each unit of cost"].map(Column::figures);

        let least = NEGLIGIBLE * rows.first().map_or(0.0, |best| best.saving.interval[0]);
        let shown = Vec::from_iter(rows.iter().filter(|it| it.saving.interval[1] >= least));
        let mut caption = match rows.len() - shown.len() {
            0 => "Each by itself".to_owned(),
            rest => format!("Each by itself, without the {rest} that save next to nothing"),
        };
        if rows.iter().any(|it| it.gain_per_cost.is_some()) {
            caption += &format!(". The last column is in {unit}");
        }
        Table::new(caption, names.into_iter().chain(figures), shown.into_iter().map(row)).without_idle_columns(3)
    }

    fn design_blocks(&self, design: &Design, present: LossValue) -> Vec<Block<'static>> {
        let links = match design.links.is_empty() {
            true => "nothing".to_owned(),
            false => {
                let name = |&index: &usize| {
                    self.built().find(|it| it.index == index).map(|row| format!("{index}: {}", self.link(row)))
                };
                Vec::from_iter(design.links.iter().map(|index| name(index).unwrap_or(index.to_string()))).join("; ")
            }
        };
        let verdict = match design.proven_best {
            true => "proven: no set within the budget is better".to_owned(),
            false => format!(
                "not proven; no set within the budget leaves less than {}",
                self.usually(Quantity::exact(design.bound), 4)
            ),
        };
        let facts: Vec<Fact> = vec![
            ("Build", links),
            ("Cost", format!("{} of {}", amount(design.cost, 12), amount(design.budget, 12))),
            ("Loss before", self.usually(present.quantity, 10).to_string()),
            ("Loss after", self.usually(design.loss.quantity, 10).to_string()),
            ("Best", verdict),
        ];
        [Block::Facts(facts)]
            .into_iter()
            .chain(self.plot(design).map(|plot| Block::Figure(Figure::Plot(plot))))
            .collect()
    }

    /// As steps, since a loss holds until the next set can be paid for.
    fn plot(&self, design: &Design) -> Option<Plot> {
        let (factor, unit) = self.yearly();
        let ends = design.curve.iter().skip(1).map(|it| it[0]).chain([design.budget]);
        let steps = design
            .curve
            .iter()
            .zip(ends)
            .flat_map(|(&[cost, loss], end)| [(cost, factor * loss), (end, factor * loss)]);
        let [most, least] = [design.curve.first()?[1], design.curve.last()?[1]];
        let scale = if least > 0.0 && most > WIDE_SPAN * least { Scale::Log } else { Scale::FromZero };
        let series = vec![Series::new("", 0, steps.collect())];
        (design.budget > 0.0).then(|| {
            Plot::new(format!("The best loss found, in {unit}"), ("budget", Scale::FromZero), ("loss", scale), series)
        })
    }
}
