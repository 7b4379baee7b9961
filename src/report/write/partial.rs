//! Files of results that a limit or a signal may cut short.
//!
//! A file under the name that was asked for is never cut off. If the results in it are partial, a table has a last
//! column `complete` that says so. What could not be written to its end goes to `NAME.partial.EXT`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::files::write_under_either;
use crate::error::Result;
use crate::stop::Stop;

pub fn partial_path(path: &Path) -> PathBuf {
    let mut extension = std::ffi::OsString::from("partial");
    if let Some(own) = path.extension() {
        extension.push(".");
        extension.push(own);
    }
    path.with_extension(extension)
}

/// Writes a CSV table, or as many whole lines of it as `stop` allows. Returns whether it got to the end.
pub fn write_table(
    path: &Path,
    fallback: &Path,
    is_complete: bool,
    stop: &Stop,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<bool> {
    let content = |out: &mut dyn Write| {
        let mut lines = Lines { out, stop, is_complete, in_quotes: false, in_header: true, bytes: 0, is_cut: false };
        match write(&mut lines) {
            Err(_) if lines.is_cut => Ok(false),
            written => written.map(|()| true),
        }
    };
    write_under_either(path, fallback, Box::new(content))
}

/// So short a table takes no time, and is always finished.
const ALWAYS_WRITTEN: usize = 1 << 18;

struct Lines<'a> {
    out: &'a mut dyn Write,
    stop: &'a Stop,
    is_complete: bool,
    in_quotes: bool,
    in_header: bool,
    bytes: usize,
    is_cut: bool,
}

impl Write for Lines<'_> {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.bytes += text.len();
        let is_stopped = self.bytes > ALWAYS_WRITTEN && self.stop.requested();
        let mut done = 0;
        if self.is_complete && !is_stopped {
            self.in_quotes ^= memchr::memchr_iter(b'"', text).count() % 2 == 1;
        } else {
            for place in memchr::memchr2_iter(b'"', b'\n', text) {
                self.in_quotes ^= text[place] == b'"';
                if self.is_cut || self.in_quotes || text[place] == b'"' {
                    continue;
                }
                let cell = if std::mem::take(&mut self.in_header) { ",complete\n" } else { ",false\n" };
                self.out.write_all(&text[done..place])?;
                self.out.write_all(if self.is_complete { "\n" } else { cell }.as_bytes())?;
                done = place + 1;
                self.is_cut = is_stopped;
            }
        }
        if self.is_cut {
            return Err(io::Error::other("stopped"));
        }
        self.out.write_all(&text[done..]).map(|()| text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[test]
fn a_stopped_table_ends_at_a_whole_row_and_spares_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rows.csv");
    std::fs::write(&path, "earlier").unwrap();
    let rows = |out: &mut dyn Write| super::csv::write_rows(out, &["a", "b"], vec![["two\nlines", "\""]; 100_000]);
    for is_complete in [true, false] {
        assert!(!write_table(&path, &partial_path(&path), is_complete, &Stop::default().within(0.0), rows).unwrap());
        let mut reader = ::csv::Reader::from_path(folder.path().join("rows.partial.csv")).unwrap();
        assert_eq!(reader.headers().unwrap().len(), if is_complete { 2 } else { 3 });
        let count = reader.records().map(|row| assert_eq!(&row.unwrap()[1], "\"")).count();
        assert!((1..100_000).contains(&count));
    }
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "earlier");
}
