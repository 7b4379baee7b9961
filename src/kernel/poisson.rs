//! Poisson counts that are the same on every platform, and fair however small the mean.

use rand_pcg::Pcg64Dxsm;

use super::unit_interval;

/// Drawn by inversion, walking from the mode.
#[derive(Clone, Copy, Debug)]
pub struct Poisson {
    mean: f64,
    mode: u32,
    /// The chance of the mode, and of more than the mode.
    at_mode: f64,
    above_mode: f64,
}

impl Poisson {
    /// e^-mean must not underflow.
    pub fn new(mean: f64) -> Self {
        let (mode, mut at_mode, mut above_mode) = (mean as u32, libm::exp(-mean), -libm::expm1(-mean));
        for count in 1..=mode {
            at_mode *= mean / f64::from(count);
            above_mode -= at_mode;
        }
        Self { mean, mode, at_mode, above_mode }
    }

    /// The least count whose upper tail is at or below a uniform point.
    #[inline(always)]
    pub fn draw(&self, rng: &mut Pcg64Dxsm) -> usize {
        let point = unit_interval(rng);
        let (mut count, mut at, mut above) = (self.mode, self.at_mode, self.above_mode);
        if point < above {
            while point < above && at > 0.0 {
                count += 1;
                at *= self.mean / f64::from(count);
                above -= at;
            }
        } else {
            while count > 0 && point >= above + at {
                above += at;
                at *= f64::from(count) / self.mean;
                count -= 1;
            }
        }
        count as usize
    }
}
