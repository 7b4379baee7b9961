//! The last phase of a question: its files, its JSON and its exit status.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::terminal;
use super::watch::Watch;
use crate::SolveOptions;
use crate::report::questions::Layer;
use crate::report::write::files::write_text;
use crate::report::write::geojson;
use crate::report::write::partial::{partial_path, write_table};
use crate::report::{Report, write};
use crate::stop::Stop;

/// However small `--max-seconds` is, writing gets this long.
const LEAST_SECONDS: f64 = 1.0;

pub struct Delivery<'a> {
    watch: &'a Watch,
    stop: Stop,
    /// Whether the results hold all that was asked for, and whether the files do.
    are_results_complete: bool,
    are_files_complete: bool,
    /// Printed last, since `complete` speaks for the files too.
    json: Vec<String>,
    /// The first, which must not keep the answer from being printed.
    failure: Option<crate::Error>,
}

impl<'a> Delivery<'a> {
    pub fn new(watch: &'a Watch, options: &SolveOptions, is_complete: bool, json: Vec<String>) -> Self {
        watch.set_last_words(lines(&json, false));
        let stop = watch.writing().within(options.max_seconds.map_or(f64::INFINITY, |it| it.max(LEAST_SECONDS)));
        Self { watch, stop, are_results_complete: is_complete, are_files_complete: true, json, failure: None }
    }

    /// What a signal cut short never replaces a file.
    fn place_for(&self, path: &Path) -> PathBuf {
        let is_spared = !self.are_results_complete && self.watch.exit_code().is_some() && path.is_file();
        if is_spared { partial_path(path) } else { path.to_owned() }
    }

    pub fn table(&mut self, path: &Path, remark: &str, write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) {
        let place = self.place_for(path);
        let fallback = partial_path(path);
        match write_table(&place, &fallback, self.are_results_complete, &self.stop, write) {
            Ok(true) => self.tell_written(&place, remark),
            Ok(false) => {
                self.are_files_complete = false;
                let kept = if fallback.exists() { &fallback } else { path };
                terminal::note(&format!("writing was stopped, and {} holds only the first rows", kept.display()));
            }
            Err(error) => _ = self.failure.get_or_insert(error),
        }
    }

    /// The file of `--report`: the `layer` if its name ends in .geojson, and otherwise the `report`.
    pub fn report<'n>(
        &mut self,
        path: &Path,
        report: impl FnOnce() -> crate::error::Result<Report<'n>>,
        layer: impl FnOnce() -> Layer<'n>,
    ) {
        if geojson::is_asked_for(path) {
            let layer = layer();
            self.table(path, "", |out| geojson::write(out, layer.network, layer.features()));
        } else {
            self.page(path, report());
        }
    }

    pub fn page(&mut self, path: &Path, report: crate::error::Result<Report>) {
        let place = self.place_for(path);
        match report.and_then(|report| write_text(&place, &write::for_file(&report, path))) {
            Ok(()) => self.tell_written(&place, ""),
            Err(error) => _ = self.failure.get_or_insert(error),
        }
    }

    fn tell_written(&self, place: &Path, remark: &str) {
        let partial = if self.are_results_complete { "" } else { ", with partial results" };
        terminal::note(&format!("wrote {}{remark}{partial}", place.display()));
    }

    /// The exit status.
    pub fn finish(self) -> Result<u8> {
        self.watch.set_last_words(String::new());
        terminal::emit(&lines(&self.json, self.are_files_complete))?;
        self.failure.map_or(Ok(self.watch.exit_code().unwrap_or(0)), |error| Err(error.into()))
    }
}

fn lines(objects: &[String], are_files_complete: bool) -> String {
    // An answer's own field comes before those of its lists, and a quote within a name is escaped.
    let replacements = usize::from(!are_files_complete);
    let line = |object: &String| object.replacen(r#""complete":true"#, r#""complete":false"#, replacements);
    objects.iter().map(|object| terminal::json_line(&line(object))).collect()
}
