//! A network that is read.

use std::path::PathBuf;
use std::sync::Arc;

use bat_mcs::{Message, ReadOptions, Spelling, Terminals};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::options::{self, Chance, Ends, Keyword, probability};
use crate::task::{Run, refusal};

/// Copies share their data until one is changed.
#[pyclass(module = "bat_mcs._core")]
pub struct Network(pub Arc<bat_mcs::Network>);

pub fn spelt(notes: &[Message]) -> Vec<String> {
    notes.iter().map(|note| note.spelt(Spelling::Python)).collect()
}

/// From a path, or from a frame's rows.
#[pyfunction]
pub fn open(source: &Bound<PyAny>, options: &Bound<PyDict>, run: &Run) -> PyResult<Network> {
    let mut options = options::reading(options)?;
    let path = Keyword { key: "graph".to_owned(), value: source.clone() }.table(&mut options)?;
    run.task(source.py(), move |_| bat_mcs::Network::open(path, &options)).map(|it| Network(it.into()))
}

#[pyfunction]
pub fn is_model_with_supplies(path: PathBuf) -> bool {
    bat_mcs::Network::is_model_with_supplies(&path)
}

/// The path of the table that `keyword` gives, if any, and the options that hold a frame's rows under that path.
pub fn side_table(
    keyword: &str,
    table: &Bound<PyAny>,
    options: &Bound<PyDict>,
) -> PyResult<(Option<PathBuf>, ReadOptions)> {
    let mut options = options::reading(options)?;
    let given = Keyword { key: keyword.to_owned(), value: table.clone() };
    let path = (!table.is_none()).then(|| given.table(&mut options)).transpose()?;
    Ok((path, options))
}

impl Network {
    fn changed(&mut self) -> &mut bat_mcs::Network {
        Arc::make_mut(&mut self.0)
    }
}

#[pymethods]
impl Network {
    fn copy(&self) -> Self {
        Self(self.0.clone())
    }

    fn snapshot(&self) -> Vec<u8> {
        self.0.snapshot()
    }

    #[staticmethod]
    fn from_snapshot(bytes: &[u8]) -> PyResult<Self> {
        bat_mcs::Network::from_snapshot(bytes).map(|it| Self(it.into())).map_err(refusal)
    }

    fn size(&self) -> (usize, usize) {
        (self.0.node_count(), self.0.arc_count())
    }

    fn notes(&self) -> Vec<String> {
        spelt(&self.0.messages())
    }

    fn node_id(&self, place: usize) -> PyResult<&str> {
        self.0.node_id(place).ok_or_else(|| PyIndexError::new_err(place))
    }

    fn find_node(&self, name: &str) -> PyResult<usize> {
        self.0.find_node(name).map_err(refusal)
    }

    fn ends(&self) -> Vec<(usize, usize)> {
        self.0.arcs().map(|(ends, _)| ends.into()).collect()
    }

    /// Each node's chance of failing, and each group's.
    fn other_failures(&self) -> (Vec<f64>, Vec<f64>) {
        (
            self.0.node_probabilities().map(|it| it.q()).collect(),
            self.0.group_probabilities().map(|it| it.q()).collect(),
        )
    }

    fn set_every_node(&mut self, chance: Chance) -> PyResult<()> {
        self.changed().set_node_probabilities(probability(chance)?);
        Ok(())
    }

    fn arc_ids(&self) -> Vec<Option<&str>> {
        (0..self.0.arc_count()).map(|arc| self.0.arc_id(arc)).collect()
    }

    fn set_title(&mut self, title: &str) {
        self.changed().set_title(title);
    }

    fn model_against(&self) -> Option<PathBuf> {
        self.0.model_against()
    }

    fn open_earlier(&self, path: PathBuf, options: &Bound<PyDict>, run: &Run) -> PyResult<Self> {
        let network = self.0.clone();
        let reading = options::reading(options)?;
        run.task(options.py(), move |_| network.open_earlier(path, &reading)).map(|it| Self(it.into()))
    }

    fn group_names(&self) -> Vec<&str> {
        self.0.group_names().collect()
    }

    fn default_terminals(&self) -> Option<Ends> {
        match self.0.default_terminals()?.clone() {
            Terminals::Named(names) => Some((Some(names), None)),
            Terminals::From { sources, terminals } => Some((terminals, Some(sources))),
            _ => Some((None, None)),
        }
    }

    fn model_settings(&self) -> Vec<(&'static str, Vec<String>)> {
        self.0.model_settings()
    }

    /// From a path, from a frame's rows, or else from the model file.
    fn read_candidates(&self, table: &Bound<PyAny>, options: &Bound<PyDict>, run: &Run) -> PyResult<Option<Self>> {
        let network = self.0.clone();
        let (path, options) = side_table("links", table, options)?;
        let read = move |_: &_| match path {
            Some(path) => network.read_candidates(path, &options).map(Some),
            None => network.model_candidates(&options),
        };
        Ok(run.task(table.py(), read)?.map(|it| Self(it.into())))
    }

    /// As `read_candidates`.
    fn with_supplies(&self, table: &Bound<PyAny>, options: &Bound<PyDict>, run: &Run) -> PyResult<Self> {
        let mut network = (*self.0).clone();
        let (path, options) = side_table("supplies", table, options)?;
        run.task(table.py(), move |_| network.read_supplies(path.as_deref(), &options).map(|()| Self(network.into())))
    }

    fn set_arcs(&mut self, chances: Vec<Chance>) -> PyResult<()> {
        let network = self.changed();
        (0..).zip(chances).try_for_each(|(arc, it)| network.set_arc_probability(arc, probability(it)?).map_err(refusal))
    }

    fn set_every_arc(&mut self, chance: Chance) -> PyResult<()> {
        self.changed().set_arc_probabilities(probability(chance)?);
        Ok(())
    }

    /// For the arcs that have no probability.
    fn fill_arcs(&mut self, chance: Chance) -> PyResult<()> {
        let (given, own) = (probability(chance)?, self.0.clone());
        let mut lacking = own.arcs().enumerate().filter(|(_, (_, own))| own.is_none());
        lacking.try_for_each(|(arc, _)| self.changed().set_arc_probability(arc, given)).map_err(refusal)
    }

    fn set_node(&mut self, id: &str, chance: Chance) -> PyResult<()> {
        self.changed().set_node_probability(id, probability(chance)?).map_err(refusal)
    }

    fn add_group(&mut self, name: &str, chance: Chance, arcs: Vec<usize>, nodes: Vec<String>) -> PyResult<()> {
        let nodes = Vec::from_iter(nodes.iter().map(String::as_str));
        self.changed().add_group(name, probability(chance)?, &arcs, &nodes).map_err(refusal)
    }

    fn set_group_rates(&mut self, group: usize, mtbf_hours: f64, mttr_hours: f64) -> PyResult<()> {
        self.changed().set_group_rates(group, mtbf_hours, mttr_hours).map_err(refusal)
    }
}
