//! Source text and positions for display, taken from tokens alone.

use ofp_core::model::Span;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::ToTokens;

/// The most characters that [`one_line`] gives.
const WIDTH: usize = 160;
const KEYWORDS: [&str; 11] = [
    "if", "else", "match", "return", "in", "as", "let", "mut", "move", "while", "break",
];

/// The tokens on one line, spaced as rustfmt would and shortened if very long.
pub fn one_line(tokens: &impl ToTokens) -> String {
    let text = line(tokens.to_token_stream(), 4 * WIDTH);
    if text.chars().count() <= WIDTH {
        return text;
    }
    text.chars().take(WIDTH - 3).chain("...".chars()).collect()
}

/// [`one_line`], never shortened.
pub fn full_line(tokens: &impl ToTokens) -> String {
    line(tokens.to_token_stream(), usize::MAX)
}

/// From the first of the tokens to the last.
pub fn span_of(tokens: &impl ToTokens) -> Span {
    let mut spans = tokens.to_token_stream().into_iter().map(|t| t.span());
    let Some(first) = spans.next() else {
        return Span::default();
    };
    let (start, end) = (first.start(), spans.last().unwrap_or(first).end());
    Span {
        start: (start.line as u32, start.column as u32),
        end: (end.line as u32, end.column as u32),
    }
}

fn line(tokens: TokenStream, limit: usize) -> String {
    let mut writer = Line {
        limit,
        ..Line::default()
    };
    writer.tokens(tokens);
    writer.text.replace("__ofp_vec", "vec!")
}

#[derive(Default)]
struct Line {
    text: String,
    limit: usize,
    /// Whether the last token ended a value, so that `-` is binary and `(` is a call.
    after_value: bool,
    /// Whether the next token follows without a space.
    glued: bool,
    in_closure_parameters: bool,
    open_generics: usize,
}

impl Line {
    fn put(&mut self, text: &str, glue_before: bool, glue_after: bool, value: bool) {
        if !(glue_before || self.glued || self.text.is_empty()) {
            self.text.push(' ');
        }
        self.text.push_str(text);
        (self.glued, self.after_value) = (glue_after, value);
    }

    fn tokens(&mut self, tokens: TokenStream) {
        let mut tokens = tokens.into_iter().peekable();
        while let Some(token) = tokens.next().filter(|_| self.text.len() < self.limit) {
            match token {
                TokenTree::Group(group) => self.group(group.delimiter(), group.stream()),
                TokenTree::Punct(mut last) => {
                    let mut symbol = last.to_string();
                    while let (Spacing::Joint, Some(TokenTree::Punct(next))) =
                        (last.spacing(), tokens.peek())
                    {
                        if !self.continues(&symbol, next.as_char()) {
                            break;
                        }
                        last = next.clone();
                        symbol.push(last.as_char());
                        tokens.next();
                    }
                    if symbol != "," || tokens.peek().is_some() {
                        self.symbol(&symbol);
                    }
                }
                word => {
                    let word = word.to_string();
                    self.put(&word, false, false, !KEYWORDS.contains(&word.as_str()));
                }
            }
        }
    }

    fn continues(&self, symbol: &str, next: char) -> bool {
        match (symbol, next) {
            (">", '>') => self.open_generics == 0,
            (":", ':') | (".", '.') | ("&", '&') | ("|", '|') | ("<", '<') => true,
            ("-" | "=", '>') => true,
            (_, next) => next == '=',
        }
    }

    fn group(&mut self, delimiter: Delimiter, inner: TokenStream) {
        let (open, close) = match delimiter {
            Delimiter::None => return self.tokens(inner),
            Delimiter::Parenthesis => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{", "}"),
        };
        let tight = delimiter != Delimiter::Brace;
        self.put(open, tight && self.after_value, tight, false);
        self.tokens(inner);
        self.put(close, tight, false, true);
    }

    fn symbol(&mut self, symbol: &str) {
        match symbol {
            "." | ".." | "..=" => self.put(symbol, self.after_value, true, false),
            "::" => self.put(symbol, self.after_value, true, false),
            "," | ";" | ":" => self.put(symbol, true, false, false),
            "?" => self.put(symbol, true, false, true),
            "'" => self.put(symbol, false, true, false),
            "!" if self.after_value => self.put(symbol, true, true, false),
            "<" if !self.after_value || self.open_generics > 0 => {
                self.open_generics += 1;
                self.put(symbol, self.after_value, true, false);
            }
            ">" if self.open_generics > 0 => {
                self.open_generics -= 1;
                self.put(symbol, true, false, true);
            }
            "|" if self.in_closure_parameters || !self.after_value => {
                let closing = self.in_closure_parameters;
                self.in_closure_parameters = !closing;
                self.put(symbol, closing, !closing, false);
            }
            "-" | "*" | "&" | "&&" | "!" => self.put(symbol, false, !self.after_value, false),
            _ => self.put(symbol, false, false, false),
        }
    }
}
