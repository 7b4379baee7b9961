//! The formats, by name.

/// A network file's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// An edge table with any separator.
    Table,
    /// An edge table with commas or semicolons.
    Csv,
    /// An edge table with tabs.
    Tsv,
    /// An edge table with spaces.
    #[cfg_attr(feature = "cli", value(alias = "whitespace", alias = "txt"))]
    #[strum(serialize = "whitespace", serialize = "txt", to_string = "edgelist")]
    Edgelist,
    /// A table in a workbook: xlsx, xls or ods.
    #[cfg_attr(feature = "cli", value(alias = "xls", alias = "ods"))]
    #[strum(serialize = "xls", serialize = "ods", to_string = "xlsx")]
    Xlsx,
    /// Graph Modelling Language.
    Gml,
    /// GraphML.
    Graphml,
    /// SNDlib, XML or native.
    Sndlib,
    /// A MATPOWER case file.
    Matpower,
    /// An edge list under a line that counts its nodes and links.
    Counted,
    /// An adjacency or probability matrix, as text or in a workbook.
    Matrix,
    /// A line for each node, with its neighbours.
    Adjlist,
    /// A networkx edge list, with a dictionary of attributes on each line.
    Networkx,
    /// JSON: node-link data, edge records, JSON Lines or GeoJSON.
    #[cfg_attr(feature = "cli", value(alias = "jsonl", alias = "geojson"))]
    #[strum(serialize = "jsonl", serialize = "geojson", to_string = "json")]
    Json,
    /// Matrix Market.
    Mtx,
    /// DIMACS, or RelNet.
    #[cfg_attr(feature = "cli", value(alias = "relnet"))]
    #[strum(serialize = "relnet", to_string = "dimacs")]
    Dimacs,
    /// A road network in TNTP form.
    Tntp,
    /// An EPANET input file.
    #[cfg_attr(feature = "cli", value(alias = "inp"))]
    #[strum(serialize = "inp", to_string = "epanet")]
    Epanet,
    /// A shapefile, with its .dbf and .prj beside it or in one zip archive.
    #[cfg_attr(feature = "cli", value(alias = "shp"))]
    #[strum(serialize = "shp", to_string = "shapefile")]
    Shapefile,
    /// KML, or KMZ.
    #[cfg_attr(feature = "cli", value(alias = "kmz"))]
    #[strum(serialize = "kmz", to_string = "kml")]
    Kml,
}

impl Format {
    pub(crate) fn is_table(self) -> bool {
        self.is_layout() || matches!(self, Self::Table | Self::Csv | Self::Tsv | Self::Edgelist | Self::Xlsx)
    }

    /// Whether it says how a table's cells are laid out, and not how they are stored.
    pub(crate) fn is_layout(self) -> bool {
        matches!(self, Self::Counted | Self::Matrix | Self::Adjlist)
    }
}
