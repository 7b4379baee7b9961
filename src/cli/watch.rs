//! What ends any command: Ctrl-C, SIGTERM and `--total-seconds`.
//!
//! The library looks at its `Stop` often, and returns what it has. Some work cannot, such as parsing a file or
//! waiting for a pipe. So a thread watches too, and ends the process if the command outstays a signal or its time.
//! Every command runs under that thread, and files appear whole or not at all, so nothing is left half written.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::terminal;
use crate::stop::Stop;

const TICK: Duration = Duration::from_millis(20);
/// `timeout` and some shells deliver one signal twice, which must not count as a second Ctrl-C.
const ECHO: Duration = Duration::from_millis(40);
/// After a signal, files may be written for this long.
const WRITING_GRACE: Duration = Duration::from_millis(500);
/// After a signal, or the end of `--total-seconds`, the process lives this long at most.
const LAST_GRACE: Duration = Duration::from_millis(900);
/// Of `--total-seconds`, reading and computing leave the rest for writing.
const WORKING_SHARE: f64 = 0.85;

pub struct Watch {
    start: Instant,
    total_seconds: OnceLock<f64>,
    pub interrupt: Arc<AtomicBool>,
    /// Set a little after `interrupt`.
    stop_writing: Arc<AtomicBool>,
    exits_on_ctrl_c: Arc<AtomicBool>,
    signal: Arc<AtomicUsize>,
    last_words: Mutex<String>,
}

impl Watch {
    pub fn over(total_seconds: Option<f64>, command: impl FnOnce(&Self) -> Result<u8>) -> Result<u8> {
        // A write past `ulimit -f` then fails like one to a full disk, instead of killing the process.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        let watch = &Self {
            start: Instant::now(),
            total_seconds: total_seconds.map_or_else(OnceLock::new, OnceLock::from),
            interrupt: Arc::default(),
            stop_writing: Arc::default(),
            exits_on_ctrl_c: Arc::default(),
            signal: Arc::default(),
            last_words: Mutex::default(),
        };
        std::thread::scope(|scope| {
            let (_running, ended) = mpsc::channel();
            std::thread::Builder::new().stack_size(1 << 17).spawn_scoped(scope, move || watch.guard(&ended))?;
            command(watch)
        })
    }

    /// A model's limit, which counts unless the command line gave one.
    pub fn limit_to(&self, seconds: Option<f64>) -> Result<()> {
        let Some(seconds) = seconds.filter(|_| self.total_seconds.get().is_none()) else { return Ok(()) };
        anyhow::ensure!(seconds > 0.0, "the model's total_seconds must be above 0\n  remedy: give a value such as 60");
        self.total_seconds.get_or_init(|| seconds);
        Ok(())
    }

    fn guard(&self, ended: &mpsc::Receiver<()>) {
        let mut signalled = None;
        while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            if let Some(code) = self.exit_code() {
                let since = signalled.get_or_insert_with(Instant::now).elapsed();
                self.exits_on_ctrl_c.store(since >= ECHO, Ordering::SeqCst);
                self.stop_writing.store(since >= WRITING_GRACE, Ordering::SeqCst);
                if since >= LAST_GRACE {
                    self.end_process(code, "note: interrupted; files that are not named above were not written");
                }
            }
            if self.seconds_left(1.0).is_some_and(|left| -left > LAST_GRACE.as_secs_f64()) {
                self.end_process(2, "error: the command did not end within --total-seconds\n  remedy: raise it");
            }
        }
    }

    fn end_process(&self, code: u8, reason: &str) -> ! {
        let last_words = std::mem::take(&mut *self.last_words.lock().unwrap_or_else(PoisonError::into_inner));
        // A full pipe must not keep the process alive, so another thread prints.
        let reason = reason.to_owned();
        let (printing, printed) = mpsc::channel::<()>();
        let _ = std::thread::Builder::new().spawn(move || {
            terminal::tell(format_args!("{reason}"));
            let _ = terminal::emit(&last_words);
            drop(printing);
        });
        let _ = printed.recv_timeout(2 * TICK);
        std::process::exit(code.into())
    }

    /// What to print if the process has to be ended.
    pub fn set_last_words(&self, text: String) {
        *self.last_words.lock().unwrap_or_else(PoisonError::into_inner) = text;
    }

    /// Until this is called, a signal ends the process at once, as it should while input is read.
    /// So does a second Ctrl-C.
    pub fn catch_signals(&self) -> Result<()> {
        flag::register_conditional_shutdown(SIGINT, 128 + SIGINT, self.exits_on_ctrl_c.clone())?;
        for signal in [SIGINT, SIGTERM] {
            flag::register_usize(signal, self.signal.clone(), signal as usize)?;
            flag::register(signal, self.interrupt.clone())?;
        }
        Ok(())
    }

    /// 130 or 143, if a signal came.
    pub fn exit_code(&self) -> Option<u8> {
        Some(self.signal.load(Ordering::SeqCst) as u8).filter(|&signal| signal != 0).map(|signal| 128 + signal)
    }

    fn seconds_left(&self, share: f64) -> Option<f64> {
        self.total_seconds.get().map(|total| share * total - self.start.elapsed().as_secs_f64())
    }

    /// The `total_seconds` of the library's next call.
    pub fn working_seconds(&self) -> Option<f64> {
        self.seconds_left(WORKING_SHARE).map(|left| left.max(f64::MIN_POSITIVE))
    }

    pub fn writing(&self) -> Stop {
        Stop::new(Some(self.stop_writing.clone())).within(self.seconds_left(1.0).unwrap_or(f64::INFINITY))
    }
}
