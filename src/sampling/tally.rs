//! Sums of sampled corrections, which may be of either sign, and are mostly 0.

use crate::quantity::Quantity;

/// Values from 1e-270 to 1e30 can be squared at this scale, which is 2^400.
const SCALE: f64 = f64::from_bits((1023 + 400) << 52);

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    sum: f64,
    scaled_squares: f64,
    largest: f64,
}

impl Tally {
    #[inline]
    pub fn add(&mut self, value: f64, times: f64) {
        self.sum += times * value;
        self.scaled_squares += times * (value * SCALE).powi(2);
        self.largest = self.largest.max(value.abs());
    }

    pub fn merge(&mut self, other: &Self) {
        self.sum += other.sum;
        self.scaled_squares += other.scaled_squares;
        self.largest = self.largest.max(other.largest);
    }

    /// The effective sample size (Kish). The values must not be negative.
    pub fn effective_count(&self) -> f64 {
        if self.scaled_squares > 0.0 { (self.sum * SCALE).powi(2) / self.scaled_squares } else { 0.0 }
    }

    /// The standard error of the mean of `count` samples, with one more of the heaviest.
    pub fn spread(&self, count: f64) -> f64 {
        let deviations = (self.scaled_squares - (self.sum * SCALE).powi(2) / count).max(0.0);
        libm::hypot(deviations.sqrt() / SCALE, self.largest) / count
    }

    /// What is `known`, plus the samples' mean. Unlike a probability, it may be negative, so that sums of it have no bias.
    pub fn corrected(&self, known: f64, count: f64) -> f64 {
        known + self.sum / count
    }

    /// The same with its error, in which `unseen` allows for what no sample showed.
    pub fn quantity(&self, known: f64, count: f64, unseen: f64, ceiling: f64) -> Quantity {
        if count == 0.0 {
            return Quantity::unknown(ceiling);
        }
        let std_error = libm::hypot(self.spread(count), unseen).max(f64::MIN_POSITIVE);
        Quantity::sampled(self.corrected(known, count), std_error, ceiling)
    }
}
