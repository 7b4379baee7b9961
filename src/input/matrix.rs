//! The entries of a matrix as links.

use rustc_hash::FxHashMap;

use super::cells::{Record, Table};
use super::draft::Draft;
use super::roles::links::LinkColumns;
use super::sniff::square::Square;
use crate::Format;
use crate::error::{Error, Result};
use crate::formats::matrix_market::{Entry, Sparse};
use crate::words::counted;

/// What `--p-column` may call the entries, by name or as column 3.
const COLUMNS: [&str; 3] = ["row", "column", "value"];
const VALUE: usize = 2;
const NAME_THEM: &str =
    "give ⟦p-column value⟧ if the entries are chances of working, or ⟦q-column value⟧ if of failing";

impl Record for Entry<'_> {
    fn line(&self) -> usize {
        self.line
    }

    fn field(&self, index: usize, _: &str) -> Option<&str> {
        (index == VALUE && !self.text.is_empty()).then_some(self.text)
    }
}

pub fn read(Sparse { size, line, mut entries, is_half }: Sparse, draft: &mut Draft) -> Result<()> {
    draft.understood("Matrix Market");
    draft.number_nodes(1..size + 1, line)?;
    // Another file may have numbered its nodes first.
    if draft.network.nodes.iter().zip(1..=size).any(|(node, number)| node.id != number.to_string()) {
        entries
            .iter_mut()
            .for_each(|entry| entry.ends = entry.ends.map(|end| draft.network.intern(&(end + 1).to_string())));
    }
    // A listed chance of failing of 0 is a perfect link.
    let listed = entries.len();
    entries.retain(|entry| entry.value != 0.0 || draft.options.q_column.is_some());
    let zeros = listed - entries.len();
    draft.note_if(zeros > 0, format!("left out {} with the value 0", counted(zeros, "link")));
    add(entries, false, is_half.then_some(false), draft)
}

pub fn read_square(square: &Square, draft: &mut Draft) -> Result<()> {
    let nodes = Vec::from_iter(square.node_ids().map(|id| draft.network.intern(&id)));
    draft.understood(format!("{0} × {0} matrix", nodes.len()));
    draft.note_if(
        !square.is_labelled() && draft.options.format != Some(Format::Matrix) && draft.options.plan.is_none(),
        "read as a matrix, with its nodes numbered from 1; if each row is an arc, give ⟦source-column 1⟧ ⟦target-column 2⟧",
    );
    add_dense(square.entries(&nodes), nodes.len(), draft)
}

/// Entries written out in a square, where fractions beside zeros for "no link" are chances of working.
fn add_dense(mut entries: Vec<Entry>, size: usize, draft: &mut Draft) -> Result<()> {
    let any = |test: fn(f64) -> bool| entries.iter().find(|entry| test(entry.value)).map(|entry| entry.line);
    let told = draft.options.p_column.is_some() || draft.options.q_column.is_some();
    if let (Some(line), Some(_)) = (any(|it| it < 0.0), any(|it| it > 0.0)) {
        let problem = "a negative entry among positive ones could be a link or mark the lack of one";
        return Err(Error::new(problem, "write 0 where there is no link, and 1 where there is one").at_line(line));
    }
    let are_chances = any(|it| it < 1.0).is_some() && any(|it| !(0.0..=1.0).contains(&it)).is_none();
    let is_full = entries.len() == size * (size - 1);
    if let Some(line) = any(|it| it == 1.0).filter(|_| are_chances && is_full && !told) {
        return Err(
            Error::new("an entry of 1 could be a perfect link or mark the lack of one", NAME_THEM).at_line(line)
        );
    }
    let are_works = are_chances && !told && any(|it| (0.5..1.0).contains(&it)).is_some();
    let has_weights = !are_chances && !told && any(|it| it != 1.0).is_some();
    draft.note_if(
        has_weights,
        "each entry that is not 0 is one arc, whatever its size; ⟦count-column value⟧ makes it that many",
    );
    draft.note_if(
        are_works && !draft.options.probabilities_replaced,
        "the entries are read as chances of working; ⟦q-column value⟧ reads them as chances of failing",
    );
    if draft.options.q_column.is_some() {
        entries.retain(|entry| entry.value != 1.0);
    }
    add(entries, are_works, None, draft)
}

/// One triangle, or two that agree, are undirected. Anything else is directed.
fn add(mut entries: Vec<Entry>, are_works: bool, mut directed: Option<bool>, draft: &mut Draft) -> Result<()> {
    let is_upper = |entry: &Entry| entry.ends[0] < entry.ends[1];
    let is_lower = |entry: &Entry| entry.ends[0] > entry.ends[1];
    if !draft.options.directed && entries.iter().any(is_upper) && entries.iter().any(is_lower) {
        directed = Some(true);
        let values: FxHashMap<_, _> = entries.iter().map(|entry| (entry.ends, entry.value)).collect();
        let agrees = |entry: &Entry| values.get(&[entry.ends[1], entry.ends[0]]) == Some(&entry.value);
        if values.len() == entries.len() && entries.iter().all(agrees) {
            entries.retain(|entry| !is_lower(entry));
            directed = None;
        }
    }
    let remedy = format!("give every arc one with ⟦p⟧ or ⟦q⟧; or {NAME_THEM}");
    let rows = &entries[..];
    let table = Table::new(&COLUMNS, &rows);
    (0..VALUE).for_each(|column| table.claim(column, "end"));
    draft.has_fixed_columns = true;
    let columns = match are_works {
        true => LinkColumns::chances_of_working(table, VALUE, draft)?,
        false => {
            draft.lack_probabilities(Error::new("the matrix does not say that its entries are probabilities", remedy));
            LinkColumns::new(table, draft)?
        }
    };
    entries.iter().enumerate().try_for_each(|(row, entry)| columns.add(row, entry.ends, directed, draft))
}
