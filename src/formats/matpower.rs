//! MATPOWER case files: buses are nodes, and branches in service are arcs.

use super::attributed::{self, Item};
use super::draft::{Draft, Listing};
use crate::error::{Error, Result, quoted};
use crate::words::counted;

/// `BR_STATUS`, the eleventh column of the branch matrix.
const STATUS: usize = 10;

pub fn is_case(text: &str) -> bool {
    text.lines().take(5000).any(|line| line.starts_with("function mpc") || line.trim_start().starts_with("mpc."))
}

pub fn read(text: &str, draft: &mut Draft) -> Result<()> {
    draft.listing = Listing::Multigraph;
    draft.understood("MATPOWER");
    let item = |line, ids: [f64; 2]| Item::edge(line, ids.map(|id| id.to_string()));
    let mut buses = Vec::new();
    for (line, cells) in matrix(text, "bus")? {
        buses.push(Item::node(line, number(&cells, 0, line)?.to_string()));
    }
    let (mut branches, mut out_of_service) = (Vec::new(), 0);
    for (line, cells) in matrix(text, "branch")? {
        if number(&cells, STATUS, line)? == 0.0 {
            out_of_service += 1;
        } else {
            branches.push(item(line, [number(&cells, 0, line)?, number(&cells, 1, line)?]));
        }
    }
    if out_of_service > 0 {
        draft.network.notes.push(format!("left out {} with status 0", counted(out_of_service, "branch row")));
    }
    attributed::build(&buses, &branches, draft)
}

fn number(cells: &[&str], column: usize, line: usize) -> Result<f64> {
    let cell = cells.get(column).copied().unwrap_or("");
    cell.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| {
        let problem = format!("column {} holds {}, not a number", column + 1, quoted(cell));
        Error::new(problem, "write the row out in full, as MATPOWER's savecase does").at_line(line)
    })
}

/// The rows of `mpc.NAME = [ ... ];`, each with its line.
fn matrix<'a>(text: &'a str, name: &str) -> Result<Vec<(usize, Vec<&'a str>)>> {
    let mut in_block_comment = false;
    let mut lines = (1..).zip(text.lines()).filter_map(|(number, line)| {
        in_block_comment = line.trim() == "%{" || (in_block_comment && line.trim() != "%}");
        (!in_block_comment).then(|| (number, line.split(['%', '#']).next().unwrap_or("")))
    });
    let opening = lines.find_map(|(number, line)| {
        let (variable, value) = line.split_once('=')?;
        (variable.trim().rsplit('.').next() == Some(name)).then_some((number, value.trim_start().strip_prefix('[')?))
    });
    let cut_short = "check that it is a MATPOWER case; if the file is cut short, copy it again";
    let opening = opening.ok_or_else(|| Error::new(format!("there is no mpc.{name} matrix"), cut_short))?;
    let (mut rows, mut row) = (Vec::new(), Vec::new());
    for (number, line) in [opening].into_iter().chain(lines) {
        let (line, continued) = line.split_once("...").map_or((line, false), |(before, _)| (before, true));
        let (line, closed) = line.split_once(']').map_or((line, false), |(before, _)| (before, true));
        let mut pieces = line.split(';').peekable();
        while let Some(piece) = pieces.next() {
            row.extend(piece.split([' ', '\t', ',']).filter(|cell| !cell.is_empty()));
            if !row.is_empty() && (pieces.peek().is_some() || !continued) {
                rows.push((number, std::mem::take(&mut row)));
            }
        }
        if closed {
            return Ok(rows);
        }
    }
    Err(Error::new(format!("the mpc.{name} matrix opens here and never closes"), cut_short).at_line(opening.0))
}
