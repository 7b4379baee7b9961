//! The table of `--node-file`: a column `node`, and one for `p` or `q`.

use rustc_hash::FxHashMap;

use super::columns::{ProbabilityColumn, normalised};
use super::table::sheet::{HEADER_ROWS, Row, Sheet};
use super::table::{refuse_split_decimal, text};
use super::{Format, ReadOptions, decode, workbook};
use crate::error::{Error, Result, quoted};
use crate::network::Network;

/// Gives every node the options' probability, and then those that the file lists their own.
pub fn apply(network: &mut Network, options: &ReadOptions) -> Result<()> {
    if let Some(probability) = options.node_probability {
        network.nodes.iter_mut().for_each(|node| node.probability = probability);
    }
    options
        .node_file
        .as_deref()
        .map_or(Ok(()), |path| parse(network, &decode::read_bytes(path)?).map_err(|error| error.in_file(path)))
}

fn find_header(rows: &[Row]) -> Option<(usize, (usize, ProbabilityColumn))> {
    rows.iter().take(HEADER_ROWS).enumerate().find_map(|(index, row)| Some((index, header_columns(row)?)))
}

/// Of a workbook, the first sheet with such a header.
fn sheet(bytes: &[u8], notes: &mut Vec<String>) -> Result<Sheet> {
    if !workbook::is_workbook(bytes) {
        return text::sheet(&decode::text(bytes, notes)?, Format::Table, &ReadOptions::default());
    }
    let mut sheets = workbook::sheets(bytes)?.into_iter().filter(|it| it.visible).map(|it| it.sheet);
    Ok(sheets.find(|sheet| find_header(&sheet.rows()).is_some()).unwrap_or_default())
}

pub(crate) fn parse(network: &mut Network, bytes: &[u8]) -> Result<()> {
    let sheet = sheet(&decode::unpacked(bytes)?, &mut network.notes)?;
    let rows = sheet.rows();
    let (header, (node_column, column)) = find_header(&rows).ok_or_else(|| {
        let remedy = "head the columns node,p for the chance of working, or node,q for that of failing";
        Error::new("no header names one node column and one probability column", remedy)
            .at_line(rows.first().map_or(1, |row| row.line))
    })?;
    if column.percent && sheet.hides_percentages {
        let problem = "under a header with %, 0.9 could be 0.9% or a cell shown as 90%";
        return Err(
            Error::new(problem, "save the workbook as .xlsx or CSV, which tell them apart").at_line(rows[header].line)
        );
    }
    let (mut listed, mut doubted) = (FxHashMap::default(), false);
    for row in rows[header + 1..].iter().filter(|row| !row.repeats(&rows[header])) {
        let at_row = |error: Error| error.at_line(row.line);
        refuse_split_decimal(row, rows[header].len())?;
        let name = row.cell(node_column).unwrap_or("");
        let node = network.find(name).map_err(at_row)?;
        // Each check reads every label, and one note makes the point.
        if !doubted
            && listed.len() < 100
            && let Some(note) = network.doubt_about(name)
        {
            network.notes.push(format!("in the node file, {note}"));
            doubted = true;
        }
        if let Some(first) = listed.insert(node, row.line) {
            return Err(at_row(Error::new(
                format!("the node {} is already on line {first}", quoted(name)),
                "list each node once",
            )));
        }
        network.nodes[node as usize].probability =
            column.parse(row.cell(column.index).unwrap_or("")).map_err(at_row)?;
    }
    if listed.is_empty() {
        return Err(Error::new("it lists no node", "add a row for each node that can fail").at_line(rows[header].line));
    }
    Ok(())
}

fn header_columns(row: &Row) -> Option<(usize, ProbabilityColumn)> {
    let names = row.names();
    let usual = ["node", "nodeid", "id", "bus", "nodename", "name", "label"];
    let node = usual.iter().find_map(|usual| names.iter().position(|name| normalised(name) == *usual))?;
    if crate::formats::ends::is_header(&names, crate::formats::ends::Certainty::Certain) {
        return None;
    }
    match ProbabilityColumn::recognised(&names)[..] {
        [column] => Some((node, column)),
        _ => None,
    }
}
