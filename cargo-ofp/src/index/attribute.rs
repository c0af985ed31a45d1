//! Sets and clears `key = "value"` arguments of the attribute, each the inverse of the other.
//!
//! rustfmt lays out an attribute only if all of its arguments are names and literals. One that
//! has rustfmt's layout keeps it; in any other, only the argument's own text comes and goes. Empty
//! parentheses are the one thing that does not come back.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// rustfmt's `max_width` and `attr_fn_like_width`.
const LINE_WIDTH: usize = 100;
const ARGUMENTS_WIDTH: usize = 70;

/// Where the attribute stands in its file.
pub struct Layout<'a> {
    /// The white space that its line starts with.
    pub indent: &'a str,
    /// The line ending.
    pub newline: &'a str,
}

struct Argument {
    key: String,
    range: Range<usize>,
    comma: Option<usize>,
    is_plain: bool,
}

struct Parsed<'a> {
    text: &'a str,
    /// The parentheses and what they hold.
    list: Option<Range<usize>>,
    arguments: Vec<Argument>,
}

/// Edits `text`, which is what stands between `#[` and `]`. `None` clears the argument.
pub fn set(text: &str, key: &str, value: Option<&str>, layout: &Layout<'_>) -> String {
    let old = Parsed::new(text);
    let position = old.arguments.iter().position(|a| a.key == key);
    let edited = match (position, value.map(|value| format!("{key} = {value:?}"))) {
        (None, None) => return text.to_owned(),
        (None, Some(argument)) => old.with(&argument, layout),
        (Some(index), None) => old.without(index),
        (Some(index), Some(argument)) => old.spliced(old.arguments[index].range.clone(), &argument),
    };
    if old.as_rustfmt_would(layout).as_deref() == Some(text) {
        let formatted = Parsed::new(&edited).as_rustfmt_would(layout);
        return formatted.unwrap_or(edited);
    }
    edited
}

impl<'a> Parsed<'a> {
    fn new(text: &'a str) -> Self {
        let tokens: TokenStream = text.parse().unwrap_or_default();
        let group = match tokens.into_iter().last() {
            Some(TokenTree::Group(group)) => Some(group),
            _ => None,
        };
        Self {
            text,
            list: group.as_ref().map(|group| group.span().byte_range()),
            arguments: group.as_ref().map(arguments_of).unwrap_or_default(),
        }
    }

    fn spliced(&self, range: Range<usize>, new: &str) -> String {
        [&self.text[..range.start], new, &self.text[range.end..]].concat()
    }

    /// The white space before byte `at`, if nothing else precedes it on a line of its own.
    fn indent_before(&self, at: usize) -> Option<&'a str> {
        let (_, lead) = self.text[..at].rsplit_once('\n')?;
        lead.trim().is_empty().then_some(lead)
    }

    fn with(&self, argument: &str, layout: &Layout<'_>) -> String {
        let insert = |at: usize, new: String| self.spliced(at..at, &new);
        let Some(list) = &self.list else {
            return format!("{}({argument})", self.text);
        };
        let Some(last) = self.arguments.last() else {
            return insert(list.start + 1, argument.to_owned());
        };
        let newline = layout.newline;
        let closing = self.indent_before(list.end - 1);
        match (last.comma, self.indent_before(last.range.start), closing) {
            (Some(_), Some(indent), Some(closing)) => insert(
                list.end - 1 - closing.len(),
                format!("{indent}{argument},{newline}"),
            ),
            (Some(comma), ..) => insert(comma + 1, format!(" {argument},")),
            (None, Some(indent), _) => {
                insert(last.range.end, format!(",{newline}{indent}{argument}"))
            }
            (None, None, _) => insert(last.range.end, format!(", {argument}")),
        }
    }

    fn without(&self, index: usize) -> String {
        let Argument { range, comma, .. } = &self.arguments[index];
        let previous_comma = index.checked_sub(1).and_then(|i| self.arguments[i].comma);
        let is_blank = |range: Range<usize>| self.text[range].trim().is_empty();
        let Some(comma) = comma else {
            let list = self.list.clone().unwrap_or_default();
            let is_alone =
                is_blank(list.start + 1..range.start) && is_blank(range.end..list.end - 1);
            let gone = match previous_comma {
                Some(comma) if is_blank(comma + 1..range.start) => comma..range.end,
                None if is_alone => list,
                _ => range.clone(),
            };
            return self.spliced(gone, "");
        };
        let end = comma + 1;
        let rest_of_line = self.text[end..].split_inclusive('\n').next().unwrap_or("");
        let gone = match (self.indent_before(range.start), previous_comma) {
            (Some(indent), _) if rest_of_line.trim().is_empty() => {
                range.start - indent.len()..end + rest_of_line.len()
            }
            (None, Some(previous)) if is_blank(previous + 1..range.start) => previous + 1..end,
            _ if index + 1 < self.arguments.len() && rest_of_line.starts_with(' ') => {
                range.start..end + 1
            }
            _ => range.start..end,
        };
        self.spliced(gone, "")
    }

    /// `None` if rustfmt would leave it alone.
    fn as_rustfmt_would(&self, Layout { indent, newline }: &Layout<'_>) -> Option<String> {
        let Some(list) = &self.list else {
            return Some(self.text.to_owned());
        };
        self.arguments.iter().all(|a| a.is_plain).then_some(())?;
        let name = &self.text[..list.start];
        let texts = self.arguments.iter().map(|a| &self.text[a.range.clone()]);
        let texts: Vec<_> = texts.collect();
        let joined = texts.join(", ");
        let line = format!("{name}({joined})");
        let width = |text: &str| text.replace('\t', "    ").chars().count();
        let fits = width(indent) + width(&line) + "#[]".len() <= LINE_WIDTH;
        if fits && (texts.len() == 1 || width(&joined) <= ARGUMENTS_WIDTH) {
            return Some(line);
        }
        let step = if indent.contains('\t') { "\t" } else { "    " };
        let lead = format!("{newline}{indent}{step}");
        let rows = texts.join(&format!(",{lead}"));
        Some(format!("{name}({lead}{rows}{newline}{indent})"))
    }
}

fn arguments_of(group: &Group) -> Vec<Argument> {
    let tokens: Vec<_> = group.stream().into_iter().collect();
    let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == ',');
    let argument = |tokens: &[TokenTree]| {
        let comma = tokens.last().filter(|token| is_comma(token));
        let tokens = &tokens[..tokens.len() - usize::from(comma.is_some())];
        let (first, last) = (tokens.first()?, tokens.last()?);
        Some(Argument {
            key: first.to_string(),
            range: first.span().byte_range().start..last.span().byte_range().end,
            comma: comma.map(|comma| comma.span().byte_range().start),
            is_plain: match tokens {
                [_] | [_, TokenTree::Punct(_), TokenTree::Literal(_)] => true,
                [_, TokenTree::Group(inner)] if inner.delimiter() == Delimiter::Parenthesis => {
                    arguments_of(inner).iter().all(|a| a.is_plain)
                }
                _ => false,
            },
        })
    };
    let chunks = tokens.split_inclusive(is_comma);
    chunks.filter_map(argument).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const LAYOUT: Layout<'_> = Layout {
        indent: "",
        newline: "\n",
    };

    #[test]
    fn clearing_undoes_setting() {
        for (before, after) in [
            ("g", "g(patch = \"m\")"),
            ("a::g(d(é = -1..=1))", "a::g(d(é = -1..=1), patch = \"m\")"),
            ("g( x , )", "g( x , patch = \"m\", )"),
            (
                "g(\n  d(x = 0..1), // why\n)",
                "g(\n  d(x = 0..1), // why\n  patch = \"m\",\n)",
            ),
            (
                "g(\n  d(x = 0..1)\n)",
                "g(\n  d(x = 0..1),\n  patch = \"m\"\n)",
            ),
            (
                "g(tolerance = 16.0, threshold = 1000000.0, relied_on = \"0123456789\")",
                "g(\n    tolerance = 16.0,\n    threshold = 1000000.0,\n    \
                 relied_on = \"0123456789\",\n    patch = \"m\"\n)",
            ),
        ] {
            assert_eq!(set(before, "patch", Some("m"), &LAYOUT), after);
            assert_eq!(set(after, "patch", Some("m"), &LAYOUT), after);
            assert_eq!(set(after, "patch", None, &LAYOUT), before);
        }
    }

    #[test]
    fn clearing_keeps_neighbours_and_comments() {
        for (before, after) in [
            ("g(patch = \"m\", d(x = 0..1))", "g(d(x = 0..1))"),
            ("g(a, patch = \"m\", b)", "g(a, b)"),
            ("g(a, /* why */ patch = \"m\")", "g(a, /* why */ )"),
            ("g(patch = \"m\" /* why */)", "g( /* why */)"),
        ] {
            assert_eq!(set(before, "patch", None, &LAYOUT), after);
        }
    }

    #[test]
    fn rustfmt_agrees_at_every_width() {
        let layout = Layout {
            indent: "    ",
            ..LAYOUT
        };
        let mut text = String::from("impl S {\n");
        for name in ["ofp_guard", "ofp_runtime::ofp_guard"] {
            for arguments in [
                "",
                "(tolerance = 4)",
                "(intended)",
                "(domain(x = 0.0..=1.0))",
            ] {
                for length in 30..80 {
                    let before = format!("{name}{arguments}");
                    let after = set(&before, "patch", Some(&"m".repeat(length)), &layout);
                    assert_eq!(set(&after, "patch", None, &layout), before);
                    text += &format!("    #[{after}]\n    fn f() {{}}\n");
                }
            }
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text + "}\n").unwrap();
        let mut rustfmt = std::process::Command::new("rustfmt");
        let output = rustfmt.arg("--check").arg(file.path()).output().unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stdout)
        );
    }
}
