//! The plan for a table of links. It is accepted only if one reading explains every line.

use super::outline::Outline;
use super::sniffer::Sniffer;
use super::square::{self, Square};
use super::{counts, doubts, ends, header, rows, strays};
use crate::error::Result;
use crate::formats::gis::wkt::is_wkt;
use crate::formats::sheet::{HEADER_ROWS, Row, Sheet};
use crate::input::plan::{Layout, Role, RowPlan};
use crate::words::counted;
use crate::{Format, ReadOptions};

/// The rows' plan, and the columns that were found on the way: the ends, and any arrow between them.
pub type Sniffed = (RowPlan, Vec<(Role, usize)>);

/// `rows` are the sheet's, and at least one. `format` may fix the layout.
pub fn plan<'a>(sheet: &'a Sheet, rows: &[Row<'a>], format: Option<Format>, sniffer: &mut Sniffer) -> Result<Sniffed> {
    let options = sniffer.options;
    if let Some(sniffed) = drawn(sheet, rows, sniffer) {
        return Ok(sniffed);
    }
    if sheet.has_header {
        let ends = ends::among_keys(&rows[0].names(), &rows[1..], options).map_err(|it| it.at_line(rows[0].line))?;
        return Ok((RowPlan { header_row: Some(rows[0].line), ..RowPlan::default() }, roles(ends, None)));
    }
    let is_header = |row: &Row| {
        let named = options.source_column.as_ref().is_some_and(|name| row.cells().any(|cell| cell == name));
        named || ends::is_header(&row.names(), ends::Certainty::Certain)
    };
    let rows = &*header::with_commented_header(sheet, rows, &is_header);
    if let Some(layout) = other_layout(rows, format, options)? {
        let header_row = sheet.last_comment().map(|it| it.line).filter(|&line| line == rows[0].line);
        return Ok((RowPlan { layout, header_row, ..RowPlan::default() }, Vec::new()));
    }

    let (mut outline, layout) = outline(rows, format, sniffer)?;
    let is_by_place = outline.header.is_none() && !options.names_ends();
    doubts::pass_over_row_names(&mut outline);
    if sheet.spaced {
        outline.refuse_split_header()?;
    }
    if is_by_place {
        doubts::pass_over_arrows(&mut outline);
    }
    let comments = sheet.comments();
    rows::sort(&mut outline, &comments, sniffer);
    if !options.keep_rows {
        strays::check(&outline, sniffer)?;
    }
    if is_by_place && outline.arrows.is_none() && !outline.rows.is_empty() {
        doubts::check(&outline, sniffer)?;
    }
    if !options.names_ends() {
        doubts::refuse_split_names(&outline, sheet.spaced)?;
    }
    Ok((RowPlan { layout, ..outline.plan(&comments) }, roles(outline.ends, outline.arrows)))
}

/// For lines in a column of well-known text, if they are to be snapped or name no ends.
fn drawn<'a>(sheet: &'a Sheet, rows: &[Row<'a>], sniffer: &mut Sniffer) -> Option<Sniffed> {
    let options = sniffer.options;
    let shape_in = |(place, row): (usize, &Row)| Some((place, row.cells().position(is_wkt)?));
    let (first, column) = rows.iter().enumerate().take(HEADER_ROWS).find_map(shape_in)?;
    let header = rows[..first].iter().position(|row| row.cell(column).is_some() && row.len() >= rows[first].len());
    let has_ends = || header.is_none_or(|place| ends::usual(&rows[place].names(), &rows[first..]).is_some());
    if options.snap.is_none() && (options.names_ends() || (rows[first].len() > 2 && has_ends())) {
        return None;
    }
    let mut outline = match header {
        Some(place) => Outline::headed(rows, place, [column; 2]),
        None => Outline::new(vec![""; rows[first].len()], [column; 2], rows[first..].to_vec(), first),
    };
    let comments = sheet.comments();
    rows::sort(&mut outline, &comments, sniffer);
    Some((outline.plan(&comments), vec![(Role::Geometry, column)]))
}

fn roles([source, target]: [usize; 2], arrow: Option<usize>) -> Vec<(Role, usize)> {
    [(Role::Source, source), (Role::Target, target)].into_iter().chain(arrow.map(|it| (Role::Arrow, it))).collect()
}

/// `None` if each row is a link.
fn other_layout(rows: &[Row], format: Option<Format>, options: &ReadOptions) -> Result<Option<Layout>> {
    let is_open = !options.names_ends() && !format.is_some_and(Format::is_layout);
    match format {
        Some(Format::Matrix) => Ok(Some(Layout::Matrix)),
        Some(Format::Adjlist) => Ok(Some(Layout::Adjlist)),
        _ if !is_open => Ok(None),
        _ if Square::find(rows, false).is_some() => Ok(Some(Layout::Matrix)),
        _ if doubts::is_full_adjacency_list(rows) => Ok(Some(Layout::Adjlist)),
        _ => square::refuse_spoilt(rows).map(|()| None),
    }
}

fn outline<'a>(rows: &[Row<'a>], format: Option<Format>, sniffer: &mut Sniffer) -> Result<(Outline<'a>, Layout)> {
    let options = sniffer.options;
    let mut outline = if format == Some(Format::Counted) { None } else { header::find(rows, sniffer)? };
    if outline.is_none()
        && let Some(list) = counts::find(rows, format == Some(Format::Counted), sniffer)?
    {
        let mut outline = header::none(list.rows, &ReadOptions { keep_rows: true, ..options.clone() })?;
        outline.titles += rows.partition_point(|row| row.line < list.rows[0].line);
        outline.skipped.extend(rows.iter().filter(|row| list.rows.last().is_some_and(|last| row.line > last.line)));
        return Ok((outline, Layout::Counted));
    }
    let outline = outline.take().map_or_else(|| header::none(rows, options), Ok)?;
    sniffer.note_if(outline.titles > 0, format!("skipped {} above the table", counted(outline.titles, "title row")));
    Ok((outline, Layout::List))
}
