//! The text of a source file, and positions in it.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use ofp_core::model::Span;
use quote::ToTokens;

use super::words::{self, Words};

/// A file as it was when the command started.
pub struct SourceFile {
    /// Its real path.
    pub path: PathBuf,
    /// All of its text, a byte-order mark included.
    pub text: String,
    line_starts: Vec<usize>,
    words: OnceLock<Words>,
}

impl SourceFile {
    /// Indexes the lines.
    pub fn new(path: PathBuf, text: String) -> Self {
        let first = if text.starts_with('\u{feff}') { 3 } else { 0 };
        let later = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = [first].into_iter().chain(later).collect();
        Self {
            path,
            text,
            line_starts,
            words: OnceLock::new(),
        }
    }

    /// The bytes of the lines `first..=last`, counted from 1, without the last line ending.
    pub fn lines(&self, first: u32, last: u32) -> Option<Range<usize>> {
        let start_of = |line: u32| self.line_starts.get((line as usize).checked_sub(1)?);
        let (start, last_start) = (*start_of(first)?, *start_of(last)?);
        let length = self.text[last_start..].lines().next().map_or(0, str::len);
        (start <= last_start).then_some(start..last_start + length)
    }

    /// The byte at a line and column, if the file has them.
    pub fn offset(&self, (line, column): (u32, u32)) -> Option<usize> {
        let line = self.lines(line, line)?;
        let starts = self.text[line.clone()].char_indices().map(|(at, _)| at);
        Some(line.start + starts.chain([line.len()]).nth(column as usize)?)
    }

    /// The bytes of a span, if it lies in this file.
    pub fn range(&self, span: Span) -> Option<Range<usize>> {
        let (start, end) = (self.offset(span.start)?, self.offset(span.end)?);
        (start <= end).then_some(start..end)
    }

    /// The bytes of some syntax that was parsed from this file.
    pub fn bytes(&self, tokens: &impl ToTokens) -> Range<usize> {
        let span = ofp_syntax::span_of(tokens);
        let start = || self.offset(span.start).map(|start| start..start);
        // An opened `vec!` has no true end.
        self.range(span).or_else(start).unwrap_or_default()
    }

    /// What its tokens mention.
    pub fn words(&self) -> &Words {
        self.words
            .get_or_init(|| Words::of(&words::tokens(self.text.trim_start_matches('\u{feff}'))))
    }

    /// The line, counted from 1, that holds byte `at`.
    pub fn line_of(&self, at: usize) -> u32 {
        self.line_starts.partition_point(|&start| start <= at) as u32
    }

    /// The start of the line that holds byte `at`.
    pub fn line_start(&self, at: usize) -> usize {
        let later = self.line_starts.partition_point(|&start| start <= at);
        self.line_starts[later.saturating_sub(1)]
    }
}

/// The syntax of a file. Before edition 2021 a closure's trait needs no `dyn`, as in `&Fn(T) -> T`,
/// which `syn` does not read. It is read as a function pointer of the same length.
pub fn parse(text: &str) -> syn::Result<syn::File> {
    let mut text = std::borrow::Cow::Borrowed(text);
    loop {
        let error = match syn::parse_file(&text) {
            Ok(tree) => return Ok(tree),
            Err(error) => error,
        };
        let (start, file) = (
            error.span().start(),
            SourceFile::new(PathBuf::new(), text.to_string()),
        );
        let before = file
            .offset((start.line as u32, start.column as u32))
            .map(|at| text[..at].trim_end());
        let name = ["Fn", "FnMut", "FnOnce"]
            .into_iter()
            .find(|name| before.is_some_and(|it| it.ends_with(name)));
        let Some((end, name)) = before.map(str::len).zip(name) else {
            return Err(error);
        };
        text.to_mut()
            .replace_range(end - name.len()..end, &format!("{:>1$}", "fn", name.len()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_after_the_mark() {
        let file = SourceFile::new("f".into(), "\u{feff}é - 1\r\nπ * 2\r\n".into());
        let text = |start, end| file.range(Span { start, end }).map(|r| &file.text[r]);
        assert_eq!(text((1, 2), (1, 3)), Some("-"));
        assert_eq!(text((2, 2), (2, 5)), Some("* 2"));
        assert_eq!(text((2, 2), (2, 6)), None);
        assert_eq!(text((0, 0), (0, 0)), None);
    }

    #[test]
    fn a_closure_trait_without_dyn_is_read() {
        assert!(parse("fn a(f: &Fn(f64) -> f64, g: Box<FnMut()>) {}").is_ok());
        assert!(parse("fn a(f: &Other(f64)) {}").is_err());
    }
}
