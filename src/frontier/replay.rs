//! Passing masses down a diagram's layers, for several probability vectors at once.

use std::ops::Range;

use crate::kernel::Backend;

/// The probability vectors that one pass carries side by side.
pub const VECTORS: usize = 8;
pub type Masses = [f64; VECTORS];

/// Masses on their way down the layers. The first two places take what one step settles.
#[derive(Default)]
pub struct Replay {
    pub(super) masses: Vec<Masses>,
    spare: Vec<Masses>,
}

impl Replay {
    pub(super) fn start(&mut self, masses: &[Masses]) {
        masses.clone_into(&mut self.masses);
    }

    /// `shares` go to the first child and to the second. The next layer has `next` places.
    pub(super) fn step(&mut self, children: &[[u32; 2]], shares: [Masses; 2], next: usize, backend: Backend) {
        self.spare.resize(self.spare.len().max(2 + next), [0.0; VECTORS]);
        let (parents, sums, mut cleared) = (&self.masses[2..], &mut self.spare[..2 + next], 0);
        // A state with one child hands it all, since p and q need not sum to 1 in floats.
        let cases = [shares, [[1.0; VECTORS], [0.0; VECTORS]]];
        backend.run(
            #[inline(always)]
            || {
                // Children come roughly in order, so clearing just ahead of them keeps their places in the cache.
                for (parents, children) in parents.chunks(128).zip(children.chunks(128)) {
                    let end = cleared
                        .max(1 + children.as_flattened().iter().fold(0, |last, &child| last.max(child)) as usize);
                    sums[std::mem::replace(&mut cleared, end)..end].fill([0.0; VECTORS]);
                    for (&mass, pair) in parents.iter().zip(children) {
                        for (&child, share) in pair.iter().zip(&cases[usize::from(pair[0] == pair[1])]) {
                            let sum = sums[child as usize];
                            sums[child as usize] =
                                std::array::from_fn(|vector| sum[vector] + mass[vector] * share[vector]);
                        }
                    }
                }
                sums[cleared..].fill([0.0; VECTORS]);
            },
        );
        std::mem::swap(&mut self.masses, &mut self.spare);
    }

    /// For a step whose states keep their places, and which adds the `new` ones. Each move passes on a share.
    pub(super) fn step_in_place(
        &mut self,
        moves: &[[u32; 2]],
        [staying, moving]: [Masses; 2],
        new: Range<usize>,
        backend: Backend,
    ) {
        self.masses.resize(self.masses.len().max(2 + new.end), [0.0; VECTORS]);
        let masses = &mut self.masses[..2 + new.end];
        masses[..2].fill([0.0; VECTORS]);
        masses[2 + new.start..].fill([0.0; VECTORS]);
        backend.run(
            #[inline(always)]
            || {
                for &[from, to] in moves {
                    let (mass, sum) = (masses[from as usize], masses[to as usize]);
                    masses[from as usize] = std::array::from_fn(|vector| mass[vector] * staying[vector]);
                    masses[to as usize] = std::array::from_fn(|vector| sum[vector] + mass[vector] * moving[vector]);
                }
            },
        );
    }
}
