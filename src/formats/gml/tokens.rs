//! GML's words, strings and brackets.

use crate::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    Open,
    Close,
    /// A key, a number or a bare word.
    Word(&'a str),
    /// What stood between quotes, entities undecoded.
    Text(&'a str),
}

pub struct Tokens<'a> {
    rest: &'a str,
    /// The line of the last token's end.
    pub line: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    fn take_until(&mut self, end: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(end).unwrap_or(self.rest.len()))
    }

    pub fn next(&mut self) -> Result<Option<Token<'a>>> {
        self.take_until(|c| !c.is_whitespace());
        while self.rest.starts_with('#') {
            self.take_until(|c| c == '\n');
            self.take_until(|c| !c.is_whitespace());
        }
        Ok(Some(match self.rest.bytes().next() {
            None => return Ok(None),
            Some(bracket @ (b'[' | b']')) => {
                self.take(1);
                if bracket == b'[' { Token::Open } else { Token::Close }
            }
            Some(b'"') => {
                let length = self.rest[1..].find('"').ok_or_else(|| {
                    Error::new(
                        "a string opens here and never closes",
                        "close it; if the file is cut short, copy it again",
                    )
                    .at_line(self.line)
                })?;
                Token::Text(&self.take(length + 2)[1..=length])
            }
            Some(_) => Token::Word(self.take_until(|c| c.is_whitespace() || matches!(c, '[' | ']' | '"'))),
        }))
    }
}
