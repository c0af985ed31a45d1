//! Text made safe for HTML and SVG.

/// Makes text safe in an element or a quoted attribute.
pub fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('"', "&quot;");
    let text = text.replace('<', "&lt;").replace('>', "&gt;");
    text.replace(
        |c: char| c.is_control() && !c.is_ascii_whitespace(),
        "\u{fffd}",
    )
}

/// Escapes a sentence, and sets what is between backticks as code.
pub fn prose(text: &str) -> String {
    let part = |(index, part): (usize, &str)| match index % 2 {
        0 => escape(part),
        _ => format!("<code>{}</code>", escape(part)),
    };
    text.split('`').enumerate().map(part).collect()
}

/// A function's path as code, which may break only between its parts.
pub fn path(path: &str) -> String {
    format!("<code>{}</code>", escape(path).replace("::", "::<wbr>"))
}
