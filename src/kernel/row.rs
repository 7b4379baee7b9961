//! One bit for each sample of a block.

use std::ops::Range;

/// Samples in a block.
pub const LANES: usize = 2048;
pub const WORDS: usize = LANES / 64;

/// One variable's state in every sample of a block. The operations are plain loops, which the
/// compiler turns into vectors of each back end's width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Row(pub [u64; WORDS]);

impl Row {
    pub const ZEROS: Self = Self([0; WORDS]);
    pub const ONES: Self = Self([u64::MAX; WORDS]);

    pub fn splat(bit: bool) -> Self {
        if bit { Self::ONES } else { Self::ZEROS }
    }

    /// With the bits of the first `count` lanes set.
    pub fn first_lanes(count: usize) -> Self {
        Self(std::array::from_fn(|word| !u64::MAX.unbounded_shl(count.saturating_sub(64 * word) as u32)))
    }

    pub fn inverted(&self) -> Self {
        Self(self.0.map(|word| !word))
    }

    #[inline(always)]
    pub fn combine(a: &Self, b: &Self, c: &Self, operation: impl Fn(u64, u64, u64) -> u64) -> Self {
        let mut result = Self::ZEROS;
        for word in 0..WORDS {
            result.0[word] = operation(a.0[word], b.0[word], c.0[word]);
        }
        result
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    /// The lanes whose bit is set, in order.
    pub fn lanes(&self) -> impl Iterator<Item = usize> + '_ {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let remaining = std::iter::successors(Some(word), |bits| Some(bits & bits.wrapping_sub(1)));
            remaining.take_while(|&bits| bits != 0).map(move |bits| 64 * index + bits.trailing_zeros() as usize)
        })
    }

    /// The set bits among `lanes`, which is not empty.
    #[inline(always)]
    pub fn count(&self, lanes: Range<usize>) -> u32 {
        if lanes.len() == LANES {
            return self.0.iter().map(|word| u64::from(word.count_ones())).sum::<u64>() as u32;
        }
        let (first, last) = (lanes.start / 64, (lanes.end - 1) / 64);
        let whole: u32 = self.0[first..=last].iter().map(|word| word.count_ones()).sum();
        let before = self.0[first] & !(u64::MAX << (lanes.start % 64));
        let after = self.0[last] & (u64::MAX << 1 << ((lanes.end - 1) % 64));
        whole - before.count_ones() - after.count_ones()
    }
}

/// A small integer for each lane, to be turned into a row for each of its bits.
pub struct LaneValues([[u32; LANES / 32]; 32]);

impl Default for LaneValues {
    fn default() -> Self {
        Self([[0; LANES / 32]; 32])
    }
}

impl LaneValues {
    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: u32) {
        self.0[lane % 32][lane / 32 % (LANES / 32)] = value;
    }

    /// Transposes 64 bit matrices of 32 by 32 side by side, swapping ever smaller squares.
    /// The values are used up.
    #[inline(always)]
    pub(super) fn transpose(&mut self, rows: &mut [Row]) {
        for (shift, mask) in [(16, 0x0000_ffff), (8, 0x00ff_00ff), (4, 0x0f0f_0f0f), (2, 0x3333_3333), (1, 0x5555_5555)]
        {
            for square in self.0.chunks_exact_mut(2 * shift).take(rows.len().div_ceil(2 * shift)) {
                let (upper, lower) = square.split_at_mut(shift);
                for (a, b) in upper.as_flattened_mut().iter_mut().zip(lower.as_flattened_mut()) {
                    let swapped = (*a >> shift ^ *b) & mask;
                    *a ^= swapped << shift;
                    *b ^= swapped;
                }
            }
        }
        for (row, halves) in rows.iter_mut().zip(&self.0) {
            for (word, pair) in row.0.iter_mut().zip(halves.chunks_exact(2)) {
                *word = u64::from(pair[0]) | u64::from(pair[1]) << 32;
            }
        }
    }
}
