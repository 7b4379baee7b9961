//! What settles an ambiguous file.

use crate::network::By;

/// A network file's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// An edge table with any separator.
    Table,
    /// An edge table with commas or semicolons.
    Csv,
    /// An edge table with tabs.
    Tsv,
    /// An edge table with spaces.
    #[value(alias = "whitespace", alias = "txt")]
    Edgelist,
    /// A table in a workbook: xlsx, xls or ods.
    #[value(alias = "xls", alias = "ods")]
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
    /// JSON: node-link data, edge records or JSON Lines.
    #[value(alias = "jsonl")]
    Json,
    /// Matrix Market.
    Mtx,
    /// DIMACS, or RelNet.
    #[value(alias = "relnet")]
    Dimacs,
    /// A road network in TNTP form.
    Tntp,
    /// An EPANET input file.
    #[value(alias = "inp")]
    Epanet,
}

impl Format {
    pub(super) fn is_table(self) -> bool {
        self.is_layout() || matches!(self, Self::Table | Self::Csv | Self::Tsv | Self::Edgelist | Self::Xlsx)
    }

    /// Whether it says how a table's cells are laid out, and not how they are stored.
    pub(super) fn is_layout(self) -> bool {
        matches!(self, Self::Counted | Self::Matrix | Self::Adjlist)
    }
}

/// What several links between the same two nodes mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Parallel {
    /// Each is an independent arc.
    Keep,
    /// They are one arc, listed more than once.
    Collapse,
}

/// How to read a network file. The defaults suit any file that is not ambiguous.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Reading the network", about = None, long_about = None)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The file's format (default: by its content)
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Format>,
    /// The column or attribute with the probability that an arc works: a name, or a number from 1
    #[arg(long, value_name = "NAME", conflicts_with = "q_column")]
    pub p_column: Option<String>,
    /// The column or attribute with the probability that an arc fails
    #[arg(long, value_name = "NAME")]
    pub q_column: Option<String>,
    /// The column with one end of each arc
    #[arg(long, value_name = "NAME")]
    pub source_column: Option<String>,
    /// The column with the other end
    #[arg(long, value_name = "NAME")]
    pub target_column: Option<String>,
    /// The table's first row names its columns, whatever it looks like
    #[arg(long)]
    pub header: bool,
    /// Read as a link even a row that looks like a title, counts, units or a total
    #[arg(long)]
    pub keep_rows: bool,
    /// A workbook's sheet, by name or number; may be repeated (default: the first with links)
    #[arg(long, value_name = "NAME")]
    pub sheet: Vec<String>,
    /// The column that says whether a link is in service, or none (default: by its name)
    #[arg(long, value_name = "NAME")]
    pub status_column: Option<String>,
    /// A status whose links are left out; may be repeated (default: by the word)
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    pub out_of_service: Vec<String>,
    /// The column with each link's number of independent parallel circuits
    #[arg(long, value_name = "NAME")]
    pub count_column: Option<String>,
    /// Read directed links as undirected arcs, and a link and its opposite as one
    #[arg(long)]
    pub undirected: bool,
    /// What repeated links mean (default: keep, unless every link is listed once in each direction)
    #[arg(long, value_enum, ignore_case = true)]
    pub parallel: Option<Parallel>,
    /// How to read the names of nodes (default: as an id, or else as a label)
    #[arg(long, value_enum, ignore_case = true)]
    pub by: Option<By>,
    /// The caller replaces the arcs' probabilities, so an unusable one earns a note, not a refusal.
    #[arg(skip)]
    pub(crate) probabilities_replaced: bool,
}

impl ReadOptions {
    pub(super) fn names_ends(&self) -> bool {
        self.source_column.is_some() || self.target_column.is_some()
    }
}
