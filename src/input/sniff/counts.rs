//! Lists under a line `n m` that counts their nodes and links.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::sniffer::Sniffer;
use crate::error::{Error, Result};
use crate::formats::sheet::{Row, is_whole, usual_width};
use crate::network::plain_id;

/// The links below a count line.
pub struct Counted<'r, 'a> {
    pub rows: &'r [Row<'a>],
    /// Every node's number, where the links leave some out.
    pub nodes: Range<u64>,
}

/// What the rows below the counts hold.
struct Body<'r, 'a> {
    rows: &'r [Row<'a>],
    /// Shorter rows above and below them, such as the terminals.
    extra: Vec<Row<'a>>,
    nodes: FxHashSet<std::borrow::Cow<'a, str>>,
    /// The least and the greatest node, if all are whole numbers.
    span: Option<[u64; 2]>,
}

impl<'r, 'a> Body<'r, 'a> {
    fn new(all: &'r [Row<'a>]) -> Self {
        let width = usual_width(all).max(2);
        let start = all.iter().take(3).take_while(|row| row.len() < width).count();
        let end = all.len() - all[start..].iter().rev().take(3).take_while(|row| row.len() < width).count();
        let (start, end) = if end - start < 3 { (0, all.len()) } else { (start, end) };
        let rows = &all[start..end];
        let nodes: FxHashSet<_> = rows.iter().flat_map(|row| [0, 1].map(|end| plain_id(row.text(end)))).collect();
        let span = nodes
            .iter()
            .try_fold([u64::MAX, 0], |[low, high], id| id.parse().ok().map(|id: u64| [low.min(id), high.max(id)]));
        Self { rows, extra: [&all[..start], &all[end..]].concat(), nodes, span }
    }

    fn has(&self, number: u64) -> bool {
        self.nodes.contains(&*number.to_string())
    }

    /// The numbers of `count` nodes, counted from 0 or from 1, if all of the list's are among them.
    fn numbering(&self, count: u64) -> Option<Range<u64>> {
        let [low, high] = self.span?;
        Some(low.min(1)..low.min(1) + count).filter(|range| range.contains(&high))
    }

    /// Whether the list has this many links, once each or in both directions.
    fn lists(&self, links: u64) -> bool {
        let mirrored = || {
            let pairs: FxHashSet<_> = self.rows.iter().map(|row| [row.text(0), row.text(1)]).collect();
            pairs.iter().all(|&[u, v]| pairs.contains(&[v, u]))
        };
        self.rows.len() as u64 == links || (self.rows.len() as u64 == 2 * links && mirrored())
    }
}

/// The whole numbers that open the table, as `n m`, `n n m`, `n m k` or on two lines, and the rows that they take.
fn opening(rows: &[Row]) -> Option<([u64; 2], usize)> {
    let numbers = |row: &Row| -> Option<Vec<u64>> {
        row.filled().map(|cell| cell.parse().ok().filter(|&it| is_whole(cell) && it < 1 << 40)).collect()
    };
    match (&numbers(rows.first()?)?[..], rows.get(1).and_then(numbers).as_deref()) {
        (&[n], Some(&[m])) => Some(([n, m], 2)),
        (&[n, columns, m], _) if n == columns => Some(([n, m], 1)),
        (&[n, m, ..], _) => Some(([n, m], 1)),
        _ => None,
    }
}

const BOTH: &str = "give ⟦format counted⟧ if it holds the counts, or ⟦keep-rows true⟧ if it is an arc";

/// Of a list that is known to be counted: every node's number, where the links leave some out.
pub fn counted_nodes(rows: &[Row], sniffer: &mut Sniffer) -> Result<Range<u64>> {
    Ok(find(rows, true, sniffer)?.map_or(0..0, |list| list.nodes))
}

/// The list, if its first line fits a count better than an arc, or if the user has `told` so.
pub fn find<'r, 'a>(rows: &'r [Row<'a>], told: bool, sniffer: &mut Sniffer) -> Result<Option<Counted<'r, 'a>>> {
    let title_rows = rows.iter().take_while(|row| row.filled().count() == 1 && !row.filled().all(is_whole)).count();
    let rows = &rows[title_rows..];
    let Some(([first, second], taken)) = opening(rows).filter(|_| told || !sniffer.options.keep_rows) else {
        return match told {
            true => Err(Error::new(
                "the first line does not count the nodes and links",
                "start the file with `n m`, or leave out ⟦format⟧",
            )),
            false => Ok(None),
        };
    };
    let (line, below) = (rows[0].line, &rows[taken..]);
    let is_near =
        |count: u64| (below.len() as u64 / 2).saturating_sub(3) <= count && count <= 2 * below.len() as u64 + 2;
    if below.is_empty() || !(told || is_near(first) || is_near(second)) {
        return Ok(None);
    }
    if first == below.len() as u64 && below.iter().map(Row::len).sum::<usize>() as u64 == 2 * second && first != second
    {
        let remedy = "put each node's number at the start of its line, delete this one, and give ⟦format adjlist⟧";
        return Err(Error::new("it is a METIS graph, which is not read", remedy).at_line(line));
    }
    let body = Body::new(below);
    let distinct = body.nodes.len() as u64;
    let shaped_as_arc = taken == 1 && rows[0].len() == usual_width(body.rows) && body.extra.is_empty();
    let known_ends = [first, second].into_iter().filter(|&number| body.has(number)).count();
    let holds = |nodes: u64| nodes == distinct || body.numbering(nodes).is_some();
    let Some([nodes, links]) = [[first, second], [second, first]].into_iter().find(|&[n, m]| holds(n) && body.lists(m))
    else {
        let counts_nodes = first == distinct && !body.has(second) && second > first + 1 && is_near(second);
        if told
            || counts_nodes
            || (taken == 1
                && !shaped_as_arc
                && holds(first)
                && rows[0].len() < body.rows.first().map_or(0, Row::len)
                && known_ends < 2)
        {
            let problem = format!(
                "this line may count {first} nodes and {second} links, but {} rows with {distinct} nodes follow",
                body.rows.len()
            );
            let remedy = "correct the counts, and start any line that is no link with #; if this line is an arc, give ⟦keep-rows true⟧";
            return Err(Error::new(problem, remedy).at_line(line));
        }
        return Ok(None);
    };
    if shaped_as_arc && !told && first != second && known_ends > 0 {
        let unlinked = nodes - distinct.min(nodes);
        if known_ends == 2 || unlinked > 1 + nodes / 10 || body.numbering(nodes).is_none() {
            sniffer.note(format!("line {line} is read as an arc, but could count {nodes} nodes and {links} links; ⟦format counted⟧ reads it so"));
            return Ok(None);
        }
        if unlinked > 0 {
            return Err(Error::new(
                format!("this line could be an arc, or count {nodes} nodes and {links} links"),
                BOTH,
            )
            .at_line(line));
        }
    }
    sniffer.note_if(
        !told,
        format!(
            "line {line} is read as the counts of {nodes} nodes and {links} links; ⟦keep-rows true⟧ makes it an arc"
        ),
    );
    for row in &body.extra {
        sniffer.note(format!("skipped line {}, which is too short to be one of the {links} links", row.line));
    }
    Ok(Some(Counted { rows: body.rows, nodes: body.numbering(nodes).filter(|_| nodes > distinct).unwrap_or(0..0) }))
}
