//! The report of `solve`.

use super::advice::Advice;
use super::answers::Solved;
use super::decisions::Decided;
use super::layer::Layer;
use super::ranking::RankBy;
use super::units::Unit;
use super::{cuts, ranking};
use crate::bounds::Budget;
use crate::error::Result;
use crate::network::Outcome;
use crate::report::figures::{Figure, Map};
use crate::report::phrases::{note_section, partial, title};
use crate::report::quantities::number;
use crate::report::write::html;
use crate::report::{Block, Report, Section};
use crate::solve::likeliest_cuts;
use crate::{Answer, Decisions, Error, Network, Probability, SolveOptions, Terminals};

/// The search for the page's cuts may take this long, and this much counted work.
const CUT_SECONDS: f64 = 3.0;
const CUT_WORK: f64 = 1e9;
const CUT_HEADING: &str = "Which failures together cut it";
const STEPS: usize = 3;

/// The page that `runner solve --report` writes for these answers.
pub fn answer_page(
    network: &Network,
    terminals: &Terminals,
    answers: &[Answer],
    options: &SolveOptions,
) -> Result<String> {
    page(&Solved { network, terminals, answers }, None, options)
}

impl Decisions {
    /// As [`answer_page`], with these decisions about the first answer's network.
    pub fn answer_page(
        &self,
        network: &Network,
        terminals: &Terminals,
        answers: &[Answer],
        options: &SolveOptions,
    ) -> Result<String> {
        page(&Solved { network, terminals, answers }, Some(self), options)
    }
}

fn page(solved: &Solved, decisions: Option<&Decisions>, options: &SolveOptions) -> Result<String> {
    if solved.answers.is_empty() {
        return Err(Error::new("there is no answer to show", "solve the network first"));
    }
    let mut answers = solved.answers.to_vec();
    answers[0].rank_if_cheap(solved.network, solved.terminals, options)?;
    Ok(html::page(&report(&Solved { answers: &answers, ..*solved }, RankBy::Criticality, decisions, options)?))
}

/// What is known as soon as the answers are.
pub fn opening(solved: &Solved) -> Result<Vec<Section<'static>>> {
    let is_curve = solved.answers.len() > 1;
    let facts = solved.question()?.into_iter().chain(if is_curve { Vec::new() } else { solved.answer() });
    let mut sections = vec![Section::folded("The question and the answer in full", [Block::Facts(facts.collect())])];
    if is_curve {
        let plots = solved.plots().into_iter().map(|plot| Block::Figure(Figure::Plot(plot)));
        sections.push(Section::open("Every answer", plots.chain([Block::Table(solved.curve())])));
    }
    Ok(sections)
}

fn advice<'a>(solved: &Solved<'a>, unit: &'a Unit, decisions: Option<&'a Decisions>) -> Advice<'a> {
    let first = &solved.answers[0];
    Advice::new(solved.network, unit, first.quantity(Outcome::Fails), &first.importance, decisions)
}

pub fn layer<'a>(solved: &Solved<'a>, decisions: Option<&Decisions>) -> Layer<'a> {
    let mut layer = Layer::new(solved.network);
    layer.add_ranking(&solved.answers[0].importance, &advice(solved, &Unit::downtime(), decisions));
    decisions.into_iter().for_each(|it| layer.add_decisions(it));
    layer
}

/// What the later phases add.
pub fn findings(solved: &Solved, rank_by: RankBy, decisions: Option<&Decisions>) -> Vec<Section<'static>> {
    let first = &solved.answers[0];
    let mut sections = Vec::new();
    let outages = solved.outages();
    sections.extend((!outages.is_empty()).then(|| Section::folded("Outages", [Block::Facts(outages)])));
    sections.extend(partial(solved.unfinished()).map(|fact| Section::folded("Partial", [Block::Facts(vec![fact])])));
    let unit = Unit::downtime();
    let overall = decisions.and_then(|it| it.overall.as_ref());
    let with_events = overall.map(|it| {
        (
            "With events",
            format!(
                "{}, or an unreliability of {}",
                unit.yearly(it.loss.quantity, 3),
                number(it.loss.quantity, 10).bare
            ),
        )
    });
    sections.extend(with_events.map(|fact| Section::folded("The downtime with events", [Block::Facts(vec![fact])])));
    sections.extend(decisions.and_then(|it| Decided::new(solved.network, it).origins()));
    sections.extend(advice(solved, &unit, decisions).section(solved.of_first("What to fix first"), rank_by));
    sections.extend(cuts::section(solved.network, &first.likeliest_cuts, solved.of_first(CUT_HEADING)));
    for section in decisions.into_iter().flat_map(|decisions| Decided::new(solved.network, decisions).sections()) {
        sections.push(Section { heading: solved.of_first(&section.heading), ..section });
    }
    sections
}

/// The whole report. It searches for the likeliest cuts, if the answer has none.
pub fn report<'a>(
    solved: &Solved<'a>,
    rank_by: RankBy,
    decisions: Option<&Decisions>,
    options: &SolveOptions,
) -> Result<Report<'a>> {
    let Solved { network, answers, .. } = *solved;
    let first = &answers[0];
    let unit = Unit::downtime();
    let advice = advice(solved, &unit, decisions);
    let map = Map { advised: advice.places(STEPS), ..map(solved, &advice, rank_by)? };

    let mut sections = opening(solved)?;
    sections.extend(findings(solved, rank_by, decisions));
    sections.extend(cut_section(solved, options)?);
    sections.extend(note_section(&first.notes));
    let mut report = Report {
        title: title(network, "Reliability"),
        headline: Some(solved.headline(decisions.and_then(|it| Some(it.overall.as_ref()?.loss)))?),
        steps: advice.steps(STEPS),
        lead: vec![Block::Figure(Figure::Map(map))],
        sections,
    };
    decisions.into_iter().for_each(|decisions| Decided::new(network, decisions).lead(&mut report, STEPS));
    Ok(report)
}

fn cut_section(solved: &Solved, options: &SolveOptions) -> Result<Option<Section<'static>>> {
    let first = &solved.answers[0];
    if first.demand.is_some() || !first.likeliest_cuts.is_empty() {
        return Ok(None);
    }
    let graph = solved.network.graph(solved.terminals, first.p.zip(first.q).map(|(p, q)| Probability { p, q }))?;
    let stop = options.clock().within(CUT_SECONDS.min(options.seconds()));
    let rows = likeliest_cuts(
        &graph,
        first.unreliability,
        Budget { work: CUT_WORK, bytes: options.table_memory(), stop: &stop },
    );
    Ok(cuts::section(solved.network, &rows, solved.of_first(CUT_HEADING)))
}

fn map<'a>(solved: &Solved<'a>, advice: &Advice, rank_by: RankBy) -> Result<Map<'a>> {
    let network = solved.network;
    let named = solved.terminals.names().into_iter().chain(solved.terminals.sources()).flatten();
    let ringed = named.map(|name| network.find(name)).collect::<Result<_>>()?;
    let map = match rank_by {
        RankBy::Birnbaum => {
            Map::new(network, ranking::marks(network, &solved.answers[0].importance), "Birnbaum importance")
        }
        RankBy::Criticality => Map::new(network, advice.marks(), "Share of the downtime"),
    };
    Ok(Map { ringed, ..map })
}
