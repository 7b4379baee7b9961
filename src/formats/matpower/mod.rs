//! MATPOWER case files: buses are nodes, and branches and DC lines in service are arcs.

mod statements;

use rustc_hash::FxHashSet;

use self::statements::Statement;
use super::listed::{Direction, Item, Listed, Listing, Loads, Nodes};
use crate::error::{Error, Result, quoted};
use crate::words::counted;

/// The `BUS_TYPE` of a bus that is out of service.
const ISOLATED: f64 = 4.0;

/// A matrix of the case, and its columns that shape the network, from 0, with MATPOWER's names.
struct Kind {
    name: &'static str,
    columns: &'static [(usize, &'static str)],
}

const BUS: Kind = Kind { name: "bus", columns: &[(0, "BUS_I"), (1, "BUS_TYPE")] };
const LOADED_BUS: Kind = Kind { name: "bus", columns: &[(0, "BUS_I"), (1, "BUS_TYPE"), (2, "PD")] };
const GENERATOR: Kind = Kind { name: "gen", columns: &[(0, "GEN_BUS"), (7, "GEN_STATUS"), (8, "PMAX")] };
const BRANCH: Kind = Kind { name: "branch", columns: &[(0, "F_BUS"), (1, "T_BUS"), (10, "BR_STATUS")] };
const DC_LINE: Kind = Kind { name: "dcline", columns: &[(0, "F_BUS"), (1, "T_BUS"), (2, "BR_STATUS")] };
/// The same with their ratings, for a flow.
const RATED_BRANCH: Kind = Kind {
    name: "branch",
    columns: &[(0, "F_BUS"), (1, "T_BUS"), (10, "BR_STATUS"), (5, "RATE_A"), (6, "RATE_B"), (7, "RATE_C")],
};
const RATED_DC_LINE: Kind =
    Kind { name: "dcline", columns: &[(0, "F_BUS"), (1, "T_BUS"), (2, "BR_STATUS"), (9, "PMIN"), (10, "PMAX")] };
/// The names of all other columns. Cases often convert their units afterwards.
const OTHER_COLUMNS: &str = "PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN BR_R BR_X BR_B \
    RATE_A RATE_B RATE_C TAP SHIFT ANGMIN ANGMAX PF QF PT QT MU_SF MU_ST MU_ANGMIN MU_ANGMAX VF VT PMIN PMAX QMINF QMAXF \
    QMINT QMAXT LOSS0 LOSS1 PG QG QMAX QMIN VG MBASE";

/// A row's line, and its values in the columns of its `Kind`.
type Row = (usize, Vec<f64>);

pub fn is_case(text: &str) -> bool {
    text.lines().take(5000).any(|line| line.starts_with("function mpc") || line.trim_start().starts_with("mpc."))
}

pub fn read(text: &str, is_rated: bool) -> Result<Listed<'_>> {
    let statements = statements::split(text)?;
    let required = |kind: &Kind| {
        let remedy = "check that it is a MATPOWER case; if the file is cut short, copy it again";
        kind.matrix(&statements)?.ok_or_else(|| Error::new(format!("there is no mpc.{} matrix", kind.name), remedy))
    };
    let (branch, dc_line) = if is_rated { (RATED_BRANCH, RATED_DC_LINE) } else { (BRANCH, DC_LINE) };
    let (buses, branches, dc_lines) =
        (required(&BUS)?, required(&branch)?, dc_line.matrix(&statements)?.unwrap_or_default());
    let isolated: FxHashSet<_> =
        buses.iter().filter(|bus| bus.1[1] == ISOLATED).map(|bus| bus.1[0].to_bits()).collect();
    let (mut links, mut switched_off, mut cut_off) = (Vec::new(), 0, 0);
    for (line, row) in branches.iter().chain(&dc_lines) {
        match () {
            _ if row[2] == 0.0 => switched_off += 1,
            _ if row[..2].iter().any(|bus| isolated.contains(&bus.to_bits())) => cut_off += 1,
            _ => links.push(link(*line, row)?),
        }
    }
    let node = |(line, bus): &Row| Item { out_of_service: bus[1] == ISOLATED, ..Item::node(*line, bus[0].to_string()) };
    let format = if is_rated { "MATPOWER, whose capacity is rateA" } else { "MATPOWER" };
    let mut nodes = Vec::from_iter(buses.iter().map(node));
    let mut loads = Loads { attribute: "Pd", unit: "MW", ..Loads::default() };
    // A case whose loads cannot be followed still has a network.
    let loaded = required(&LOADED_BUS).map_err(|fault| loads.fault = Some(fault)).unwrap_or(buses.clone());
    for (node, (_, bus)) in nodes.iter_mut().zip(&loaded) {
        loads.give(node, bus.get(2).copied().filter(|_| !node.out_of_service).unwrap_or(0.0));
    }
    let mut listed = Listed::new(format, Nodes::Declared(nodes), links);
    listed.loads = Some(Box::new(loads));
    listed.capacity_unit = is_rated.then_some("MVA");
    listed.listing = Listing::Multigraph;
    listed.has_fixed_columns = true;
    listed.direction = Direction::Always;
    listed.note_if(switched_off > 0, format!("left out {} with status 0", counted(switched_off, "branch row")));
    listed.note_if(
        !isolated.is_empty(),
        format!(
            "left out {} at buses of type 4, of which there are {}; those are terminals only by name",
            counted(cut_off, "branch row"),
            isolated.len()
        ),
    );
    let dc_count = dc_lines.iter().filter(|line| line.1[2] != 0.0).count();
    listed.note_if(dc_count > 0, format!("read {} of mpc.dcline, after the branches", counted(dc_count, "DC line")));

    Ok(listed)
}

/// As rows of a table of supplies. One that can give no power is left out.
pub fn generators(text: &str) -> Result<Vec<Item<'static>>> {
    let absent = || Error::new("there is no mpc.gen matrix", "give the supplies as a table of node,capacity,q");
    let rows = GENERATOR.matrix(&statements::split(text)?)?.ok_or_else(absent)?;
    let supply = |(line, row): &Row| {
        let mut item = Item { line: *line, ..Item::default() };
        item.set("node", row[0].to_string());
        item.set("capacity (MW)", row[2].to_string());
        item.set("status", if row[1] > 0.0 { "1" } else { "0" });
        item
    };
    Ok(rows.iter().filter(|(_, row)| row[2] > 0.0).map(supply).collect())
}

/// A branch's rating of 0 is no limit. A DC line carries from PMIN to PMAX, where a negative power flows backwards.
fn link(line: usize, row: &[f64]) -> Result<Item<'static>> {
    let mut link = Item::edge(line, [row[0].to_string(), row[1].to_string()]);
    let ratings = match row[3..] {
        [least, most] => {
            let (forward, backward) = (most.max(0.0), (-least).max(0.0));
            if forward != backward && forward.min(backward) > 0.0 {
                let problem = format!(
                    "this DC line carries {forward} one way and {backward} the other, but a link has one capacity"
                );
                return Err(
                    Error::new(problem, "make PMIN equal to -PMAX, or list it as two one-way lines").at_line(line)
                );
            }
            link.directed = (forward != backward).then_some(true);
            if backward > forward {
                link.ids.reverse();
            }
            [forward.max(backward); 3]
        }
        [a, b, c] => [a, b, c].map(|rating| if rating == 0.0 { f64::INFINITY } else { rating }),
        _ => return Ok(link),
    };
    for (name, place) in [("capacity", 0), ("rateA", 0), ("rateB", 1), ("rateC", 2)] {
        link.set(name, ratings[place].to_string());
    }
    Ok(link)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '\t', ',', '[', ']']).filter(|word| !word.is_empty())
}

/// `3`, `[1 4]` or `2:5` as places from 0, below `limit`.
fn places(text: &str, limit: usize) -> Option<Vec<usize>> {
    let place = |word: &str| {
        if word == "end" {
            limit.checked_sub(1)
        } else {
            word.parse::<usize>().ok()?.checked_sub(1).filter(|&it| it < limit)
        }
    };
    let range = |word: &str| match word.split_once(':') {
        Some(("", "")) => Some(0..limit),
        Some((from, to)) => Some(place(from)?..place(to)? + 1),
        None => place(word).map(|it| it..it + 1),
    };
    Some(
        words(text)
            .take(1000)
            .map(range)
            .collect::<Option<Vec<_>>>()
            .filter(|_| words(text).count() <= 1000)?
            .into_iter()
            .flatten()
            .collect(),
    )
}

impl Kind {
    /// The matrix once every statement has run.
    fn matrix(&self, statements: &[Statement]) -> Result<Option<Vec<Row>>> {
        let mut matrix = None;
        for statement in statements {
            let Some((left, right)) = statement.sides().filter(|it| !it.0.starts_with("function")) else { continue };
            let (variable, indices) =
                left.split_once('(').map_or((left, None), |(name, rest)| (name.trim(), rest.strip_suffix(')')));
            let is_own = variable.rsplit('.').next() == Some(self.name);
            // A stray variable of the same name is not the case's matrix.
            let is_own = is_own && (variable.contains('.') || matrix.is_none() || indices.is_some());
            let is_literal = right.starts_with('[')
                && statement.pieces.last().is_some_and(|it| it.1.ends_with(']'))
                && !right.contains(self.name);
            let understood = match (indices, &mut matrix) {
                (_, Some(_)) if left == "mpc" => false,
                _ if !is_own => true,
                (None, _) if is_literal && !statement.conditional => {
                    matrix = Some(self.rows(statement, right)?);
                    true
                }
                (Some(indices), Some(rows)) => self.assign(rows, indices, right, statement.conditional).is_some(),
                _ => false,
            };
            if !understood {
                let problem =
                    format!("this statement may alter what is read of mpc.{}, and cannot be followed", self.name);
                return Err(Error::new(
                    problem,
                    "write the case out plainly, with MATPOWER's savecase(FILE, loadcase(CASE))",
                )
                .at_line(statement.line()));
            }
        }
        Ok(matrix)
    }

    fn rows(&self, statement: &Statement, first: &str) -> Result<Vec<Row>> {
        let texts = [(statement.line(), first)]
            .into_iter()
            .chain(statement.pieces[1..].iter().map(|(line, text)| (*line, text.as_str())));
        let row = |(line, text): (usize, &str)| {
            let cells: Vec<_> = words(text).collect();
            // A space within an expression would shift the columns after it.
            let is_cut = |cell: &&&str| cell.ends_with(['+', '-', '*', '/', '^']) || cell.starts_with(['*', '/', '^']);
            let last_used = self.columns.iter().map(|it| it.0).max().unwrap_or(0);
            if let Some(part) = cells.iter().take(last_used + 2).find(is_cut) {
                let problem = format!("this row has an expression, at {}", quoted(part));
                return Err(Error::new(problem, "write the row out in full, as MATPOWER's savecase does").at_line(line));
            }
            let number = |&(column, name): &(usize, &str)| {
                let may_be_unlimited = name.starts_with("RATE") || name.starts_with("PM");
                let cell = cells.get(column).copied().unwrap_or("");
                cell.parse()
                    .ok()
                    .filter(|value: &f64| value.is_finite() || (may_be_unlimited && !value.is_nan()))
                    .ok_or_else(|| {
                        let problem = format!("column {} holds {}, not a number", column + 1, quoted(cell));
                        Error::new(problem, "write the row out in full, as MATPOWER's savecase does").at_line(line)
                    })
            };
            Ok((line, self.columns.iter().map(number).collect::<Result<_>>()?))
        };
        texts.filter(|it| words(it.1).next().is_some()).map(row).collect()
    }

    /// Runs `matrix(indices) = value`, if it is plain, scales by a number, or touches no column that matters.
    fn assign(&self, rows: &mut Vec<Row>, indices: &str, value: &str, conditional: bool) -> Option<()> {
        let last_index = if indices.trim_end().ends_with(']') { indices.rfind('[')? } else { indices.len() };
        let (which_rows, which_columns) = indices.split_at(indices[..last_index].rfind(',')?);
        let mut slots = Vec::new();
        for word in words(which_columns).map(|word| word.rsplit('.').next().unwrap_or(word)) {
            let columns = match self.columns.iter().find(|it| it.1 == word) {
                Some(&(column, _)) => vec![column],
                None if OTHER_COLUMNS.split(' ').any(|other| other == word) => Vec::new(),
                None => places(word, 100).filter(|_| !word.contains("end"))?,
            };
            slots.extend((0..self.columns.len()).filter(|&slot| columns.contains(&self.columns[slot].0)));
        }
        if slots.is_empty() && value != "[]" {
            return Some(());
        }
        let chosen = places(which_rows, rows.len()).filter(|_| !conditional)?;
        if value == "[]" && words(which_columns).eq([":"]) {
            let (chosen, mut places) = (FxHashSet::from_iter(chosen), 0..);
            rows.retain(|_| places.next().is_some_and(|place| !chosen.contains(&place)));
            return Some(());
        }
        let scaled = value.split_once(&format!("{}({indices})", self.name)).and_then(|(owner, rest)| {
            let number = |text: &str| text.trim().parse::<f64>().ok().filter(|_| ["", "mpc."].contains(&owner));
            let times = || number(rest.trim().trim_start_matches('.').strip_prefix('*')?);
            times().or_else(|| Some(1.0 / number(rest.trim().trim_start_matches('.').strip_prefix('/')?)?))
        });
        let named = ["PQ", "PV", "REF", "NONE"].iter().position(|name| *name == value).map(|place| place as f64 + 1.0);
        let value = scaled.or(named).or(value.parse().ok()).filter(|value| value.is_finite())?;
        for (row, &slot) in chosen.into_iter().flat_map(|row| slots.iter().map(move |slot| (row, slot))) {
            rows[row].1[slot] = if scaled.is_some() { rows[row].1[slot] * value } else { value };
        }
        Some(())
    }
}
