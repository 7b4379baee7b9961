//! Writing down how a network was read.

use std::path::{Path, PathBuf};

use toml::{Table, Value};

use crate::error::{Error, Result};
use crate::network::{Network, Terminals};

/// The options that stand at the top, or that other tables' own sections take the place of.
const OF_SIDES: [&str; 8] =
    ["title", "node_data", "node_key", "node_file", "node_column", "groups", "link_file", "link_key"];

/// `path` as seen from `folder`, with `/` between its parts.
fn relative(path: &Path, folder: &Path) -> Result<String> {
    let path = path.canonicalize().map_err(|cause| Error::reading(path, cause))?;
    let folder = folder
        .canonicalize()
        .or_else(|_| std::path::absolute(folder))
        .map_err(|cause| Error::reading(folder, cause))?;
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = PathBuf::from_iter(folder.components().skip(shared).map(|_| ".."));
    let whole = if shared > 1 { up.join(PathBuf::from_iter(path.components().skip(shared))) } else { path };
    Ok(whole.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

/// A line for each key, with tables inline.
fn lines(table: &Table) -> String {
    table.iter().map(|(key, value)| format!("{key} = {value}\n")).collect()
}

impl Network {
    /// A model file for `folder` that reads this network again, with a plan for every table.
    pub(crate) fn model_text(&self, terminals: Option<&Terminals>, folder: &Path) -> Result<String> {
        let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let mut top = Table::new();
        if let Some(terminals) = terminals {
            top.insert("terminals".to_owned(), terminals.names().map_or("all".into(), |names| names.to_vec().into()));
            top.extend(terminals.sources().map(|names| ("from".to_owned(), names.to_vec().into())));
        }
        top.extend(self.title.clone().map(|title| ("title".to_owned(), title.into())));
        // What a model says beyond the reading of these tables carries over.
        let earlier = self
            .model
            .as_deref()
            .and_then(|(path, bytes)| Some((path, String::from_utf8_lossy(bytes).parse::<Table>().ok()?)));
        let mut later_tables = Vec::new();
        if let Some((path, model)) = &earlier {
            let is_setting = |key: &str| super::Settings::keys().contains(&key) || ["p", "q"].contains(&key);
            top.extend(model.clone().into_iter().filter(|(key, _)| is_setting(key)));
            for &section in &super::SIDES[4..] {
                let (file, options) = match model.get(section) {
                    Some(Value::Table(own)) => (own.get("file").and_then(Value::as_str), own.clone()),
                    other => (other.and_then(Value::as_str), Table::new()),
                };
                later_tables.extend(file.map(|file| (section, (path.with_file_name("").join(file), options))));
            }
        }

        let mut text = top.to_string();
        let read = self.tables.iter().filter_map(|it| Some((it.role?, it.pinned.clone()?)));
        let tables = Vec::from_iter(read.chain(later_tables));
        if !tables.iter().any(|(section, (file, _))| *section == "links" && file.is_file()) {
            return Err(Error::new(
                "only a network from a file has a model",
                "save it to a file first, or leave out ⟦save⟧",
            ));
        }
        for (section, (file, mut options)) in tables {
            let heading = if section == "links" { "[[links]]".to_owned() } else { format!("[{section}]") };
            options.retain(|key, _| key != "file" && (section != "links" || !OF_SIDES.contains(&key)));
            if section.ends_with("_data") {
                options.retain(|key, _| !key.ends_with("_column") || key == "ignore_column");
                let key = options.remove("link_key");
                options.extend(key.map(|key| ("key_column".to_owned(), key)));
            }
            let plan = options.remove("plan");
            text += &format!("\n{heading}\nfile = {}\n{}", Value::from(relative(&file, folder)?), lines(&options));
            if let Some(Value::Table(plan)) = plan {
                text += &format!("[{section}.plan]\n{}", lines(&plan));
            }
        }
        Ok(text.trim_start().to_owned())
    }
}
