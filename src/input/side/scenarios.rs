//! The table of `--scenarios`: a row for each member of each.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::groups::{group_name, look_alikes};
use super::members::{Members, names_in};
use super::table::{More, Source};
use crate::error::{Result, quoted};
use crate::input::cells::Table;
use crate::input::plan::{Kind, Role};
use crate::input::roles::probability::ProbabilityColumn;
use crate::network::{Scenario, composed, plain_id};
use crate::{Component, Error, Network, Probability, ReadOptions, Scenarios};

/// The probabilities may pass 1 by this much, as rounded ones do.
const ROUNDING: f64 = 1e-9;

impl Network {
    /// Reads scenarios for [`decide`](crate::decide): from `path`, or else from the model file's `[scenarios]`, if any.
    ///
    /// `options` are those that the network was read with.
    pub fn read_scenarios(&self, path: Option<&Path>, options: &ReadOptions) -> Result<Option<Scenarios>> {
        let Some(part) = self.side_part(Kind::Scenarios.section(), path, options)? else { return Ok(None) };
        let mut reader = Self { notes: Vec::new(), tables: Vec::new(), ..self.clone() };
        let list =
            Source::load(Kind::Scenarios, &part.path, part.options)?.read(&mut reader, &More::default(), read)?;
        reader.tables.retain(|it| it.role.is_some());
        Ok(Some(Scenarios {
            list,
            file: part.path,
            notes: reader.messages(),
            unused: reader.unused(),
            counts: self.counts(),
        }))
    }
}

struct Columns<'a> {
    table: &'a Table<'a>,
    name: usize,
    members: Members<'a>,
    group: Option<usize>,
    q: Option<ProbabilityColumn>,
    probability: Option<ProbabilityColumn>,
}

impl<'a> Columns<'a> {
    fn new(table: &'a Table<'a>, network: &'a Network, notes: &mut Vec<String>) -> Result<Self> {
        let name = table.subject(Kind::Scenarios)?;
        let probability =
            table.columns.index(Role::Probability).map(|it| ProbabilityColumn::new(table, Role::Probability, it));
        let q = ProbabilityColumn::of(table)?.filter(|column| probability.is_none_or(|it| it.index != column.index));
        for column in probability.iter().chain(&q) {
            table.claim(column.index, column.role.name());
            column.check_percentages(table, notes)?;
        }

        let group = table.columns.get(Role::Group)?.map(|it| it.index);
        table.claim_all(&[Role::Group]);
        let members = Members::new(table, network);
        if members.is_empty() && group.is_none() {
            let problem = format!("no column names the members; the columns are {}", table.listing());
            return Err(Error::new(problem, "add the columns source and target, node, or group"));
        }
        Ok(Self { table, name, members, group, q, probability })
    }

    fn figure(&self, column: Option<ProbabilityColumn>, row: usize) -> Result<Option<Probability>> {
        column.and_then(|it| it.read(self.table, row)).transpose()
    }

    fn components(&self, row: usize, network: &Network) -> Result<Vec<Component>> {
        let mut components = self.members.read(self.table, row)?;
        let place = |name: &str| network.groups.iter().position(|it| it.name == group_name(name));
        let cell = self.group.and_then(|column| self.table.cell(row, column));
        for name in cell.into_iter().flat_map(|cell| names_in(cell, &|name| place(name).is_some())) {
            let unknown =
                || Error::new(format!("there is no group {}", quoted(name)), "name one of the table of ⟦groups⟧");
            components.push(Component::Group(place(name).ok_or_else(unknown)?));
        }
        Ok(components)
    }
}

/// The scenarios so far.
#[derive(Default)]
struct List {
    scenarios: Vec<Scenario>,
    first_rows: Vec<usize>,
    places: FxHashMap<String, usize>,
    members: FxHashMap<(usize, Component), Probability>,
    total: f64,
}

impl List {
    fn add(&mut self, columns: &Columns, row: usize, network: &Network) -> Result<()> {
        let name = composed(&plain_id(columns.table.cell(row, columns.name).unwrap_or(""))).into_owned();
        if name.is_empty() {
            return Err(Error::new("this row names no scenario", "repeat the scenario's name on each of its rows"));
        }
        let place = *self.places.entry(name.clone()).or_insert(self.scenarios.len());
        if place == self.scenarios.len() {
            self.scenarios.push(Scenario { name, ..Scenario::default() });
            self.first_rows.push(row);
        }
        let scenario = &mut self.scenarios[place];
        let twice = |what: &str, name: &str| {
            Err(Error::new(
                format!("an earlier row of {} gives {what} another probability", quoted(name)),
                "give it once, or the same on each row",
            ))
        };

        if let Some(Probability { p, .. }) = columns.figure(columns.probability, row)? {
            match scenario.probability.replace(p) {
                Some(earlier) if earlier != p => return twice("it", &scenario.name),
                Some(_) => {}
                None => self.total += p,
            }
            if self.total > 1.0 + ROUNDING {
                let problem =
                    format!("with this row the scenarios' probabilities sum to {:.9}, which is over 1", self.total);
                return Err(Error::new(problem, "they exclude each other, so lower them, or leave the column out"));
            }
        }

        let given = columns.figure(columns.q, row)?;
        let components = columns.components(row, network)?;
        if components.is_empty() && given.is_some() {
            return Err(Error::new("this row has a q, but no member", "name a link, a node or a group"));
        }
        let probability = given.unwrap_or(Probability::IMPOSSIBLE);
        for component in components {
            if matches!(component, Component::Arc(arc) if network.has_levels(arc)) && probability.p > 0.0 {
                return Err(Error::new(
                    "this link's capacities have their own probabilities",
                    "leave its q empty, to take it down",
                ));
            }
            match self.members.insert((place, component), probability) {
                Some(earlier) if earlier != probability => return twice(&network.name_of(component), &scenario.name),
                Some(_) => {}
                None => scenario.members.push((component, probability)),
            }
        }
        Ok(())
    }
}

fn read(table: &Table, _: &ReadOptions, network: &mut Network, notes: &mut Vec<String>) -> Result<Vec<Scenario>> {
    let columns = Columns::new(table, network, notes).map_err(|error| table.at_top(error))?;
    let mut list = List::default();
    table.live_rows().try_for_each(|row| list.add(&columns, row, network).map_err(|error| table.at_row(error, row)))?;

    let List { scenarios, first_rows, .. } = list;
    notes.extend(look_alikes(scenarios.iter().map(|it| &it.name), "scenarios"));
    let lacking = scenarios.iter().position(|it| it.probability.is_none());
    if let Some(place) = lacking.filter(|_| scenarios.iter().any(|it| it.probability.is_some())) {
        let problem = format!("the scenario {} has no probability, though others have", quoted(&scenarios[place].name));
        return Err(table.at_row(Error::new(problem, "give one to every scenario, or to none"), first_rows[place]));
    }
    let nothing = || table.at_top(Error::new("it lists no scenario", "add a row for each member"));
    Some(scenarios).filter(|it| !it.is_empty()).ok_or_else(nothing)
}
