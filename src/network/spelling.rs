//! How names are written and compared.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// How to read the name of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum By {
    /// As its id.
    Id,
    /// As its label, or its id if it has no label.
    Label,
}

/// Unicode NFC, in which an accented letter has one spelling.
pub fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect::<String>().into() }
}

/// Data frames and numpy write the node 7 as `7.0` or `7.000e+00`.
pub fn plain_id(id: &str) -> Cow<'_, str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if is_digits(id) || !id.starts_with(|c: char| c.is_ascii_digit()) {
        return id.into();
    }
    match id.split_once('.') {
        Some((whole, zeros)) if is_digits(whole) && !zeros.is_empty() && zeros.bytes().all(|it| it == b'0') => {
            whole.into()
        }
        _ if id.contains("e+") || id.contains("E+") => {
            let whole = id.parse::<f64>().ok().filter(|value| value.fract() == 0.0 && *value < 1e15);
            whole.map_or(id.into(), |value| value.to_string().into())
        }
        _ => id.into(),
    }
}

/// What is left of a name without the differences that a reader would overlook.
pub fn appearance(name: &str) -> Cow<'_, str> {
    if !name.starts_with('0') && name.bytes().all(|byte| byte.is_ascii_digit()) {
        return name.into();
    }
    let folded =
        if name.is_ascii() { name.to_ascii_lowercase() } else { name.nfkc().collect::<String>().to_lowercase() };
    let mut kept = String::with_capacity(folded.len());
    let mut letters = folded.trim_end_matches(['.', ',', ';', ':']).chars().peekable();
    while let Some(letter) = letters.next() {
        let pads_number = letter == '0'
            && letters.peek().is_some_and(char::is_ascii_digit)
            && !kept.ends_with(|c: char| c.is_ascii_digit() || c == '.');
        match letter {
            '\u{2010}'..='\u{2015}' | '\u{2212}' => kept.push('-'),
            '\'' | '’' | '"' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' => {}
            _ if pads_number || letter.is_whitespace() => {}
            _ => kept.push(letter),
        }
    }
    kept.into()
}
