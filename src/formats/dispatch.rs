//! From bytes to the reader of their format.

use super::{
    Draft, Path, decode, dimacs, epanet, gml, graphml, json, matpower, matrix_market, networkx, recognise, sndlib,
    table, tntp, workbook,
};
use crate::error::Result;
use crate::{Error, Format, ReadOptions};

pub fn read_into(bytes: &[u8], path: &Path, draft: &mut Draft) -> Result<()> {
    let (bytes, options) = (&*decode::unpacked(bytes)?, draft.options.clone());
    let fixed = options.format.filter(|format| !format.is_layout());
    if fixed.map_or(workbook::is_workbook(bytes), |format| format == Format::Xlsx) {
        return workbook::read(bytes, draft);
    }
    if !options.sheet.is_empty() {
        return Err(Error::new("it is no workbook, so it has no sheets", "leave out ⟦sheet⟧"));
    }
    let text = decode::text(bytes, &mut draft.network.notes)?;
    let format = match (options.format, recognise::text_format(&text, path, &options)) {
        // A user's word for a table's separator does not make a table of a file that is none.
        (Some(Format::Table | Format::Csv | Format::Tsv | Format::Edgelist), Ok(Format::Networkx)) => Format::Networkx,
        (Some(format), _) => format,
        (None, recognised) => recognised?,
    };
    refuse_unused(format, &options)?;
    let told = ReadOptions { format: Some(format), ..options };
    draft.with_options(&told, |draft| match format {
        Format::Json => json::read(&text, draft),
        Format::Networkx => networkx::read(&text, draft),
        Format::Mtx => matrix_market::read(&text, draft),
        Format::Dimacs => dimacs::read(&text, draft),
        Format::Tntp => tntp::read(&text, draft),
        Format::Epanet => epanet::read(&text, draft),
        Format::Gml => gml::read(&text, draft),
        Format::Graphml => graphml::read(&text, draft),
        Format::Sndlib => sndlib::read(&text, draft),
        Format::Matpower => matpower::read(&text, draft),
        table_format => table::read(&table::text::sheet(&text, table_format, &told)?, draft),
    })
}

fn refuse_unused(format: Format, options: &ReadOptions) -> Result<()> {
    if (options.header || options.keep_rows) && !format.is_table() {
        let problem = format!("its format is {}, which has no rows to doubt", crate::words::name_of(format));
        return Err(Error::new(problem, "leave out ⟦header true⟧ and ⟦keep-rows true⟧"));
    }
    Ok(())
}
