//! Model files: TOML that says where a network's tables are, how to read each, and what to ask.

mod save;
mod solving;

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use self::solving::{Computing, Settings, Solving};
use super::assembly::Part;
use super::files::Workbooks;
use super::plan::Kind;
use super::settings::{self, Section, Setting};
use crate::ReadOptions;
use crate::error::{Error, Result};
use crate::formats::decode;
use crate::network::{Network, Probability, Terminals, terminals_from_words};

/// The tables beside the links.
const SIDES: [&str; 7] = ["link_data", "node_data", "nodes", "groups", "candidates", "supplies", "scenarios"];

/// A larger file is a network, and too slow to read twice.
const MAX_PEEKED_BYTES: u64 = 1 << 20;

pub struct Model {
    /// With the caller's options over the model's. The first also names the nodes' and the groups' tables.
    pub links: Vec<Part>,
    /// Every other table, by its section, with its own options alone.
    sides: Vec<(&'static str, Part)>,
    terminals: Option<Terminals>,
    every_arc: Option<Probability>,
    pub settings: Settings,
}

/// By its extension, or by its tables' headings.
pub fn is_model(path: &Path, bytes: &[u8]) -> bool {
    let opening = &bytes[..bytes.len().min(1 << 14)];
    let is_heading = |line: &[u8]| line.trim_ascii() == b"[[links]]";
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"))
        || opening.split(|&it| it == b'\n').any(is_heading)
}

fn table<'a>(
    setting: Setting<'a>,
    extra: &[&str],
    folder: &Path,
    options: &mut ReadOptions,
) -> Result<(PathBuf, Section<'a>)> {
    let known = [&["file", "plan"], extra, &ReadOptions::keys()].concat();
    let misplaced = [&["terminals", "from", "p", "q"][..], &Settings::keys()].concat();
    let section = setting.section(&known, (&misplaced, "to the top, above the first table"))?;
    options.set_from(&section, folder)?;
    Ok((folder.join(section.require("file", "file = \"links.csv\"")?.existing(folder, false)?), section))
}

fn top_of(root: Setting) -> Result<Section> {
    let reading = ReadOptions::keys();
    let mut known = [&["links", "terminals", "from", "p", "q"][..], &Settings::keys(), &reading].concat();
    known.extend(SIDES.iter().filter(|section| !reading.contains(section)));
    root.section(&known, (&["network", "grid", "runs"], "to a config of its own, and give that to `runner sweep`"))
}

impl Model {
    pub fn parse(bytes: &[u8], path: &Path, given: &ReadOptions) -> Result<Self> {
        let text = decode::text(bytes, &mut Vec::new()).map_err(|error| error.in_file(path))?;
        Self::from_text(&text, path, given).map_err(|error| error.in_config().in_file(path))
    }

    fn from_text(text: &str, path: &Path, given: &ReadOptions) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let document = settings::parse(text)?;
        let mut top = top_of(Setting::root(text, &document, "the model"))?;

        let mut general = ReadOptions::default();
        let mut sides = Vec::new();
        for section in SIDES {
            let Some(setting) = top.take(section) else { continue };
            let mut options = ReadOptions::default();
            let path = if setting.is_table() {
                let own_keys: &[&str] = if section == "supplies" { &["key_column", "p", "q"] } else { &["key_column"] };
                let (path, keys) = table(setting, own_keys, folder, &mut options)?;
                options.supply_p = keys.get("p").map(Setting::figure).transpose()?.or(options.supply_p);
                options.supply_q = keys.get("q").map(Setting::figure).transpose()?.or(options.supply_q);
                options.link_key = keys.get("key_column").map(Setting::name).transpose()?.or(options.link_key);
                path
            } else {
                folder.join(setting.existing(folder, false)?)
            };
            sides.push((section, Part { path, options }));
        }
        general.set_from(&top, folder)?;

        let mut links = Vec::new();
        for setting in top.require("links", "a line [[links]], and below it file = \"links.csv\"")?.items()? {
            let mut own = general.clone();
            let (path, _) = table(setting, &[], folder, &mut own)?;
            links.push(Part { path, options: with_sides(given, &own, &sides) });
        }

        let sources = top.get("from").map(Setting::names).transpose()?;
        let named = terminals_from_words(top.get("terminals").map_or(Ok(Vec::new()), Setting::names)?, None);
        let terminals = match sources {
            Some(sources) => Some(named.unwrap_or(Terminals::All).reached_from(sources)),
            None => named,
        };
        let every_arc = top.either("p", "q")?.map(|(it, outcome)| it.probability(outcome)).transpose()?;
        let settings = Settings::read(&top, path)?;
        for Part { options, .. } in &mut links {
            options.probabilities_replaced |= every_arc.is_some();
            options.capacities |= !settings.asking.demand.is_empty() && !options.capacities_optional;
        }
        Ok(Self { links, sides, terminals, every_arc, settings })
    }

    pub fn has_supplies(&self) -> bool {
        self.sides.iter().any(|it| it.0 == "supplies")
            || !matches!(self.links[0].options.supply_probability(), Ok(None))
    }

    /// Adds the question, and keeps the model for the tables that only some questions read.
    pub fn finish(self, network: &mut Network, path: &Path, bytes: &[u8], workbooks: Arc<Workbooks>) {
        network.workbooks = Some(Arc::new(AssertUnwindSafe(workbooks)));
        network.own_terminals = self.terminals.or(network.own_terminals.take());
        self.every_arc.into_iter().for_each(|it| network.set_arc_probabilities(it));
        network.model = Some(Arc::new((path.to_owned(), bytes.to_vec())));
        for (section, Part { path, options }) in &self.sides {
            super::sheets::record_reserved(path, options.sheet.first().map(String::as_str), section, network);
        }
    }
}

/// The caller's options over a table's, with the model's other tables where the caller names none.
fn with_sides(given: &ReadOptions, own: &ReadOptions, sides: &[(&'static str, Part)]) -> ReadOptions {
    let mut options = ReadOptions { plan: own.plan.clone(), ..given.over(own, &mut |_, _| true) };
    for (section, Part { path, options: side }) in sides {
        let file = match *section {
            "nodes" => &mut options.node_file,
            "groups" => &mut options.groups,
            "link_data" => &mut options.link_file,
            "node_data" => &mut options.node_data,
            "candidates" => &mut options.candidate_file,
            _ => continue,
        };
        if file.is_none() {
            *file = Some(path.clone());
            options.sides.push((section, side.clone()));
        }
    }
    // The joined columns become the links' own, and so do the options that name them.
    let data = options.of_side(Kind::LinkData);
    options.over(&data, &mut |key, _| key.ends_with("_column") && key != "ignore_column" || key == "link_key")
}

/// The model at `path`, if that is a sound one. A fault in it is reported when its network is read.
pub fn peek(path: &Path, options: &ReadOptions) -> Option<Model> {
    let is_small_file = path.metadata().is_ok_and(|it| it.is_file() && it.len() < MAX_PEEKED_BYTES);
    let bytes = (is_small_file || options.files.holds(path)).then(|| options.files.bytes(path).ok()).flatten();
    Model::parse(&bytes.filter(|bytes| is_model(path, bytes))?, path, &ReadOptions::default()).ok()
}

impl Network {
    /// Whether `path` is a model file with `[supplies]`, whose links should be read with `capacities_optional`.
    #[doc(hidden)]
    pub fn is_model_with_supplies(path: &Path) -> bool {
        peek(path, &ReadOptions::default()).is_some_and(|model| model.has_supplies())
    }

    /// What `read` makes of the top of its model file. This needs none of the files that the model names.
    fn with_model_top<T: Default>(&self, read: impl FnOnce(&Section, &Path) -> Result<T>) -> Result<T> {
        let Some((path, bytes)) = self.model.as_deref() else { return Ok(T::default()) };
        let text = decode::text(bytes, &mut Vec::new())?;
        let document = settings::parse(&text)?;
        read(&top_of(Setting::root(&text, &document, "the model"))?, path)
    }

    pub(crate) fn settings(&self) -> Result<Settings> {
        self.with_model_top(Settings::read)
    }

    /// The options for solving that its model file gives, each with its values as text.
    pub fn model_settings(&self) -> Vec<(&'static str, Vec<String>)> {
        let texts =
            |setting: Setting| setting.items().ok()?.into_iter().map(|it| it.figure().ok()).collect::<Option<_>>();
        let listed = |top: &Section, _: &Path| {
            Ok(Settings::keys().into_iter().filter_map(|key| Some((key, texts(top.get(key)?)?))).collect())
        };
        self.with_model_top(listed).unwrap_or_default()
    }

    fn own_model(&self, given: &ReadOptions) -> Result<Option<Model>> {
        self.model.as_deref().map(|(path, bytes)| Model::parse(bytes, path, given)).transpose()
    }

    /// The table at `path`, or else the model's of this `section`, or else a MATPOWER case's own generators.
    /// Its options hold the links' as `inherited`.
    pub(crate) fn side_part(&self, section: &str, path: Option<&Path>, given: &ReadOptions) -> Result<Option<Part>> {
        let given = &given.with_workbooks(self.workbooks.as_ref().and_then(|it| it.0.clone().downcast().ok()));
        let model = self.own_model(given)?;
        let links = model.as_ref().map_or(given, |model| &model.links[0].options);
        let own = model.as_ref().and_then(|model| model.sides.iter().find(|it| it.0 == section)).map(|it| &it.1);
        let (path, options) = match (path, own) {
            (Some(path), _) => (path, ReadOptions::default()),
            (None, Some(own)) => (&*own.path, own.options.clone()),
            (None, None) if section == "supplies" && links.supply_probability()?.is_some() => {
                let no_case = || Error::new("there are no supplies for ⟦supply-q⟧", "name their table with ⟦supplies⟧");
                let is_case = self.read_as.as_ref().is_some_and(|how| how.starts_with("MATPOWER"));
                (&**self.files.first().filter(|_| is_case).ok_or_else(no_case)?, ReadOptions::default())
            }
            (None, None) => return Ok(None),
        };
        Ok(Some(Part { path: path.to_owned(), options: options.inheriting(links) }))
    }
}
