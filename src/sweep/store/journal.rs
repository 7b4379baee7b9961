//! The append-only record of finished work.
//!
//! A line is a checksum, a space and one JSON entry. A line that fails its checksum is passed over,
//! and its work done again. The operating system's lock on this file is the folder's lock, so it
//! ends with the process, however that ends.

use std::fs::{File, TryLockError};
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use super::versions::check_format;
use super::{Entry, Store};
use crate::error::{Error, Result};
use crate::words::hex;

pub const JOURNAL: &str = "journal.log";
/// A killed process loses no finished line; a power cut may lose this much.
const SYNC_INTERVAL: Duration = Duration::from_secs(2);

pub struct Journal {
    file: File,
    path: PathBuf,
    /// The last line lacks its end.
    torn: bool,
    synced: Instant,
}

pub fn checksum(json: &[u8]) -> String {
    hex(&Sha256::digest(json)[..8])
}

pub fn encode(entry: &Entry) -> String {
    let json = serde_json::to_string(entry).expect("an entry has only text keys");
    format!("{} {json}\n", checksum(json.as_bytes()))
}

/// Also returns whether the last line is torn.
pub fn replay(file: impl Read, path: &Path) -> Result<(Store, bool)> {
    let (mut reader, mut store, mut line, mut torn) = (BufReader::new(file), Store::default(), Vec::new(), false);
    while reader.read_until(b'\n', &mut line).map_err(|cause| Error::reading(path, cause))? > 0 {
        torn = !line.ends_with(b"\n");
        let intact =
            line.trim_ascii_end().split_at_checked(17).filter(|(head, json)| head[..16] == *checksum(json).as_bytes());
        if let Some((_, json)) = intact {
            let entry = serde_json::from_slice(json)
                .map_err(|cause| Error::new(format!("an entry is unknown: {cause}"), "use a newer release"));
            store.apply(entry.map_err(|error| error.in_file(path))?);
        }
        line.clear();
    }
    store.identity.iter().try_for_each(|it| check_format(it.format_version)).map_err(|error| error.in_file(path))?;
    Ok((store, torn))
}

/// What a folder holds, without locking or changing it.
pub fn read(folder: &Path) -> Result<Store> {
    let path = folder.join(JOURNAL);
    match File::open(&path) {
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => Ok(Store::default()),
        file => Ok(replay(file.map_err(|cause| Error::reading(&path, cause))?, &path)?.0),
    }
}

impl Journal {
    pub fn open(folder: &Path) -> Result<(Self, Store)> {
        let path = folder.join(JOURNAL);
        // Windows cannot truncate through an append-only handle. Under the lock, replaying leaves this one at the end.
        let file = File::options()
            .read(true)
            .write(true)
            .truncate(false)
            .create(true)
            .open(&path)
            .map_err(|cause| Error::writing(&path, cause))?;
        file.try_lock().map_err(|cause| match cause {
            TryLockError::WouldBlock => Error::new(
                "another sweep is writing to this folder and holds its lock",
                "wait for it, or choose another ⟦out⟧",
            )
            .in_file(folder),
            TryLockError::Error(cause) => {
                Error::new(format!("cannot lock it: {cause}"), "choose an ⟦out⟧ on a file system with locks")
                    .in_file(&path)
            }
        })?;
        let (store, torn) = replay(&file, &path)?;
        Ok((Self { file, path, torn, synced: Instant::now() }, store))
    }

    pub fn append(&mut self, line: &str) -> Result<()> {
        let mend = if std::mem::replace(&mut self.torn, true) { self.file.write_all(b"\n") } else { Ok(()) };
        mend.and_then(|()| self.file.write_all(line.as_bytes())).map_err(|cause| Error::writing(&self.path, cause))?;
        self.torn = false;
        if self.synced.elapsed() >= SYNC_INTERVAL { self.sync() } else { Ok(()) }
    }

    pub fn sync(&mut self) -> Result<()> {
        self.synced = Instant::now();
        self.file.sync_data().map_err(|cause| Error::writing(&self.path, cause))
    }

    pub fn clear(&mut self) -> Result<()> {
        self.torn = false;
        self.file.set_len(0).and_then(|()| self.file.rewind()).map_err(|cause| Error::writing(&self.path, cause))
    }
}
