//! Seeds derived by hashing, and the PCG streams that they start.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Dxsm;
use sha2::{Digest, Sha256};

use super::{Row, WORDS};

/// PCG's 64-bit multiplier, which DXSM uses for both the step and the output.
pub(super) const MULTIPLIER: u64 = 0xda94_2042_e4dd_58b5;

/// A whole 32-byte seed. Each task hashes its own from the master seed and its parameters, never
/// from a thread or a position in the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed([u8; 32]);

impl Seed {
    pub fn new(master: u64) -> Self {
        Self([0; 32]).at(master)
    }

    pub fn with(self, part: impl AsRef<[u8]>) -> Self {
        Self(Sha256::new().chain_update(self.0).chain_update(part).finalize().into())
    }

    pub fn at(self, index: u64) -> Self {
        self.with(index.to_le_bytes())
    }

    pub fn rng(self) -> Pcg64Dxsm {
        Pcg64Dxsm::from_seed(self.0)
    }
}

/// A `Pcg64Dxsm` for each word of a row, stored field by field, and one for single draws.
#[derive(Clone)]
pub struct Streams {
    pub(super) low: Row,
    pub(super) high: Row,
    pub(super) increment_low: Row,
    pub(super) increment_high: Row,
    pub single: Pcg64Dxsm,
}

impl Streams {
    /// Stream `w` is the `w`th `Pcg64Dxsm::from_rng` of the seed's generator, so the streams differ
    /// in state and increment alike.
    pub fn new(seed: Seed) -> Self {
        let zeros = Row::ZEROS;
        let mut streams =
            Self { low: zeros, high: zeros, increment_low: zeros, increment_high: zeros, single: seed.rng() };
        for word in 0..WORDS {
            let mut wide = || u128::from(streams.single.next_u64()) | u128::from(streams.single.next_u64()) << 64;
            let (state, increment) = (wide(), wide() | 1);
            let state = step(state.wrapping_add(increment), increment);
            (streams.low.0[word], streams.high.0[word]) = (state as u64, (state >> 64) as u64);
            (streams.increment_low.0[word], streams.increment_high.0[word]) =
                (increment as u64, (increment >> 64) as u64);
        }
        streams
    }

    /// Fills `rows` with bits that are 1 with probability `numerator / 2^digits`, for an odd numerator.
    ///
    /// Reading the digits from the lowest, a 1 ORs fresh bits in and a 0 ANDs them: each halves the
    /// probability so far and adds half the digit.
    #[inline(always)]
    pub(super) fn fill_dyadic(&mut self, rows: &mut [Row], numerator: u32, digits: u32) {
        // Two streams at a time hide the multiplier's latency and still fit the registers.
        for word in (0..WORDS).step_by(2) {
            let join =
                |low: &Row, high: &Row| [word, word + 1].map(|w| u128::from(low.0[w]) | u128::from(high.0[w]) << 64);
            let mut states = join(&self.low, &self.high);
            let increments = join(&self.increment_low, &self.increment_high);
            for row in rows.iter_mut() {
                let mut bits = [0; 2];
                for digit in 0..digits {
                    let fresh = states.map(output);
                    states = [step(states[0], increments[0]), step(states[1], increments[1])];
                    let one = u64::from(numerator >> digit & 1).wrapping_neg();
                    bits = [0, 1].map(|i| (bits[i] & fresh[i]) | ((bits[i] | fresh[i]) & one));
                }
                row.0[word..word + 2].copy_from_slice(&bits);
            }
            for (w, state) in (word..).zip(states) {
                (self.low.0[w], self.high.0[w]) = (state as u64, (state >> 64) as u64);
            }
        }
    }
}

#[inline(always)]
fn step(state: u128, increment: u128) -> u128 {
    state.wrapping_mul(u128::from(MULTIPLIER)).wrapping_add(increment)
}

#[inline(always)]
fn output(state: u128) -> u64 {
    let high = (state >> 64) as u64;
    let mixed = (high ^ high >> 32).wrapping_mul(MULTIPLIER);
    (mixed ^ mixed >> 48).wrapping_mul(state as u64 | 1)
}

/// Uniform on (0, 1), with at least 44 significant bits however small the value, so that a
/// comparison with a tiny probability is fair.
#[inline]
pub fn unit_interval(rng: &mut Pcg64Dxsm) -> f64 {
    let mut scale = 1.0 / (1u64 << 53) as f64;
    loop {
        let bits = rng.next_u64() >> 11;
        if bits >> 44 != 0 {
            return bits as i64 as f64 * scale;
        }
        scale /= 512.0;
    }
}
