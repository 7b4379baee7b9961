//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Component, Path, PathBuf};

use crate::Error;
use crate::error::Result;

/// Linux follows no more symbolic links in one path.
const MOST_LINKS: usize = 40;
/// The links in these lead to a process's open files, as `/dev/stdout` does.
const DESCRIPTOR_FOLDERS: [&str; 2] = ["/proc", "/dev/fd"];

pub fn temporary(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.partial", path.file_name().unwrap_or_default().to_string_lossy()))
}

/// The file that writing to `path` reaches, even if it or some of its folders do not exist yet.
pub fn destination(path: &Path) -> PathBuf {
    let mut place = with_real_folders(path);
    for _ in 0..MOST_LINKS {
        match place.read_link() {
            Ok(target) if !is_descriptor(&place) => place = with_real_folders(&place.with_file_name(target)),
            _ => break,
        }
    }
    place
}

/// The absolute path, without `..` or a link before its last name.
fn with_real_folders(path: &Path) -> PathBuf {
    let mut place = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if place.has_root() {
            place = place.canonicalize().unwrap_or(place);
        }
        match part {
            Component::ParentDir => _ = place.pop(),
            name => place.push(name),
        }
    }
    place
}

fn is_descriptor(place: &Path) -> bool {
    DESCRIPTOR_FOLDERS.iter().any(|folder| place.starts_with(folder))
}

/// The file appears whole or not at all, with the permissions of the one that it replaces. A symbolic link stays, and
/// its target is replaced. A device or a pipe is written as it is.
pub fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    write_under_either(path, path, Box::new(|out| write(out).map(|()| true))).map(drop)
}

/// Writes a file's content, and returns whether it got to the end.
pub type Content<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<bool> + 'a>;

/// The same, but the file takes the name `fallback` if `write` returns false. Returns what `write` did.
pub fn write_under_either(path: &Path, fallback: &Path, write: Content) -> Result<bool> {
    let place = destination(path);
    let is_special = is_descriptor(&place) || place.symlink_metadata().is_ok_and(|found| !found.is_file());
    let written = if is_special {
        File::create(&place).and_then(|file| fill(&file, write))
    } else {
        // The write's own error is the one to report.
        replace(&place, fallback, write).inspect_err(|_| _ = std::fs::remove_file(temporary(&place)))
    };
    written.map_err(|cause| Error::writing(path, cause))
}

fn fill(file: &File, write: Content) -> io::Result<bool> {
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    let is_whole = write(&mut writer)?;
    writer.flush().map(|()| is_whole)
}

fn replace(place: &Path, fallback: &Path, write: Content) -> io::Result<bool> {
    place.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    let draft = temporary(place);
    // A killed run may have left one that is read-only.
    let _ = std::fs::remove_file(&draft);
    let file = File::create_new(&draft)?;
    if let Ok(earlier) = place.metadata() {
        inherit_access(&file, &earlier);
    }

    let is_whole = fill(&file, write)?;
    if is_whole {
        file.sync_data()?;
        std::fs::rename(&draft, place)?;
        sync_parent(place)?;
    } else {
        // Syncing a large file takes seconds, which a stop does not have.
        move_file(&draft, &destination(fallback))?;
    }
    Ok(is_whole)
}

/// As far as it can be done: only root may give a file away, and some file systems keep no permissions.
fn inherit_access(file: &File, earlier: &std::fs::Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, None, Some(earlier.gid()));
        let _ = fchown(file, Some(earlier.uid()), None);
    }
    let _ = file.set_permissions(earlier.permissions());
}

fn move_file(from: &Path, to: &Path) -> io::Result<()> {
    match std::fs::rename(from, to) {
        Err(cause) if cause.kind() == ErrorKind::CrossesDevices => {
            std::fs::copy(from, to).and_then(|_| std::fs::remove_file(from))
        }
        renamed => renamed,
    }
}

/// A rename survives a power cut only once its folder is synced. Windows and some file systems cannot do that.
fn sync_parent(path: &Path) -> std::io::Result<()> {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match File::open(parent).map_or(Ok(()), |folder| folder.sync_all()) {
        Err(cause) if matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => Ok(()),
        synced => synced,
    }
}

pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write_atomically(path, |out| out.write_all(text.as_bytes()))
}
