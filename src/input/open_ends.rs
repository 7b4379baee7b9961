//! Links whose ends are among their attributes, as in JSON and GeoJSON.

use rustc_hash::FxHashSet;

use super::draft::Draft;
use super::roles::columns;
use super::sniff::ends;
use crate::error::{Error, Result, quoted};
use crate::formats::listed::{Item, Listed, Nodes};
use crate::formats::place;
use crate::formats::sheet::{SAMPLE_ROWS, Sheet, Start};
use crate::network::plain_id;
use crate::words::counted;

/// Gives the links their ids, and returns the attributes that held them.
pub fn settle(listed: &mut Listed, draft: &mut Draft) -> Result<Option<[String; 2]>> {
    let Some(first) = listed.links.first() else { return Ok(None) };
    let names = Vec::from_iter(first.attributes.iter().map(|it| &*it.0));
    let mut sample = Sheet::default();
    for link in listed.links.iter().take(SAMPLE_ROWS) {
        sample.push(link.line, Start::Plain, names.iter().map(|name| link.get(name).unwrap_or("")))?;
    }
    let found = ends::among_keys(&names, &sample.rows(), draft.options).map_err(|error| match listed.nodes {
        Nodes::Points(_) => error
            .about("in GeoJSON, each line's properties must name its ends, since lines that only touch are not joined"),
        _ => error,
    });
    let found = found.map_err(|error| error.at_line(first.line))?;
    let [source, target] = found.map(|end| columns::shown(&names, end));
    draft.understood(format!("ends from {source} and {target}"));
    let end_names = found.map(|end| names[end].to_owned());

    for link in &mut listed.links {
        for (slot, name) in end_names.iter().enumerate() {
            let id =
                link.attributes.iter().find(|(own, id)| own == name && !id.trim().is_empty() && !id.starts_with('{'));
            let lacking =
                || Error::new(format!("this link has no {}", quoted(name)), "give it a node's id").at_line(link.line);
            link.ids[slot] = id.ok_or_else(lacking)?.1.clone();
        }
    }
    match &mut listed.nodes {
        Nodes::Declared(nodes) => follow_places(nodes, &mut listed.links),
        Nodes::Points(points) => name_points(points, &mut listed.links, draft),
        _ => {}
    }
    Ok(Some(end_names))
}

/// D3 may name a link's ends by their places in the list of nodes.
fn follow_places<'a>(nodes: &[Item<'a>], links: &mut [Item<'a>]) {
    let place = |id: &str| id.parse().ok().filter(|&place: &usize| place < nodes.len());
    if nodes.iter().all(|node| node.ids[0].parse::<f64>().is_err())
        && links.iter().flat_map(|it| &it.ids).all(|id| place(id).is_some())
    {
        for id in links.iter_mut().flat_map(|link| &mut link.ids) {
            *id = nodes[place(id).unwrap_or(0)].ids[0].clone();
        }
    }
}

/// Names each point by the property that most ends go by. An end without a point lies where its line does.
fn name_points<'a>(points: &mut Vec<Item<'a>>, links: &mut [Item<'a>], draft: &mut Draft) {
    links.iter_mut().flat_map(|link| &mut link.ids).for_each(|id| *id = plain_id(id.trim()).into_owned().into());
    let ends = FxHashSet::from_iter(links.iter().flat_map(|link| &link.ids).map(|id| &**id));
    let matches = |name: &String| {
        FxHashSet::from_iter(
            points.iter().filter_map(|it| it.get(name)).map(plain_id).filter(|id| ends.contains(&**id)),
        )
        .len()
    };
    let names = points.first().into_iter().flat_map(|point| point.attributes.iter().map(|it| it.0.to_string()));
    let key = names.rev().max_by_key(matches).filter(|name| matches(name) > 0).unwrap_or_default();

    let count = points.len();
    points.retain_mut(|point| {
        point.ids[0] = plain_id(point.get(&key).unwrap_or("")).into_owned().into();
        !point.ids[0].is_empty()
    });
    if !points.is_empty() {
        draft.understood(format!("nodes from {}", quoted(&key)));
    }
    draft.note_if(
        points.len() < count,
        format!("left out {} that no property names as an end", counted(count - points.len(), "point")),
    );

    let mut known = FxHashSet::from_iter(points.iter().map(|point| point.ids[0].clone()));
    for link in links.iter() {
        for (slot, id) in link.ids.iter().enumerate().filter(|it| known.insert(it.1.clone())) {
            let mut node = Item::node(link.line, id.clone());
            link.course.iter().for_each(|course| place(&mut node, course.ends[slot], course.km.is_some()));
            points.push(node);
        }
    }
}
