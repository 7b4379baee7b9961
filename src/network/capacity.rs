//! Capacities as their user gives them.

use std::sync::Arc;

use super::{Outcome, parse_probability};
use crate::error::{Result, quoted};
use crate::words::rounded;
use crate::{Error, Probability};

/// A decimal number, held exactly in units of 10^-18.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
pub struct Decimal(pub u128);

const PLACES: i32 = 18;
/// Each is a step of the exact solver, and a row of the kernel.
const MAX_LEVELS: usize = 1000;

impl Decimal {
    pub const UNLIMITED: Self = Self(u128::MAX);

    pub fn approximately(self) -> f64 {
        format!("{}e-{PLACES}", self.0).parse().expect("a well-formed float")
    }

    /// Reads `40`, `2.5`, `2,5`, `1e3` or `inf`.
    pub fn parse(text: &str) -> Result<Self> {
        let lower = text.trim().to_lowercase();
        if ["inf", "infinity", "unlimited"].contains(&&*lower) {
            return Ok(Self::UNLIMITED);
        }
        let is_grouped = lower.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && !whole.starts_with('0'));
        let exact = || {
            let (digits, exponent) = lower.split_once('e').unwrap_or((&lower, "0"));
            let (whole, fraction) = digits.split_once(['.', ',']).unwrap_or((digits, ""));
            let kept = fraction.trim_end_matches('0');
            let shift = exponent.parse::<i32>().ok()?.checked_add(PLACES - kept.len().min(1000) as i32)?;
            let mantissa: u128 = format!("0{whole}{kept}").parse().ok().filter(|_| whole.len() + fraction.len() > 0)?;
            mantissa.checked_mul(10u128.checked_pow(shift.try_into().ok()?)?)
        };
        exact().filter(|_| !is_grouped).map(Self).ok_or_else(|| {
            let remedy = "give a number from 0 to 1e20, with at most 18 decimals and no thousands separator";
            Error::new(format!("{} is negative, or no amount of flow", quoted(text)), remedy)
        })
    }
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Capacity {
    /// This much while the arc works, and else 0.
    WhileWorking(Decimal),
    /// In rising order, each with its probability, which is above 0.
    Levels(Arc<[(Decimal, f64)]>),
}

impl Capacity {
    /// Reads `40`, or `0:0.05 1:0.1 2:0.85`.
    pub fn parse(text: &str) -> Result<Self> {
        if !text.contains(':') {
            return Decimal::parse(text).map(Self::WhileWorking);
        }
        let tight = text.trim_matches(['{', '}', ' ']).split(':').map(str::trim).collect::<Vec<_>>().join(":");
        let has_spaces = tight.contains([' ', ';', '\t']);
        let entries =
            tight.split(|c| " ;\t".contains(c) || (c == ',' && !has_spaces)).map(|it| it.trim_end_matches(','));
        let level = |entry: &str| {
            let (amount, chance) = entry.split_once(':').ok_or_else(|| {
                Error::new(
                    format!("{} has no probability", quoted(entry)),
                    "write capacities as in 0:0.05 1:0.1 2:0.85",
                )
            })?;
            Ok((Decimal::parse(amount.trim_matches('"'))?, parse_probability(chance, Outcome::Works)?.p))
        };
        Self::levels(entries.filter(|it| !it.is_empty()).map(level).collect::<Result<_>>()?)
    }

    pub fn levels(mut levels: Vec<(Decimal, f64)>) -> Result<Self> {
        let sum: f64 = levels.iter().map(|it| it.1).sum();
        // Six printed digits of a third must pass.
        if (sum - 1.0).abs() > 2e-6 {
            return Err(Error::new(
                format!("the capacities' probabilities sum to {}, not 1", rounded(sum, 9)),
                "correct them, and list the capacity 0 too",
            ));
        }
        levels.sort_by_key(|it| it.0);
        if levels.len() > MAX_LEVELS || levels.windows(2).any(|it| it[0].0 == it[1].0) {
            return Err(Error::new(
                format!("a capacity is listed twice, or there are more than the limit of {MAX_LEVELS}"),
                "list each once",
            ));
        }
        Ok(Self::Levels(
            levels.into_iter().filter(|it| it.1 > 0.0).map(|(amount, chance)| (amount, chance / sum)).collect(),
        ))
    }

    /// In another unit, to twelve digits, so that a power of ten converts exactly.
    pub fn times(self, factor: f64) -> Result<Self> {
        let convert = |amount: Decimal| match amount {
            Decimal::UNLIMITED => Ok(amount),
            _ => {
                let value = amount.approximately() * factor;
                Decimal::parse(&format!("{value:.11e}")).or_else(|_| Decimal::parse(&format!("{value:.18}")))
            }
        };
        match &self {
            _ if factor == 1.0 => Ok(self),
            Self::WhileWorking(amount) => convert(*amount).map(Self::WhileWorking),
            Self::Levels(levels) => {
                levels.iter().map(|it| Ok((convert(it.0)?, it.1))).collect::<Result<_>>().map(Self::Levels)
            }
        }
    }

    /// The chance of its greatest level, if it has levels.
    pub fn chance_of_most(&self) -> Option<Probability> {
        let Self::Levels(levels) = self else { return None };
        let (most, others) = levels.split_last()?;
        Some(Probability::from_sums(most.1, others.iter().fold(0.0, |sum, it| sum + it.1)))
    }
}
