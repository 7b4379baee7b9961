//! Which property names the points of a layer.

use rustc_hash::FxHashSet;

use super::names;
use crate::formats::listed::Item;
use crate::input::plan::{Kind, Role};
use crate::input::roles::columns::normalised;
use crate::network::plain_id;

fn properties<'a>(points: &'a [Item]) -> impl DoubleEndedIterator<Item = &'a str> {
    points.first().into_iter().flat_map(|point| point.attributes.iter().map(|it| &*it.0))
}

/// The one that most of the links' ends go by.
pub fn key_of_ends(points: &[Item], links: &[Item]) -> Option<String> {
    let ends = FxHashSet::from_iter(links.iter().flat_map(|link| &link.ids).map(|id| &**id));
    let matches = |name: &&str| {
        let own = points.iter().filter_map(|it| it.get(name)).map(plain_id);
        FxHashSet::from_iter(own.filter(|id| ends.contains(&**id))).len()
    };
    properties(points).rev().max_by_key(matches).filter(|name| matches(name) > 0).map(str::to_owned)
}

/// One whose values all differ: with a usual name, or else the first that holds words.
pub fn distinct_key(points: &[Item]) -> Option<String> {
    let is_distinct = |name: &&str| {
        let mut seen = FxHashSet::default();
        points.iter().filter_map(|it| it.get(name)).all(|value| seen.insert(value)) && 2 * seen.len() > points.len()
    };
    let distinct = Vec::from_iter(properties(points).filter(is_distinct));
    let mut usual = names::usual(Role::Node, Kind::Nodes).split(' ');
    let by_name = usual.find_map(|usual| distinct.iter().find(|name| normalised(name) == usual));
    let holds_words = |name: &&&str| points[0].get(name).is_some_and(|value| value.contains(char::is_alphabetic));
    by_name.or_else(|| distinct.iter().find(holds_words)).map(|name| name.to_string())
}
