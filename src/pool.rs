//! Reusing large buffers between tasks, which spares the page faults of fresh ones.

use std::sync::{Mutex, PoisonError};

pub struct Pool<T>(Mutex<Vec<T>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Pool<T> {
    pub fn take(&self) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }

    pub fn give(&self, item: T) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(item);
    }

    /// Lends an item to `task`, from `make` if none is spare.
    pub fn lend<R>(&self, make: impl FnOnce() -> T, task: impl FnOnce(&mut T) -> R) -> R {
        let mut item = self.take().unwrap_or_else(make);
        let result = task(&mut item);
        self.give(item);
        result
    }
}
