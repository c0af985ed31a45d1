//! Functions that only put their arguments in a struct, as `Point::new(x, y)` does.
//!
//! They are often `const fn`, which cannot be traced, and few users would think to guard them.

use crate::lexer::{Token, item_end};

/// For the tokens of a function from its `fn` on, the name of the field that each argument goes to.
pub fn fields(tokens: &[Token<'_>]) -> Option<Vec<String>> {
    let words: Vec<&str> = tokens.iter().map(|token| token.text).collect();
    let ["fn", _, "(", ..] = words[..] else {
        return None;
    };
    let close = item_end(tokens, 3, true);
    let body = close + words[close..].iter().position(|word| *word == "{")?;
    let ["{", ty, open @ ("{" | "("), ref parts @ .., _, "}"] = words[body..] else {
        return None;
    };
    let mut given = Vec::new();
    for (position, part) in parts
        .split(|word| *word == ",")
        .filter(|part| !part.is_empty())
        .enumerate()
    {
        given.push(match (open, part) {
            ("{", [name]) => (name.to_string(), *name),
            ("{", [field, ":", name]) => (field.to_string(), *name),
            ("(", [name]) => (position.to_string(), *name),
            _ => return None,
        });
    }
    let field = |parameter: &[&str]| match parameter {
        [name, ":", _] => Some(given.iter().find(|(_, value)| value == name)?.0.clone()),
        _ => None,
    };
    let parameters = words[3..close]
        .split(|word| *word == ",")
        .filter(|part| !part.is_empty());
    let fields: Vec<String> = parameters.map(field).collect::<Option<_>>()?;
    (ty.starts_with(char::is_uppercase) && !fields.is_empty()).then_some(fields)
}

#[cfg(test)]
mod tests {
    use crate::lexer::tokens;

    #[test]
    fn only_plain_moves_count() {
        for (function, fields) in [
            ("fn new(x: T, y: T) -> Self { Self { y, x, } }", Some("x y")),
            (
                "fn new(a: f32, b: f32) -> P<T> { P { re: b, im: a } }",
                Some("im re"),
            ),
            ("fn new(a: f64) -> Self { Self(a) }", Some("0")),
            ("fn new(x: f64) -> Self { Self { x: -x } }", None),
            ("fn new(x: f64) -> Self { make(x) }", None),
            ("fn new(self, x: f64) -> Self { Self { x } }", None),
            ("fn new(x: f64) -> Self;", None),
            ("fn new(", None),
        ] {
            let found = super::fields(&tokens(function)).map(|fields| fields.join(" "));
            assert_eq!(found.as_deref(), fields, "{function}");
        }
    }
}
