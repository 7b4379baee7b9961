//! Which sheet of a workbook holds a table.

use rustc_hash::FxHashSet;

use super::ends::{self, Certainty};
use super::side::is_such_table;
use super::square::Square;
use crate::ReadOptions;
use crate::error::{Error, Result, quoted};
use crate::formats::gis::wkt::is_wkt;
use crate::formats::sheet::{HEADER_ROWS, Row, Sheet};
use crate::formats::workbook::Named;
use crate::input::plan::Kind;
use crate::input::roles::columns::{column_by_name, has, words};
use crate::words::some_of;

const LISTED: usize = 20;
/// A sheet whose name has one of these words lists pairs of nodes that are no links, or not yet.
const OTHER_PAIRS: &str =
    "demand demands traffic trips orders services requests od candidates proposed planned scenarios";

/// How surely a sheet holds links, if at all.
fn likeness(sheet: &Sheet, options: &ReadOptions) -> Option<Certainty> {
    let rows = sheet.rows();
    let top = || rows.iter().take(HEADER_ROWS).map(Row::names);
    let wanted =
        [&options.source_column, &options.target_column].map(|it| it.as_ref().filter(|it| it.parse::<u32>().is_err()));
    if wanted.iter().any(Option::is_some) {
        let has_all = |names: Vec<&str>| wanted.iter().flatten().all(|name| column_by_name(&names, name).is_some());
        return top().any(has_all).then_some(Certainty::Certain);
    }
    // Below the opening rows, "Site A, Site B" is more likely a pair of cells than a header.
    let opening = || top().filter(|names| names.iter().filter(|name| !name.is_empty()).count() > 1).take(3);
    if top().any(|names| ends::is_header(&names, Certainty::Certain)) {
        Some(Certainty::Certain)
    } else if opening().any(|names| ends::is_header(&names, Certainty::Likely))
        || header(&rows).is_some()
        || top().flatten().any(|cell| is_wkt(cell) && !cell.contains("POINT"))
        || Square::find(&rows, false).is_some()
    {
        Some(Certainty::Likely)
    } else {
        opening().next().filter(|names| ends::is_header(names, Certainty::Doubtful)).map(|_| Certainty::Doubtful)
    }
}

/// The place of an opening row that names two ends, and their columns.
fn header(rows: &[Row]) -> Option<(usize, [usize; 2])> {
    let opening = (0..rows.len().min(HEADER_ROWS)).filter(|&place| rows[place].filled().count() > 1).take(3);
    let found = |place: usize| Some((place, ends::usual(&rows[place].names(), &rows[place + 1..])?));
    opening.filter_map(found).find(|it| it.1.certainty >= Certainty::Likely).map(|(place, it)| (place, it.columns))
}

/// The pairs of nodes that a sheet lists.
fn pairs(sheet: &Sheet) -> FxHashSet<[&str; 2]> {
    let rows = sheet.rows();
    let Some((place, ends)) = header(&rows) else { return FxHashSet::default() };
    rows[place + 1..]
        .iter()
        .filter_map(|row| Some([row.cell(ends[0])?, row.cell(ends[1])?]))
        .map(|[u, v]| [u.min(v), u.max(v)])
        .collect()
}

/// Demands join only nodes that the links reach, in pairs that are mostly no links.
fn may_be_demands_on(own: &Sheet, other: &Sheet, other_is_earlier: bool) -> bool {
    let [own, other] = [own, other].map(pairs);
    let [own_nodes, other_nodes] = [&own, &other].map(|it| FxHashSet::from_iter(it.iter().flatten()));
    !own.is_empty()
        && own_nodes.is_subset(&other_nodes)
        && (other_is_earlier || own_nodes.len() < other_nodes.len())
        && 2 * own.intersection(&other).count() < own.len()
}

fn filled(all: &[Named]) -> impl Iterator<Item = usize> {
    (0..all.len()).filter(|&it| all[it].visible && !all[it].sheet.is_empty())
}

/// The remedy that lists the sheets.
pub fn advice(all: &[Named]) -> String {
    format!("give ⟦sheet⟧ one of {}", some_of(&Vec::from_iter(filled(all).map(|it| quoted(&all[it].name))), LISTED))
}

/// The likeliest sheet of links, and whether its header says so.
pub fn of_links(
    all: &[Named],
    kind: Kind,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<(usize, bool)>> {
    let mut rated = Vec::from_iter(filled(all).map(|it| (it, likeness(&all[it].sheet, options))));
    let is_suited = |&(place, likeness): &(usize, Option<Certainty>)| {
        let is_other = words(&all[place].name).iter().any(|word| has(OTHER_PAIRS, word));
        likeness >= Some(Certainty::Likely) && is_other == (kind == Kind::Candidates)
    };
    rated.sort_by_key(|it| std::cmp::Reverse((is_suited(it), it.1)));
    let Some((&(best, likeness), others)) = rated.split_first() else { return Ok(None) };
    let name = quoted(&all[best].name);
    for &(place, _) in others.iter().filter(|it| kind == Kind::Links && is_suited(it)) {
        if may_be_demands_on(&all[best].sheet, &all[place].sheet, place < best) {
            let other = quoted(&all[place].name);
            let problem =
                format!("the sheets {other} and {name} both list pairs of nodes, and {name} may list demands");
            return Err(Error::new(
                problem,
                format!("give ⟦sheet {other}⟧ if that holds the links, or else ⟦sheet {name}⟧"),
            ));
        }
    }
    if !others.is_empty() {
        notes.push(format!("read the sheet {name}, one of {} with data; ⟦sheet⟧ names another", rated.len()));
    }
    for other in others.iter().filter(|it| it.1 >= Some(Certainty::Likely)).map(|it| quoted(&all[it.0].name)) {
        notes.push(format!(
            "the sheet {other} lists pairs of nodes too, and is left out; if they are links as well, ⟦sheet {name}⟧ ⟦sheet {other}⟧ reads both"
        ));
    }
    Ok(Some((best, likeness.is_some())))
}

/// The first sheet with the header of such a table beside the links, or else the only one.
pub fn of_side(all: &[Named], kind: Kind, options: &ReadOptions, notes: &mut Vec<String>) -> Result<usize> {
    let fitting = Vec::from_iter(filled(all).filter(|&it| is_such_table(kind, &all[it].sheet, options)));
    if let [first, second, ..] = fitting[..] {
        let [first, second] = [first, second].map(|it| quoted(&all[it].name));
        notes.push(format!("read the sheet {first}, though {second} fits too; a model file can name another"));
    }
    let only = || filled(all).next().filter(|_| filled(all).count() == 1);
    fitting.first().copied().or_else(only).ok_or_else(|| {
        let problem = format!("no sheet has a header with the usual names for {}", kind.section());
        Error::new(problem, format!("in a model file, under [{}], {}", kind.section(), advice(all))).in_config()
    })
}
