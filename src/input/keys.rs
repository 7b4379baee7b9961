//! The reading options as the keys of configs and model files.

use std::path::{Path, PathBuf};

use toml::Value;

use super::options::{Parallel, ReadOptions};
use super::roles::columns::column_by_name;
use super::settings::{Section, Setting};
use crate::error::{Result, quoted};
use crate::network::Outcome;
use crate::words::name_of;
use crate::{By, Format};

/// A kind of value that an option can have.
trait Key: Sized {
    fn read(setting: Setting, folder: &Path) -> Result<Self>;
    /// `None` unless it is given.
    fn written(&self) -> Option<Value>;
}

impl Key for bool {
    fn read(setting: Setting, _: &Path) -> Result<Self> {
        setting.flag()
    }

    fn written(&self) -> Option<Value> {
        self.then_some(true.into())
    }
}

impl Key for Option<f64> {
    fn read(setting: Setting, _: &Path) -> Result<Self> {
        setting.number().map(Some)
    }

    fn written(&self) -> Option<Value> {
        self.map(Value::from)
    }
}

impl Key for Option<String> {
    fn read(setting: Setting, _: &Path) -> Result<Self> {
        setting.figure().map(Some)
    }

    fn written(&self) -> Option<Value> {
        self.clone().map(Value::from)
    }
}

impl Key for Vec<String> {
    fn read(setting: Setting, _: &Path) -> Result<Self> {
        setting.items()?.into_iter().map(Setting::figure).collect()
    }

    fn written(&self) -> Option<Value> {
        (!self.is_empty()).then(|| self.clone().into())
    }
}

impl Key for Option<PathBuf> {
    fn read(setting: Setting, folder: &Path) -> Result<Self> {
        Ok(Some(folder.join(setting.existing(folder, false)?)))
    }

    fn written(&self) -> Option<Value> {
        self.as_ref().map(|path| path.display().to_string().into())
    }
}

macro_rules! choices {
    ($($choice:ty),*) => {$(
        impl Key for Option<$choice> {
            fn read(setting: Setting, _: &Path) -> Result<Self> {
                setting.choice().map(Some)
            }

            fn written(&self) -> Option<Value> {
                self.map(|choice| name_of(choice).into())
            }
        }
    )*};
}
choices!(Format, Parallel, By);

/// Where one of a pair is given, the other is not taken from a more general place.
const RIVALS: [[&str; 2]; 5] = [
    ["p_column", "q_column"],
    ["mtbf", "rate_per_km"],
    ["mtbf_column", "rate_column"],
    ["directed", "undirected"],
    ["capacity", "capacity_column"],
];

fn rival_of(key: &str) -> &'static str {
    RIVALS.iter().find_map(|&[a, b]| if key == a { Some(b) } else { (key == b).then_some(a) }).unwrap_or("")
}

macro_rules! keys {
    ($($key:ident)*) => {
        pub const KEYS: &[&str] = &[$(stringify!($key),)* "node_p", "node_q"];

        impl ReadOptions {
            /// Takes the options that a section of a file in `folder` gives.
            pub(crate) fn set_from(&mut self, section: &Section, folder: &Path) -> Result<()> {
                section.either("p_column", "q_column")?;
                if let Some((setting, outcome)) = section.either("node_p", "node_q")? {
                    self.node_probability = Some(setting.probability(outcome)?);
                }
                $(match section.get(stringify!($key)) {
                    Some(setting) => self.$key = Key::read(setting, folder)?,
                    None if section.get(rival_of(stringify!($key))).is_some() => self.$key = Default::default(),
                    None => {}
                })*
                Ok(())
            }

            /// The options that are given.
            pub(crate) fn written(&self) -> toml::Table {
                let mut table = toml::Table::new();
                $(table.extend(self.$key.written().map(|value| (stringify!($key).to_owned(), value)));)*
                let outcome = self.node_probability.map(|it| (it, it.rarer()));
                table.extend(outcome.map(|(it, rarer)| {
                    (if rarer == Outcome::Fails { "node_q" } else { "node_p" }.to_owned(), it.smaller().into())
                }));
                table
            }

            /// These options, and where they are silent, those of `general` that `is_taken` accepts.
            pub(crate) fn over(&self, general: &Self, mut is_taken: impl FnMut(&str, &Value) -> bool) -> Self {
                self.over_with(general, &mut is_taken)
            }

            /// Not generic, so that its long body is compiled once.
            fn over_with(&self, general: &Self, is_taken: &mut dyn FnMut(&str, &Value) -> bool) -> Self {
                let own = self.written();
                let mut merged = self.clone();
                $(if !own.contains_key(stringify!($key))
                    && !own.contains_key(rival_of(stringify!($key)))
                    && general.$key.written().is_some_and(|value| is_taken(stringify!($key), &value))
                {
                    merged.$key.clone_from(&general.$key);
                })*
                merged.node_probability = self.node_probability.or(general.node_probability);
                merged
            }
        }
    };
}

keys!(
    format separator sheet header keep_rows by source_column target_column p_column q_column ignore_column
    status_column out_of_service count_column direction_column directed undirected through_zones parallel
    link_file link_key node_file node_column weight_column load_column cost_column groups group_column capacity capacity_column
    mtbf mttr rate_per_km node_mtbf node_mttr node_rates mtbf_column rate_column mttr_column length_column
);

impl ReadOptions {
    /// With those of the links' column options that a table of these `names` can follow. Also says which it cannot.
    pub(crate) fn with_inherited(&self, names: &[&str], keys: &[&str]) -> (Self, Vec<String>) {
        let Some(links) = &self.inherited else { return (self.clone(), Vec::new()) };
        let mut absent = Vec::new();
        let is_there = |key: &str, value: &Value| {
            let Some(wanted) = value.as_str().filter(|_| keys.contains(&key)) else { return false };
            // A number means the same only in a table that has no header either.
            let by_number =
                names.iter().all(|name| name.is_empty()) && wanted.parse().is_ok_and(|it: usize| it <= names.len());
            let is_there =
                by_number || column_by_name(names, wanted).is_some() || (key, wanted) == ("status_column", "none");
            // A new link is in service, single and in no group, unless its table says otherwise.
            let is_optional = ["group_column", "status_column", "count_column"].contains(&key);
            absent.extend((!is_there && !is_optional).then(|| quoted(wanted)));
            is_there
        };
        (self.over(links, is_there), absent)
    }
}
