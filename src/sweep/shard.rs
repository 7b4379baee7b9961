//! A part of a sweep.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

const MAX_SHARDS: u32 = 100_000;

/// A part of a sweep. It is parsed from `I/N`, with I counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        let valid = shard.filter(|shard| shard.index < shard.count && shard.count <= MAX_SHARDS);
        valid.ok_or_else(|| format!("give I/N with I from 0 to N - 1 and N at most {MAX_SHARDS}, such as 0/8"))
    }
}
