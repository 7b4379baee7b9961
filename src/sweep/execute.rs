//! Running a schedule on all cores.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use rand::Rng;
use rayon::prelude::*;

use super::config::{Config, SweptMethod, Test};
use super::schedule::{Batch, Schedule};
use super::store::versions::stream_of;
use super::store::{Entry, Folder, Run, TestRuns, journal};
use super::{timing, truth};
use crate::bat::{Allocation, BatEstimator, Classification, Prefix};
use crate::error::Result;
use crate::kernel::{Generator, Seed, Tester};
use crate::machine::{CpuClock, default_memory_limit};
use crate::message::literal;
use crate::network::{Graph, Reduction};
use crate::sampling::Baseline;
use crate::solve::Trial;
use crate::stop::Stop;
use crate::words::exactly;
use crate::{Error, Estimator, Method, Probability, Task};

/// Computes the schedule's rows into the folder's journal. `progress` is told each piece of work done.
/// Returns notes on the estimators.
pub fn execute(
    config: &Config,
    schedule: &Schedule,
    folder: &mut Folder,
    stop: &Stop,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<BTreeSet<String>> {
    let notes = Mutex::default();
    for (network, tester) in schedule.testers.iter().enumerate() {
        let batches: Vec<_> = schedule.batches.iter().filter(|batch| batch.test.network == network).collect();
        truth::record(config, network, tester.backend, folder, stop)?;
        let deltas: BTreeSet<_> =
            batches.iter().filter(|it| it.test.method.is_of_the_paper()).map(|it| it.test.delta.unwrap_or(0)).collect();
        let classify =
            |delta| Some((delta, Classification::new(tester, Prefix::new(&config.graphs[network], delta), stop)?));
        let Some(classifications) = deltas.into_par_iter().map(classify).collect::<Option<BTreeMap<_, _>>>() else {
            break;
        };
        for (&delta, classification) in &classifications {
            let key = config.spec.delta_key(network, delta);
            if !folder.store.counts.contains_key(&key) {
                folder.record(Entry::Counts(key, classification.counts()))?;
            }
        }
        let generator = schedule.generator;
        Workers {
            config,
            tester,
            generator,
            classifications,
            folder: Mutex::new(folder),
            has_failed: AtomicBool::new(false),
            notes: &notes,
            stop,
            progress,
        }
        .run(&batches)?;
    }
    Ok(notes.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// Every language's floats hold a seed of so many bits exactly.
const SEED_BITS: u32 = 53;

struct Workers<'a> {
    config: &'a Config,
    tester: &'a Tester,
    generator: Generator,
    classifications: BTreeMap<u32, Classification>,
    folder: Mutex<&'a mut Folder>,
    has_failed: AtomicBool,
    notes: &'a Mutex<BTreeSet<String>>,
    stop: &'a Stop,
    progress: &'a (dyn Fn(f64) + Sync),
}

impl Workers<'_> {
    /// Threads take batches in turn. One that finds none left helps with the others' chunks.
    fn run(&self, batches: &[&Batch]) -> Result<()> {
        // With arcs of unequal p, a batch holds a stratum and a share for each open super vector.
        let largest = self.classifications.values().map(|it| it.counts().open).max().unwrap_or(0);
        let most_at_once = if largest < 1 << 20 { u64::MAX } else { (default_memory_limit() / (96 * largest)).max(1) };
        let next = AtomicUsize::new(0);
        let results = rayon::broadcast(|thread| {
            while (thread.index() as u64) < most_at_once && !self.is_over() {
                let Some(batch) = batches.get(next.fetch_add(1, Ordering::Relaxed)) else { break };
                let result = match batch.test.method {
                    SweptMethod::BuiltIn(Method::BatMcs | Method::Crude) => self.estimate(batch),
                    SweptMethod::BuiltIn(method) if method.is_baseline() => self.ask(batch, &Baseline(method)),
                    SweptMethod::BuiltIn(method) => self.try_method(batch, method),
                    own => self.ask(batch, &*self.config.estimators.0[&own.to_string()]),
                };
                result.inspect_err(|_| self.has_failed.store(true, Ordering::Relaxed))?;
            }
            Ok(())
        });
        results.into_iter().collect()
    }

    fn is_over(&self) -> bool {
        self.has_failed.load(Ordering::Relaxed) || self.stop.requested()
    }

    fn seed(&self, batch: &Batch) -> Seed {
        Seed::new(self.config.spec.seed).with(self.config.spec.seed_key(&batch.test))
    }

    fn record(&self, batch: &Batch, runs: TestRuns) -> Result<()> {
        (self.progress)(runs.runs.len() as f64 * batch.run_work);
        let entry = Entry::Runs(
            batch.key.clone(),
            TestRuns { stream_version: stream_of(batch.test.method, self.generator), ..runs },
        );
        let line = journal::encode(&entry);
        self.folder.lock().unwrap_or_else(PoisonError::into_inner).record_encoded(&line, entry)
    }

    /// The network's cores, or the whole of it as one, with the seconds that this took. `None` if stopped.
    fn reduced(&self, test: Test) -> Option<(Reduction, f64)> {
        let graph = self.config.graph(test.network, test.p);
        if !self.config.spec.reduces_for(test.method) {
            return Some((Reduction::none(&graph), 0.0));
        }
        let clock = CpuClock::start();
        Some((Reduction::unless_stopped(&graph, self.stop)?, clock.seconds()))
    }

    fn estimate(&self, batch: &Batch) -> Result<()> {
        let test = batch.test;
        let runs = if self.config.spec.reduces_for(test.method) {
            self.estimate_cores(batch)
        } else {
            let classification = &self.classifications[&test.delta.unwrap_or(0)];
            self.sample(batch, &self.config.graph(test.network, test.p), self.tester, classification, self.seed(batch))
        };
        runs.map_or(Ok(()), |runs| self.record(batch, runs))
    }

    /// Each core gets the whole `n_sim`, and fixes as many of its own arcs as it has, up to δ. `None` if stopped.
    fn estimate_cores(&self, batch: &Batch) -> Option<TestRuns> {
        let (reduction, setup_seconds) = self.reduced(batch.test)?;
        let settled = |&run: &u64| Run { run, estimate: reduction.settled(), setup_seconds, sample_seconds: 0.0 };
        let mut whole = TestRuns { runs: batch.runs.iter().map(settled).collect(), ..TestRuns::default() };
        for (core, index) in reduction.cores.iter().zip(0..) {
            let tester = Tester::new(core, self.tester.backend, self.stop)?;
            let delta = batch.test.delta.unwrap_or(0).min(core.chains().count() as u32);
            let classification = Classification::new(&tester, Prefix::new(core, delta), self.stop)?;
            let own = self.sample(batch, core, &tester, &classification, self.seed(batch).with("core").at(index))?;
            whole.unsampled_mass += own.unsampled_mass;
            whole.heaviest_sample = own.heaviest_sample.map(|it| it + whole.heaviest_sample.unwrap_or(0.0));
            for (run, own) in whole.runs.iter_mut().zip(own.runs) {
                run.estimate = run.estimate.and(own.estimate);
                run.setup_seconds += own.setup_seconds;
                run.sample_seconds += own.sample_seconds;
            }
        }
        Some(whole)
    }

    /// Each run is charged the whole of the shared setup, and an equal part of the batch's sampling. `None` if stopped.
    fn sample(
        &self,
        batch: &Batch,
        graph: &Graph,
        tester: &Tester,
        classification: &Classification,
        seed: Seed,
    ) -> Option<TestRuns> {
        let start = CpuClock::start();
        let rule = batch.test.allocation.unwrap_or(Allocation::Unbiased);
        let estimator =
            BatEstimator::new(graph, tester, classification, rule, batch.test.n_sim.unwrap_or(0), self.generator);
        let allocation_seconds = start.seconds();
        let seeds: Vec<_> = batch.runs.iter().map(|&run| seed.at(run)).collect();
        let sampled = estimator.sample(&seeds, self.stop)?;
        let setup_seconds = classification.seconds + allocation_seconds + sampled.shared_seconds;
        let sample_seconds = (sampled.seconds - sampled.shared_seconds) / seeds.len() as f64;
        let run = |(&run, tally)| Run { run, estimate: estimator.estimate(tally), setup_seconds, sample_seconds };
        Some(TestRuns {
            unsampled_mass: estimator.layout().unsampled(),
            heaviest_sample: Some(estimator.layout().heaviest_sample()),
            runs: batch.runs.iter().zip(sampled.tallies).map(run).collect(),
            ..TestRuns::default()
        })
    }

    /// The estimator answers for each core in turn.
    fn ask(&self, batch: &Batch, estimator: &dyn Estimator) -> Result<()> {
        let test = batch.test;
        let Some((reduction, setup_seconds)) = self.reduced(test) else { return Ok(()) };
        let parameters = self.config.spec.parameters(&test).cloned().unwrap_or_default().0;
        let task = |core: &Graph| Task {
            parameters: parameters.clone(),
            ..Task::new(core, test.n_sim.unwrap_or(0), self.stop)
        };
        let tasks = Vec::from_iter(reduction.cores.iter().map(task));
        let seed = self.seed(batch);
        let doubtful_runs = AtomicUsize::new(0);
        batch.runs.par_iter().with_max_len(1).filter(|_| !self.is_over()).try_for_each(|&run| {
            let start = Instant::now();
            let mut seeds = seed.at(run).rng();
            let mut row = Run { run, estimate: reduction.settled(), setup_seconds, sample_seconds: 0.0 };
            for task in &tasks {
                let task = Task { seed: seeds.next_u64() >> (u64::BITS - SEED_BITS), ..task.clone() };
                let answer = answer_of(estimator, &task);
                if self.stop.requested() {
                    return Ok(());
                }
                let (q, seconds) = answer.map_err(|fault| self.failure(test, task.seed, &fault))?;
                // Not `and`, since an estimate outside [0, 1] is kept as it is.
                row.estimate = Probability { p: row.estimate.p * (1.0 - q), q: row.estimate.q + row.estimate.p * q };
                row.sample_seconds += seconds;
            }
            let is_doubtful = timing::is_doubtful(row.sample_seconds, start.elapsed().as_secs_f64());
            doubtful_runs.fetch_add(usize::from(is_doubtful), Ordering::Relaxed);
            self.record(batch, TestRuns { runs: vec![row], ..TestRuns::default() })
        })?;
        // A program's start makes a few runs slow.
        if doubtful_runs.into_inner() == batch.runs.len().max(rayon::current_num_threads() + 1) {
            let note = format!(
                "the seconds that {} reports are far from those on the clock, and its score rests on them",
                test.method
            );
            self.notes.lock().unwrap_or_else(PoisonError::into_inner).insert(note);
        }
        Ok(())
    }

    fn failure(&self, test: Test, seed: u64, fault: &str) -> Error {
        self.has_failed.store(true, Ordering::Relaxed);
        let network = literal(&self.config.spec.networks[test.network].name);
        let name = literal(&test.method.name_with(self.config.spec.parameters(&test)));
        let problem = format!("the estimator {name} failed on {network}, seed {seed}: {}", literal(fault));
        Error::new(problem, "mend that, and run the same command again; the finished runs are kept")
    }

    fn try_method(&self, batch: &Batch, method: Method) -> Result<()> {
        let (test, graph, seed) = (batch.test, self.config.graph(batch.test.network, batch.test.p), self.seed(batch));
        let trial = Trial::new(
            &graph,
            self.config.spec.reduces_for(test.method),
            method,
            test.width.or(test.n_sim).unwrap_or(0),
            self.tester.backend,
            seed.with("setup"),
            self.stop,
        )?;
        let Some(trial) = trial else { return Ok(()) };
        batch.runs.par_iter().try_for_each(|&run| {
            let Some((estimate, sample_seconds)) = trial.run(seed.at(run), self.stop)? else { return Ok(()) };
            let runs = vec![Run { run, estimate, setup_seconds: trial.setup_seconds, sample_seconds }];
            self.record(batch, TestRuns { runs, ..TestRuns::default() })
        })
    }
}

/// The unreliability and the seconds, or what is wrong with them.
fn answer_of(estimator: &dyn Estimator, task: &Task) -> std::result::Result<(f64, f64), String> {
    let clock = CpuClock::start();
    let answer = estimator.estimate(task)?;
    match (answer.unreliability, answer.seconds.unwrap_or(clock.seconds())) {
        (value, _) if !value.is_finite() => Err(format!("its unreliability is {value}")),
        (_, seconds) if !timing::is_possible(seconds) => Err(format!("its seconds are {}", exactly(seconds))),
        answer => Ok(answer),
    }
}
