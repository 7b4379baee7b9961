//! The mean and spread of samples that may be far too small to square.

#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub count: f64,
    pub mean: f64,
    pub largest: f64,
    /// The root of the sum of squared deviations.
    spread: f64,
}

impl Moments {
    /// Adds `count` samples that all equal `value`.
    pub fn push(&mut self, value: f64, count: f64) {
        self.merge(Self { count, mean: value, largest: value, spread: 0.0 });
    }

    /// Chan's formula for pooling two samples.
    pub fn merge(&mut self, other: Self) {
        if other.count == 0.0 {
            return;
        }
        let count = self.count + other.count;
        let between = (other.mean - self.mean) * (self.count * other.count / count).sqrt();
        *self = Self {
            count,
            mean: self.mean * (self.count / count) + other.mean * (other.count / count),
            largest: self.largest.max(other.largest),
            spread: libm::hypot(libm::hypot(self.spread, other.spread), between),
        };
    }

    /// The standard error of the mean; 0 for a single sample.
    pub fn error(&self) -> f64 {
        self.spread / (self.count * (self.count - 1.0)).max(1.0).sqrt()
    }
}
