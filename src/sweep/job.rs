//! A whole sweep or merge, from its inputs to its finished folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::config::Config;
use super::execute::execute;
use super::results::{planned_files, publish};
use super::schedule::Schedule;
use super::store::{Folder, Manifest, gather};
use crate::error::Result;
use crate::kernel::{Backend, Simd};
use crate::stop::Stop;
use crate::sweep::Shard;

/// The options of [`sweep`](crate::sweep()). Start from the default, and set the fields that differ.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepOptions {
    /// Overrides the config's seed.
    pub seed: Option<u64>,
    /// Discard the folder's results instead of carrying on from them.
    pub fresh: bool,
    /// The instruction set.
    pub simd: Simd,
    /// Set this flag to stop. The finished runs are kept.
    pub interrupt: Option<Arc<AtomicBool>>,
}

/// What a sweep did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepOutcome {
    /// Whether the folder is complete. If not, the sweep was interrupted.
    pub finished: bool,
    /// The rows of `runs.csv`.
    pub runs: u64,
    /// How many of them were not in the folder already.
    pub new_runs: u64,
    /// What the user should know of the networks and the results.
    pub notes: Vec<String>,
}

/// Runs a config's sweep into the folder `out`, carrying on from whatever that holds.
///
/// The work is spread over the current rayon pool, whose size never changes a result.
pub fn sweep(config: impl AsRef<Path>, out: impl AsRef<Path>, options: &SweepOptions) -> Result<SweepOutcome> {
    Sweep::load(config.as_ref(), None, options)?.run(out.as_ref(), &|_, _| {})
}

/// The size of a sweep, and of what is left of it.
pub struct JobSize {
    pub tests: u64,
    pub runs: u64,
    pub runs_left: u64,
    pub samples_left: f64,
    pub core_seconds_left: f64,
}

/// A checked sweep that has touched no output yet.
pub struct Sweep<'a> {
    config: Config,
    shard: Option<Shard>,
    options: &'a SweepOptions,
    backend: Backend,
    start: Instant,
}

impl<'a> Sweep<'a> {
    pub fn load(config: &Path, shard: Option<Shard>, options: &'a SweepOptions) -> Result<Self> {
        Ok(Self {
            start: Instant::now(),
            config: Config::load(config, options.seed)?,
            shard,
            options,
            backend: Backend::new(options.simd)?,
        })
    }

    pub fn size(&self, out: &Path) -> Result<JobSize> {
        let done = Folder::preview(out, &self.config.spec, &planned_files(&self.config.spec), self.options.fresh)?;
        let schedule =
            Schedule::new(&self.config, self.shard, &done, self.backend, Stop::never()).expect("nothing stops it");
        schedule.refuse_mixed_streams(&done).map_err(|error| error.in_file(out))?;
        Ok(JobSize {
            tests: self.config.spec.test_count(),
            runs: schedule.rows,
            runs_left: schedule.rows_left(),
            samples_left: schedule.samples_left(),
            core_seconds_left: schedule.seconds_left(&self.config),
        })
    }

    /// `progress` is told each piece of work done, and the whole.
    pub fn run(self, out: &Path, progress: &(dyn Fn(f64, f64) + Sync)) -> Result<SweepOutcome> {
        let stop = Stop::new(self.options.interrupt.clone());
        let mut folder = Folder::open(out, &self.config.spec, &planned_files(&self.config.spec), self.options.fresh)?;
        let Some(schedule) = Schedule::new(&self.config, self.shard, &folder.store, self.backend, &stop) else {
            return Ok(SweepOutcome { finished: false, runs: 0, new_runs: 0, notes: self.config.notes });
        };
        schedule.refuse_mixed_streams(&folder.store).map_err(|error| error.in_file(out))?;
        let whole = schedule.work_left();
        execute(&self.config, &schedule, &mut folder, &stop, &|work| progress(work, whole))?;
        let mut outcome = SweepOutcome {
            finished: !stop.requested(),
            runs: schedule.rows,
            new_runs: schedule.rows_left(),
            notes: self.config.notes,
        };
        if outcome.finished {
            let manifest = Manifest::new(self.config.spec, self.shard, self.backend.name(), outcome.new_runs);
            outcome.notes.extend(publish(folder, manifest, || self.start.elapsed().as_secs_f64())?);
        } else {
            folder.sync()?;
        }
        Ok(outcome)
    }
}

/// Joins shards into the files of a single sweep.
pub fn merge(shards: &[PathBuf], out: &Path, fresh: bool) -> Result<SweepOutcome> {
    let (folder, manifest) = gather(shards, out, planned_files, fresh)?;
    let (runs, wall_seconds) = (manifest.config.test_count() * manifest.config.runs, manifest.wall_seconds);
    Ok(SweepOutcome { finished: true, runs, new_runs: 0, notes: publish(folder, manifest, || wall_seconds)? })
}
