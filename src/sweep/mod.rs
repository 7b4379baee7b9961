//! Config to tests to tasks to stored rows; resume, shards.

mod axes;
mod config;
mod execute;
mod folder;
pub(crate) mod journal;
mod manifest;
mod merge;
mod networks;
mod schedule;
mod settings;
mod spec;
mod store;
mod versions;

pub use config::Config;
pub use execute::execute;
pub use folder::{Folder, write_atomically};
pub use manifest::{MANIFEST, Manifest};
pub use merge::gather;
pub use schedule::{Schedule, Shard};
pub use spec::{Spec, Test};
pub use store::{Run, Store, TestRuns};
pub use versions::first_stream;
