//! What the XML formats share.

use roxmltree::{Document, Node, ParsingOptions};

use super::decode::{MAX_NESTING, line_at, too_deep};
use crate::error::{Error, Result};

pub fn is_xml(text: &str) -> bool {
    ["<?xml", "<!", "<graphml", "<network"].iter().any(|start| text.starts_with(start))
}

pub struct Xml<'a> {
    pub document: Document<'a>,
    /// Where each line starts, as offsets into the parsed text. Blank lines above it start at 0.
    line_starts: Vec<usize>,
}

impl<'a> Xml<'a> {
    pub fn parse(whole: &'a str) -> Result<Self> {
        // XML allows nothing before its declaration, but editors and mail leave blank lines there.
        let text = whole.trim_start();
        let lines_above = line_at(whole, whole.len() - text.len()) - 1;
        if let Some(offset) = whole.find("<!ENTITY") {
            let error = Error::new("XML entity definitions are not supported", "write their text out in full");
            return Err(error.at_line(line_at(whole, offset)));
        }
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(text, options).map_err(|cause| {
            let at_end = matches!(cause, roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream);
            let line = if at_end { whole.lines().count() } else { cause.pos().row as usize + lines_above };
            Error::new(
                format!("it is not well-formed XML: {cause}"),
                "mend it; if the file is cut short, copy it again",
            )
            .at_line(line)
        })?;
        let starts = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let xml = Self { document, line_starts: std::iter::repeat_n(0, lines_above + 1).chain(starts).collect() };
        match xml
            .document
            .descendants()
            .find(|node| node.is_element() && node.ancestors().nth(MAX_NESTING + 1).is_some())
        {
            Some(deep) => Err(too_deep().at_line(xml.line(deep))),
            None => Ok(xml),
        }
    }

    pub fn line(&self, node: Node) -> usize {
        self.line_starts.partition_point(|&start| start <= node.range().start)
    }

    /// A required attribute.
    pub fn attribute<'n>(&self, node: Node<'n, '_>, name: &str) -> Result<&'n str> {
        node.attribute(name).map(str::trim).ok_or_else(|| self.lacks(node, name))
    }

    pub fn lacks(&self, node: Node, name: &str) -> Error {
        Error::new(format!("this <{}> has no {name}", node.tag_name().name()), "add it").at_line(self.line(node))
    }
}

/// The child elements with this name, in any namespace.
pub fn children<'n, 'a>(node: Node<'n, 'a>, name: &'static str) -> impl Iterator<Item = Node<'n, 'a>> {
    node.children().filter(move |child| child.tag_name().name() == name)
}

/// An element's own text, which comments may interrupt.
pub fn text(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|child| child.text()).collect::<String>().trim().to_owned()
}
