//! Applies a `macro_rules!` definition to the tokens of a call.
//!
//! Names are not kept hygienic, since only the items and signatures that come out are used.

use std::collections::BTreeMap;

use proc_macro2::{Delimiter, Group, Ident, Spacing, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream, Parser};

use super::compiled::is_punct;
use super::words::inside;

/// The marks that are one token to the compiler, and several to `proc_macro2`.
const JOINED: &str = ":: -> => == != <= >= && || += -= *= /= %= ^= &= |= << >> <<= >>= .. ..=";

/// A part of a rule, on either side of its `=>`.
enum Piece {
    Token(TokenTree),
    Group(Group, Vec<Piece>),
    /// `$name`, with its kind if it is in a pattern.
    Variable(String, String),
    /// `$( .. )`, with its separator and its `*`, `+` or `?`.
    Repeat(Vec<Piece>, Vec<TokenTree>, char),
}

/// What a variable matched.
enum Bound {
    Once(Vec<TokenTree>),
    Each(Vec<Bound>),
}

type Bindings = BTreeMap<String, Bound>;

/// Each pattern of a macro, with what it writes.
pub struct Rules(Vec<[Vec<Piece>; 2]>);

fn pieces(stream: TokenStream, is_pattern: bool) -> Option<Vec<Piece>> {
    let (tokens, mut found) = (inside(stream), Vec::new());
    let mut rest = &tokens[..];
    while let [first, after @ ..] = rest {
        let (piece, taken) = match (first, after.first().filter(|_| is_punct(Some(first), '$'))) {
            (_, Some(word @ TokenTree::Ident(name))) if name == "crate" => {
                (Piece::Token(word.clone()), 1)
            }
            (_, Some(TokenTree::Ident(name))) if is_pattern => (
                Piece::Variable(name.to_string(), after.get(2)?.to_string()),
                3,
            ),
            (_, Some(TokenTree::Ident(name))) => {
                (Piece::Variable(name.to_string(), String::new()), 1)
            }
            (_, Some(TokenTree::Group(group))) => {
                let (end, count) = after.iter().enumerate().find_map(|(at, it)| {
                    Some(at).zip("*+?".chars().find(|&mark| is_punct(Some(it), mark)))
                })?;
                let inner = pieces(group.stream(), is_pattern)?;
                (Piece::Repeat(inner, after[1..end].to_vec(), count), end + 1)
            }
            (TokenTree::Group(group), _) => (
                Piece::Group(group.clone(), pieces(group.stream(), is_pattern)?),
                0,
            ),
            _ => (Piece::Token(first.clone()), 0),
        };
        found.push(piece);
        rest = &after[taken..];
    }
    Some(found)
}

fn variables(pieces: &[Piece]) -> Vec<&str> {
    let each = pieces.iter().flat_map(|piece| match piece {
        Piece::Token(_) => Vec::new(),
        Piece::Variable(name, _) => vec![name.as_str()],
        Piece::Group(_, inner) | Piece::Repeat(inner, ..) => variables(inner),
    });
    each.collect()
}

/// How many of the tokens `parse` takes.
fn parsed<T>(tokens: &[TokenTree], parse: fn(ParseStream<'_>) -> syn::Result<T>) -> Option<usize> {
    let rest = |input: ParseStream<'_>| parse(input).and_then(|_| input.parse::<TokenStream>());
    let rest = rest.parse2(tokens.iter().cloned().collect()).ok()?;
    tokens.len().checked_sub(rest.into_iter().count())
}

/// How many of the tokens make a fragment of this kind.
fn fragment(kind: &str, tokens: &[TokenTree]) -> Option<usize> {
    let is_joined = |length: &usize| {
        let marks = tokens[..*length]
            .iter()
            .enumerate()
            .map(|(at, it)| match it {
                TokenTree::Punct(it) if at + 1 == *length || it.spacing() == Spacing::Joint => {
                    Some(it.as_char())
                }
                _ => None,
            });
        let marks: Option<String> = marks.collect();
        marks.is_some_and(|marks| JOINED.split(' ').any(|it| it == marks))
    };
    match (kind, tokens) {
        ("vis", _) => parsed(tokens, syn::Visibility::parse),
        ("tt" | "lifetime", [mark, _, ..]) if is_punct(Some(mark), '\'') => Some(2),
        ("tt", [_, ..]) => (2..=tokens.len().min(3)).rfind(is_joined).or(Some(1)),
        ("ident", [TokenTree::Ident(_), ..]) => Some(1),
        ("block", [TokenTree::Group(it), ..]) if it.delimiter() == Delimiter::Brace => Some(1),
        ("ty", _) => parsed(tokens, syn::Type::parse),
        ("path", _) => parsed(tokens, syn::Path::parse),
        ("expr" | "expr_2021", _) => parsed(tokens, syn::Expr::parse),
        ("literal", _) => parsed(tokens, syn::Lit::parse),
        ("item", _) => parsed(tokens, syn::Item::parse),
        ("meta", _) => parsed(tokens, syn::Meta::parse),
        ("pat", _) => parsed(tokens, syn::Pat::parse_multi_with_leading_vert),
        ("pat_param", _) => parsed(tokens, syn::Pat::parse_single),
        _ => None,
    }
}

/// The tokens after `start`, if they begin with it.
fn after<'t>(tokens: &'t [TokenTree], start: &[TokenTree]) -> Option<&'t [TokenTree]> {
    let (first, rest) = tokens.split_at_checked(start.len())?;
    let is_same = |(a, b): (&TokenTree, &TokenTree)| {
        !matches!(a, TokenTree::Group(_)) && a.to_string() == b.to_string()
    };
    first.iter().zip(start).all(is_same).then_some(rest)
}

/// Binds the pattern to the start of the tokens, and gives the rest. The compiler refuses a pattern
/// that needs to look ahead, so a repetition can take all that it matches.
fn bind<'t>(
    pattern: &[Piece],
    mut tokens: &'t [TokenTree],
    bindings: &mut Bindings,
) -> Option<&'t [TokenTree]> {
    for piece in pattern {
        tokens = match (piece, tokens) {
            (Piece::Token(token), _) => after(tokens, std::slice::from_ref(token))?,
            (Piece::Group(own, inner), [TokenTree::Group(group), rest @ ..])
                if own.delimiter() == group.delimiter() =>
            {
                bind(inner, &inside(group.stream()), bindings)?
                    .is_empty()
                    .then_some(rest)?
            }
            (Piece::Group(..), _) => return None,
            (Piece::Variable(name, kind), _) => {
                let (own, rest) = tokens.split_at(fragment(kind, tokens)?);
                bindings.insert(name.clone(), Bound::Once(own.to_vec()));
                rest
            }
            (Piece::Repeat(inner, separator, count), _) => {
                let (mut rounds, mut next) = (Vec::new(), Some(tokens));
                while let Some(start) = next.filter(|_| *count != '?' || rounds.is_empty()) {
                    let mut round = Bindings::new();
                    let Some(rest) =
                        bind(inner, start, &mut round).filter(|it| it.len() < tokens.len())
                    else {
                        break;
                    };
                    rounds.push(round);
                    (tokens, next) = (rest, after(rest, separator));
                }
                for name in variables(inner) {
                    let each = rounds.iter_mut().filter_map(|round| round.remove(name));
                    bindings.insert(name.into(), Bound::Each(each.collect()));
                }
                (*count != '+' || !rounds.is_empty()).then_some(tokens)?
            }
        };
    }
    Some(tokens)
}

/// What a variable stands for in this round of each repetition around it.
fn in_round<'b>(bound: &'b Bound, rounds: &[usize]) -> Option<&'b Bound> {
    rounds.iter().try_fold(bound, |bound, &round| match bound {
        Bound::Each(each) => each.get(round),
        once => Some(once),
    })
}

fn write(pieces: &[Piece], bindings: &Bindings, rounds: &[usize]) -> Option<TokenStream> {
    let (mut out, bound) = (TokenStream::new(), |name: &str| {
        in_round(bindings.get(name)?, rounds)
    });
    for piece in pieces {
        match piece {
            Piece::Token(token) => out.extend([token.clone()]),
            Piece::Group(own, inner) => {
                let mut group = Group::new(own.delimiter(), write(inner, bindings, rounds)?);
                group.set_span(own.span());
                out.extend([TokenTree::Group(group)]);
            }
            Piece::Variable(name, _) => match bound(name) {
                Some(Bound::Once(tokens)) => out.extend(tokens.iter().cloned()),
                Some(Bound::Each(_)) => return None,
                // It belongs to a macro that this one defines.
                None => {
                    let name = Ident::new(name, proc_macro2::Span::call_site());
                    out.extend(quote::quote!($#name));
                }
            },
            Piece::Repeat(inner, separator, _) => {
                let count = variables(inner)
                    .into_iter()
                    .find_map(|name| match bound(name)? {
                        Bound::Each(each) => Some(each.len()),
                        Bound::Once(_) => None,
                    })?;
                for round in 0..count {
                    out.extend(separator.iter().filter(|_| round > 0).cloned());
                    out.extend(write(inner, bindings, &[rounds, &[round]].concat())?);
                }
            }
        }
    }
    Some(out)
}

impl Rules {
    /// Reads what stands in the braces of a definition.
    pub fn of(definition: TokenStream) -> Option<Self> {
        let tokens = inside(definition);
        let rule = |tokens: &[TokenTree]| match tokens {
            [TokenTree::Group(pattern), _, _, TokenTree::Group(body), ..] => Some([
                pieces(pattern.stream(), true)?,
                pieces(body.stream(), false)?,
            ]),
            _ => None,
        };
        tokens.chunks(5).map(rule).collect::<Option<_>>().map(Self)
    }

    /// What the first rule that matches a call writes.
    pub fn apply(&self, call: TokenStream) -> Option<TokenStream> {
        let tokens = inside(call);
        let (body, bindings) = self.0.iter().find_map(|[pattern, body]| {
            let mut bindings = Bindings::new();
            bind(pattern, &tokens, &mut bindings)?
                .is_empty()
                .then_some((body, bindings))
        })?;
        write(body, &bindings, &[])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn applied(rules: &str, call: &str) -> Option<String> {
        let written = Rules::of(rules.parse().unwrap())?.apply(call.parse().unwrap())?;
        Some(written.to_string().replace(' ', ""))
    }

    #[test]
    fn the_first_rule_that_matches_is_taken() {
        let rules = "(@ $a:ident) => { one }; ($t:ty, $e:expr) => { $crate::f::<$t>($e) }; ($($any:tt)+) => { other }";
        let calls = ["@ x", "Map<A, B>, g(1, 2) + 3", "@ 1", ""].map(|call| applied(rules, call));
        assert_eq!(
            calls.each_ref().map(Option::as_deref),
            [
                Some("one"),
                Some("crate::f::<Map<A,B>>(g(1,2)+3)"),
                Some("other"),
                None
            ]
        );
    }

    #[test]
    fn repetitions_nest_and_may_end_in_a_separator() {
        let rules = "($t:ty: $($name:ident { $($field:ident),* }),+ $(,)?) => { $(struct $name { $($field: $t),* })+ }";
        assert_eq!(
            applied(rules, "f32: A { x, y }, B {},").unwrap(),
            "structA{x:f32,y:f32}structB{}"
        );
    }

    #[test]
    fn an_operator_or_a_lifetime_is_one_token() {
        assert_eq!(
            applied("($($t:tt)*) => { $([$t])* }", "+= 'a - -").unwrap(),
            "[+=]['a][-][-]"
        );
    }
}
