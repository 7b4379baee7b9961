//! Merging equal states.

use super::rule::State;

#[inline(always)]
pub fn hash<const N: usize>(state: &State<N>) -> u64 {
    let mut hash = 0x243f_6a88_85a3_08d3u64;
    for pair in state.as_chunks::<8>().0.chunks_exact(2) {
        let (a, b) = (u64::from_le_bytes(pair[0]), u64::from_le_bytes(pair[1]));
        let product = u128::from(a ^ hash) * u128::from(b ^ 0x9e37_79b9_7f4a_7c15);
        hash = product as u64 ^ (product >> 64) as u64;
    }
    let mixed = hash.wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed ^ mixed >> 32
}

/// States with a value each, in the order of their first arrival. That order, unlike a general hash
/// map's, is the same everywhere, and with it the order of float sums.
pub struct Table<const N: usize, V> {
    pub entries: Vec<(State<N>, V)>,
    /// Open addressing: an index into `entries` plus one, or 0 for an empty place.
    places: Vec<u32>,
}

impl<const N: usize, V> Default for Table<N, V> {
    fn default() -> Self {
        Self { entries: Vec::new(), places: Vec::new() }
    }
}

impl<const N: usize, V> Table<N, V> {
    /// Empties the table, and makes room for at most `arrivals` calls of `merge`.
    pub fn reset(&mut self, arrivals: usize) {
        self.entries.clear();
        self.places.clear();
        // A sparse table spares mispredicted probes, for as long as it stays in the cache.
        let room = if arrivals < 1 << 16 { 4 * arrivals } else { 3 * arrivals / 2 };
        self.places.resize((room + 1).next_power_of_two(), 0);
    }

    /// Returns the state's index.
    #[inline(always)]
    pub fn merge(&mut self, state: &State<N>, value: V, add: impl FnOnce(&mut V, V)) -> u32 {
        let mask = self.places.len() - 1;
        let mut place = hash(state) as usize & mask;
        loop {
            let Some(index) = self.places[place].checked_sub(1) else {
                self.entries.push((*state, value));
                self.places[place] = self.entries.len() as u32;
                return self.entries.len() as u32 - 1;
            };
            let entry = &mut self.entries[index as usize];
            if entry.0 == *state {
                add(&mut entry.1, value);
                return index;
            }
            place = (place + 1) & mask;
        }
    }
}
