//! The further axes of a user's estimator.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::limits::MAX_TESTS;
use crate::error::{Result, quoted};
use crate::input::settings::Setting;

/// A Python function gets its parameters as keywords, beside these.
const TAKEN: [&str; 5] = ["nodes", "arcs", "terminals", "n_sim", "seed"];

/// One value of each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Parameters(pub BTreeMap<String, Value>);

/// As `depth=2 tilt=0.1`. Text that could pass for something else keeps its quotes.
impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pair = |(name, value): (&String, &Value)| match value.as_str() {
            Some(word) if is_word(word) && word.parse::<bool>().is_err() => format!("{name}={word}"),
            _ => format!("{name}={value}"),
        };
        f.write_str(&Vec::from_iter(self.0.iter().map(pair)).join(" "))
    }
}

fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// Every combination of the values.
pub fn read(table: Setting) -> Result<Vec<Parameters>> {
    let mut all = vec![Parameters::default()];
    for (name, setting) in table.entries()? {
        if !is_word(name) || TAKEN.contains(&name) {
            let remedy = format!("give a name of letters, digits and _, other than {}", TAKEN.join(", "));
            return Err(setting.error(format!("{} cannot name a parameter", quoted(name)), remedy));
        }
        let values = setting.distinct_items(Setting::scalar)?;
        if (all.len() * values.len()) as u64 > MAX_TESTS {
            let problem = format!("the parameters have more combinations than the limit of {MAX_TESTS} tests");
            return Err(setting.error(problem, "shorten an axis"));
        }
        let with = |known: &Parameters, value: &Value| {
            Parameters(known.0.clone().into_iter().chain([(name.to_owned(), value.clone())]).collect())
        };
        all = all.iter().flat_map(|known| values.iter().map(move |value| with(known, value))).collect();
    }
    all.retain(|it| !it.0.is_empty());
    Ok(all)
}
