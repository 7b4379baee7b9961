//! Cells that are merged over several rows. Each of those rows has the value that is shown.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use super::xml::children;

/// One column of a merged range, by its lines.
#[derive(Clone, Copy, Debug)]
pub struct Merge {
    pub column: usize,
    pub lines: [usize; 2],
}

pub fn of_ranges(ranges: &[calamine::Dimensions]) -> Vec<Merge> {
    let merge = |range: &calamine::Dimensions| Merge {
        column: range.start.1 as usize,
        lines: [range.start.0, range.end.0].map(|row| row as usize + 1),
    };
    ranges.iter().filter(|range| range.end.0 > range.start.0).map(merge).collect()
}

/// In any namespace.
fn attribute<'a>(node: roxmltree::Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes().find(|it| it.name() == name).map(|it| it.value())
}

fn count(node: roxmltree::Node, name: &str) -> usize {
    attribute(node, name).and_then(|it| it.parse::<u32>().ok()).unwrap_or(1).max(1) as usize
}

/// Of each sheet of an ods workbook, by the sheet's name. calamine does not tell them.
pub fn of_ods(bytes: &[u8]) -> Option<Vec<(String, Vec<Merge>)>> {
    let mut content = String::new();
    zip::ZipArchive::new(Cursor::new(bytes)).ok()?.by_name("content.xml").ok()?.read_to_string(&mut content).ok()?;
    let document = roxmltree::Document::parse(&content).ok()?;
    let of_sheet = |sheet: roxmltree::Node| {
        let mut merges = Vec::new();
        let mut line = 1;
        for row in sheet.descendants().filter(|it| it.tag_name().name() == "table-row") {
            let mut column = 0;
            for cell in row.children().filter(|it| it.tag_name().name().ends_with("table-cell")) {
                let rows = count(cell, "number-rows-spanned");
                merges.extend((rows > 1).then_some(Merge { column, lines: [line, line + rows - 1] }));
                column += count(cell, "number-columns-repeated");
            }
            line += count(row, "number-rows-repeated");
        }
        Some((attribute(sheet, "name")?.to_owned(), merges))
    };
    let bodies = children(document.root_element(), "body").flat_map(|body| children(body, "spreadsheet"));
    bodies.flat_map(|body| children(body, "table")).map(of_sheet).collect()
}

/// Carries each merged cell's value down, as the rows come one by one.
#[derive(Default)]
pub struct Filler {
    /// The one that starts last comes first.
    waiting: Vec<Merge>,
    /// By column: the last line, and the value.
    open: BTreeMap<usize, (usize, String)>,
}

impl Filler {
    pub fn new(merges: &[Merge]) -> Self {
        let mut waiting = merges.to_vec();
        waiting.sort_by_key(|merge| std::cmp::Reverse(merge.lines[0]));
        Self { waiting, ..Self::default() }
    }

    pub fn fill(&mut self, line: usize, cells: &mut Vec<String>) {
        while let Some(merge) = self.waiting.pop_if(|merge| merge.lines[0] <= line) {
            let value = cells.get(merge.column).filter(|cell| !cell.is_empty() && merge.lines[0] == line);
            self.open.extend(value.map(|value| (merge.column, (merge.lines[1], value.clone()))));
        }
        self.open.retain(|_, (last, _)| line <= *last);
        if cells.is_empty() {
            return;
        }
        for (&column, (_, value)) in &self.open {
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column].clone_from(value);
        }
    }
}
