//! The table of `--candidates`: links between the nodes of a network that is read already.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::groups;
use crate::error::Result;
use crate::input::assembly::Part;
use crate::input::dispatch::read_into;
use crate::input::draft::Draft;
use crate::input::files::Opened;
use crate::input::keys::Value;
use crate::input::link::Membership;
use crate::input::plan::Kind;
use crate::input::survey::Survey;
use crate::network::NamedGroup;
use crate::{By, Error, Network, Parallel, ReadOptions};

/// What holds for every link, and so for a new one too.
const SHARED: [&str; 8] = ["cost_column", "directed", "by", "mtbf", "mttr", "rate_per_km", "capacity", "length_unit"];

impl Network {
    /// Reads links that could be added to this network, for [`candidates`](crate::candidates).
    ///
    /// `options` are those that the network was read with. The file takes those that name a column if it has that
    /// column, and otherwise the usual names.
    pub fn read_candidates(&self, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let part = self.side_part("candidates", Some(path.as_ref()), options)?;
        self.candidates_in(part.expect("a path is given"))
    }

    /// The same for the `[candidates]` of its model file, if it has such.
    pub fn model_candidates(&self, options: &ReadOptions) -> Result<Option<Self>> {
        self.side_part("candidates", None, options)?.map(|part| self.candidates_in(part)).transpose()
    }

    fn candidates_in(&self, Part { path, options: own }: Part) -> Result<Self> {
        let links = own.inherited.clone().unwrap_or_default();
        let options = ReadOptions {
            parallel: Some(Parallel::Keep),
            costs: true,
            snap: None,
            ..own.over(&links, &mut |key, _| SHARED.contains(&key))
        };
        let opened = options.files.open(&path, options.format).map_err(|error| error.in_file(&path))?;
        let mut names_an_end = |key: &str, value: &Value| {
            ["source_column", "target_column"].contains(&key)
                && matches!(value, Value::Texts(texts) if texts[0].parse::<u32>().is_err())
        };
        let with_ends = self.parse_candidates(opened.clone(), &path, &options.over(&links, &mut names_an_end));
        let parsed = with_ends.or_else(|error| {
            if links.names_ends() { self.parse_candidates(opened.clone(), &path, &options) } else { Err(error) }
        });
        let (mut found, memberships) = parsed.map_err(|error| error.in_file(&path))?;

        found.groups = self.groups.iter().map(|group| NamedGroup { arcs: Vec::new(), ..group.clone() }).collect();
        groups::join(&mut found, &memberships, &[], &path)?;
        found.notes.retain(|note| !self.notes.contains(note));
        found.tables.retain(|it| it.role.is_some());
        Ok(Self { missing: found.missing.clone().map(|error| error.in_file(&path)), ..found })
    }

    fn parse_candidates(&self, opened: Opened, path: &Path, options: &ReadOptions) -> Result<(Self, Vec<Membership>)> {
        // Known names lead to their nodes at once, so that lengths can follow from the coordinates.
        let mut known = Self { nodes: self.nodes.clone(), capacity_unit: self.capacity_unit.clone(), ..Self::new() };
        let mut uses = FxHashMap::<&str, u32>::default();
        let names = self.nodes.iter().flat_map(|node| node.label.iter().filter(|&it| *it != node.id).chain([&node.id]));
        names.for_each(|name| *uses.entry(name).or_default() += 1);
        for (index, node) in (0..).zip(&self.nodes) {
            let label = node.label.iter().filter(|_| self.by != Some(By::Id));
            let own = label.chain((self.by != Some(By::Label)).then_some(&node.id));
            known.index.extend(own.filter(|&name| uses[&**name] == 1).map(|name| (name.clone(), index)));
        }

        let survey = Survey::default();
        let mut draft = Draft::new(Kind::Candidates, options, path, known, &survey);
        read_into(opened, &mut draft)?;
        for link in &mut draft.links {
            for end in link.ends.iter_mut().filter(|end| **end as usize >= self.node_count()) {
                *end = self.find(&draft.network.nodes[*end as usize].id).map_err(|error| error.at_line(link.line))?;
            }
        }
        if draft.links.is_empty() {
            return Err(Error::new("it lists no link", "add a row source,target for each"));
        }
        let mut found = draft.close()?;
        found.nodes.truncate(self.node_count());
        found.index = self.index.clone();
        draft.finish(found, &mut |_| {})
    }
}
