//! The library's one error type.

use std::fmt;
use std::path::Path;

/// Bad input, a limit or an I/O fault: what is wrong, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: Option<String>,
    line: Option<usize>,
    problem: String,
    remedy: String,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { file: None, line: None, problem: problem.into(), remedy: remedy.into() }
    }

    pub(crate) fn reading(path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot read it: {cause}"), "check the path and its permissions").in_file(path)
    }

    pub(crate) fn writing(path: &Path, cause: impl fmt::Display) -> Self {
        let remedy = "check the path, its permissions and the free space, then run the same command again";
        Self::new(format!("cannot write it: {cause}"), remedy).in_file(path)
    }

    pub(crate) fn problem(&self) -> &str {
        &self.problem
    }

    /// Says which of several things the problem concerns.
    pub(crate) fn about(self, subject: &str) -> Self {
        Self { problem: format!("{subject}: {}", self.problem), ..self }
    }

    /// Adds the line, unless a more precise place is known already.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        if self.file.is_none() {
            self.line.get_or_insert(line);
        }
        self
    }

    /// Adds the file, unless one is known already.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.file.get_or_insert_with(|| path.display().to_string());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_deref().map(printable), self.line) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        write!(f, "{}\n  remedy: {}", printable(&self.problem), printable(&self.remedy))
    }
}

impl std::error::Error for Error {}

/// Users' text with its control characters spelt out, so that it cannot drive a terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Users' text in quotes, cut to a length that suits a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((cut, _)) => format!("\"{}…\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}
