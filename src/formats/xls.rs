//! A check of an .xls file before calamine reads it, which fills the whole rectangle around the cells.

use std::io::{Cursor, Read};

/// FORMULA, MULRK, RSTRING, LABELSST, NUMBER, LABEL, BOOLERR and RK, which start with a row and a column.
const CELL_RECORDS: [usize; 8] = [0x6, 0xbd, 0xd6, 0xfd, 0x203, 0x204, 0x205, 0x27e];
/// Every record after this one is encrypted.
const FILE_PASS: usize = 0x2f;

fn records(bytes: &[u8]) -> Option<Vec<u8>> {
    let (mut file, mut records) = (cfb::CompoundFile::open(Cursor::new(bytes)).ok()?, Vec::new());
    let stream = file.open_stream("Workbook").or_else(|_| file.open_stream("Book")).ok()?;
    stream.take(bytes.len() as u64).read_to_end(&mut records).ok().map(|_| records)
}

pub fn has_impossible_cell(bytes: &[u8]) -> bool {
    let (records, mut place) = (records(bytes).unwrap_or_default(), 0);
    let word = |at: usize| Some(usize::from(u16::from_le_bytes(*records.get(at..)?.first_chunk()?)));
    while let Some((kind, length)) = word(place).zip(word(place + 2)).filter(|it| it.0 != FILE_PASS) {
        if CELL_RECORDS.contains(&kind) && word(place + 6) > Some(255) {
            return true;
        }
        place += 4 + length;
    }
    false
}

#[test]
fn a_cell_past_the_last_column_is_found() {
    let with_column = |column: u16| {
        let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
        let record = [0x27e, 10, 7, column, 0, 0, 0].map(u16::to_le_bytes);
        std::io::Write::write_all(&mut file.create_stream("Workbook").unwrap(), record.as_flattened()).unwrap();
        has_impossible_cell(&file.into_inner().into_inner())
    };
    assert!(with_column(256) && !with_column(255));
}
