//! Users' text within HTML, SVG and the terminal.

use crate::error::printable;

const LEFT_TO_RIGHT_MARK: char = '\u{200e}';
/// What our sentences put between two names.
const JOINTS: [&str; 7] = [" → ", " – ", " to ", " and ", ", ", "; ", ": "];

fn is_right_to_left(letter: char) -> bool {
    matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}' | '\u{10800}'..='\u{10fff}')
}

/// Printable, and with its names in their order. Two right-to-left ones would otherwise swap places around an arrow.
pub fn readable(text: &str) -> String {
    let text = printable(text);
    let anchored = |text: String, joint: &str| text.replace(joint, &format!("{LEFT_TO_RIGHT_MARK}{joint}"));
    if text.contains(is_right_to_left) { JOINTS.into_iter().fold(text, anchored) } else { text }
}

pub fn escape(text: &str) -> String {
    html_escape::encode_quoted_attribute(&readable(text)).into_owned()
}
