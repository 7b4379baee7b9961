//! A partition in one word, with no branch in its operations.
//!
//! Each slot has four bits that name its part's root, which is the lowest slot. The root of a part with a terminal
//! holds `MARKED` in place of its own number.

use std::hint::select_unpredictable;

pub const MAX_SLOTS: u32 = 15;
pub const MARKED: u64 = 15;
/// The lowest bit of each slot.
const ONES: u64 = 0x0111_1111_1111_1111;

/// The lowest bit of each slot whose four bits are set.
#[inline(always)]
fn full_slots(bits: u64) -> u64 {
    let pairs = bits & bits >> 2;
    pairs & pairs >> 1 & ONES
}

/// The root of a slot's part, given what the slot holds.
#[inline(always)]
pub fn root_of(slot: u64, held: u64) -> u64 {
    select_unpredictable(held == MARKED, slot, held)
}

/// The masks that join the part of the higher of two roots to that of the lower.
#[derive(Clone, Copy)]
pub struct Join {
    /// Fills the slots that name the higher root.
    finder: u64,
    change: u64,
    high: u64,
    low: u64,
    /// Turns the higher root's mark into the lower's name.
    unmark: u64,
}

impl Join {
    #[inline(always)]
    pub fn new([a, b]: [u64; 2]) -> Self {
        let (low, high) = (a.min(b), a.max(b));
        Self {
            finder: (15 ^ high) * ONES,
            change: a ^ b,
            high: 15 << (4 * high),
            low: 15 << (4 * low),
            unmark: (MARKED ^ low) << (4 * high),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Partition(pub u64);

impl Partition {
    /// A free slot names itself.
    pub const EMPTY: Self = Self(0x0edc_ba98_7654_3210);

    #[inline(always)]
    pub fn held(self, slot: u64) -> u64 {
        self.0 >> (4 * slot) & 15
    }

    #[inline(always)]
    fn root(self, slot: u64) -> u64 {
        root_of(slot, self.held(slot))
    }

    /// The lowest bit of each slot that holds `label`.
    #[inline(always)]
    fn holding(self, label: u64) -> u64 {
        full_slots(self.0 ^ ((15 ^ label) * ONES))
    }

    /// The same for the other slots that name this one.
    #[inline(always)]
    pub fn naming(self, slot: u64) -> u64 {
        self.holding(slot) & !(1 << (4 * slot))
    }

    #[inline(always)]
    pub fn has_one_mark(self) -> bool {
        self.holding(MARKED).is_power_of_two()
    }

    #[inline(always)]
    pub fn marked(self, slot: u64, marks: bool) -> Self {
        if marks { Self(self.0 | MARKED << (4 * self.root(slot))) } else { self }
    }

    #[inline(always)]
    pub fn joined(self, slots: [u64; 2]) -> Self {
        self.joined_by(&Join::new(slots.map(|slot| self.root(slot))))
    }

    #[inline(always)]
    pub fn joined_by(self, join: &Join) -> Self {
        let relabelled = self.0 ^ (full_slots(self.0 ^ join.finder) * join.change);
        // The higher root's own label is relabelled with its part, but a mark must move to the lower.
        let is_marked = self.0 & join.high == join.high;
        Self(select_unpredictable(is_marked, relabelled ^ join.unmark | join.low, relabelled))
    }

    /// Frees a slot, and says whether that cuts off a terminal.
    #[inline(always)]
    pub fn without(self, slot: u64) -> (Self, bool) {
        let (is_marked, own) = (self.held(slot) == MARKED, 15 << (4 * slot));
        let others = self.naming(slot);
        let (heir, label) = (others & others.wrapping_neg(), u64::from(others.trailing_zeros() / 4));
        let relabelled = self.0 ^ (others * (slot ^ label)) | (heir * select_unpredictable(is_marked, MARKED, 0));
        (Self(relabelled & !own | Self::EMPTY.0 & own), is_marked & (others == 0))
    }
}
