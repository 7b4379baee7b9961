//! Files to bytes, and bytes to text, for every format and for configs.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::foreign::refuse_binaries;
use crate::error::{Error, Result};

pub const MAX_FILE_BYTES: u64 = 256 << 20;
/// For GML lists and XML elements.
pub const MAX_NESTING: usize = 100;

pub fn too_large() -> Error {
    let problem = format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20);
    Error::new(problem, "export the links alone, as a source,target table")
}

pub fn too_deep() -> Error {
    Error::new(
        format!("it is nested deeper than the limit of {MAX_NESTING} levels"),
        "export the network without groups",
    )
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let failed = |cause| Error::reading(path, cause);
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin().lock())
    } else {
        let file = std::fs::File::open(path).map_err(failed)?;
        if file.metadata().map_err(failed)?.len() > MAX_FILE_BYTES {
            return Err(too_large().in_file(path));
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large().in_file(path)) } else { Ok(bytes) }
}

/// The text, with `\n` line ends. A guessed code page is reported in `notes`.
pub fn text<'a>(bytes: &'a [u8], notes: &mut Vec<String>) -> Result<Cow<'a, str>> {
    refuse_binaries(bytes)?;
    let (encoding, bom) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes, notes), 0));
    let (mut text, malformed) = encoding.decode_without_bom_handling(&bytes[bom..]);
    if text.contains(['\r', '\u{feff}', '\u{1a}']) {
        // Joined files carry a second byte-order mark, and DOS tools end a file with Ctrl-Z.
        text = text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace(['\u{feff}', '\u{1a}'], "")
            .into();
    }
    match text.find(|c| c == '\0' || (malformed && c == char::REPLACEMENT_CHARACTER)) {
        Some(offset) => {
            Err(Error::new(format!("it is not valid {} text", encoding.name()), "save it again as UTF-8 text")
                .at_line(line_at(&text, offset)))
        }
        None => Ok(text),
    }
}

pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.as_bytes()[..offset.min(text.len())].iter().filter(|&&byte| byte == b'\n').count()
}

/// What gzip packed, or else the bytes themselves.
pub fn unpacked(bytes: Cow<[u8]>) -> Result<Cow<[u8]>> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let mut plain = Vec::new();
    flate2::read::MultiGzDecoder::new(&*bytes).take(MAX_FILE_BYTES + 1).read_to_end(&mut plain).map_err(|cause| {
        Error::new(format!("its gzip data is damaged: {cause}"), "if the file is cut short, copy it again")
    })?;
    if plain.len() as u64 > MAX_FILE_BYTES { Err(too_large().about("once unpacked")) } else { Ok(plain.into()) }
}

pub fn unmarked_encoding(bytes: &[u8], notes: &mut Vec<String>) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(1024)];
    // Mostly Latin UTF-16 has a zero in every other byte.
    let zeros = |parity| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 8 && odd > 8 * even => return UTF_16LE,
        (even, odd) if even > head.len() / 8 && even > 8 * odd => return UTF_16BE,
        _ => {}
    }
    if std::str::from_utf8(bytes).is_ok() {
        return UTF_8;
    }
    declared_encoding(head).unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let first_foreign = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
        let end = bytes.len().min(first_foreign + (1 << 20));
        detector.feed(&bytes[first_foreign.saturating_sub(64)..end], end == bytes.len());
        let guess = detector.guess(None, Utf8Detection::Deny);
        notes.push(format!(
            "the file is not UTF-8, and was read as {}; save it as UTF-8 if names look wrong",
            guess.name()
        ));
        guess
    })
}

/// The legacy encoding named by an XML declaration.
fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split("encoding").nth(1)?.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}
