//! Some parsers index by what a damaged file states. Such a panic becomes a refusal, and must print nothing.

use std::panic::{AssertUnwindSafe, catch_unwind, set_hook, take_hook};

const PARSERS: [&str; 3] = ["calamine", "shapefile-", "dbase-"];

/// `None` if `parse` panics.
pub fn without_panics<T>(parse: impl FnOnce() -> T) -> Option<T> {
    static INSTALLED: std::sync::Once = std::sync::Once::new();
    INSTALLED.call_once(|| {
        let report = take_hook();
        set_hook(Box::new(move |panic| {
            if !panic.location().is_some_and(|place| PARSERS.iter().any(|name| place.file().contains(name))) {
                report(panic);
            }
        }));
    });
    catch_unwind(AssertUnwindSafe(parse)).ok()
}
