//! Laying out lines and comments.

/// The width of a line, as rustfmt has it.
pub const WIDTH: usize = 100;

/// Words after a comment's marker, in lines that fit when they are indented by `indent` columns.
pub fn comment(marker: &str, words: &str, indent: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    // Code stays on one line, where Markdown cannot take an operator for a list marker.
    let mut in_code = false;
    let is_break = |c: char| {
        in_code ^= c == '`';
        c.is_whitespace() && !in_code
    };
    for word in words.split(is_break).filter(|word| !word.is_empty()) {
        match lines.last_mut() {
            Some(last) if indent + last.chars().count() + word.chars().count() < WIDTH => {
                *last += &format!(" {word}")
            }
            _ => lines.push(format!("{marker} {word}")),
        }
    }
    lines.join("\n")
}

/// Each line one level further in, and ended.
pub fn indented(text: &str) -> String {
    let line = |line: &str| match line {
        "" => "\n".into(),
        _ => format!("    {line}\n"),
    };
    text.lines().map(line).collect()
}
