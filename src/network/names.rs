//! From what a user typed to a node.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::Network;
use super::named::Node;
use crate::error::{Error, Result, quoted};

/// How to read the name of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum By {
    /// As its id.
    Id,
    /// As its label, or its id if it has no label.
    Label,
}

/// Unicode NFC, in which an accented letter has one spelling.
pub fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect::<String>().into() }
}

/// Data frames and numpy write the node 7 as `7.0` or `7.000e+00`.
pub fn plain_id(id: &str) -> Cow<'_, str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if is_digits(id) || !id.starts_with(|c: char| c.is_ascii_digit()) {
        return id.into();
    }
    match id.split_once('.') {
        Some((whole, zeros)) if is_digits(whole) && !zeros.is_empty() && zeros.bytes().all(|it| it == b'0') => {
            whole.into()
        }
        _ if id.contains("e+") || id.contains("E+") => {
            let whole = id.parse::<f64>().ok().filter(|value| value.fract() == 0.0 && *value < 1e15);
            whole.map_or(id.into(), |value| value.to_string().into())
        }
        _ => id.into(),
    }
}

/// What is left of a name without the differences that a reader would overlook.
fn appearance(name: &str) -> Cow<'_, str> {
    if !name.starts_with('0') && name.bytes().all(|byte| byte.is_ascii_digit()) {
        return name.into();
    }
    let folded =
        if name.is_ascii() { name.to_ascii_lowercase() } else { name.nfkc().collect::<String>().to_lowercase() };
    let mut kept = String::with_capacity(folded.len());
    let mut letters = folded.trim_end_matches(['.', ',', ';', ':']).chars().peekable();
    while let Some(letter) = letters.next() {
        let pads_number = letter == '0'
            && letters.peek().is_some_and(char::is_ascii_digit)
            && !kept.ends_with(|c: char| c.is_ascii_digit() || c == '.');
        match letter {
            '\u{2010}'..='\u{2015}' | '\u{2212}' => kept.push('-'),
            '\'' | '’' | '"' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => {}
            _ if pads_number || letter.is_whitespace() => {}
            _ => kept.push(letter),
        }
    }
    kept.into()
}

impl Network {
    /// Pairs of ids that are more likely one node typed twice, such as `03` and `3`.
    pub(crate) fn look_alikes(&self) -> Vec<[&str; 2]> {
        let mut seen = FxHashMap::default();
        let mut twin = |id| {
            let key = Some(appearance(id)).filter(|key| key != id)?;
            let plain = self.index.get(&*key).map(|&node| self.nodes[node as usize].id.as_str());
            plain.or_else(|| seen.insert(key, id))
        };
        self.nodes.iter().filter_map(|node| Some([twin(node.id.as_str())?, node.id.as_str()])).collect()
    }

    /// The node with this id, or else this unique label, or else either in another letter case.
    pub(crate) fn find(&self, name: &str) -> Result<u32> {
        let name = &*composed(name.trim());
        let by_id = |id: &str| self.index.get(id).copied().filter(|_| self.by != Some(By::Label));
        if let Some(node) = by_id(name) {
            return Ok(node);
        }
        let mut found = self.matching(|text| text == name);
        if found.is_empty() {
            let lower = name.to_lowercase();
            found = self.matching(|text| text.to_lowercase() == lower);
        }
        match found[..] {
            [node] => Ok(node as u32),
            [] => by_id(&plain_id(name)).ok_or_else(|| self.no_such_node(name)),
            _ => {
                let ids: Vec<_> = found.iter().take(200).map(|&node| self.nodes[node].id.as_str()).collect();
                let by = if self.by == Some(By::Label) { ", with --by id" } else { "" };
                Err(Error::new(
                    format!("{} is ambiguous: it names {} nodes", quoted(name), found.len()),
                    format!("give one of their ids{by}: {}", ids.join(", ")),
                ))
            }
        }
    }

    /// A note, if `name` is one node's id and another's label and the user has not said which counts.
    pub(crate) fn doubt_about(&self, name: &str) -> Option<String> {
        let name = &*composed(name.trim());
        let node = &self.nodes[*self.index.get(name).filter(|_| self.by.is_none())? as usize];
        let other = self.nodes.iter().find(|it| it.label.as_deref() == Some(name) && it.id != node.id)?;
        Some(format!(
            "{} is read as the id of the node {}, but is also the label of the node with id {}; --by id or --by label settles it",
            quoted(name),
            node.name(),
            other.id
        ))
    }

    fn names_of<'a>(&self, node: &'a Node) -> impl Iterator<Item = &'a str> {
        let label = node.label.as_deref().filter(|_| self.by != Some(By::Id));
        label.into_iter().chain((self.by != Some(By::Label) || label.is_none()).then_some(node.id.as_str()))
    }

    fn matching(&self, test: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&node| self.names_of(&self.nodes[node]).any(&test)).collect()
    }

    fn no_such_node(&self, name: &str) -> Error {
        let wanted = appearance(name);
        let likeness = |text: &str| match appearance(text) {
            own if own.len() > 200 || wanted.len() > 200 => 0.0,
            own if wanted.len() >= 3 && own.contains(&*wanted) => 0.9,
            own => strsim::normalized_damerau_levenshtein(&own, &wanted),
        };
        let best = |node: &Node| node.label.iter().chain([&node.id]).map(|text| likeness(text)).fold(0.0, f64::max);
        let mut near: Vec<_> = self.nodes.iter().map(|node| (best(node), node)).filter(|it| it.0 >= 0.6).collect();
        near.sort_by(|a, b| b.0.total_cmp(&a.0));
        let list = |nodes: Vec<&Node>| nodes.iter().take(5).map(|it| quoted(&it.name())).collect::<Vec<_>>().join(", ");
        let hint = match near[..] {
            [] => format!("the first nodes are {}", list(self.nodes.iter().take(5).collect())),
            _ => format!("did you mean {}?", list(near.iter().map(|it| it.1).collect())),
        };
        let kind = match self.by {
            Some(By::Id) => "id",
            Some(By::Label) => "label",
            None => "id or its label",
        };
        Error::new(
            format!("the network has no node {}", quoted(name)),
            format!("give a node's {kind}, as `runner inspect --nodes` lists them; {hint}"),
        )
    }
}
