//! Rows of cells to links: finding the header, if there is one, and the columns.

use super::ReadOptions;
use super::columns;
use super::delimited::{HEADER_ROWS, Row};
use super::draft::{Draft, Listing};
use super::links::LinkColumns;
use crate::error::{Error, Result, quoted};
use crate::network::plain_id;
use crate::words::counted;

struct Layout<'a> {
    /// Empty strings where there is no header.
    names: Vec<&'a str>,
    ends: [usize; 2],
    first_data: usize,
    has_header: bool,
}

pub fn read(rows: &[Row], draft: &mut Draft) -> Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let layout = match find_header(rows, draft.options)? {
        Some(layout) => layout,
        None => without_header(rows, draft.options)?,
    };
    let titles = layout.first_data - usize::from(layout.has_header);
    if titles > 0 {
        draft.network.notes.push(format!("skipped {} above the table", counted(titles, "title row")));
    }
    let top_line = rows[titles].line;
    draft.listing = Listing::Unmarked;
    draft.understood("edge table");
    let columns = LinkColumns::new(&layout.names, &rows[layout.first_data..], Some(top_line), draft)?;
    // Gephi marks each edge's direction in a "Type" column.
    let kind = layout.names.iter().position(|name| name.eq_ignore_ascii_case("type"));
    for row in &rows[layout.first_data..] {
        if layout.has_header && row.cells == rows[titles].cells {
            continue;
        }
        let [Some(source), Some(target)] = layout.ends.map(|column| row.cell(column)) else {
            let remedy = "give both ends of the arc, or start the line with # if it is a remark";
            return Err(Error::new("this row lacks a source or a target", remedy).at_line(row.line));
        };
        if columns.probability.is_some() {
            refuse_split_decimal(row, layout.names.len())?;
        }
        let directed = kind.and_then(|kind| row.cell(kind)).is_some_and(|kind| kind.eq_ignore_ascii_case("directed"));
        let ends = [source, target].map(|id| draft.network.intern(&plain_id(id)));
        columns.add(row, ends, directed, draft)?;
    }
    note_look_alikes(draft);
    Ok(())
}

/// A cell beyond the header that is all digits is most likely the second half of `0,99`.
pub fn refuse_split_decimal(row: &Row, columns: usize) -> Result<()> {
    if row.cell(columns).is_some_and(|cell| cell.starts_with(|c: char| c.is_ascii_digit())) {
        let remedy = "name every column, and put a number with a decimal comma in quotes or write it with a point";
        return Err(Error::new("this row has more cells than the header", remedy).at_line(row.line));
    }
    Ok(())
}

fn is_number(cell: &str) -> bool {
    cell.trim_end_matches(['%', ' ']).replace(',', ".").parse::<f64>().is_ok()
}

fn named_ends(names: &[&str], options: &ReadOptions, usual: Option<[usize; 2]>) -> Option<[usize; 2]> {
    let find = |wanted: &Option<String>, side: usize| match wanted {
        Some(wanted) => columns::named_column(names, wanted),
        None => usual.map(|ends| ends[side]),
    };
    Some([find(&options.source_column, 0)?, find(&options.target_column, 1)?]).filter(|ends| ends[0] != ends[1])
}

fn find_header<'a>(rows: &'a [Row], options: &ReadOptions) -> Result<Option<Layout<'a>>> {
    let wanted = [(&options.source_column, "--source-column"), (&options.target_column, "--target-column")];
    let by_name = wanted
        .iter()
        .find_map(|&(name, option)| Some((name.as_ref().filter(|it| it.parse::<usize>().is_err())?, option)));
    let width = usual_width(rows);
    for (index, row) in rows.iter().enumerate().take(HEADER_ROWS) {
        let names = row.names();
        let usual = columns::end_columns(names.iter().copied());
        // Names such as "a" and "b" are a header only if the rows below say so.
        let certain = by_name.is_some() || usual.is_some_and(|it| it.1) || reads_as_header(row, &rows[index + 1..]);
        let ends = named_ends(&names, options, usual.map(|it| it.0));
        if let Some(ends) = ends.filter(|_| certain && 2 * names.len() > width) {
            // Rows above that hold a whole arc are data, and this row is no header.
            let arc_above =
                rows[..index].iter().any(|above| ends.iter().all(|&end| above.cell(end).is_some_and(is_number)));
            let recurs = |end: usize| {
                rows.iter().any(|other| other.cells != row.cells && other.cells.iter().any(|cell| cell == names[end]))
            };
            let are_nodes = by_name.is_none()
                && index > 0
                && ends.into_iter().all(recurs)
                && rows[index - 1].cells.len() == names.len();
            if !arc_above && !are_nodes {
                return Ok(Some(Layout { names, ends, first_data: index + 1, has_header: true }));
            }
        }
    }
    let Some((name, option)) = by_name else { return Ok(None) };
    let top = rows.iter().find(|row| row.cells.len() >= width).unwrap_or(&rows[0]);
    let unknown = wanted.iter().find_map(|&(name, option)| {
        Some((name.as_ref().filter(|it| columns::named_column(&top.names(), it).is_none())?, option))
    });
    Err(match unknown {
        Some((name, option)) => columns::no_such_column(&top.names(), name, option),
        None => Error::new(
            format!("{option} {} leaves the other end unclear", quoted(name)),
            "give --source-column and --target-column two different columns",
        ),
    }
    .at_line(top.line))
}

/// Whether some column has a word here and only numbers below.
fn reads_as_header(row: &Row, below: &[Row]) -> bool {
    let below = &below[..below.len().min(200)];
    let heads_numbers = |column: usize| {
        let mut cells = below.iter().filter_map(|row| row.cell(column)).peekable();
        cells.peek().is_some() && cells.all(is_number)
    };
    let is_word = |column: usize| row.cell(column).is_some_and(|cell| !is_number(cell));
    // One word among numbered nodes is a node, as in "s 1".
    let ends_are_words = is_word(0) && is_word(1) && heads_numbers(0) && heads_numbers(1);
    let recurs = |cell: &str| below.iter().any(|row| row.cells.iter().take(2).any(|other| other == cell));
    !row.cells.iter().take(2).any(recurs)
        && (ends_are_words || (2..row.cells.len()).any(|column| is_word(column) && heads_numbers(column)))
}

/// The commonest number of cells among the opening rows; of equally common ones, the largest.
fn usual_width(rows: &[Row]) -> usize {
    let widths: Vec<_> = rows.iter().take(200).map(|row| row.cells.len()).collect();
    widths
        .iter()
        .copied()
        .max_by_key(|width| (widths.iter().filter(|&other| other == width).count(), *width))
        .unwrap_or(0)
}

fn without_header<'a>(rows: &'a [Row], options: &ReadOptions) -> Result<Layout<'a>> {
    let first_data =
        rows.iter().take(HEADER_ROWS).position(|row| row.cells.iter().filter(|cell| !cell.is_empty()).count() > 1);
    let first_data = first_data.unwrap_or(0);
    let (top, below) = (&rows[first_data], &rows[first_data + 1..]);
    let margin = top.cells.iter().take_while(|cell| cell.is_empty()).count();
    let names = vec![""; usual_width(rows).max(top.cells.len())];
    let ends = named_ends(&names, options, Some([margin, margin + 1])).ok_or_else(|| {
        Error::new(
            "the table has no such pair of columns",
            "give --source-column and --target-column two different columns",
        )
    })?;
    // An unknown header or a title shows as two words that no other row has.
    let is_stranger = |end: usize| {
        top.cell(end).is_some_and(|word| {
            !is_number(word) && !below.iter().any(|row| ends.iter().any(|&end| row.cell(end) == Some(word)))
        })
    };
    let numbered = options.source_column.is_some() && options.target_column.is_some();
    if !numbered && !below.is_empty() && (ends.into_iter().all(is_stranger) || reads_as_header(top, below)) {
        let [source, target] = ends.map(|end| quoted(top.cell(end).unwrap_or("")));
        return Err(Error::new(
            format!("{source} and {target} could be a header, a title or an arc"),
            "name a header's columns with --source-column and --target-column, start a title with #, or put source,target above the arcs",
        )
        .at_line(top.line));
    }
    Ok(Layout { names, ends, first_data, has_header: false })
}

/// In a typed table, "Paris" and "paris" are more likely a slip than two nodes.
fn note_look_alikes(draft: &mut Draft) {
    let pairs = draft.network.look_alikes();
    let note =
        |pair: &[&str; 2]| format!("{} and {} look alike, but are read as two nodes", quoted(pair[0]), quoted(pair[1]));
    let notes: Vec<_> = pairs.iter().take(5).map(note).collect();
    draft.network.notes.extend(notes);
}
