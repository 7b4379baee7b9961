//! One running program. A thread serves each of its pipes, so that waiting for it can always be given up.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::group::Group;
use crate::stop::Stop;

const TICK: Duration = Duration::from_millis(10);
const EXIT_TICK: Duration = Duration::from_millis(1);
/// A program that has failed gets this long to finish saying why.
const LAST_WORDS: Duration = Duration::from_millis(200);
const LONGEST_LINE: u64 = 1 << 16;
/// The end of its standard error that is kept.
const KEPT_BYTES: usize = 1500;

pub struct Child {
    process: std::process::Child,
    group: Group,
    /// Dropping it closes the program's input.
    requests: Option<Sender<String>>,
    /// Each line, with whether more came along with it.
    lines: Receiver<(String, bool)>,
    errors: Arc<Mutex<Vec<u8>>>,
    /// Closes with its standard error.
    errors_open: Receiver<()>,
}

fn in_background(work: impl FnOnce() + Send + 'static) -> Result<(), String> {
    std::thread::Builder::new().spawn(work).map(drop).map_err(|cause| format!("cannot start a thread for it: {cause}"))
}

impl Child {
    pub fn start(command: &[String], folder: &Path) -> Result<Self, String> {
        // Where a relative program is looked for differs between platforms.
        let is_path = command[0].contains(std::path::is_separator);
        let mut builder = Command::new(if is_path { folder.join(&command[0]) } else { command[0].clone().into() });
        builder
            .args(&command[1..])
            .current_dir(folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let group =
            Group::around(&mut builder).map_err(|cause| format!("cannot start a shell to watch it: {cause}"))?;
        let mut process = builder.spawn().map_err(|cause| format!("cannot start {}: {cause}", command[0]))?;
        let mut input = process.stdin.take().expect("it is piped");
        let mut output = BufReader::new(process.stdout.take().expect("it is piped"));
        let mut error_output = process.stderr.take().expect("it is piped");

        let (requests, waiting) = mpsc::channel::<String>();
        let (answering, lines) = mpsc::sync_channel(1);
        let (open, errors_open) = mpsc::channel();
        let errors = Arc::<Mutex<Vec<u8>>>::default();
        let child = Self { process, group, requests: Some(requests), lines, errors: errors.clone(), errors_open };

        in_background(move || _ = waiting.iter().try_for_each(|request| input.write_all(request.as_bytes())))?;
        in_background(move || {
            let mut line = Vec::new();
            while (&mut output).take(LONGEST_LINE).read_until(b'\n', &mut line).is_ok_and(|count| count > 0)
                && answering.send((String::from_utf8_lossy(&line).into_owned(), !output.buffer().is_empty())).is_ok()
            {
                line.clear();
            }
        })?;
        in_background(move || {
            let _open: Sender<()> = open;
            let mut buffer = [0; KEPT_BYTES];
            while let Ok(count @ 1..) = error_output.read(&mut buffer) {
                let mut errors = errors.lock().unwrap_or_else(PoisonError::into_inner);
                errors.extend(&buffer[..count]);
                let surplus = errors.len().saturating_sub(KEPT_BYTES);
                errors.drain(..surplus);
            }
        })?;
        Ok(child)
    }

    pub fn ask(&self, request: String, seconds: f64, stop: &Stop) -> Result<String, String> {
        // A stray line would pass for the next run's answer.
        let stray = |line: &str| format!("it printed more than one line for a run, among them `{}`", line.trim());
        if let Ok((line, _)) = self.lines.try_recv() {
            return Err(stray(&line));
        }
        // A program that has ended shows by its silence.
        let _ = self.requests.as_ref().map(|input| input.send(request));
        let deadline = stop.within(seconds);
        loop {
            match self.lines.recv_timeout(TICK) {
                Ok((line, false)) => return Ok(line),
                Ok((line, true)) => return Err(stray(&line)),
                Err(RecvTimeoutError::Disconnected) => return Err("it ended without an answer".to_owned()),
                Err(RecvTimeoutError::Timeout) if deadline.requested() => {
                    return Err(format!("it gave no answer within run_seconds = {seconds}; does it flush each line?"));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// Tells it that there are no more runs.
    pub fn close_input(&mut self) {
        self.requests = None;
    }

    pub fn wait_for_exit(&mut self, deadline: &Stop) {
        while self.process.try_wait().is_ok_and(|status| status.is_none()) && !deadline.requested() {
            // A full pipe must not hold it up.
            if self.lines.recv_timeout(EXIT_TICK) == Err(RecvTimeoutError::Disconnected) {
                std::thread::sleep(EXIT_TICK);
            }
        }
    }

    /// Ends it, and returns its exit status and standard error as the end of a sentence.
    pub fn last_words(mut self) -> String {
        let _ = self.errors_open.recv_timeout(LAST_WORDS);
        // A signal that ended it before now is not ours.
        let deadline = Stop::never().within(LAST_WORDS.as_secs_f64());
        self.wait_for_exit(&deadline);
        let status = self.process.try_wait().ok().flatten();
        self.end();
        let errors = self.errors.lock().unwrap_or_else(PoisonError::into_inner);
        let lines = String::from_utf8_lossy(&errors).lines().map(str::trim).collect::<Vec<_>>().join(" | ");
        let status = status.map(|status| format!(" ({status})")).unwrap_or_default();
        if lines.is_empty() { status } else { format!("{status}; its standard error ends: {lines}") }
    }

    /// It may have ended by itself, which is no error.
    fn end(&mut self) -> Option<ExitStatus> {
        self.group.kill();
        let _ = self.process.kill();
        self.process.wait().ok()
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.end();
    }
}
