//! JSON: node-link data, edge records, JSON Lines, and the tables that pandas writes.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::attributed::{self, Item};
use super::draft::Draft;
use super::link::Listing;
use super::table::sheet::{Sheet, Start};
use super::{columns, ends, table};
use crate::error::{Error, Result};

const EDGE_LISTS: [&str; 4] = ["edges", "links", "arcs", "connections"];
/// Cytoscape, the JSON Graph Format and others keep an item's attributes one level down.
const WRAPPERS: [&str; 4] = ["data", "attributes", "properties", "metadata"];
const SHAPES: &str = "write {\"nodes\": [...], \"edges\": [...]}, as networkx's node_link_data does, or a list of {\"source\": ..., \"target\": ...}";

pub fn is_json(text: &str) -> bool {
    let second = text.get(1..).unwrap_or("").trim_start();
    let is_pair = || text.lines().next().is_some_and(|line| serde_json::from_str::<Vec<&RawValue>>(line).is_ok());
    (text.starts_with('{') && second.starts_with(['"', '}']))
        || (text.starts_with('[') && (second.starts_with(['{', '[']) || is_pair()))
}

/// An object's members in the file's order, their values still unparsed.
struct Object<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> std::result::Result<Self, M::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

impl<'a> Object<'a> {
    fn of(value: &'a RawValue) -> Option<Self> {
        value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok()).flatten()
    }

    fn get(&self, key: &str) -> Option<&'a RawValue> {
        self.0.iter().find(|(own, _)| own.eq_ignore_ascii_case(key)).map(|it| it.1)
    }

    fn is_set(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| value.get() == "true")
    }

    fn edge_lists(&self) -> Vec<&'a RawValue> {
        EDGE_LISTS.iter().filter_map(|key| self.get(key)).filter(|it| it.get().starts_with(['[', '{'])).collect()
    }
}

fn list(value: &RawValue) -> Option<Vec<&RawValue>> {
    value.get().starts_with('[').then(|| serde_json::from_str(value.get()).ok()).flatten()
}

/// A value as a cell. A tuple that names a node is the same however it is spaced.
fn text(value: &RawValue) -> Cow<'_, str> {
    match value.get() {
        "null" => "".into(),
        raw if raw.starts_with('"') && !raw.contains('\\') => raw[1..raw.len() - 1].into(),
        raw if raw.starts_with('"') => serde_json::from_str::<String>(raw).map_or(raw.into(), Cow::from),
        raw if raw.starts_with('[') => {
            serde_json::from_str::<serde_json::Value>(raw).map_or(raw.into(), |it| it.to_string().into())
        }
        raw => raw.into(),
    }
}

struct Reader<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn line(&self, value: &RawValue) -> usize {
        let offset = value.get().as_ptr().addr() - self.text.as_ptr().addr();
        1 + self.line_starts.partition_point(|&start| start <= offset)
    }

    fn unknown(&self, value: &RawValue, what: &str) -> Error {
        Error::new(format!("this JSON value is no {what}"), SHAPES).at_line(self.line(value))
    }

    /// An object's members as attributes; an array's items have their places for names.
    fn item(&self, value: &'a RawValue) -> Option<Item<'a>> {
        let mut item = Item { line: self.line(value), ..Item::default() };
        let placed = || Some(Object((1..).zip(list(value)?).map(|(place, it)| (place.to_string(), it)).collect()));
        for (key, value) in Object::of(value).or_else(placed)?.0 {
            match Object::of(value).filter(|_| WRAPPERS.contains(&&*key) || key == "3") {
                Some(inner) => inner.0.into_iter().for_each(|(key, value)| item.set(key, text(value))),
                None => item.set(key, text(value)),
            }
        }
        Some(item)
    }

    fn nodes(&self, value: &'a RawValue) -> Result<Vec<Item<'a>>> {
        let keyed = || Some(Object::of(value)?.0.into_iter().map(|(key, value)| (Some(key), value)).collect());
        let listed = list(value).map(|items| items.into_iter().map(|value| (None, value)).collect());
        let entries: Vec<_> = listed.or_else(keyed).ok_or_else(|| self.unknown(value, "list of nodes"))?;
        let node = |(place, (key, value)): (usize, (Option<String>, &'a RawValue))| {
            let item = self.item(value).filter(|_| value.get().starts_with('{'));
            let mut item = item.unwrap_or_else(|| Item::node(self.line(value), text(value)));
            let own = ["id", "key", "name"].into_iter().find_map(|name| item.get(name)).map(str::to_owned);
            if key.is_some() || item.ids[0].is_empty() {
                item.ids[0] = key.or(own).unwrap_or_else(|| place.to_string()).into();
            }
            item
        };
        Ok(entries.into_iter().enumerate().map(node).collect())
    }

    fn edges(&self, values: &[&'a RawValue], directed: Option<bool>, draft: &mut Draft) -> Result<Vec<Item<'a>>> {
        let mut edges = Vec::new();
        let mut end_names: Option<[String; 2]> = None;
        for &value in values {
            let mut edge = self.item(value).ok_or_else(|| self.unknown(value, "link"))?;
            if end_names.is_none() {
                end_names = Some(self.end_names(value, &edge, draft)?);
            }
            for (slot, name) in end_names.iter().flatten().enumerate() {
                let place = edge
                    .attributes
                    .iter()
                    .position(|(own, id)| own == name && !id.trim().is_empty() && !id.starts_with('{'));
                let place = place.ok_or_else(|| {
                    Error::new(format!("this link has no {name}"), "give it a node's id").at_line(edge.line)
                })?;
                edge.ids[slot] = edge.attributes.remove(place).1;
            }
            edge.directed = directed;
            edges.push(edge);
        }
        Ok(edges)
    }

    fn end_names(&self, value: &RawValue, first: &Item, draft: &mut Draft) -> Result<[String; 2]> {
        let names: Vec<_> = first.attributes.iter().map(|it| &*it.0).collect();
        let usual = ends::candidates(&names).first().map(|it| it.columns);
        let usual = usual.or(Some([0, 1]).filter(|_| names.starts_with(&["1", "2"]) || names.starts_with(&["0", "1"])));
        let find = |wanted: &Option<String>, option, side: usize| match wanted {
            Some(wanted) => columns::required(&names, wanted, option),
            None => usual.map(|ends| ends[side]).ok_or_else(|| {
                Error::new(
                    "no keys of this JSON record are named as a link's ends",
                    format!("name them with ⟦source-column⟧ and ⟦target-column⟧, or {SHAPES}"),
                )
            }),
        };
        let source = find(&draft.options.source_column, "⟦source-column⟧", 0);
        let ends = source.and_then(|source| Ok([source, find(&draft.options.target_column, "⟦target-column⟧", 1)?]));
        let ends = ends.map_err(|error| error.at_line(self.line(value)))?;
        draft.understood(format!(
            "ends from {} and {}",
            columns::shown(&names, ends[0]),
            columns::shown(&names, ends[1])
        ));
        Ok(ends.map(|end| names[end].to_owned()))
    }

    fn graph(&self, graph: &Object<'a>, lists: &[&'a RawValue], draft: &mut Draft) -> Result<()> {
        if let Some(second) = lists.get(1) {
            return Err(Error::new("a second list of links starts here", "keep all links in one list")
                .at_line(self.line(second)));
        }
        let values = list(lists[0]).or_else(|| Some(Object::of(lists[0])?.0.into_iter().map(|it| it.1).collect()));
        draft.listing = match () {
            _ if graph.is_set("multigraph") => Listing::Multigraph,
            _ if graph.get("directed").is_some() => Listing::Undirected,
            _ => Listing::Unmarked,
        };
        let mut edges =
            self.edges(&values.unwrap_or_default(), graph.get("directed").map(|_| graph.is_set("directed")), draft)?;
        let Some(nodes) =
            graph.get("nodes").or_else(|| graph.get("vertices")).filter(|it| it.get().starts_with(['[', '{']))
        else {
            return attributed::build_from_edges(&edges, draft);
        };
        let nodes = self.nodes(nodes)?;
        // D3 may name a link's ends by their places in the list of nodes.
        let place = |id: &str| id.parse().ok().filter(|&place: &usize| place < nodes.len());
        if nodes.iter().all(|node| node.ids[0].parse::<f64>().is_err())
            && edges.iter().flat_map(|it| &it.ids).all(|id| place(id).is_some())
        {
            for id in edges.iter_mut().flat_map(|edge| &mut edge.ids) {
                *id = nodes[place(id).unwrap_or(0)].ids[0].clone();
            }
        }
        attributed::build(&nodes, &edges, draft)
    }

    /// Rows of cells, which may be links or a matrix.
    fn table(&self, rows: impl Iterator<Item = (usize, Vec<Cow<'a, str>>)>, draft: &mut Draft) -> Result<()> {
        let mut sheet = Sheet::default();
        for (line, cells) in rows {
            sheet.push(line, Start::Plain, cells.iter().map(|cell| &**cell))?;
        }
        table::read(&sheet, draft)
    }

    fn records(&self, values: &[&'a RawValue], draft: &mut Draft) -> Result<()> {
        let flat = |value: &&'a RawValue| list(value).filter(|items| items.iter().all(|it| !it.get().starts_with('{')));
        if let Some(rows) = values.iter().map(flat).collect::<Option<Vec<_>>>() {
            let cells =
                |(value, row): (&&RawValue, Vec<&'a RawValue>)| (self.line(value), row.into_iter().map(text).collect());
            return self.table(values.iter().zip(rows).map(cells), draft);
        }
        draft.listing = Listing::Unmarked;
        let edges = self.edges(values, None, draft)?;
        attributed::build_from_edges(&edges, draft)
    }

    /// A data frame by columns, or split into its `columns` and its `data`.
    fn frame(&self, top: &Object<'a>) -> Option<Vec<Vec<Cow<'a, str>>>> {
        let cells = |value| Some(list(value)?.into_iter().map(text).collect::<Vec<_>>());
        if let (Some(names), Some(data)) = (top.get("columns"), top.get("data")) {
            return [names].into_iter().chain(list(data)?).map(cells).collect();
        }
        let names: Vec<_> = top.0.iter().map(|it| it.0.as_str()).collect();
        let keys = |value| Object::of(value).map(|it| it.0.into_iter().map(|member| member.0).collect::<Vec<_>>());
        let first_keys = keys(top.0.first()?.1);
        let column = |&(_, value): &(String, &'a RawValue)| {
            cells(value)
                .or_else(|| Some(Object::of(value)?.0.into_iter().map(|it| text(it.1)).collect()))
                .filter(|_| keys(value) == first_keys)
        };
        let columns: Vec<_> = top.0.iter().map(column).collect::<Option<_>>()?;
        let is_frame =
            ends::is_header(&names, ends::Certainty::Likely) && columns.iter().all(|it| it.len() == columns[0].len());
        let rows = (0..columns[0].len()).map(|row| columns.iter().map(|column| column[row].clone()).collect());
        is_frame.then(|| [names.iter().map(|&name| name.to_owned().into()).collect()].into_iter().chain(rows).collect())
    }

    fn document(&self, value: &'a RawValue, draft: &mut Draft) -> Result<()> {
        let Some(top) = Object::of(value) else {
            return self.records(&list(value).ok_or_else(|| self.unknown(value, "network"))?, draft);
        };
        let inner: Vec<_> =
            ["graph", "elements", "network"].iter().filter_map(|key| Object::of(top.get(key)?)).collect();
        if let Some(graph) = [&top].into_iter().chain(&inner).find(|it| !it.edge_lists().is_empty()) {
            return self.graph(graph, &graph.edge_lists(), draft);
        }
        match self.frame(&top) {
            Some(rows) => self.table(rows.into_iter().map(|cells| (self.line(value), cells)), draft),
            None if top.0.iter().all(|it| !it.1.get().starts_with(['[', '{'])) => self.records(&[value], draft),
            None if top.get("features").is_some() => Err(Error::new(
                "it is GeoJSON, which is not read",
                "export its lines as a table with a source and a target column",
            )
            .at_line(1)),
            None => Err(self.unknown(value, "network")),
        }
    }
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. They become `null` and text.
fn without_python_numbers(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
    let (mut mended, mut rest) = (String::with_capacity(text.len()), text);
    let (mut in_string, mut escaped) = (false, false);
    while let Some(first) = rest.chars().next() {
        let spellings = [("NaN", "null"), ("Infinity", "\"inf\""), ("-Infinity", "\"-inf\"")];
        let own = &rest[..first.len_utf8()];
        let (old, new) = spellings.into_iter().find(|it| !in_string && rest.starts_with(it.0)).unwrap_or((own, own));
        in_string ^= first == '"' && !escaped;
        escaped = in_string && first == '\\' && !escaped;
        mended.push_str(new);
        rest = &rest[old.len()..];
    }
    mended.into()
}

pub fn read(text: &str, draft: &mut Draft) -> Result<()> {
    let text = &*without_python_numbers(text);
    let values = serde_json::Deserializer::from_str(text).into_iter().collect::<serde_json::Result<Vec<&RawValue>>>();
    let values = values.map_err(|cause| {
        Error::new(format!("it is not valid JSON: {cause}"), "mend it; if the file is cut short, copy it again")
            .at_line(cause.line())
    })?;
    let reader = Reader { text, line_starts: text.match_indices('\n').map(|(offset, _)| offset + 1).collect() };
    draft.understood("JSON");
    match values[..] {
        [value] => reader.document(value, draft),
        _ => reader.records(&values, draft),
    }
}
