//! Small helpers for messages and files.

/// The name of a choice, as the command line and configs spell it.
pub fn name_of(choice: impl Into<&'static str>) -> String {
    choice.into().to_owned()
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few, and how many more there are.
pub fn some_of(names: &[String], most: usize) -> String {
    let more = if names.len() > most { format!(" and {} more", names.len() - most) } else { String::new() };
    names[..names.len().min(most)].join(", ") + &more
}

/// The shortest text that reads back as the same float. NaN, being unknown, is empty.
pub fn exactly(value: f64) -> String {
    let mut text = String::new();
    push_exactly(&mut text, value);
    text
}

pub fn push_exactly(line: &mut String, value: f64) {
    let mut buffer = ryu::Buffer::new();
    let text = if value.is_nan() { "" } else { buffer.format(value) };
    line.push_str(text.strip_suffix(".0").unwrap_or(text));
}

/// For reading: `digits` significant digits, with an exponent only for small or huge values.
pub fn rounded(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.parse::<f64>() {
        Ok(value) if value == 0.0 || !value.is_finite() || (1e-3..1e7).contains(&value.abs()) => exactly(value),
        Ok(value) => format!("{value:e}"),
        Err(_) => scientific,
    }
}

/// Which way a number is rounded. The end of an interval goes outwards, so that what is said of it stays true.
#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    Nearest,
    Down,
    Up,
}

impl Rounding {
    /// To so many significant digits. The value must not be negative.
    pub fn apply(self, value: f64, digits: usize) -> f64 {
        let read = |text: String| text.parse().unwrap_or(value);
        let nearest: f64 = read(format!("{value:.*e}", digits - 1));
        let unit = 10f64.powf(value.log10().floor() + 1.0 - digits as f64);
        // Bounds are widened by more than this for their rounding already.
        let slack = 1e-13 * value;
        let moved = match self {
            Self::Down if nearest > value + slack => nearest - unit,
            Self::Up if nearest < value - slack => nearest + unit,
            _ => nearest,
        };
        read(format!("{moved:.*e}", digits - 1))
    }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
