//! Tells an edit of a generated file from a change of layout.

/// FNV-1a over the text without white space, comment markers, trailing commas and the braces of
/// closures, so that rustfmt, rewrapped comments and CRLF all leave it the same.
pub fn of(text: &str) -> u64 {
    let lines = text.trim_start_matches('\u{feff}').lines().map(|line| {
        let line = line.trim_start();
        let comment = line.strip_prefix("//");
        comment.map_or(line, |words| words.trim_start_matches(['/', '!']))
    });
    let words = lines.flat_map(str::split_whitespace);
    let mut bytes = words.flat_map(str::bytes).peekable();
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    let (mut previous, mut open_braces) = (0, Vec::new());
    while let Some(byte) = bytes.next() {
        let is_optional = match byte {
            b',' => matches!(bytes.peek(), Some(b')' | b']' | b'}')),
            b'{' => *open_braces.push_mut(previous == b'|'),
            b'}' => open_braces.pop() == Some(true),
            _ => false,
        };
        previous = byte;
        if !is_optional {
            hash = (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        }
    }
    hash
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "//! The series of\n//! cos.\nconst C: [f64; 2] = [1.0, -0.5];\n";

    #[test]
    fn layout_is_no_edit() {
        let text = "//! The series of cos.\r\n\r\nconst C: [f64; 2] = [\r\n\t1.0,\r\n\t-0.5,\r\n];";
        assert_eq!(of(text), of(TEXT));
        assert_eq!(of("{ f(|x| {\n x\n}) }"), of("{ f(|x| x) }"));
    }

    #[test]
    fn digits_signs_and_comments_are_edits() {
        for (old, new) in [("0.5", "0.6"), ("-", ""), ("cos", "sin"), (";\n", "; // x")] {
            assert_ne!(of(&TEXT.replace(old, new)), of(TEXT));
        }
    }
}
