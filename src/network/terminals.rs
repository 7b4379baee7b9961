//! Which nodes must stay connected.

/// The nodes that must stay connected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Terminals {
    /// Every node.
    All,
    /// Two or more nodes, each by its id or its unique label. With one-way arcs, the first must reach the others.
    Named(Vec<String>),
    /// Each of the terminals must be reached from at least one working source.
    From {
        /// One or more nodes.
        sources: Vec<String>,
        /// One or more nodes, or `None` for every node that is no source.
        terminals: Option<Vec<String>>,
    },
}

impl Terminals {
    /// Terminals by id or unique label.
    pub fn named(names: impl IntoIterator<Item = impl ToString>) -> Self {
        Self::Named(names.into_iter().map(|name| name.to_string()).collect())
    }

    /// The same terminals, each to be reached from one of these sources.
    pub fn reached_from(self, sources: impl IntoIterator<Item = impl ToString>) -> Self {
        let terminals = self.names().map(<[_]>::to_vec);
        Self::From { sources: sources.into_iter().map(|name| name.to_string()).collect(), terminals }
    }

    /// `None` for all nodes.
    pub(crate) fn names(&self) -> Option<&[String]> {
        match self {
            Self::All => None,
            Self::Named(names) => Some(names),
            Self::From { terminals, .. } => terminals.as_deref(),
        }
    }

    pub(crate) fn sources(&self) -> Option<&[String]> {
        if let Self::From { sources, .. } = self { Some(sources) } else { None }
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
