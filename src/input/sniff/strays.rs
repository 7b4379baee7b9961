//! Rows of a table of links that have two ends, and yet may be no links.

use super::ends::{self, Certainty};
use super::outline::Outline;
use super::rows::{TOTALS, heads_numbers};
use super::sniffer::Sniffer;
use crate::error::{Error, Result, quoted};
use crate::formats::sheet::{Row, is_number};
use crate::input::plan::RowMark;
use crate::input::roles::columns::is_word_of;

const TITLES: &str = "figure fig table network graph example case instance test page version section part area zone \
    region year n m";
/// What tools write for no value. The first can be a name too.
const MISSING: [&str; 14] =
    ["NA", "N/A", "n/a", "NaN", "nan", "None", "NULL", "null", "<NA>", "\\N", "(null)", "(blank)", "?", "-"];
const NODE_HEADS: &str = "node nodes id nodeid bus";

enum Verdict {
    Link,
    /// A link, with a note that says so.
    Doubtful,
    /// An end is a marker for no value.
    Missing,
    Refuse,
}

/// What most rows join.
#[derive(Clone, Copy, PartialEq)]
enum Names {
    Numbers,
    Words,
    Mixed,
}

fn usual_names(outline: &Outline) -> Names {
    let mut by_numbers = [0; 3];
    for ends in outline.rows.iter().map(|row| outline.ends_of(row)) {
        by_numbers[ends.into_iter().filter(|end| is_number(end)).count()] += 1;
    }
    match by_numbers.map(|count| 2 * count > outline.rows.len()) {
        [_, _, true] => Names::Numbers,
        [true, _, _] => Names::Words,
        _ => Names::Mixed,
    }
}

/// Whether a row below a header has a number beside its ends, as a remark would not.
fn is_whole_row(outline: &Outline, row: &Row) -> bool {
    let others = || (0..outline.names.len()).filter(|column| !outline.ends.contains(column));
    outline.header.is_some()
        && row.len() <= outline.names.len()
        && others().any(|column| row.cell(column).is_some_and(is_number))
}

fn judge(outline: &Outline, index: usize, usual: Names, sniffer: &Sniffer) -> Verdict {
    let row = &outline.rows[index];
    let ends = outline.ends_of(row);
    let is_outermost = index == 0 || index + 1 == outline.rows.len();
    let words = ends.iter().filter(|end| !is_number(end)).count();
    if usual == Names::Numbers && words == 0 && !is_outermost {
        return Verdict::Link;
    }
    match ends.into_iter().find(|end| MISSING.contains(end)) {
        Some(marker) if marker != MISSING[0] || usual == Names::Numbers => return Verdict::Missing,
        Some(_) => return Verdict::Doubtful,
        None if ends.into_iter().all(sniffer.is_known) => return Verdict::Link,
        None => {}
    }
    let first = RowMark::first_cell(row);
    // A closing total whose numbers are not the sums may be out of date.
    if index + 1 == outline.rows.len() && is_word_of(TOTALS, ends[0]) && words == 1 && outline.is_lone(row, ends[0]) {
        return Verdict::Refuse;
    }
    if outline.rows.len() <= 2 || !ends.iter().all(|end| outline.is_lone(row, end)) {
        let is_lone_word = |end: &&str| !end.is_empty() && !is_number(end) && outline.is_lone(row, end);
        return match ends.into_iter().find(|end| usual == Names::Numbers && is_lone_word(end)) {
            Some(word) if word.contains([':', '=']) || !word.contains(char::is_alphanumeric) => Verdict::Refuse,
            Some(word) if word == first && word.len() > 1 && is_word_of(TITLES, word) => Verdict::Refuse,
            Some(word) if word == first && (word.len() > 1 || is_word_of(TITLES, word)) => Verdict::Doubtful,
            _ => Verdict::Link,
        };
    }

    // No other row has either end.
    let is_header =
        ends::is_header(&row.names(), Certainty::Certain) || is_word_of(NODE_HEADS, first) || is_word_of(TOTALS, first);
    let is_foreign = match usual {
        Names::Numbers => words > 0,
        Names::Words => words < 2,
        Names::Mixed => words == 2,
    };
    match () {
        _ if ends.contains(&"") => Verdict::Link,
        _ if is_header || heads_numbers(outline, row) => Verdict::Refuse,
        _ if is_whole_row(outline, row) => Verdict::Link,
        _ if is_foreign && !sniffer.options.names_ends() => Verdict::Refuse,
        _ if words > 0 => Verdict::Doubtful,
        _ => Verdict::Link,
    }
}

/// Refuses the rows that fit a remark better than a link.
pub fn check(outline: &Outline, sniffer: &mut Sniffer) -> Result<()> {
    let usual = usual_names(outline);
    let mut is_doubted = false;
    for (index, row) in outline.rows.iter().enumerate() {
        let ends = || outline.ends_of(row).map(quoted).join(" and ");
        let refuse = |problem: String, remedy: &str| Err(Error::new(problem, remedy).at_line(row.line));
        match judge(outline, index, usual, sniffer) {
            Verdict::Link => {}
            Verdict::Doubtful if std::mem::replace(&mut is_doubted, true) => {}
            Verdict::Doubtful => sniffer.note(format!(
                "line {} is read as a link between {}; start it with # if it is a remark",
                row.line,
                ends()
            )),
            Verdict::Missing => {
                let remedy = "fill it in or delete the row; if it is a node's name, give ⟦keep-rows true⟧";
                return refuse(format!("one of the ends {} marks a missing value", ends()), remedy);
            }
            Verdict::Refuse => {
                let remedy = "start the line with # if it is no link, or give ⟦keep-rows true⟧ if it is one";
                return refuse(
                    format!(
                        "{} could be the ends of a link, but fit a remark, a total or another table better",
                        ends()
                    ),
                    remedy,
                );
            }
        }
    }
    Ok(())
}
