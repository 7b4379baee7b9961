//! The plan for a table beside the links.

use super::assign::assign_columns;
use super::ends::{self, Certainty};
use super::header::with_commented_header;
use super::outline::Outline;
use super::rows;
use super::sniffer::Sniffer;
use crate::ReadOptions;
use crate::error::{Error, Result, quoted};
use crate::formats::sheet::{HEADER_ROWS, Row, Sheet, usual_width};
use crate::input::cells::Table;
use crate::input::plan::{Kind, Role, RowPlan};
use crate::input::roles::columns::{column_by_name, listing, named_column};

/// How well a row would serve as the header.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    None,
    /// It names the column that says what each row is about.
    Subject,
    /// It also names a column that says something of it.
    Whole,
}

/// With the column of the subject.
fn fit(kind: Kind, row: &Row, options: &ReadOptions) -> (Fit, usize) {
    let names = row.names();
    if let Kind::Fixed(wanted) = kind {
        let places: Option<Vec<_>> = wanted.iter().map(|name| column_by_name(&names, name)).collect();
        return places.map_or((Fit::None, 0), |places| (Fit::Whole, places[0]));
    }
    if kind.subject() == Role::Key {
        let key = options.link_key.as_ref().map_or(Some(0), |key| named_column(&names, key));
        return key.filter(|_| names.len() > 1).map_or((Fit::None, 0), |key| (Fit::Whole, key));
    }
    let no_rows: &[Row] = &[];
    let mut table = Table::new(&names, &no_rows);
    // A column that is named and absent gets its own error later.
    let is_sound = assign_columns(&mut table, kind, &options.inherited_by(kind, &names).0, &mut Vec::new()).is_ok();
    let Some(subject) = table.columns.index(kind.subject()) else { return (Fit::None, 0) };
    let has_any = |roles: &[Role]| roles.iter().any(|&role| table.columns.has(role));
    let has_figures = has_any(&[Role::P, Role::Q, Role::Mtbf, Role::Rate]) || options.mtbf.is_some();
    let is_whole = match kind {
        Kind::Nodes if options.node_column.is_none() && ends::is_header(&names, Certainty::Certain) => {
            return (Fit::None, 0);
        }
        // The weights may come with the table of types.
        Kind::Nodes if options.inherited.as_ref().is_some_and(|it| it.node_data.is_some()) => {
            return (Fit::Whole, subject);
        }
        Kind::Nodes => has_figures || has_any(&[Role::Weight, Role::Load, Role::Label, Role::Longitude, Role::X]),
        Kind::Groups => has_figures,
        Kind::Supplies => has_any(&[Role::Capacity, Role::Level]),
        _ => true,
    };
    (if is_whole && is_sound { Fit::Whole } else { Fit::Subject }, subject)
}

/// The best fit, its place and its subject's column. Of equal ones, the first that is as wide as the table.
fn header(kind: Kind, rows: &[Row], options: &ReadOptions) -> Option<(Fit, usize, usize)> {
    let is_wide = |place: usize| rows.get(place + 1).is_none_or(|next| next.len() <= rows[place].len());
    let mut best: Option<((Fit, bool), usize, usize)> = None;
    for (place, row) in rows.iter().enumerate().take(HEADER_ROWS) {
        let (fit, subject) = fit(kind, row, options);
        let rank = (fit, is_wide(place));
        if fit > Fit::None && best.is_none_or(|best| rank > best.0) {
            best = Some((rank, place, subject));
        }
        if rank == (Fit::Whole, true) {
            break;
        }
    }
    best.map(|((fit, _), place, subject)| (fit, place, subject))
}

/// Whether a sheet's header names all that such a table needs.
pub fn is_such_table(kind: Kind, sheet: &Sheet, options: &ReadOptions) -> bool {
    header(kind, &sheet.rows(), options).is_some_and(|it| it.0 == Fit::Whole)
}

/// `rows` are the sheet's.
pub fn plan<'a>(sheet: &'a Sheet, rows: &[Row<'a>], sniffer: &mut Sniffer) -> Result<RowPlan> {
    let Sniffer { kind, options, .. } = *sniffer;
    let rows = &*with_commented_header(sheet, rows, &|row| fit(kind, row, options).0 == Fit::Whole);
    let opening = if sheet.has_header { &rows[..rows.len().min(1)] } else { rows };
    let (_, place, subject) = header(kind, opening, options).ok_or_else(|| no_subject(kind, rows, options))?;
    let mut outline = Outline::headed(rows, place, [subject; 2]);
    let comments = sheet.comments();
    rows::sort(&mut outline, &comments, sniffer);
    Ok(outline.plan(&comments))
}

fn no_subject(kind: Kind, rows: &[Row], options: &ReadOptions) -> Error {
    let width = usual_width(rows);
    let place = rows.iter().position(|row| row.len() >= width).unwrap_or(0);
    let Some(top) = rows.get(place) else { return Error::new("it holds no table", "check the file").at_line(1) };
    let seen = listing(&top.names(), &mut |column| rows[place + 1..].iter().find_map(|row| row.cell(column)));
    if let Kind::Fixed(wanted) = kind {
        let problem = format!("no header names the columns {}; the columns are {seen}", wanted.join(", "));
        return Error::new(problem, format!("head the columns {}", wanted.join(","))).at_line(top.line);
    }
    let subject = kind.subject();
    let wanted = match options.named(subject).or(options.link_key.clone()) {
        Some(name) => format!("the column {}", quoted(&name)),
        None => format!("a {} column", subject.name()),
    };
    let remedy = match kind {
        Kind::Nodes => {
            "give ⟦node-column⟧ the one that names the nodes; a header such as node,p or node,customers needs no option"
        }
        Kind::Groups => {
            "give ⟦group-column⟧ the one that names the groups, or head the columns group,q or group,mtbf,mttr"
        }
        Kind::Supplies => {
            "head the columns node,capacity,q, or name the first with node_column under [supplies] in a model"
        }
        Kind::Scenarios => "head the one that names the scenarios with scenario",
        _ => "head one column as the other table does, such as id or type",
    };
    Error::new(format!("no header names {wanted}; the columns are {seen}"), remedy).at_line(top.line)
}
