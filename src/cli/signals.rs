//! Ctrl-C and SIGTERM as a flag for the library.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

#[derive(Default)]
pub struct Signals {
    pub interrupt: Arc<AtomicBool>,
    received: Arc<AtomicUsize>,
}

impl Signals {
    /// Until this is called, a signal ends the process at once, as it should while input is read.
    /// So does a second Ctrl-C.
    pub fn catch(&self) -> Result<()> {
        let (interrupt, impatient) = (self.interrupt.clone(), Arc::new(AtomicBool::new(false)));
        flag::register_conditional_shutdown(SIGINT, 128 + SIGINT, impatient.clone())?;
        // `timeout` and some shells deliver one signal twice, which must still leave the answer so far.
        std::thread::Builder::new().stack_size(1 << 16).spawn(move || {
            while !impatient.load(Ordering::SeqCst) {
                let interrupted = interrupt.load(Ordering::SeqCst);
                std::thread::sleep(std::time::Duration::from_millis(40));
                impatient.store(interrupted, Ordering::SeqCst);
            }
        })?;
        for signal in [SIGINT, SIGTERM] {
            flag::register_usize(signal, self.received.clone(), signal as usize)?;
            flag::register(signal, self.interrupt.clone())?;
        }
        Ok(())
    }

    /// 130 or 143, if a signal came.
    pub fn exit_code(&self) -> Option<u8> {
        Some(self.received.load(Ordering::SeqCst) as u8).filter(|&signal| signal != 0).map(|signal| 128 + signal)
    }
}

/// Makes a write past `ulimit -f` fail like one to a full disk, instead of killing the process.
pub fn survive_file_size_limit() -> Result<()> {
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    Ok(())
}
