//! Splits source text into words and symbols, and finds the items among them.
//!
//! Inside a macro, `proc_macro2` would hand the text to the compiler, which reports the errors of
//! a file that is not even part of the crate and gives the tokens no line numbers.

/// A word, a literal or one symbol.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub line: usize,
}

impl Token<'_> {
    /// Where it lies in the text that it was read from.
    pub fn bytes_in(&self, source: &str) -> std::ops::Range<usize> {
        let start = self.text.as_ptr() as usize - source.as_ptr() as usize;
        start..start + self.text.len()
    }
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
        if let (true, Some(text)) = (counts, source.get(at..at + length)) {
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

/// The comments in some source, in order, each as it is written.
pub fn comments(source: &str) -> Vec<&str> {
    let (mut comments, mut at) = (Vec::new(), 0);
    let spans = tokens(source).into_iter().map(|it| it.bytes_in(source));
    for token in spans.chain(std::iter::once(source.len()..source.len())) {
        let mut gap = source[at..token.start].trim_start();
        while gap.starts_with('/') {
            let length = match gap.starts_with("//") {
                true => gap.find('\n').unwrap_or(gap.len()),
                false => block_comment(gap.as_bytes()),
            };
            comments.push(gap[..length].trim_end());
            gap = gap[length..].trim_start();
        }
        at = token.end;
    }
    comments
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

/// What a function is written in.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Enclosure {
    /// A module or another function.
    Module,
    /// An `impl`.
    Impl {
        /// Its type, with the tokens run together.
        owner: String,
        /// Whether it implements a trait.
        is_of_trait: bool,
        /// Whether it has type parameters, or is for a trait object.
        is_generic: bool,
    },
    /// A trait or a macro; or it is not known.
    #[default]
    Other,
}

impl Enclosure {
    /// The type of its `impl`; empty if it is in none.
    pub fn owner(&self) -> &str {
        match self {
            Self::Impl { owner, .. } => owner,
            _ => "",
        }
    }
}

/// Whether the `impl` or `trait` at this index starts an item, as opposed to a type.
pub fn starts_impl(tokens: &[Token<'_>], index: usize) -> bool {
    index == 0
        || matches!(
            tokens[index - 1].text,
            "}" | "{" | ";" | ")" | "]" | "pub" | "unsafe"
        )
}

/// What the tokens from such a word up to its brace introduce.
pub fn enclosure(header: &[Token<'_>]) -> Enclosure {
    let words: Vec<&str> = header.iter().map(|token| token.text).collect();
    let ["impl", rest @ ..] = &words[..] else {
        return Enclosure::Other;
    };
    let mut depth = 0;
    let mut is_inside = |word: &&&str| {
        depth += i32::from(**word == "<") - i32::from(**word == ">");
        depth > 0 || **word == ">"
    };
    let (parameters, rest) = rest.split_at(rest.iter().take_while(&mut is_inside).count());
    let rest = rest
        .split(|word| *word == "where")
        .next()
        .unwrap_or_default();
    let owner = rest
        .rsplit(|word| *word == "for")
        .next()
        .unwrap_or_default();
    Enclosure::Impl {
        owner: owner.concat(),
        is_of_trait: owner.len() < rest.len(),
        is_generic: !matches!(parameters, [] | ["<", "'", _, ">"]) || owner.contains(&"dyn"),
    }
}

/// The names of the functions, macros and constants that these tokens may use.
pub fn mentioned(tokens: &[Token<'_>]) -> impl Iterator<Item = String> {
    (0..tokens.len()).filter_map(|index| {
        let text = |index: usize| tokens.get(index).map_or("", |token| token.text);
        let name = text(index);
        let is_used = match name.as_bytes()[0] {
            b'A'..=b'Z' => !name.bytes().any(|byte| byte.is_ascii_lowercase()),
            b'a'..=b'z' | b'_' | 0x80.. => {
                let turbofish = text(index + 1) == ":" && text(index + 3) == "<";
                (turbofish || matches!(text(index + 1), "(" | "!"))
                    && text(index.wrapping_sub(1)) != "fn"
            }
            _ => false,
        };
        is_used.then(|| name.into())
    })
}
