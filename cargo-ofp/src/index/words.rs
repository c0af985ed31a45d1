//! What the tokens of a function or a macro show, where no types are known.

use std::collections::BTreeSet;
use std::ops::Range;

use ofp_core::model::Op;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// After these words an operator starts an operand, and joins none.
const KEYWORDS: [&str; 9] = [
    "as", "break", "else", "if", "in", "match", "mut", "return", "while",
];
/// Methods that pass a value on without rounding it, and that integers have too.
const EXACT: [&str; 5] = ["abs", "clamp", "max", "min", "signum"];

/// What some tokens mention.
#[derive(Default)]
pub struct Words {
    /// Every identifier.
    pub names: BTreeSet<String>,
    /// Those that are called.
    pub calls: BTreeSet<String>,
    /// Those that are called as methods.
    pub methods: BTreeSet<String>,
    /// Each call through a type or a module, as in `T::from`.
    pub paths: BTreeSet<String>,
    /// Whether there is a binary operator, or a call that rounds.
    pub has_arithmetic: bool,
    /// Whether there is a float literal, or a method that only floats have.
    pub has_float: bool,
}

/// The tokens of some source; none if its brackets do not match.
pub fn tokens(text: &str) -> Vec<TokenTree> {
    inside(text.parse().unwrap_or_default())
}

/// The outermost tokens of a stream.
pub fn inside(stream: TokenStream) -> Vec<TokenTree> {
    stream.into_iter().collect()
}

fn is_punct(token: &TokenTree, among: &str) -> bool {
    matches!(token, TokenTree::Punct(punct) if among.contains(punct.as_char()))
}

fn is_word(token: &TokenTree, among: &[&str]) -> bool {
    matches!(token, TokenTree::Ident(word) if among.iter().any(|other| word == other))
}

fn is_group(token: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == delimiter)
}

/// Whether a variable of a macro starts here that stands between two operands, as in `a $op b`, or
/// that is a method of one lane with another, as in `self.x.$op(other.x)`.
fn is_an_operator_variable(tokens: &[TokenTree], at: usize) -> bool {
    let is_name = |it: &TokenTree| {
        matches!(it, TokenTree::Ident(_))
            && !is_word(it, &KEYWORDS)
            && !is_word(it, &["let", "for", "impl", "fn", "ref", "dyn"])
    };
    let is_operand = |it: &TokenTree| is_name(it) || matches!(it, TokenTree::Literal(_));
    match (&tokens[..at], &tokens[at..]) {
        ([.., lane, dot], [mark, TokenTree::Ident(_), TokenTree::Group(argument), ..])
            if is_punct(mark, "$") && is_punct(dot, ".") =>
        {
            let argument = inside(argument.stream());
            argument.len() > 2
                && is_operand(lane)
                && argument
                    .last()
                    .is_some_and(|it| it.to_string() == lane.to_string())
        }
        ([.., left], [mark, TokenTree::Ident(_), right, ..]) => {
            is_punct(mark, "$") && is_operand(left) && is_operand(right)
        }
        _ => false,
    }
}

impl Words {
    /// Reads tokens, at any depth.
    pub fn of(tokens: &[TokenTree]) -> Self {
        let mut words = Self::default();
        words.read(tokens);
        words
    }

    fn read(&mut self, tokens: &[TokenTree]) {
        for (at, token) in tokens.iter().enumerate() {
            let (before, after) = (tokens[..at].last(), tokens.get(at + 1));
            match token {
                TokenTree::Group(_) if before.is_some_and(|b| is_punct(b, "#")) => {}
                TokenTree::Group(group) => self.read(&inside(group.stream())),
                TokenTree::Literal(literal) => {
                    // In `pair.0.1`, the fields are one token that looks like a float.
                    let is_float = matches!(syn::Lit::new(literal.clone()), syn::Lit::Float(_));
                    self.has_float |= is_float && !before.is_some_and(|b| is_punct(b, "."));
                }
                TokenTree::Punct(punct) => {
                    let is_arrow = punct.spacing() == Spacing::Joint
                        && after.is_some_and(|next| is_punct(next, ">"));
                    let follows_operand = before.is_some_and(|before| match before {
                        TokenTree::Punct(_) => is_punct(before, "?"),
                        _ => !is_word(before, &KEYWORDS) && !is_group(before, Delimiter::Brace),
                    });
                    self.has_arithmetic |= is_punct(token, "+-*/%") && follows_operand && !is_arrow;
                    self.has_arithmetic |= is_an_operator_variable(tokens, at);
                }
                TokenTree::Ident(name) => {
                    let name = name.to_string();
                    let is_turbofish = tokens.get(at + 3).is_some_and(|t| is_punct(t, "<"))
                        && after.is_some_and(|next| is_punct(next, ":"));
                    if is_turbofish || after.is_some_and(|t| is_group(t, Delimiter::Parenthesis)) {
                        self.called(&name);
                        if let [.., TokenTree::Ident(owner), _, colon] = &tokens[..at]
                            && is_punct(colon, ":")
                        {
                            self.paths.insert(format!("{owner}::{name}"));
                        }
                        self.methods
                            .extend(before.filter(|it| is_punct(it, ".")).map(|_| name.clone()));
                    }
                    self.names.insert(name);
                }
            }
        }
    }

    fn called(&mut self, name: &str) {
        let rounds =
            (Op::from_method(name).is_some() && !EXACT.contains(&name)) || name == "sin_cos";
        self.has_float |= rounds;
        self.has_arithmetic |= rounds || ["sum", "product"].contains(&name);
        self.calls.insert(name.into());
    }
}

/// A function that stands in a macro's tokens.
pub struct Written {
    /// Its name, which may be a variable of the macro.
    pub name: String,
    /// Its bytes, after its attributes.
    pub range: Range<usize>,
    /// What its signature and its body mention.
    pub words: (Words, Words),
}

/// The functions in a macro's definition or call that can take an attribute and are no tests.
pub fn functions_in(macro_text: &str) -> Vec<Written> {
    let (tokens, mut found) = (tokens(macro_text), Vec::new());
    match &tokens[..] {
        [word, .., TokenTree::Group(rules)] if is_word(word, &["macro_rules"]) => {
            for pair in inside(rules.stream()).windows(2) {
                if is_punct(&pair[0], ">") {
                    search(&pair[1..], true, &mut found);
                }
            }
        }
        _ => search(&tokens, macro_text.contains("cfg_if"), &mut found),
    }
    found
}

/// In a call, only a function that has an attribute is sure to be allowed another.
fn search(tokens: &[TokenTree], takes_any: bool, found: &mut Vec<Written>) {
    let (mut at, mut start, mut attributes) = (0, 0, String::new());
    while let Some(token) = tokens.get(at) {
        let is_test = attributes.contains("test") || attributes.contains("bench");
        let is_end = |token: &TokenTree| is_punct(token, ";") || is_group(token, Delimiter::Brace);
        match (token, &tokens[..at]) {
            (TokenTree::Group(group), [.., mark]) if is_punct(mark, "#$") => {
                let text = group.stream().to_string();
                if is_punct(mark, "#") {
                    attributes += if text.starts_with("doc") { " " } else { &text };
                    start = at + 1;
                } else if text.starts_with('#') && text.ends_with(']') {
                    attributes.push(' ');
                    start = at + 2;
                } else if !is_test {
                    search(&inside(group.stream()), takes_any, found);
                    start = at + 2;
                }
            }
            (TokenTree::Group(group), before) if !is_test => {
                let is_call = before.last().is_some_and(|mark| is_punct(mark, "!"));
                search(&inside(group.stream()), takes_any && !is_call, found);
            }
            (word, _) if is_word(word, &["fn"]) && start <= at => {
                let end = tokens[at..].iter().position(is_end).map(|end| at + end);
                if let Some(end) = end.filter(|&end| is_group(&tokens[end], Delimiter::Brace))
                    && !is_group(&tokens[at + 1], Delimiter::Parenthesis)
                {
                    let is_wanted = !is_test
                        && !attributes.contains("ofp_guard")
                        && (takes_any || !attributes.is_empty())
                        && !tokens[start..at].iter().any(|t| is_word(t, &["const"]));
                    let bytes = |at: usize| tokens[at].span().byte_range();
                    let name = tokens[at + 1..].iter().find(|t| !is_punct(t, "$"));
                    found.extend(is_wanted.then(|| Written {
                        name: name.map(ToString::to_string).unwrap_or_default(),
                        range: bytes(start).start..bytes(end).end,
                        words: (Words::of(&tokens[at..end]), Words::of(&tokens[end..=end])),
                    }));
                    at = end;
                }
            }
            _ => {}
        }
        if is_end(&tokens[at]) {
            (start, attributes) = (at + 1, String::new());
        }
        at += 1;
    }
}

/// The names that are called in the constants and statics among these tokens.
pub fn called_by_constants(tokens: &[TokenTree], calls: &mut BTreeSet<String>) {
    for (at, token) in tokens.iter().enumerate() {
        match (token, &tokens[at + 1..]) {
            (TokenTree::Group(group), _) => called_by_constants(&inside(group.stream()), calls),
            (word, rest) if is_word(word, &["const", "static"]) => {
                let length = match rest {
                    [block, ..] if is_group(block, Delimiter::Brace) => Some(1),
                    [_, colon, ..] if is_punct(colon, ":") => {
                        let is_generic = tokens[..at].last().is_some_and(|t| is_punct(t, "<,"));
                        (rest.iter().position(|t| is_punct(t, ";"))).filter(|_| !is_generic)
                    }
                    _ => None,
                };
                calls.extend(Words::of(&rest[..length.unwrap_or(0)]).calls);
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_is_told_from_other_uses_of_its_signs() {
        let computes = |text| Words::of(&tokens(text)).has_arithmetic;
        for text in [
            "a - b",
            "f(x)? * 2",
            "x.exp()",
            "xs.iter().sum::<T>()",
            "self.$x $op other.$x",
            "self.$x.$op(other.$x)",
        ] {
            assert!(computes(text), "{text}");
        }
        for text in [
            "return -x",
            "*a = b",
            "|x| -> T { x }",
            "a.max(b)",
            "a as $t as u8",
            "self.x.$get(i)",
            "let $a = b",
        ] {
            assert!(!computes(text), "{text}");
        }
    }

    #[test]
    fn a_macro_gives_its_functions_but_not_its_patterns_or_tests() {
        let text = "macro_rules! m { (fn pattern() {}) => {
            impl A { $(#[$doc])* pub fn $name(x: $t) -> $t { x - 1.0 } const fn c() {} }
            $( #[inline] $vis fn each() {} )*
            #[test] fn t() {} #[cfg(test)] mod tests { fn helper() {} } trait B { fn none(); }
        } }";
        let found = functions_in(text);
        let texts: Vec<_> = found.iter().map(|f| &text[f.range.clone()]).collect();
        let expected = ["pub fn $name(x: $t) -> $t { x - 1.0 }", "$vis fn each() {}"];
        assert_eq!(texts, expected);
    }
}
