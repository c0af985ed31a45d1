//! Splits source text into words and symbols.
//!
//! Inside a macro, `proc_macro2` would hand the text to the compiler, which reports the errors of
//! a file that is not even part of the crate and gives the tokens no line numbers.

/// A word, a literal or one symbol.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub line: usize,
}

/// The tokens of any text, without comments.
pub fn tokens(source: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut at, mut line) = (Vec::new(), 0, 1);
    let bytes = source.as_bytes();
    while at < bytes.len() {
        let rest = &bytes[at..];
        let (length, counts) = match rest {
            [b' ' | b'\n' | b'\t' | b'\r', ..] => (1, false),
            [b'/', b'/', ..] => (source[at..].find('\n').unwrap_or(rest.len()), false),
            [b'/', b'*', ..] => (block_comment(rest), false),
            [b'"', ..] => (quoted(rest), true),
            [b'\'', b'\\', ..] | [b'\'', _, b'\'', ..] => (quoted(rest), true),
            _ => (raw_string(rest).unwrap_or_else(|| word(rest)), true),
        };
        if counts && let Some(text) = source.get(at..at + length) {
            tokens.push(Token { text, line });
        }
        match rest[0] {
            b'\n' => line += 1,
            b'/' if rest.get(1) == Some(&b'/') => {}
            b'/' | b'"' | b'r' | b'b' | b'c' => {
                line += rest[..length].iter().filter(|b| **b == b'\n').count()
            }
            _ => {}
        }
        at += length;
    }
    tokens
}

fn word(bytes: &[u8]) -> usize {
    let mut length = 0;
    while length < bytes.len()
        && matches!(bytes[length], b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | 0x80..)
    {
        length += 1;
    }
    length.max(1)
}

fn quoted(bytes: &[u8]) -> usize {
    let mut at = 1;
    while at < bytes.len() && bytes[at] != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    bytes.len().min(at + 1)
}

fn raw_string(bytes: &[u8]) -> Option<usize> {
    let ([b'r', rest @ ..] | [b'b' | b'c', b'r', rest @ ..]) = bytes else {
        return None;
    };
    let hashes = rest.iter().take_while(|b| **b == b'#').count();
    let inside = rest[hashes..].strip_prefix(b"\"")?;
    let closes = |end: &[u8]| end[0] == b'"' && end[1..] == rest[..hashes];
    let length = inside
        .windows(hashes + 1)
        .position(closes)
        .map_or(inside.len(), |at| at + hashes + 1);
    Some(bytes.len() - inside.len() + length)
}

fn block_comment(bytes: &[u8]) -> usize {
    let (mut at, mut depth) = (2, 1);
    while at < bytes.len() && depth > 0 {
        (at, depth) = match bytes[at..] {
            [b'/', b'*', ..] => (at + 2, depth + 1),
            [b'*', b'/', ..] => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    at
}

/// The index just past the first `;` or `{..}` that is in no other bracket; with `to_semicolon`,
/// past the first such `;`.
pub fn item_end(tokens: &[Token<'_>], start: usize, to_semicolon: bool) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(start) {
        match token.text.as_bytes() {
            [b'(' | b'[' | b'{'] => depth += 1,
            [b')' | b']' | b'}'] if depth == 0 => return index,
            [b'}'] if depth == 1 && !to_semicolon => return index + 1,
            [b')' | b']' | b'}'] => depth -= 1,
            [b';'] if depth == 0 => return index + 1,
            _ => {}
        }
    }
    tokens.len()
}
