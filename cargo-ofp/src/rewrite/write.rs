//! Writes steps into their function: in the user's own words wherever a term is theirs.

use std::ops::Range;

use ofp_core::engine::printer::{Precedence, Text};
use ofp_core::model::{Op, SiteId};
use ofp_syntax::shape;
use syn::{Expr, Local, Pat, Stmt};

use super::Step;
use super::dialect::Dialect;
use super::source::Source;
use super::term::{Head, Term};
use crate::edit::Replacement;
use crate::index::names_in;
use crate::printer::{self, Body};

/// A new variable.
#[derive(Clone)]
struct Binding {
    term: Term,
    name: String,
    value: String,
    /// The bytes in which it can be named.
    scope: Range<usize>,
}

struct Writer<'s, 'a> {
    source: &'s Source<'a>,
    body: &'a Body<'a>,
    dialect: &'s Dialect,
    bindings: Vec<Binding>,
    /// The bytes of the expression that is being replaced.
    at: Range<usize>,
}

fn lets(bindings: &[Binding]) -> Vec<String> {
    bindings
        .iter()
        .map(|it| format!("let {} = {};", it.name, it.value))
        .collect()
}

/// A line break, and the white space that the line with some byte starts with.
fn indent_at(body: &Body<'_>, at: usize) -> String {
    let line = &body.file.text[body.file.line_start(at)..];
    format!(
        "\n{}",
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    )
}

/// Lines in braces. Rustfmt does not reach into every macro, so they are laid out here.
fn block(lines: &str) -> String {
    format!("{{\n    {}\n}}", lines.replace('\n', "\n    "))
}

impl Writer<'_, '_> {
    /// Whether some code means at the replaced expression what it does at an earlier byte.
    fn holds_since(&self, code: &str, start: usize) -> bool {
        names_in(code).all(|name| self.body.holds(name, &(start..start), &self.at))
    }

    /// A name for a new variable. One that another arm has been given is free again.
    fn fresh(&self, name: &str) -> String {
        let mut own = self.bindings.iter().filter(|it| it.name == name).peekable();
        let is_free_again =
            own.peek().is_some() && own.all(|it| !it.scope.contains(&self.at.start));
        if is_free_again {
            name.into()
        } else {
            self.body.fresh(name)
        }
    }

    fn bind(&mut self, term: &Term, name: &str) -> Option<Text> {
        let is_it = |it: &&Binding| {
            it.term == *term
                && it.scope.contains(&self.at.start)
                && self.holds_since(&it.value, it.scope.start)
        };
        if let Some(known) = self.bindings.iter().find(is_it) {
            return Some(Text::atom(&known.name));
        }
        let (value, name) = (self.text(term)?.0, self.fresh(name));
        self.bindings.push(Binding {
            term: term.clone(),
            name: name.clone(),
            value,
            scope: self.at.clone(),
        });
        Some(Text::atom(name))
    }

    /// A term where a float is needed, and a reference to one will not do.
    fn value(&mut self, term: &Term) -> Option<Text> {
        let variable = term
            .site
            .and_then(|site| self.body.variable(self.body.expr(site)));
        let is_reference =
            variable.is_some_and(|it| it.indirection.is_reference && it.name != "self");
        Some(self.text(term)?.read(usize::from(is_reference)))
    }

    fn list(&mut self, terms: &[Term]) -> Option<String> {
        let texts = terms.iter().map(|it| Some(self.value(it)?.0));
        Some(texts.collect::<Option<Vec<_>>>()?.join(", "))
    }

    /// An operand, which gets a name if it is a choice.
    fn operand(&mut self, term: &Term) -> Option<Text> {
        if term.head == Head::If {
            self.bind(term, "value")
        } else {
            self.text(term)
        }
    }

    /// One arm of a choice, with the `let`s that only it needs.
    fn arm(&mut self, term: &Term) -> Option<String> {
        let known = self.bindings.len();
        let value = self.value(term)?;
        Some(
            [lets(&self.bindings.split_off(known)), vec![value.0]]
                .concat()
                .join("\n"),
        )
    }

    fn method(&mut self, name: &str, receiver: &Term, arguments: &[Term]) -> Option<Text> {
        let is_spare = matches!(self.dialect, Dialect::Spare(_));
        match (name, arguments) {
            ("powi", [power]) if power.value() == Some(2.0) && (is_spare || receiver.is_name()) => {
                self.text(&receiver.named("base").infix("*", &receiver.named("base")))
            }
            ("powi", [power]) if let Some(power) = power.value() => {
                Some(self.operand(receiver)?.dot(&format!("powi({power})")))
            }
            // The clamp of a value that is known not to be NaN.
            ("between", [low, high]) => self.text(&match self.dialect {
                Dialect::Plain => receiver.dot("clamp", arguments),
                _ => receiver
                    .dot("max", std::slice::from_ref(low))
                    .dot("min", std::slice::from_ref(high)),
            }),
            // Few float traits have `clamp`, and `max` and `min` would turn a NaN into a number.
            ("clamp", [low, high]) if *self.dialect != Dialect::Plain => {
                let it = receiver.named("unclamped");
                let below = Term::choice(it.infix("<", low), low.clone(), it.clone());
                self.bind(
                    &Term::choice(it.infix(">", high), high.clone(), below),
                    "clamped",
                )
            }
            _ => {
                let mut receiver = self.operand(receiver)?;
                if receiver.0.parse::<f64>().is_ok() {
                    receiver.0 = format!(
                        "{}_{}",
                        receiver.0.trim_end_matches('.'),
                        self.dialect.float(self.source)
                    );
                }
                Some(receiver.dot(&format!("{name}({})", self.list(arguments)?)))
            }
        }
    }

    fn text(&mut self, term: &Term) -> Option<Text> {
        if let Some(site) = term.site {
            let Text(text, precedence) = self.body.written(self.body.expr(site));
            return Some(Text(
                text.replace(&indent_at(self.body, self.at.start), "\n"),
                precedence,
            ));
        }
        Some(match (&term.head, &term.operands[..]) {
            (Head::Number(value), _) if *value < 0.0 => {
                self.text(&Term::new(Head::Prefix('-'), [Term::number(-value)]))?
            }
            (Head::Number(value), _) => self.text(&self.dialect.number(self.source, *value)?)?,
            (Head::Code(code), operands) => {
                let mut code = self.dialect.spelled(self.source, code);
                for (at, operand) in operands.iter().enumerate() {
                    code = match code.contains(&format!("#{{{at}}}")) {
                        true => code.replace(&format!("#{{{at}}}"), &block(&self.arm(operand)?)),
                        false => {
                            let receiver = self.text(operand)?.at(Precedence::Atom);
                            code.replace(&format!("#{at}."), &format!("{receiver}."))
                                .replace(&format!("#{at}"), &self.value(operand)?.0)
                        }
                    };
                }
                Text::atom(code)
            }
            (Head::Operator(symbol @ ("+" | "-" | "*" | "/")), [left, right]) => {
                self.operand(left)?.infix(symbol, &self.operand(right)?)
            }
            (Head::Operator(symbol), [left, right]) => {
                self.value(left)?.infix(symbol, &self.value(right)?)
            }
            (Head::Prefix(sign), [only]) => Text(
                format!("{sign}{}", self.operand(only)?.at(Precedence::Prefix)),
                Precedence::Prefix,
            ),
            (Head::Method(name), [receiver, arguments @ ..]) => {
                self.method(name, receiver, arguments)?
            }
            (Head::Function(path), arguments) => {
                Text::atom(format!("{path}({})", self.list(arguments)?))
            }
            (Head::Cast(ty), [only]) => match (self.value(only)?, self.dialect) {
                (whole, Dialect::Generic(number)) if ty.is_empty() => number.of_integer(&whole.0),
                (whole, _) if ty.is_empty() => whole.cast(self.dialect.float(self.source)),
                (other, _) => other.cast(ty),
            },
            (Head::If, [condition, then, otherwise]) => {
                let (condition, then, other) =
                    (self.text(condition)?, self.arm(then)?, self.arm(otherwise)?);
                Text::loose(
                    match other.starts_with("if ") && otherwise.head == Head::If {
                        true => format!("if {condition} {} else {other}", block(&then)),
                        false => format!("if {condition} {} else {}", block(&then), block(&other)),
                    },
                )
            }
            // A short term reads better again than under a numbered name.
            (Head::Let(name), [only])
                if only.site.is_some()
                    && only.operands.iter().all(|it| it.operands.len() < 2)
                    && self.body.variables.all.iter().any(|it| it.name == *name) =>
            {
                self.text(only)?
            }
            (Head::Let(name), [only]) => self.bind(only, name)?,
            _ => return None,
        })
    }

    /// The new text of a site, and the `let`s that go before its statement.
    fn replace(&mut self, site: SiteId, term: &Term, name: &str) -> Option<(Text, Vec<String>)> {
        let (body, known) = (self.body, self.bindings.len());
        self.at = body.range(body.expr(site));
        let start = body.range(body.statement_around(site)).start;
        let parent = body.parent(site).map(|it| body.expr(it));
        let is_operand = body.needed(site) > Precedence::Loose
            || matches!(
                parent,
                Some(Expr::Array(_) | Expr::Tuple(_) | Expr::Call(_) | Expr::MethodCall(_))
            );
        let mut value = match (&term.head, &term.operands[..]) {
            (Head::Let(_), [only]) if only.head == Head::If && !is_operand => self.text(only)?,
            _ => self.text(term)?,
        };
        // Floats may be computed where they are not needed, but an index or an integer may panic there.
        let may_panic = |code: &str| ["[", " as ", "unwrap"].iter().any(|it| code.contains(it));
        let may_hoist = |code: &str| {
            self.holds_since(code, start) && (body.can_hoist(site, false) || !may_panic(code))
        };
        let hoists = self.bindings[known..].iter().all(|it| may_hoist(&it.value));
        if term.head == Head::If && is_operand && hoists && body.can_hoist(site, false) {
            let name = self.fresh(name);
            self.bindings.push(Binding {
                term: term.clone(),
                name: name.clone(),
                value: value.0,
                scope: 0..0,
            });
            value = Text::atom(name);
        }
        let lines = lets(&self.bindings[known..]);
        if !hoists {
            self.bindings.truncate(known);
            return Some((
                Text::loose(block(&[lines, vec![value.0]].concat().join("\n"))),
                Vec::new(),
            ));
        }
        self.bindings[known..]
            .iter_mut()
            .for_each(|it| it.scope = start..body.block_around(start).end);
        Some((value, lines))
    }
}

/// Turns a `let (sin, cos) = x.sin_cos();` that has lost its use for one of them into a `let` of the other.
fn halve_sin_cos(body: &Body<'_>, edits: &mut Vec<Replacement>) {
    for site in body
        .sites()
        .filter(|&site| shape::is_sin_cos(body.expr(site)))
    {
        let (
            Stmt::Local(Local {
                pat: Pat::Tuple(names),
                ..
            }),
            Expr::MethodCall(call),
        ) = (body.statement_around(site), body.expr(site))
        else {
            continue;
        };
        let is_marked = |name: &Pat| {
            edits.contains(&(body.range(name).start..body.range(name).start, "_".into()))
        };
        if let [(name, method)] = Vec::from_iter(
            names
                .elems
                .iter()
                .zip(["sin", "cos"])
                .filter(|it| !is_marked(it.0)),
        )[..]
        {
            edits.retain(|it| !body.range(names).contains(&it.0.start));
            edits.extend([
                (body.range(names), body.file.text[body.range(name)].into()),
                (body.range(&call.method), method.into()),
            ]);
        }
    }
}

/// The edits that make these steps in a function.
pub fn write(source: &Source<'_>, steps: &[&Step], dialect: &Dialect) -> Option<Vec<Replacement>> {
    let body = source.body;
    let range = |site: SiteId| body.range(body.expr(site));
    let mut writer = Writer {
        source,
        body,
        dialect,
        bindings: Vec::new(),
        at: 0..0,
    };
    let mut all = Vec::from_iter(
        steps
            .iter()
            .flat_map(|step| step.sites.iter().map(move |it| (*step, it))),
    );
    // A step builds on those inside it.
    all.sort_by_key(|(_, (site, _))| (range(*site).end, range(*site).len()));
    let (mut edits, mut explained, mut values) =
        (Vec::new(), Vec::new(), Vec::<Replacement>::new());
    for (step, (site, term)) in all {
        let (mut value, mut lines) = writer.replace(*site, term, step.name)?;
        // A factor of 2 is exact, so `r * 2.0 * x` is `r * (2.0 * x)`.
        let is_a_factor = body
            .parent(*site)
            .is_some_and(|it| shape::operation(body.expr(it)) == Some(Op::Mul));
        if is_a_factor
            && value.1 == Precedence::Product
            && term.sides("*").is_some_and(|it| it[0].value() == Some(2.0))
        {
            value.1 = Precedence::Cast;
        }
        let (own, new) = body.replacing(*site, &value);
        let mut start = body.range(body.statement_around(*site)).start;
        let lead = &body.file.text[body.file.line_start(own.start)..own.start];
        if lines.is_empty() && lead.contains("=>") {
            start = start.max(own.start - lead.trim_start().len());
        }
        if !explained.contains(&&step.reason) {
            lines.insert(0, printer::marked(&step.reason));
            explained.push(&step.reason);
        }
        edits.push(body.before_byte(start, &lines));
        values.retain(|(inner, _)| inner.start < own.start || own.end < inner.end);
        values.push((own.clone(), new.replace('\n', &indent_at(body, own.start))));
        body.cured.borrow_mut().push((*site, value));
    }
    edits.extend(values);
    // A trait's `exp_m1` may be written with `exp`, and must not become a call of itself.
    let itself = format!(".{}(", body.item.sig.ident);
    let calls_itself = edits.iter().any(|it| it.1.contains(&itself));
    (!calls_itself
        || body.file.text[body.range(&body.item.block)].contains(&itself)
        || body.item.sig.receiver().is_none())
    .then_some(())?;
    edits.retain(|(range, text)| !range.is_empty() || !text.is_empty());
    printer::drop_unused(body, &mut edits);
    halve_sin_cos(body, &mut edits);
    printer::keep_comments(body, &mut edits);
    let others = steps.iter().flat_map(|it| &it.edits);
    edits.extend(others.map(|(range, text)| {
        (
            range.clone(),
            text.replace('\n', &indent_at(body, range.start)),
        )
    }));
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    edits
        .windows(2)
        .all(|pair| pair[0].0.end <= pair[1].0.start)
        .then_some(edits)
}
