//! Which nodes must stay connected.

use super::Network;
use crate::error::{Error, Result, quoted};

/// The nodes that must stay connected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Terminals {
    /// Every node.
    All,
    /// Two or more nodes, each by its id or its unique label.
    Named(Vec<String>),
}

impl Terminals {
    /// Terminals by id or unique label.
    pub fn named(names: impl IntoIterator<Item = impl ToString>) -> Self {
        Self::Named(names.into_iter().map(|name| name.to_string()).collect())
    }

    /// For each node, whether it is a terminal.
    pub(crate) fn resolve(&self, network: &Network) -> Result<Vec<bool>> {
        let mut terminal = vec![*self == Self::All; network.node_count()];
        if let Self::Named(names) = self {
            for name in names {
                if std::mem::replace(&mut terminal[network.find(name)? as usize], true) {
                    let problem = format!("the terminal {} is named twice", quoted(name));
                    return Err(Error::new(problem, "name each terminal once"));
                }
            }
        }
        if terminal.iter().filter(|&&is_terminal| is_terminal).count() < 2 {
            return Err(Error::new("there are fewer than two terminals", "name two or more nodes, or all of them"));
        }
        Ok(terminal)
    }
}

/// From a user's words: names, or `all`. A generated network's `far_pair` is the default, and
/// also goes by `corners`, `antipodal` and `any two`.
pub fn terminals_from_words(words: Vec<String>, far_pair: Option<Terminals>) -> Option<Terminals> {
    match &words[..] {
        [] => far_pair,
        [word] if word.eq_ignore_ascii_case("all") => Some(Terminals::All),
        [word] if far_pair.is_some() && ["corners", "antipodal", "any two"].contains(&&*word.to_lowercase()) => {
            far_pair
        }
        _ => Some(Terminals::Named(words)),
    }
}
