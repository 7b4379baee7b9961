//! What the names of columns and attributes mean.

use super::ReadOptions;
use crate::error::{Error, Result, quoted};
use crate::network::{Outcome, Probability, parse_probability};

const ENDS: [(&str, &str); 16] = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("source", "destination"),
    ("src", "dest"),
    ("src", "tgt"),
    ("origin", "destination"),
    ("start", "end"),
    ("tail", "head"),
    ("f", "t"),
    ("u", "v"),
    ("i", "j"),
    ("1", "2"),
    ("a", "b"),
    ("a", "z"),
    ("0", "1"),
];
const WORKS: &str = "p reliability availability avail uptime pup pwork pworks pworking psuccess \
    workingprobability successprobability survivalprobability probabilityofworking probabilityofsuccess";
const FAILS: &str = "q unreliability unavailability pdown pfail pfailure failprob failureprob failprobability \
    failureprobability probabilityoffailure probfail probfailure outageprobability";
const UNDECIDED: &str = "probability prob pr";

/// Letters and digits only, in lower case.
pub fn normalised(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The columns of the two ends, under any of the usual names: `From Bus`, `ToNodeId`, `node1`.
/// The flag says whether the names could not as well be two nodes, as `a` and `b` could.
pub fn end_columns<'a>(names: impl Iterator<Item = &'a str>) -> Option<([usize; 2], bool)> {
    let stems: Vec<(String, bool)> = names
        .map(|name| {
            let name = normalised(name);
            let fillers = [
                "endpoint",
                "substation",
                "station",
                "vertex",
                "router",
                "number",
                "node",
                "site",
                "name",
                "bus",
                "id",
            ];
            let stem = fillers.iter().fold(name.clone(), |stem, filler| stem.replace(filler, ""));
            (stem, name.len() > 1)
        })
        .collect();
    let find = |stem: &str| stems.iter().position(|(own, long)| own == stem && (*long || stem.parse::<u8>().is_err()));
    let ([source, target], stem) =
        ENDS.iter().find_map(|&(source, target)| Some(([find(source)?, find(target)?], source)))?;
    Some(([source, target], stem.len() > 1 || stem == "f"))
}

/// The column that the user named, by its name or by its number from 1.
pub fn named_column(names: &[&str], wanted: &str) -> Option<usize> {
    let loose = normalised(wanted);
    let by_name = names.iter().position(|name| name.trim() == wanted.trim());
    let by_name = by_name.or_else(|| names.iter().position(|name| !loose.is_empty() && normalised(name) == loose));
    by_name.or_else(|| wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len()))
}

pub fn no_such_column(names: &[&str], wanted: &str, option: &str) -> Error {
    let known: Vec<_> = names.iter().filter(|name| !name.is_empty()).take(20).map(|name| quoted(name)).collect();
    let remedy = match known[..] {
        [] => format!("give {option} a column's number, counted from 1"),
        _ => format!("give {option} one of {}", known.join(", ")),
    };
    Error::new(format!("there is no column or attribute {}", quoted(wanted)), remedy)
}

/// A column or attribute that holds probabilities.
#[derive(Clone, Copy, Debug)]
pub struct ProbabilityColumn {
    pub index: usize,
    outcome: Outcome,
    /// The name says `%`, so 99.9 means 0.999.
    percent: bool,
}

impl ProbabilityColumn {
    fn new(index: usize, name: &str, outcome: Outcome) -> Self {
        let stem = normalised(name);
        Self { index, outcome, percent: name.contains('%') || stem.ends_with("percent") || stem.ends_with("pct") }
    }

    /// Those of `names` that say whether they hold the chance of working or of failing.
    pub fn recognised(names: &[&str]) -> Vec<Self> {
        let column = |(index, name): (usize, &&str)| {
            let (_, outcome) =
                [(WORKS, Outcome::Works), (FAILS, Outcome::Fails)].into_iter().find(|it| is_one_of(name, it.0))?;
            Some(Self::new(index, name, outcome))
        };
        names.iter().enumerate().filter_map(column).collect()
    }

    /// The arcs' column. The inner error says why there is none, which `--p` can still settle.
    pub fn for_arcs(names: &[&str], options: &ReadOptions) -> Result<Result<Self>> {
        let named =
            [(&options.p_column, "--p-column", Outcome::Works), (&options.q_column, "--q-column", Outcome::Fails)];
        for (wanted, option, outcome) in named {
            if let Some(wanted) = wanted {
                let index = named_column(names, wanted).ok_or_else(|| no_such_column(names, wanted, option))?;
                return Ok(Ok(Self::new(index, names[index], outcome)));
            }
        }
        let choose = "name the column with --p-column if it is the chance of working, or --q-column if of failing";
        let or_give = "give every arc a probability with --p or --q";
        Ok(match (&Self::recognised(names)[..], names.iter().find(|name| is_undecided(name))) {
            (&[column], _) => Ok(column),
            ([first, second, ..], _) => Err(Error::new(
                format!(
                    "both {} and {} could hold the arcs' probabilities",
                    quoted(names[first.index]),
                    quoted(names[second.index])
                ),
                format!("{choose}; or {or_give}"),
            )),
            ([], Some(name)) => Err(Error::new(
                format!("{} does not say whether it is the chance of working or of failing", quoted(name)),
                format!("{choose}; or {or_give}"),
            )),
            ([], None) => Err(Error::new(
                "no column or attribute is named as the arcs' probability",
                format!(
                    "{or_give} (in a config, p or q under [grid]); or {choose} (without a header, by its number: --p-column 3)"
                ),
            )),
        })
    }

    pub fn parse(self, text: &str) -> Result<Probability> {
        if self.percent && !text.contains('%') {
            parse_probability(&format!("{}%", text.trim()), self.outcome)
        } else {
            parse_probability(text, self.outcome)
        }
    }
}

/// Whether the name says "probability" but not of what.
pub fn is_undecided(name: &str) -> bool {
    is_one_of(name, UNDECIDED)
}

fn is_one_of(name: &str, list: &str) -> bool {
    let name = normalised(name);
    let stem =
        ["link", "arc", "edge", "line", "branch", "node"].iter().find_map(|it| name.strip_prefix(it)).unwrap_or(&name);
    let stem = ["inpercent", "percent", "pct"].iter().find_map(|it| stem.strip_suffix(it)).unwrap_or(stem);
    list.split(' ').any(|known| known == stem)
}
