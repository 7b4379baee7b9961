//! Which nodes must stay connected.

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
