//! The library's one error type.

use std::fmt;
use std::path::Path;

use crate::message::literal;
use crate::{Message, Spelling};

/// Bad input, a limit or an I/O fault: what is wrong, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: Option<String>,
    line: Option<usize>,
    problem: Message,
    remedy: Message,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { file: None, line: None, problem: Message(problem.into()), remedy: Message(remedy.into()) }
    }

    pub(crate) fn reading(path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(format!("cannot read it: {cause}"), "check the path and its permissions").in_file(path)
    }

    pub(crate) fn writing(path: &Path, cause: impl fmt::Display) -> Self {
        let remedy = "check the path, its permissions and the free space, then run the same command again";
        Self::new(format!("cannot write it: {cause}"), remedy).in_file(path)
    }

    /// What is wrong.
    pub fn problem(&self) -> &Message {
        &self.problem
    }

    /// What to do about it.
    pub fn remedy(&self) -> &Message {
        &self.remedy
    }

    /// The whole text, with its options as one front end writes them.
    pub fn spelt(&self, spelling: Spelling) -> String {
        let place = match (self.file.as_deref().map(printable), self.line) {
            (Some(file), Some(line)) => format!("{file}, line {line}: "),
            (Some(file), None) => format!("{file}: "),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        };
        let [problem, remedy] = [&self.problem, &self.remedy].map(|it| printable(&it.spelt(spelling)));
        format!("{place}{problem}\n  remedy: {remedy}")
    }

    pub(crate) fn in_config(self) -> Self {
        Self { problem: self.problem.in_config(), remedy: self.remedy.in_config(), ..self }
    }

    /// Says which of several things the problem concerns.
    pub(crate) fn about(self, subject: &str) -> Self {
        Self { problem: Message(format!("{}: {}", literal(subject), self.problem.0)), ..self }
    }

    /// Adds the sheet, unless the error has its place already.
    pub(crate) fn in_sheet(self, sheet: &str) -> Self {
        if self.file.is_some() || self.problem.0.starts_with("sheet ") { self } else { self.about(sheet) }
    }

    /// Puts a likelier remedy first.
    pub(crate) fn first_try(self, remedy: &str) -> Self {
        Self { remedy: Message(format!("{remedy}; or {}", self.remedy.0)), ..self }
    }

    /// Adds a second remedy.
    pub(crate) fn or_else(self, remedy: &str) -> Self {
        Self { remedy: Message(format!("{}; {remedy}", self.remedy.0)), ..self }
    }

    pub(crate) fn about_option(self, option: &str) -> Self {
        Self { problem: Message(format!("{option}: {}", self.problem.0)), ..self }
    }

    /// Adds the line, unless a more precise place is known already.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        if self.file.is_none() {
            self.line.get_or_insert(line);
        }
        self
    }

    /// For input that has no lines. `subject` names what a line of it stands for, and must quote users' text.
    pub(crate) fn by_subject(self, input: &Path, subject: impl Fn(usize) -> String) -> Self {
        match self.line.filter(|_| self.file.as_deref().is_none_or(|file| Path::new(file) == input)) {
            Some(line) => Self { file: None, line: None, ..self.about_option(&subject(line)) },
            None => self,
        }
    }

    pub(crate) fn without_line(self) -> Self {
        Self { line: None, ..self }
    }

    /// Adds the file, unless one is known already.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.file.get_or_insert_with(|| path.display().to_string());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelt(Spelling::CommandLine))
    }
}

impl std::error::Error for Error {}

/// For `#[serde(with)]`, so that a network's snapshot keeps an error that waits in it.
pub mod stored {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{Error, Message};

    pub fn serialize<S: Serializer>(error: &Option<Error>, serializer: S) -> Result<S::Ok, S::Error> {
        error.as_ref().map(|it| (&it.file, it.line, &it.problem.0, &it.remedy.0)).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Error>, D::Error> {
        let error =
            |(file, line, problem, remedy)| Error { file, line, problem: Message(problem), remedy: Message(remedy) };
        Ok(Option::deserialize(deserializer)?.map(error))
    }
}

/// Control characters, line separators, and the embeddings, overrides and isolates that reorder the text after them.
pub fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Users' text with its control characters spelt out, so that it cannot drive a terminal.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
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
        Some((cut, _)) => format!("\"{}…\"", literal(&text[..cut])),
        None => format!("\"{}\"", literal(text)),
    }
}
