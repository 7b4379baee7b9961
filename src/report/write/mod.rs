//! A writer for each medium, and the files that they go to.

pub mod csv;
pub mod files;
pub mod geojson;
pub mod html;
pub mod latex;
pub mod partial;
pub mod text;

use std::path::Path;

use super::Report;

/// LaTeX for a `.tex` file, and otherwise a page.
pub fn for_file(report: &Report, path: &Path) -> String {
    if path.extension().is_some_and(|it| it == "tex") { latex::document(report) } else { html::page(report) }
}
