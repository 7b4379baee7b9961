//! What the pages share. Text is escaped on its way in, here.

pub fn escape(text: &str) -> String {
    html_escape::encode_quoted_attribute(&crate::error::printable(text)).into_owned()
}

/// One file that loads nothing and runs nothing.
pub fn page(title: &str, body: &str) -> String {
    let (title, style) = (escape(title), include_str!("page.css"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
        <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
        <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
        <title>{title}</title>\n<style>\n{style}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
    )
}

pub fn heading(text: &str) -> String {
    format!("<h2>{}</h2>\n", escape(text))
}

/// A list of contents, and then the sections, each a title and its HTML.
pub fn sections(sections: &[(String, String)]) -> String {
    let numbered = || (1..).zip(sections).map(|(number, (title, body))| (number, escape(title), body));
    let links: String =
        numbered().map(|(number, title, _)| format!("<li><a href=\"#s{number}\">{title}</a></li>\n")).collect();
    let bodies: String =
        numbered().map(|(number, title, body)| format!("<h2 id=\"s{number}\">{title}</h2>\n{body}")).collect();
    format!("<nav aria-label=\"Contents\"><ul>\n{links}</ul></nav>\n{bodies}")
}

pub fn banner(text: &str, alarm: bool) -> String {
    format!("<p class=\"banner{}\">{}</p>\n", if alarm { " alarm" } else { "" }, escape(text))
}

pub fn hint(text: &str) -> String {
    format!("<p class=\"hint\">{}</p>\n", escape(text))
}

pub fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, String)>) -> String {
    let entries: String = facts
        .into_iter()
        .map(|(name, value)| format!("<dt>{}</dt><dd>{}</dd>\n", escape(name), escape(&value)))
        .collect();
    format!("<dl>\n{entries}</dl>\n")
}

/// Blocks side by side, wrapping as the window requires.
pub fn flow(blocks: impl IntoIterator<Item = String>) -> String {
    format!("<div class=\"flow\">\n{}</div>\n", String::from_iter(blocks))
}

#[derive(Default)]
pub struct Field {
    pub text: String,
    pub is_name: bool,
    pub best: bool,
    /// The probability left unsampled behind it.
    pub unsampled: f64,
}

impl Field {
    pub fn figure(text: String) -> Self {
        Self { text, ..Self::default() }
    }

    pub fn name(text: String) -> Self {
        Self { text, is_name: true, ..Self::default() }
    }

    fn cell(&self) -> String {
        let attributes = match self {
            Self { is_name: true, .. } => " class=\"text\"".to_owned(),
            Self { unsampled, .. } if *unsampled > 0.0 => {
                format!(" class=\"biased\" title=\"biased: up to {unsampled:.2e} unsampled\"")
            }
            _ => String::new(),
        };
        let text = escape(&self.text);
        if self.best { format!("<td{attributes}><b>{text}</b></td>") } else { format!("<td{attributes}>{text}</td>") }
    }
}

pub fn table(caption: &str, columns: &[&str], rows: &[Vec<Field>]) -> String {
    let is_name = |column: usize| rows.first().is_some_and(|row| row[column].is_name);
    let head = |(column, name): (usize, &&str)| {
        format!("<th{}>{}</th>", if is_name(column) { " class=\"text\"" } else { "" }, escape(name))
    };
    let heads: String = columns.iter().enumerate().map(head).collect();
    let body: String =
        rows.iter().map(|row| format!("<tr>{}</tr>\n", row.iter().map(Field::cell).collect::<String>())).collect();
    format!(
        "<div class=\"scroll\"><table>\n<caption>{}</caption>\n<thead><tr>{heads}</tr></thead>\n<tbody>\n{body}</tbody>\n</table></div>\n",
        escape(caption)
    )
}
