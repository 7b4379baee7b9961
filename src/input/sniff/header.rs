//! Finding the header, if there is one, and the columns of the ends.

use std::borrow::Cow;

use super::ends::{self, Certainty, EndColumns};
use super::outline::Outline;
use super::sniffer::Sniffer;
use crate::ReadOptions;
use crate::error::{Error, Result, quoted};
use crate::formats::sheet::{HEADER_ROWS, Row, Sheet, is_number, is_whole, sample, usual_width};
use crate::input::roles::columns;

/// The rows, below the last comment if that names their columns.
pub fn with_commented_header<'r, 'a>(
    sheet: &'a Sheet,
    rows: &'r [Row<'a>],
    is_header: &dyn Fn(&Row) -> bool,
) -> Cow<'r, [Row<'a>]> {
    let heads = |comment: &Row| {
        rows.first().is_some_and(|first| first.len() == comment.len())
            && is_header(comment)
            && !rows.iter().take(HEADER_ROWS).any(is_header)
    };
    sheet.last_comment().filter(heads).map_or(Cow::Borrowed(rows), |comment| [&[comment], rows].concat().into())
}

fn named_ends(names: &[&str], options: &ReadOptions, usual: Option<[usize; 2]>) -> Option<[usize; 2]> {
    let find = |wanted: &Option<String>, side: usize| match wanted {
        Some(wanted) => columns::named_column(names, wanted),
        None => usual.map(|ends| ends[side]),
    };
    Some([find(&options.source_column, 0)?, find(&options.target_column, 1)?]).filter(|ends| ends[0] != ends[1])
}

/// pandas heads unnamed columns 0, 1, 2, and puts its index before them under an empty cell.
fn pandas_ends(row: &Row, below: &[Row]) -> Option<[usize; 2]> {
    let margin = row.margin();
    let counts =
        row.len() >= margin + 2 && row.cells().skip(margin).zip(0..).all(|(cell, place)| cell == place.to_string());
    let all =
        |column, test: fn(&str) -> bool| !below.is_empty() && sample(below).iter().all(|row| test(row.text(column)));
    let is_fraction: fn(&str) -> bool = |cell| cell.starts_with("0.") || cell == "1.0";
    let is_no_arc = || match margin {
        0 => {
            all(0, |cell| !is_number(cell))
                || (2..row.len()).any(|it| all(it, is_fraction) || all(it, |cell| !is_number(cell)))
        }
        _ => all(0, |cell| !cell.is_empty()),
    };
    (counts && is_no_arc()).then_some([margin, margin + 1])
}

pub fn find<'a>(rows: &[Row<'a>], sniffer: &mut Sniffer) -> Result<Option<Outline<'a>>> {
    let options = sniffer.options;
    let wanted = [(&options.source_column, "⟦source-column⟧"), (&options.target_column, "⟦target-column⟧")];
    let by_name = wanted.iter().find_map(|&(name, option)| Some((name.as_ref().filter(|it| !is_whole(it))?, option)));
    let width = usual_width(rows);
    for (index, row) in rows.iter().enumerate().take(HEADER_ROWS) {
        // A header can be far shorter than rows whose last cell holds the separator.
        let has_sure_names = || index == 0 && row.len() > 2 && ends::is_header(&row.names(), Certainty::Likely);
        if 2 * row.len() <= width && by_name.is_none() && !has_sure_names() {
            continue;
        }
        let (names, above, below) = (row.names(), &rows[..index], &rows[index + 1..]);
        let is_top = above.iter().all(|other| other.len() < row.len());
        let usual = ends::usual(&names, below);
        let counted = pandas_ends(row, below).filter(|_| is_top);
        let told = options.header && is_top && row.len() > 1;
        let first_two = told.then(|| [row.margin(), row.margin() + 1]);
        let Some(ends) = named_ends(&names, options, usual.map(|it| it.columns).or(counted).or(first_two)) else {
            continue;
        };
        let recurs = |cell: &str, rows: &[Row]| {
            rows.iter().any(|other| !other.repeats(row) && other.cells().any(|it| it == cell))
        };
        let is_header = match usual.map(|it| it.certainty) {
            _ if by_name.is_some() || told => true,
            Some(Certainty::Certain) => true,
            _ if options.keep_rows && index == 0 => {
                let stem = |cell: &'a str| cell.split(|c: char| !c.is_alphabetic()).next();
                let is_like_nodes = sample(below)
                    .iter()
                    .any(|other| ends.iter().any(|&end| stem(other.text(end)) == stem(row.text(end))));
                usual.is_some_and(|it| it.certainty == Certainty::Likely) && !is_like_nodes
            }
            _ if counted.is_some() => true,
            Some(Certainty::Likely) if is_top && !row.filled().any(|cell| recurs(cell, sample(below))) => {
                !ends.iter().any(|&end| recurs(names[end], below))
            }
            _ => (is_top || usual.is_some()) && reads_as_header(row, below),
        };
        // Rows above that hold a whole arc are data, and this row is no header.
        let arc_above = || above.iter().any(|above| ends.iter().all(|&end| above.cell(end).is_some_and(is_number)));
        let are_nodes = || {
            by_name.is_none()
                && above.last().is_some_and(|above| above.len() == names.len())
                && ends.iter().all(|&end| recurs(names[end], rows))
        };
        if is_header && (by_name.is_some() || !arc_above()) && !are_nodes() {
            note_other_ends(&names, ends, sniffer);
            return Ok(Some(Outline::headed(rows, index, ends)));
        }
    }
    let Some((name, option)) = by_name else { return Ok(None) };
    let top = rows.iter().find(|row| row.len() >= width).unwrap_or(&rows[0]);
    let unknown = wanted.iter().find_map(|&(name, option)| {
        Some((name.as_ref().filter(|it| columns::named_column(&top.names(), it).is_none())?, option))
    });
    Err(match unknown {
        Some((name, option)) => columns::no_such_column(&top.names(), name, option),
        None => Error::new(
            format!("{option} {} leaves the other end unclear", quoted(name)),
            "give ⟦source-column⟧ and ⟦target-column⟧ two different columns",
        ),
    }
    .at_line(top.line))
}

fn note_other_ends(names: &[&str], used: [usize; 2], sniffer: &mut Sniffer) {
    let is_other =
        |it: &EndColumns| it.certainty >= Certainty::Likely && it.columns.iter().all(|end| !used.contains(end));
    let other = ends::candidates(names).into_iter().find(is_other).filter(|_| !sniffer.options.names_ends());
    if let Some([source, target]) = other.map(|it| it.columns.map(|end| quoted(names[end]))) {
        sniffer.note(format!(
            "other columns could be the ends too: ⟦source-column {source}⟧ ⟦target-column {target}⟧ reads those"
        ));
    }
}

/// Whether a column has a word in this row and only numbers in the others.
pub fn word_over_numbers(row: &Row, others: &[Row], column: usize) -> bool {
    let mut cells =
        sample(others).iter().filter(|it| it.line != row.line).filter_map(|row| row.cell(column)).peekable();
    row.cell(column).is_some_and(|cell| !is_number(cell)) && cells.peek().is_some() && cells.all(is_number)
}

fn reads_as_header(row: &Row, below: &[Row]) -> bool {
    let heads_numbers = |column| word_over_numbers(row, below, column);
    let recurs = |cell: &str| sample(below).iter().any(|row| row.cells().take(2).any(|other| other == cell));
    // One word among numbered nodes is a node, as in "s 1".
    !row.cells().take(2).any(|cell| !cell.is_empty() && recurs(cell))
        && ((heads_numbers(0) && heads_numbers(1)) || (2..row.len()).any(heads_numbers))
}

/// The outline of a table that starts with its first arc.
pub fn none<'a>(rows: &[Row<'a>], options: &ReadOptions) -> Result<Outline<'a>> {
    let titles = rows.iter().take(HEADER_ROWS).position(|row| row.filled().count() > 1).unwrap_or(0);
    let (top, below) = (&rows[titles], &rows[titles + 1..]);
    let names = vec![""; usual_width(rows).max(top.len())];
    let ends = named_ends(&names, options, Some([top.margin(), top.margin() + 1])).ok_or_else(|| {
        Error::new(
            "the table has no such pair of columns",
            "give ⟦source-column⟧ and ⟦target-column⟧ two different columns",
        )
    })?;
    // An unknown header or a title shows as two words that no other row has.
    let is_stranger = |end: usize| {
        top.cell(end).is_some_and(|word| {
            !is_number(word) && !below.iter().any(|row| ends.iter().any(|&end| row.cell(end) == Some(word)))
        })
    };
    let has_serial_number =
        |&end: &usize| top.text(end).len() == 1 || top.text(end).ends_with(|c: char| c.is_ascii_digit());
    let is_like_the_rest =
        |&end: &usize| below[0].text(end).chars().map(char::is_numeric).eq(top.text(end).chars().map(char::is_numeric));
    let vouched = || options.names_ends() && ends.iter().all(|end| has_serial_number(end) && is_like_the_rest(end));
    if !options.keep_rows
        && !below.is_empty()
        && (ends.into_iter().all(is_stranger) || reads_as_header(top, below))
        && !vouched()
    {
        let [source, target] = ends.map(|end| quoted(top.text(end)));
        let seen = columns::listing(&top.names(), &mut |column| below.iter().find_map(|row| row.cell(column)));
        return Err(Error::new(
            format!("{source} and {target} could be a header, a title or an arc; as a header, the columns are {seen}"),
            format!(
                "for a header, {}; start a title with #; for an arc, give ⟦keep-rows true⟧",
                ends::advice(&top.names(), below)
            ),
        )
        .at_line(top.line));
    }
    Ok(Outline::new(names, ends, rows[titles..].to_vec(), titles))
}
