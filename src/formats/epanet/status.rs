//! How a link starts, by the rules of EPANET's own reader (`input3.c`).

use crate::formats::opening::starts_with;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Pipe,
    CheckValve,
    Pump,
    /// It lets water pass one way only while it regulates.
    PressureValve,
    OtherValve,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Open,
    Closed,
    /// A pump's speed, or what a valve regulates to.
    Setting(f64),
}

impl Status {
    /// EPANET takes a word for any keyword that it starts with.
    pub fn parse(word: &str) -> Option<Self> {
        match () {
            _ if starts_with(word, "OPEN") => Some(Self::Open),
            _ if starts_with(word, "CLOSED") => Some(Self::Closed),
            _ => word.parse().ok().filter(|value: &f64| *value >= 0.0).map(Self::Setting),
        }
    }
}

#[derive(Clone, Copy)]
pub struct State {
    kind: Kind,
    status: Status,
}

impl State {
    /// `figures` are the words after a link's ends.
    pub fn new(section: &str, figures: &[&str]) -> Self {
        let has = |from: usize, keyword: &str| figures.iter().skip(from).any(|word| starts_with(word, keyword));
        // A pipe's status is its fifth figure, or its fourth where it has no minor loss.
        let (kind, status) = match section {
            "[PIPES]" if has(3, "CV") => (Kind::CheckValve, Status::Open),
            "[PIPES]" => (Kind::Pipe, if has(3, "CLOSED") { Status::Closed } else { Status::Open }),
            "[PUMPS]" => {
                let speed = figures.chunks_exact(2).rfind(|pair| starts_with(pair[0], "SPEE"));
                (Kind::Pump, speed.and_then(|pair| Status::parse(pair[1])).unwrap_or(Status::Open))
            }
            _ if figures.get(1).is_some_and(|it| starts_with(it, "PRV") || starts_with(it, "PSV")) => {
                (Kind::PressureValve, Status::Setting(1.0))
            }
            _ => (Kind::OtherValve, Status::Setting(1.0)),
        };
        Self { kind, status }
    }

    pub fn is_pipe(self) -> bool {
        matches!(self.kind, Kind::Pipe | Kind::CheckValve)
    }

    /// A check valve takes no status, and a pipe no setting.
    pub fn set(&mut self, status: Status) {
        if !matches!((self.kind, status), (Kind::CheckValve, _) | (Kind::Pipe, Status::Setting(_))) {
            self.status = status;
        }
    }

    pub fn is_closed(self) -> bool {
        self.status == Status::Closed || (self.kind == Kind::Pump && self.status == Status::Setting(0.0))
    }

    /// A valve that is fixed open is a pipe.
    pub fn is_one_way(self) -> bool {
        matches!(self.kind, Kind::CheckValve | Kind::Pump)
            || (self.kind == Kind::PressureValve && self.status != Status::Open)
    }
}

/// As C's `atol`: the number that an id starts with, or 0.
fn leading_number(id: &str) -> u64 {
    id[..id.find(|c: char| !c.is_ascii_digit()).unwrap_or(id.len())].parse().unwrap_or(0)
}

/// Ids compare as numbers if both bounds are numbers, and otherwise as text.
pub fn is_in_range(id: &str, [first, last]: [&str; 2]) -> bool {
    match [first, last].map(leading_number) {
        [low, high] if low > 0 && high > 0 => (low..=high).contains(&leading_number(id)),
        _ => (first..=last).contains(&id),
    }
}
