//! The report of `service`.

use std::io::Write;

use super::answers::outages_in_words;
use super::cuts;
use super::decisions::Decided;
use super::ranking::{self, RankBy};
use crate::error::Result;
use crate::network::HOURS_A_YEAR;
use crate::quantity::Quantity;
use crate::report::figures::{Figure, Map, Mark, Plot, Scale, Series};
use crate::report::phrases::{amount, counted_in, headline, network_facts, note_section, partial};
use crate::report::quantities::{Words, bounds, downtime, error_clause, number};
use crate::report::write::{csv, html};
use crate::report::{Block, Cell, Column, Fact, Report, Section, Table};
use crate::solve::MINUTES_A_YEAR;
use crate::words::{counted, exactly, rounded};
use crate::{Component, Customers, Decisions, Error, Loads, Network, Service, Site};

const BRIEF_ROWS: usize = 10;
const SHOWN_ROWS: usize = 20;
const STEPS: usize = 3;

/// The page that `runner service --report` writes for these answers: one, or one for each scale of the loads.
pub fn service_page(network: &Network, answers: &[Service]) -> Result<String> {
    page(network, answers, None)
}

impl Decisions {
    /// As [`service_page`], with these decisions about the first answer's network.
    pub fn service_page(&self, network: &Network, answers: &[Service]) -> Result<String> {
        page(network, answers, Some(self))
    }
}

fn page(network: &Network, answers: &[Service], decisions: Option<&Decisions>) -> Result<String> {
    if answers.is_empty() {
        return Err(Error::new("there is no answer to show", "ask for the service first"));
    }
    Ok(html::page(&report(network, answers, decisions)))
}

#[derive(serde::Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    answer: &'a Service,
    #[serde(skip_serializing_if = "Option::is_none")]
    worst: Option<&'a [Site]>,
    #[serde(flatten)]
    decisions: Option<&'a Decisions>,
}

/// The first object holds the decisions.
pub fn json(answers: &[Service], mut decisions: Option<&Decisions>) -> serde_json::Result<Vec<String>> {
    let line = |answer: &Service| {
        let worst = answer.customers.as_ref().map(|it| &it.sites[..it.sites.len().min(BRIEF_ROWS)]);
        serde_json::to_string(&Line { answer, worst, decisions: decisions.take() })
    };
    answers.iter().map(line).collect()
}

/// A row for each site, or else for each scale.
pub fn write_csv(out: &mut dyn Write, answers: &[Service]) -> std::io::Result<()> {
    if let Some(Customers { sites, .. }) = &answers[0].customers {
        let header = "node,label,weight,unreliability,std_error,exact,downtime_minutes_per_year,outages_per_year,mean_outage_hours,\
            lower_bound,upper_bound,placeholder,outages_std_error,mean_outage_std_error,proven";
        let row = |it: &Site| {
            let known = |value: Option<f64>| Cell::exact(value.unwrap_or(f64::NAN));
            [
                Cell::name(&it.node),
                Cell::name(it.label.as_deref().unwrap_or("")),
                Cell::exact(it.weight),
                Cell::exact(it.unreliability),
                Cell::exact(it.std_error),
                Cell::flag(it.exact),
                Cell::exact(it.downtime_minutes_per_year),
                known(it.outages_per_year),
                known(it.mean_outage_hours),
                Cell::exact(it.lower_bound),
                Cell::exact(it.upper_bound),
                Cell::flag(it.placeholder),
                known(it.outages_std_error),
                known(it.mean_outage_std_error),
                Cell::flag(it.proven),
            ]
        };
        return csv::write_cells(out, header, sites.iter().map(row));
    }
    let header = "load_scale,total_load,loss_of_load_probability,loss_of_load_std_error,loss_of_load_hours_per_year,\
        expected_shortfall,shortfall_std_error,shortfall_per_year,exact,placeholder,loss_of_load_placeholder";
    let row = |answer: &Service| {
        let it = answer.loads.as_ref()?;
        let chances = [it.loss_of_load_probability, it.loss_of_load_std_error, it.loss_of_load_hours_per_year];
        let figures = [it.load_scale, it.total_load].into_iter().chain(chances).chain([
            it.expected_shortfall,
            it.shortfall_std_error,
            it.shortfall_per_year,
        ]);
        Some(
            figures
                .map(Cell::exact)
                .chain([answer.exact, answer.placeholder, it.loss_of_load_placeholder].map(Cell::flag)),
        )
    };
    csv::write_cells(out, header, answers.iter().filter_map(row))
}

/// A headline's figure and caption, and the same as facts.
type Opening = (String, String, Vec<Fact>);

fn of_customers(network: &Network, found: &Customers, lost: Quantity) -> Opening {
    let unit = counted_in(network);
    let minutes = lost.times(MINUTES_A_YEAR);
    let total_weight = amount(found.total_weight, 10);
    let mean = downtime(lost.over(Quantity::exact(found.total_weight)));
    let outages = found.outages.and_then(outages_in_words);
    let caption = format!(
        "are lost in a year{}. On average, each of the {total_weight} {unit}s is without service for {}{}.",
        error_clause(lost),
        mean.bare,
        outages.as_ref().map(|it| format!(", in {it}")).unwrap_or_default()
    );
    let mut facts = vec![
        ("From any of", found.sources.join(", ")),
        ("Sites", format!("{}, of total weight {total_weight}", found.sites.len())),
        ("Lost", number(minutes, 10).of(&format!("{unit}-minutes a year")).to_string()),
        ("Downtime", format!("{mean} for the mean {unit}")),
    ];
    let is_proven = lost.is_certain() && !lost.is_exact();
    facts.splice(3..3, is_proven.then(|| ("Proven bounds", format!("{} {unit}-minutes a year", bounds(minutes)))));
    facts.extend(outages.map(|it| ("Outages", it)));
    (number(minutes, 3).of(&format!("{unit}-minutes")).capitalised(), caption, facts)
}

fn of_loads(network: &Network, found: &Loads, shortfall: Quantity) -> Opening {
    let hours = downtime(found.chance);
    let yearly = shortfall.times(HOURS_A_YEAR);
    let caption = format!(
        "of load × hours goes unserved in a year, at a load of {}. Some load is not met for {hours}, and the mean shortfall is {}.",
        amount(found.total_load, 6),
        number(shortfall, 3)
    );
    let or_else =
        |of: Quantity, other: Words| if of.is_unknown() { String::new() } else { format!(", or {}", other.bare) };
    let supplies = counted(network.supplies.len(), "row");
    let facts = vec![
        ("Load", format!("{}, from {supplies} in the table of supplies", amount(found.total_load, 12))),
        ("Loss of load", format!("probability {}{}", number(found.chance, 10), or_else(found.chance, hours))),
        (
            "Shortfall",
            format!(
                "{}{}",
                number(shortfall, 10).of("on average"),
                or_else(shortfall, number(yearly, 4).of("× hours a year"))
            ),
        ),
    ];
    (number(yearly, 3).of("short").capitalised(), caption, facts)
}

fn site_table(network: &Network, found: &Customers) -> Table {
    let row = |it: &Site| {
        vec![
            Cell::name(network.nodes[network.index[&it.node] as usize].name()),
            number(it.quantity.times(MINUTES_A_YEAR * it.weight), 3).into(),
            Cell::words(downtime(it.quantity).bare),
            Cell::words(amount(it.weight, 6)),
            it.outages.map_or(Cell::words(""), |outages| number(outages.per_year, 3).into()),
        ]
    };
    let figures =
        [&format!("{}-minutes", counted_in(network)), "its downtime", "weight", "outages a year"].map(Column::figures);
    let shown = found.sites.iter().take(SHOWN_ROWS).filter(|it| it.weight * it.unreliability > 0.0);
    Table::new("", [Column::names("site")].into_iter().chain(figures), shown.map(row))
        .without_idle_columns(4)
        .briefly(BRIEF_ROWS)
}

fn scale_blocks(answers: &[Service]) -> [Block<'static>; 2] {
    let all = || answers.iter().filter_map(|it| Some((it.loads.as_ref()?, it.loss)));
    let row = |(it, shortfall): (&Loads, Quantity)| {
        vec![Cell::words(exactly(it.load_scale)), number(shortfall, 6).into(), number(it.chance, 6).into()]
    };
    let mut points = Vec::from_iter(all().filter_map(|(it, shortfall)| Some((it.total_load, shortfall.estimate()?.0))));
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let plot = Plot::new(
        "The shortfall against the load",
        ("load", Scale::FromZero),
        ("mean shortfall", Scale::Log),
        vec![Series::new("", 0, points)],
    );
    let columns = ["scale", "mean shortfall", "loss of load probability"].map(Column::figures);
    [Block::Figure(Figure::Plot(plot)), Block::Table(Table::new("", columns, all().map(row)))]
}

/// Sites by their downtime, or else components by their share of the shortfall.
fn map<'a>(network: &'a Network, answer: &Service) -> Map<'a> {
    let sized = |amounts: &Option<crate::network::Amounts>| {
        amounts.as_ref().and_then(|it| it.checked(network.node_count()).ok()).unwrap_or_default()
    };
    let Some(found) = &answer.customers else {
        let marks =
            ranking::marks(network, &RankBy::Criticality.sorted(&answer.importance), RankBy::Criticality, "shortfall");
        return Map { sizes: sized(&network.loads), ..Map::new(network, marks, "Share of the shortfall") };
    };
    let mark = |it: &Site| {
        let node = network.index[&it.node] as usize;
        let name =
            format!("{}: {}, weight {}", network.nodes[node].name(), downtime(it.quantity), amount(it.weight, 6));
        Mark { component: Component::Node(node), value: it.downtime_minutes_per_year, tooltip: name.clone(), name }
    };
    Map {
        ringed: found.sources.iter().map(|id| network.index[id]).collect(),
        sizes: sized(&network.weights),
        ..Map::new(network, found.sites.iter().map(mark).collect(), "Minutes of downtime a year")
    }
}

fn how(answer: &Service) -> String {
    let sites = answer.customers.as_ref().map_or(&[][..], |it| &it.sites);
    let proven = sites.iter().filter(|site| site.proven).count();
    let total = match () {
        _ if answer.exact => return "exact".to_owned(),
        _ if answer.proven && proven == sites.len() => return "proven".to_owned(),
        _ if answer.proven => "the total proven",
        _ if answer.loss.is_certain() => "certain bounds",
        _ => "sampled",
    };
    if proven == 0 {
        total.to_owned()
    } else {
        format!("{total}, with {proven} of {} proven", counted(sites.len(), "site"))
    }
}

pub fn report<'a>(network: &'a Network, answers: &[Service], decisions: Option<&Decisions>) -> Report<'a> {
    let first = &answers[0];
    let (figure, caption, own_facts) = match (&first.customers, &first.loads) {
        (Some(found), _) => of_customers(network, found, first.loss),
        (_, found) => of_loads(network, found.as_ref().expect("a service is of customers or of loads"), first.loss),
    };
    let unfinished = answers.iter().find(|it| !it.complete).map(|it| &it.notes[..]);
    let no_estimate = format!("The work gave no estimate of the loss. It is {}.", number(first.loss, 3));
    let (figure, caption) =
        if first.loss.is_unknown() { ("No estimate".to_owned(), no_estimate) } else { (figure, caption) };
    let method = format!("{}, in {} s", how(first), rounded(first.seconds, 2));
    let facts =
        network_facts(network).into_iter().chain(own_facts).chain([("Method", method)]).chain(partial(unfinished));

    let mut sections = vec![Section::folded("The question and the answer in full", [Block::Facts(facts.collect())])];
    sections.extend(
        first.customers.iter().map(|found| Section::open("Worst off", [Block::Table(site_table(network, found))])),
    );
    sections.extend((answers.len() > 1).then(|| Section::open("Every scale", scale_blocks(answers))));
    let loss = if first.customers.is_some() { "downtime" } else { "shortfall" };
    let ranked = RankBy::Criticality.sorted(&first.importance);
    let table = || Block::Table(ranking::table(network, &ranked, RankBy::Criticality, loss));
    sections.extend((!ranked.is_empty()).then(|| Section::open("What to fix first", [table()])));
    sections.extend(cuts::section(network, &first.likeliest_cuts, "Which failures together cut a site off".to_owned()));
    let decided = decisions.map(|decisions| Decided { network, decisions });
    sections.extend(decided.iter().flat_map(Decided::sections));
    sections.extend(note_section(&first.notes));
    let mut report = Report {
        title: format!("Service of {}", network.name),
        headline: Some(headline(figure, caption, unfinished)),
        steps: ranked.iter().map_while(|row| ranking::step(network, row, loss)).take(STEPS).collect(),
        lead: vec![Block::Figure(Figure::Map(map(network, first)))],
        sections,
    };
    decided.into_iter().for_each(|it| it.lead(&mut report, STEPS));
    report
}
