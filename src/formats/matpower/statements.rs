//! The statements of a MATLAB script, as far as a case file needs them.

use crate::error::{Error, Result};

/// A statement without its comments, each piece with its line. In brackets, a piece is a row.
pub struct Statement {
    pub pieces: Vec<(usize, String)>,
    /// It stands in an `if` or a loop, so it may run any number of times.
    pub conditional: bool,
}

impl Statement {
    pub fn line(&self) -> usize {
        self.pieces[0].0
    }

    /// The sides of an assignment's first piece.
    pub fn sides(&self) -> Option<(&str, &str)> {
        let text = &self.pieces[0].1;
        let is_assignment = |&(place, _): &(usize, &str)| {
            !text[..place].ends_with(['=', '~', '<', '>', '!']) && !text[place + 1..].starts_with('=')
        };
        text.match_indices('=').find(is_assignment).map(|(place, _)| (text[..place].trim(), text[place + 1..].trim()))
    }
}

#[derive(Default)]
struct Splitter {
    statements: Vec<Statement>,
    pieces: Vec<(usize, String)>,
    piece: String,
    brackets: Vec<char>,
    blocks: usize,
}

impl Splitter {
    fn end_piece(&mut self, line: usize) {
        if !self.piece.trim().is_empty() {
            self.pieces.push((line, self.piece.trim().to_owned()));
        }
        self.piece.clear();
        if self.brackets.is_empty() && !self.pieces.is_empty() {
            match self.pieces[0].1.split(|c: char| !c.is_alphanumeric() && c != '_').next() {
                Some("if" | "for" | "while" | "switch" | "try") => self.blocks += 1,
                Some("end" | "endif" | "endfor" | "endwhile") => self.blocks = self.blocks.saturating_sub(1),
                _ => {}
            }
            self.statements.push(Statement { pieces: std::mem::take(&mut self.pieces), conditional: self.blocks > 0 });
        }
    }

    fn feed(&mut self, number: usize, line: &str) {
        let (mut quote, mut last) = (None, ' ');
        for (place, letter) in line.char_indices() {
            match (quote, letter) {
                (Some(open), _) => quote = Some(open).filter(|&open| open != letter),
                (None, '%' | '#') => break,
                (None, '.') if line[place..].starts_with("...") => return self.piece.push(' '),
                // After a value, an apostrophe transposes it.
                (None, '\'' | '"') if !last.is_alphanumeric() && !")]}.".contains(last) => quote = Some(letter),
                (None, '[' | '{' | '(') => self.brackets.push(letter),
                (None, ']' | '}' | ')') => _ = self.brackets.pop(),
                (None, ';' | ',') if self.brackets.is_empty() || (letter == ';' && self.brackets == ['[']) => {
                    self.end_piece(number);
                    continue;
                }
                _ => {}
            }
            self.piece.push(letter);
            last = letter;
        }
        self.end_piece(number);
    }
}

pub fn split(text: &str) -> Result<Vec<Statement>> {
    let (mut splitter, mut in_block_comment) = (Splitter::default(), false);
    for (number, line) in (1..).zip(text.lines()) {
        in_block_comment = line.trim() == "%{" || (in_block_comment && line.trim() != "%}");
        if !in_block_comment {
            splitter.feed(number, line);
        }
    }
    match splitter.pieces.first() {
        Some((line, _)) => {
            Err(Error::new("a bracket opens here and never closes", "if the file is cut short, copy it again")
                .at_line(*line))
        }
        None => Ok(splitter.statements),
    }
}
