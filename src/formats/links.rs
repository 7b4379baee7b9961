//! What a link's columns or attributes mean, whatever format holds them.

use super::columns::{self, ProbabilityColumn};
use super::draft::{Draft, Link};
use super::status::StatusColumn;
use crate::error::{Error, Result, quoted};
use crate::network::Outcome;

const CIRCUITS: &str = "parallel numparallel nparallel parallelcircuits parallellines circuits ncircuits numcircuits \
    noofcircuits numberofcircuits circuitcount multiplicity";
const MAX_CIRCUITS: f64 = 1000.0;

/// A row of a table, or an edge with attributes.
pub trait Record {
    fn line(&self) -> usize;
    /// The filled cell in the column with this place and name.
    fn field(&self, index: usize, name: &str) -> Option<&str>;
}

/// The filled cells of a column, with their lines.
pub fn cells<'a>(records: &'a [impl Record], index: usize, name: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
    records.iter().filter_map(move |record| Some((record.line(), record.field(index, name)?)))
}

pub struct LinkColumns<'a> {
    names: &'a [&'a str],
    pub probability: Option<ProbabilityColumn>,
    statuses: Vec<StatusColumn>,
    circuits: Option<usize>,
}

impl<'a> LinkColumns<'a> {
    /// `line` is that of the header, if there is one.
    pub fn new(names: &'a [&'a str], records: &[impl Record], line: Option<usize>, draft: &mut Draft) -> Result<Self> {
        let at_header = |error: Error| line.into_iter().fold(error, Error::at_line);
        let cells = |index: usize| cells(records, index, names[index]);
        let notes = &mut draft.network.notes;
        let probability = ProbabilityColumn::for_arcs(names, cells, draft.options, notes).map_err(at_header)?;
        let statuses = StatusColumn::find(names, cells, draft.options, notes).map_err(at_header)?;
        let circuits = draft.options.count_column.as_ref().map(|it| columns::required(names, it, "⟦count-column⟧"));
        let circuits = circuits.transpose().map_err(at_header)?;
        let counts_circuits = |&index: &usize| {
            columns::is_one_of(names[index], CIRCUITS)
                && cells(index).any(|(_, cell)| cell.parse().is_ok_and(|count: f64| count != 1.0))
        };
        if let Some(index) = (0..names.len()).find(counts_circuits).filter(|_| circuits.is_none()) {
            let name = quoted(names[index]);
            notes.push(format!(
                "each link is one arc, though {name} seems to count parallel circuits; ⟦count-column {name}⟧ makes each circuit an independent arc"
            ));
        }

        let probability = probability.map_err(|reason| draft.lack_probabilities(at_header(reason))).ok();
        let used = [
            (probability.map(|it| it.index), probability.map_or("", ProbabilityColumn::symbol)),
            (statuses.first().map(|it| it.index), "status"),
            (circuits, "circuits"),
        ];
        for (index, role) in used {
            index
                .into_iter()
                .for_each(|index| draft.understood(format!("{role} from {}", columns::shown(names, index))));
        }
        Ok(Self { names, probability, statuses, circuits })
    }

    /// For a format that fixes what its one column means.
    pub fn chances_of_working(names: &'a [&'a str], index: usize) -> Self {
        let probability = Some(ProbabilityColumn::new(index, "", Outcome::Works));
        Self { names, probability, statuses: Vec::new(), circuits: None }
    }

    /// Adds the arcs that a record stands for.
    pub fn add(&self, record: &impl Record, ends: [u32; 2], directed: bool, draft: &mut Draft) -> Result<()> {
        let (line, field) = (record.line(), |index: usize| record.field(index, self.names[index]));
        if self.statuses.iter().any(|status| field(status.index).is_some_and(|cell| status.drops(cell))) {
            return Ok(());
        }
        let circuits = self.circuits.map_or(Ok(1), |index| circuit_count(field(index).unwrap_or("")));
        let circuits = circuits.map_err(|error| error.at_line(line))?;
        let parsed = self.probability.and_then(|column| Some(column.parse(field(column.index)?)));
        let probability = draft.probability(parsed, line)?;
        draft.add_link(Link { ends, probability, directed, line, circuits });
        Ok(())
    }
}

fn circuit_count(cell: &str) -> Result<u32> {
    let count = cell.parse().ok().filter(|count: &f64| count.fract() == 0.0 && (0.0..=MAX_CIRCUITS).contains(count));
    count.map(|count| count as u32).ok_or_else(|| {
        let remedy = format!("give a whole number from 0 to the limit of {MAX_CIRCUITS}");
        Error::new(format!("{} is not a number of circuits", quoted(cell)), remedy)
    })
}
