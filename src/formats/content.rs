//! What a reader finds in a file.

use super::listed::Listed;
use super::matrix_market::Sparse;
use super::sheet::Sheet;
use super::workbook::Named;

pub enum Content<'a> {
    Graph(Listed<'a>),
    /// Rows of cells, and their format in words.
    Table(Sheet, &'static str),
    /// The lists in a JSON file of no known shape.
    Lists(Vec<Named>),
    Matrix(Sparse<'a>),
    /// Lines, whose separator is still to be found.
    Text(&'a str),
}
