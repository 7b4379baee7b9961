//! Text to rows of cells, whatever separates them.

use crate::error::{Error, Result, quoted};
use crate::formats::sheet::{Sheet, Start};
use crate::formats::split::{is_comment, split};
use crate::input::sniff::separator;
pub use crate::input::sniff::separator::name as separator_name;
use crate::{Format, ReadOptions};

pub fn sheet(text: &str, format: Format, options: &ReadOptions) -> Result<Sheet> {
    let declared = declared_separator(text);
    let lines = || (1..).zip(text.lines()).skip(usize::from(declared.is_some()));
    let separator = match options.separator.as_deref().map(given_separator).transpose()?.or(declared) {
        Some(known) => known,
        None => separator::likeliest(text, format, options)?,
    };
    let mut sheet = split(lines(), separator, separator::quote(text, separator))?;
    let opening = lines().take_while(|(_, line)| is_comment(line) || line.trim().is_empty());
    if let Some((number, comment)) = opening.filter(|(_, line)| is_comment(line)).last()
        && let Ok(own) =
            split([(number, comment.trim_start_matches(['#', '%', '/', ' ']))].into_iter(), separator, b'"')
        && let Some(row) = own.rows().first()
    {
        sheet.push(number, Start::LastComment, row.cells())?;
    }
    Ok(sheet)
}

fn given_separator(text: &str) -> Result<u8> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" | b"" => Ok(b' '),
        &[separator] if !separator.is_ascii_alphanumeric() && !b"\"\r\n".contains(&separator) => Ok(separator),
        _ => Err(Error::new(
            format!("{} is no separator", quoted(text)),
            "give ⟦separator⟧ one mark such as ;, or tab or space",
        )),
    }
}

/// Excel's `sep=;` line.
fn declared_separator(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] => Some(*separator),
        _ => None,
    }
}
