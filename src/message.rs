//! Sentences that recommend options, which each front end spells its own way.
//!
//! In the source an option stands in double brackets, with its value if it has one: `⟦parallel keep⟧`.

use std::fmt;

use serde::{Serialize, Serializer};

/// How a front end writes an option.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// `--p-column`, `--parallel keep`.
    CommandLine,
    /// `p_column`, `parallel = "keep"`.
    Config,
    /// `p_column=`, `parallel="keep"`.
    Python,
}

/// A note, or a part of an error. It displays and serialises as the command line spells it.
///
/// ```
/// use bat_mcs::{Network, Spelling};
///
/// let error = Network::read("configs/networks/figure4.csv", &{
///     let mut options = bat_mcs::ReadOptions::default();
///     options.p_column = Some("absent".into());
///     options
/// })
/// .unwrap_err();
/// assert_eq!(error.remedy().options(), ["p_column"]);
/// assert!(error.spelt(Spelling::Python).contains("p_column="));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Message(pub(crate) String);

/// Options of a run, which a config cannot hold.
const FLAGS_ONLY: [&str; 4] = ["fresh", "out", "simd", "threads"];

/// Users' text, which must not be taken for an option.
pub fn literal(text: &str) -> String {
    text.replace('⟦', "⟦⟦")
}

fn spell(option: &str, value: Option<&str>, spelling: Spelling) -> String {
    let key = option.replace('-', "_");
    let is_bare = |value: &str| value.starts_with('"') || value == "true" || value.parse::<f64>().is_ok();
    let written = value.map(|value| if is_bare(value) { value.to_owned() } else { format!("\"{value}\"") });
    match (spelling, written) {
        (Spelling::Config, written) if !FLAGS_ONLY.contains(&option) => {
            written.map_or(key.clone(), |value| format!("{key} = {value}"))
        }
        (Spelling::Python, written) => {
            let value = written.map(|value| if value == "true" { "True".to_owned() } else { value });
            format!("{}={}", if key == "from" { "sources" } else { &key }, value.unwrap_or_default())
        }
        _ => {
            value.filter(|&value| value != "true").map_or(format!("--{option}"), |value| format!("--{option} {value}"))
        }
    }
}

const STOPPED: &str = "stopped: ";

impl Message {
    pub(crate) fn of_stop(text: &str) -> Self {
        Self(format!("{STOPPED}{text}"))
    }

    /// What it says of a stop, if it is about one.
    pub(crate) fn about_stop(&self) -> Option<Self> {
        self.0.strip_prefix(STOPPED).map(|text| Self(text.to_owned()))
    }

    /// The text, with `visit`'s in place of each option and its value.
    fn rewritten(&self, mut visit: impl FnMut(&str, Option<&str>) -> String) -> String {
        let (mut text, mut rest) = (String::new(), self.0.as_str());
        while let Some((before, after)) = rest.split_once('⟦') {
            text.push_str(before);
            match after.split_once('⟧').filter(|_| !after.starts_with('⟦')) {
                Some((inside, tail)) => {
                    let (option, value) = inside.split_once(' ').map_or((inside, None), |it| (it.0, Some(it.1)));
                    text.push_str(&visit(option, value));
                    rest = tail;
                }
                None => {
                    text.push('⟦');
                    rest = after.strip_prefix('⟦').unwrap_or(after);
                }
            }
        }
        text + rest
    }

    /// The options that it names, as config keys.
    pub fn options(&self) -> Vec<String> {
        let mut keys = Vec::new();
        self.rewritten(|option, _| {
            keys.push(option.replace('-', "_"));
            String::new()
        });
        keys
    }

    /// The text for one front end.
    pub fn spelt(&self, spelling: Spelling) -> String {
        self.rewritten(|option, value| spell(option, value, spelling))
    }

    /// For what is said about a config, whichever front end runs it.
    pub(crate) fn in_config(&self) -> Self {
        Self(literal(&self.spelt(Spelling::Config)))
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelt(Spelling::CommandLine))
    }
}

impl Serialize for Message {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_front_end_has_its_spelling_and_users_text_stays_text() {
        let message = Message(format!("⟦p-column⟧, ⟦parallel keep⟧, ⟦header true⟧, {}", literal("⟦out⟧ --q")));
        let spelt = [Spelling::CommandLine, Spelling::Config, Spelling::Python].map(|it| message.spelt(it));
        assert_eq!(spelt[0], "--p-column, --parallel keep, --header, ⟦out⟧ --q");
        assert_eq!(spelt[1], "p_column, parallel = \"keep\", header = true, ⟦out⟧ --q");
        assert_eq!(spelt[2], "p_column=, parallel=\"keep\", header=True, ⟦out⟧ --q");
        assert_eq!(message.options(), ["p_column", "parallel", "header"]);
    }
}
