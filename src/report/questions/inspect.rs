//! The report of `inspect`.

use crate::report::phrases::notes;
use crate::report::{Block, Cell, Column, Fact, Section, Table};
use crate::words::{counted, exactly, rounded};
use crate::{ColumnRole, Inspection, ListedNode, Message, Network};

/// The most states of a forecast for each verdict. The forecast can be ten times low, and a core visits about 1e8 a second.
const OUTLOOKS: [(f64, &str); 4] = [
    (1e7, "should take under a second"),
    (1e8, "should take seconds"),
    (1e10, "may take minutes and many GB; sampling does not"),
    (f64::INFINITY, "is out of reach, so solve will sample"),
];

fn outlook(states: f64) -> String {
    let verdict = OUTLOOKS.iter().find(|(most, _)| states <= *most).map_or("", |it| it.1);
    format!("{verdict} (a forecast of {} states)", rounded(states, 1))
}

fn facts(network: &Network, found: &Inspection, has_terminals: bool) -> Vec<Fact> {
    let probabilities = match (found.p_range, &found.p_missing) {
        (Some([low, high]), _) => format!("p from {} to {}", exactly(low), exactly(high)),
        (None, reason) => {
            format!("none: {}", reason.as_ref().map_or("there are no arcs".to_owned(), Message::to_string))
        }
    };
    let scope = if has_terminals {
        counted(found.terminals, "terminal")
    } else {
        "all nodes of the largest component".to_owned()
    };
    let mut facts = vec![
        ("Network", network.name.clone()),
        ("Nodes", format!("{}, of which {} can fail", found.nodes, found.fallible_nodes)),
        (
            "Arcs",
            format!(
                "{}{}",
                found.arcs,
                if found.one_way_arcs > 0 {
                    format!(", of which {} are one-way", found.one_way_arcs)
                } else {
                    String::new()
                }
            ),
        ),
        ("Probabilities", probabilities),
        ("Components", format!("{}; the largest has {}", found.components, counted(found.largest_component, "node"))),
        ("Bridges", found.bridges.to_string()),
        (
            "After reduction",
            format!(
                "{} nodes and {} arcs in {}, for {scope}",
                found.reduced_nodes,
                found.reduced_arcs,
                counted(found.cores, "core")
            ),
        ),
        ("Frontier width", found.frontier_width.to_string()),
        ("Exact answer", outlook(found.exact_states)),
    ];
    facts.splice(3..3, (found.groups > 0).then(|| ("Groups", found.groups.to_string())));
    facts.extend(notes(&found.notes));
    facts.splice(1..1, found.read_as.clone().map(|how| ("Read as", how)));
    facts
}

pub fn sections(
    network: &Network,
    found: &Inspection,
    has_terminals: bool,
    nodes: Option<Vec<ListedNode>>,
) -> Vec<Section<'static>> {
    let mut facts = facts(network, found, has_terminals);
    let (read, others): (Vec<_>, Vec<_>) = found.tables.iter().partition(|it| !it.columns.is_empty());
    facts.extend(others.iter().map(|it| {
        (
            if it.role.is_some() { "Also" } else { "Unused" },
            it.table.clone() + &it.role.map(|role| format!(": {role}")).unwrap_or_default(),
        )
    }));
    let mut sections = vec![Section::open("The network", [Block::Facts(facts)])];
    for table in read {
        let row = |it: &ColumnRole| vec![Cell::name(&it.column), Cell::words(it.role.unwrap_or("unused"))];
        let roles = Table::new("", ["column", "role"].map(Column::names), table.columns.iter().map(row));
        let unread = Vec::from_iter(table.unread.iter().map(|it| format!("{} {}", it.rows, it.kind)));
        let unread = (!unread.is_empty()).then(|| Block::Facts(vec![("Rows not read", unread.join(", "))]));
        let heading = format!("{}: {}", table.table, table.role.unwrap_or(""));
        sections.push(Section::open(heading, [Block::Table(roles)].into_iter().chain(unread)));
    }
    let row = |it: ListedNode| {
        vec![
            Cell::name(it.id),
            Cell::name(it.label.unwrap_or_default()),
            Cell::exact(it.arcs as f64),
            Cell::exact(it.p),
        ]
    };
    let columns = [Column::names("id"), Column::names("label"), Column::figures("arcs"), Column::figures("p")];
    sections.extend(
        nodes.map(|nodes| Section::open("Nodes", [Block::Table(Table::new("", columns, nodes.into_iter().map(row)))])),
    );
    sections
}
