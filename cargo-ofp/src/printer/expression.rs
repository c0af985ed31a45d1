//! Puts a cure in the place of one expression, in the user's own names.

use std::cell::RefCell;
use std::collections::HashMap;

use ofp_core::engine::printer::{
    Formula, Head, Precedence, Renderer, Step, Term, Text, exact, indented,
};
use ofp_core::engine::{Edit, depends_on_a_type, is_named_for, is_standard_constant};
use ofp_core::model::{FloatType, SiteId};
use ofp_syntax::shape;
use syn::Expr;

use super::body::{Body, Draft, marked};
use super::operands::{Operands, Search, Wanted, holder, noun};
use crate::edit;
use crate::index::names_in;

/// The longest operand that a comment quotes.
const QUOTED: usize = 24;

/// How one edit is to be written.
pub struct Style<'a> {
    /// The name of the function that holds a copy of its cure, for a test.
    pub copy: &'a str,
    /// Whether each operand gets a `let` with its type, which the compiler may not infer in place.
    pub states_types: bool,
    /// Whether to take the less likely guess about references.
    pub second_guess: bool,
    /// `core` or `std`, as a path in the crate starts.
    pub library: &'static str,
    /// The inputs that are integers.
    pub integers: &'a [SiteId],
}

/// Writes one edit into one function.
pub struct Writer<'a> {
    pub body: &'a Body<'a>,
    pub edit: &'a Edit,
    /// The edit's cure.
    pub formula: &'a Formula,
    pub style: &'a Style<'a>,
    /// The names that its `let`s have taken, each after the name that it was made from.
    pub locals: RefCell<Vec<(String, String)>>,
}

impl Writer<'_> {
    fn renderer(&self) -> Renderer {
        Renderer {
            number: self.body.number.clone(),
            library: Some(self.style.library),
            ..Renderer::plain(self.edit.splice.float)
        }
    }

    /// Whether the cure must stand aside at the types that it was not verified at.
    fn is_typed(&self) -> bool {
        self.body.number.is_open() && !self.formula.suits_any_float
    }

    fn is_total(&self) -> bool {
        self.formula.is_total() && !self.is_typed()
    }

    /// What the cure needs around it, with its reason, and the edit of the expression itself.
    pub fn draft(&self) -> Result<(Draft, edit::Replacement), String> {
        let (body, formula, splice) = (self.body, self.formula, &self.edit.splice);
        self.refusal().map_or(Ok(()), Err)?;
        let parameters = &formula.parameters;
        let is_straight = self.is_total()
            && !self.style.states_types
            && !(formula.steps.iter()).any(|it| matches!(it, Step::Arm(..)));
        let turn =
            |position: usize| only_use(formula, &parameters[position]).filter(|_| is_straight);
        let wanted = splice.inputs.iter().enumerate();
        let wanted = wanted.map(|(position, input)| Wanted {
            name: &parameters[position],
            turn: turn(position),
            is_integer: self.style.integers.contains(input),
        });
        let search = Search {
            body,
            splice,
            wanted: &wanted.collect::<Vec<_>>(),
            has_fallback: !self.is_total(),
            second_guess: self.style.second_guess,
        };
        let mut operands = search.run()?;
        if self.style.second_guess && !operands.is_guess {
            return Err("no reference is in doubt".into());
        }
        let original = operands.original(body, splice.site);
        let (mut lets, mut draft) = (self.assumptions()?, Draft::default());
        lets.append(&mut operands.lets);
        let reason = in_own_names(&self.edit.reason, parameters, &operands.values);
        draft.edits.append(&mut operands.edits);

        let mut names = HashMap::new();
        for (parameter, mut value) in parameters.iter().zip(operands.values.clone()) {
            if self.style.states_types {
                let name = body.fresh(&format!("{parameter}_value"));
                lets.push(format!("let {name}: {} = {value};", body.number.name));
                value = Text::atom(name);
            }
            names.insert(parameter.clone(), value);
        }
        let renderer = self.in_own_terms(names);
        let (own, value) = self.in_place(renderer, &formula.steps, &original, self.is_typed());
        lets.extend(own);
        let value = self.put(&reason, lets, value, operands, &mut draft);
        Ok((draft, value))
    }

    fn refusal(&self) -> Option<String> {
        let (body, splice) = (self.body, &self.edit.splice);
        let converts = self.formula.has(|head| {
            matches!(
                head,
                Head::Cast("f32") | Head::Associated(FloatType::F64, "from")
            )
        });
        Some(if !splice.calls.is_empty() {
            "it would have to call a function of yours again; `cargo ofp repair` can do that".into()
        } else if body.number.is_open() && converts {
            let (float, name) = (body.number.float.name(), &body.number.name);
            format!("the cure converts from `{float}`, and `{name}` need not be that type")
        } else {
            return None;
        })
    }

    /// The cure has the values of the user's constants worked in, so the build must stop if one
    /// changes.
    fn assumptions(&self) -> Result<Vec<String>, String> {
        let splice = &self.edit.splice;
        let (body, float) = (self.body, splice.float.name());
        let own = splice.constants.iter().map(|&(site, value)| {
            let is_cast = body
                .parent(site)
                .is_some_and(|p| matches!(body.expr(p), Expr::Cast(_)));
            (body.text(site), is_cast || body.number.is_open(), value)
        });
        let of_callees = splice.callee_constants.iter();
        let mut lines = Vec::new();
        for (name, needs_cast, value) in own.chain(of_callees.map(|(n, v)| (&**n, true, *v))) {
            if is_standard_constant(name, splice.float, value) || is_named_for(name, value) {
                continue;
            }
            if depends_on_a_type(name) {
                return Err(format!(
                    "the cure takes `{name}` to be {value:?}, and another type may give it another value; \
                     if none does, write the number or a plain constant there"
                ));
            }
            let cast = if needs_cast {
                format!(" as {float}")
            } else {
                String::new()
            };
            let value = exact(value, splice.float);
            let line = format!("const _: () = assert!({name}{cast} == {value});");
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        Ok(lines)
    }

    /// A renderer with these operands, and the user's own variables and spellings of constants.
    fn in_own_terms(&self, names: HashMap<String, Text>) -> Renderer {
        let mut renderer = Renderer {
            names,
            known: self.known(),
            ..self.renderer()
        };
        for &(site, value) in &self.edit.splice.constants {
            let (written, float) = (self.body.text(site), self.body.number.float.name());
            let name = written.rsplit("::").next().unwrap_or(written);
            if is_standard_constant(written, self.body.number.float, value)
                && !self.body.number.is_open()
            {
                let path = format!("{float}::consts::{name}");
                renderer.names.insert(path, Text::atom(written));
            }
            // The user's trait may have no other way to say it.
            if is_named_for(written, value) && self.body.number.is_generic() {
                let literal = Text::atom(self.body.number.literal(value));
                renderer.known.insert(literal.squeezed(), written.into());
            }
        }
        renderer
    }

    /// The `let`s that some steps start with, and their value. That is `original` where they give
    /// none, and with `is_typed` at another type than the verified one.
    fn in_place(
        &self,
        mut renderer: Renderer,
        steps: &[Step],
        original: &Text,
        is_typed: bool,
    ) -> (Vec<String>, Text) {
        let (lets, rest) = leading_lets(steps);
        let mut lets = self.bind(&mut renderer, lets);
        let typed = is_typed.then(|| self.body.number.compared_with_verified("=="));
        let (mut inner, mut guards) = (renderer.clone(), Vec::from_iter(typed.clone()));
        let (mut then, otherwise) = match (rest, typed) {
            ([Step::Arm(guard, then), rest @ ..], _) if !is_typed || rest.is_empty() => {
                guards.push(renderer.guard(guard));
                (&then[..], rest)
            }
            ([_, ..], Some(_)) => (rest, &[][..]),
            ([Step::Answer(value), ..], None) => return (lets, renderer.text(value)),
            _ => return (lets, renderer.or_known(original.clone())),
        };
        // An arm that is all of another joins its test, so that what follows is written once.
        while let (own, [Step::Arm(guard, inside)]) = leading_lets(then) {
            lets.extend(self.bind(&mut inner, own));
            guards.push(inner.guard(guard));
            then = inside;
        }
        let guard = match &guards[..] {
            [only] => only.0.clone(),
            all => Vec::from_iter(all.iter().map(|it| it.at(Precedence::And))).join(" && "),
        };
        let block = |(lines, value): (Vec<String>, Text)| {
            format!(
                "{{\n{}}}",
                indented(&[lines, vec![value.0]].concat().join("\n"))
            )
        };
        let then = block(self.in_place(inner, then, original, false));
        let otherwise = match self.in_place(renderer, otherwise, original, false) {
            (lines, value)
                if lines.is_empty()
                    && value.1 == Precedence::Loose
                    && !otherwise.is_empty()
                    && value.0.starts_with("if ") =>
            {
                value.0
            }
            other => block(other),
        };
        (
            lets,
            Text::loose(format!("if {guard} {then} else {otherwise}")),
        )
    }

    /// What the user's variables are known to hold at the replaced expression.
    fn known(&self) -> HashMap<String, String> {
        let (body, number) = (self.body, &self.body.number);
        let at = body.range(body.expr(self.edit.splice.site));
        let mut known = HashMap::new();
        for (_, value) in body.variables.all.iter().filter_map(|v| v.definition) {
            if shape::operation(shape::bare(value)).is_some()
                && body.is_inert(value)
                && body.keeps(value, &body.range(value), &at)
                && let Some(name) = holder(body, shape::bare(value), &at)
            {
                let text = body.written(value).squeezed();
                if text == format!("{0}+{0}", number.literal(1.0)) {
                    known.insert(number.literal(2.0), name.clone());
                }
                known.insert(text, name);
            }
        }
        known
    }

    /// The `let`s among some steps, under names that are free, but for those whose values
    /// variables already have.
    fn bind(&self, renderer: &mut Renderer, steps: &[Step]) -> Vec<String> {
        let mut lines = Vec::new();
        for step in steps {
            let Step::Let(names, term) = step else {
                continue;
            };
            let value = renderer.text(term);
            if names_in(&value.0).eq([&*value.0]) {
                renderer.names.insert(names[0].clone(), value);
                continue;
            }
            // Operands are widened under their own names, which the user's code still has.
            let free = |name: &String| match renderer.names.get(name) {
                Some(_) if self.formula.parameters.contains(name) => self
                    .body
                    .fresh(&format!("wide_{}", name.replace("operand", "value"))),
                _ => self.local_name(name, term, renderer),
            };
            let fresh: Vec<_> = names.iter().map(free).collect();
            (renderer.names).extend(names.iter().cloned().zip(fresh.iter().map(Text::atom)));
            if let [only] = &fresh[..] {
                renderer.known.insert(value.squeezed(), only.clone());
            }
            lines.push(Renderer::binding(&fresh, &value));
        }
        lines
    }

    /// A name for a value of the cure, numbered only if another in sight has it.
    fn local_name(&self, wanted: &str, value: &Term, renderer: &Renderer) -> String {
        let stem = wanted.trim_end_matches(|c: char| c.is_ascii_digit());
        let stem = stem.strip_suffix('_').unwrap_or(wanted);
        // The engine builds on its own names for operands, such as `rate_0`, which the user never sees.
        let is_unseen = |name: &&String| {
            let written = renderer.names.get(*name).map_or("", |it| &it.0);
            name.len() > 1 && wanted.contains(&***name) && !written.ends_with(&***name)
        };
        let stem = match (&value.0, self.formula.parameters.iter().find(is_unseen)) {
            (_, None) => stem,
            (Head::Infix("+"), _) => "sum",
            (Head::Infix("-"), _) => "difference",
            (Head::Infix("*"), _) => "product",
            (Head::Infix("/"), _) => "ratio",
            (Head::Method(name), _) => name,
            _ => "value",
        };
        let mut locals = self.locals.borrow_mut();
        let is_free = |name: &String| renderer.names.values().all(|it| it.0 != *name);
        if let Some((_, name)) = locals.iter().find(|it| it.0 == stem && is_free(&it.1)) {
            return name.clone();
        }
        let name = self.body.fresh(stem);
        locals.push((stem.into(), name.clone()));
        name
    }

    /// The cure as a function.
    pub fn copy(&self) -> String {
        let (formula, number) = (self.formula, &self.body.number);
        let result = match formula.is_total() {
            true => number.name.clone(),
            false => format!("Option<{}>", number.name),
        };
        let parameters = (formula.parameters.iter()).map(|it| format!("{it}: {}", number.name));
        format!(
            "fn {}{}({}) -> {result} {{\n{}}}",
            self.style.copy,
            number.parameter(),
            Vec::from_iter(parameters).join(", "),
            self.renderer().body(&formula.steps, !formula.is_total()),
        )
    }

    /// A call of that function, as a float.
    pub fn call(&self, arguments: &[String]) -> String {
        let unwrap = if self.formula.is_total() {
            ""
        } else {
            ".unwrap()"
        };
        format!("{}({}){unwrap}", self.style.copy, arguments.join(", "))
    }

    fn put(
        &self,
        reason: &str,
        mut lets: Vec<String>,
        mut value: Text,
        operands: Operands,
        draft: &mut Draft,
    ) -> edit::Replacement {
        let (body, site) = (self.body, self.edit.splice.site);
        let (expr, can_hoist) = (body.expr(site), body.can_hoist(site, operands.has_effects));
        if can_hoist && operands.has_effects {
            body.bound.borrow_mut().extend(operands.inner);
        }
        let parent = body.parent(site).map(|parent| body.expr(parent));
        let is_argument = parent.is_some_and(|parent| shape::method(parent).is_some());
        let is_operand = body.needed(site) > Precedence::Loose
            || is_argument
            || matches!(parent, Some(Expr::Array(_)));
        if value.1 == Precedence::Loose && is_operand && can_hoist {
            let name = body.fresh(if is_argument { "argument" } else { noun(expr) });
            lets.push(format!("let {name} = {};", value.0));
            value = Text::atom(name);
        }
        if let Some(target) = shape::updated(expr) {
            value = Text::loose(format!("{} = {value}", body.written(target)));
        }
        if !can_hoist && !lets.is_empty() {
            let lines: String = lets.drain(..).map(|line| format!("    {line}\n")).collect();
            value = Text::loose(format!("{{\n{lines}    {value}\n}}"));
        }
        let (range, text) = body.replacing(site, &value);
        body.cured.borrow_mut().push((site, value));
        let line = &body.file.text[body.file.line_start(range.start)..];
        let indent = &line[..line.len() - line.trim_start().len()];
        // The user's own lines, which the fallback repeats, are indented already.
        let original: Vec<_> = body.text(site).lines().skip(1).collect();
        let lines = text.lines().enumerate().map(|(number, line)| {
            match number == 0 || original.iter().any(|own| line.starts_with(own)) {
                true => line.to_owned(),
                false => format!("{indent}{line}"),
            }
        });
        draft
            .edits
            .push(body.before(site, &[vec![marked(reason)], lets].concat()));
        (range, lines.collect::<Vec<_>>().join("\n"))
    }
}

/// The `let`s and reasons that some steps start with, and the rest.
fn leading_lets(steps: &[Step]) -> (&[Step], &[Step]) {
    let is_let = |step: &&Step| matches!(step, Step::Let(..) | Step::Reason(_));
    steps.split_at(steps.iter().take_while(is_let).count())
}

/// If a formula says a name just once, how many terms come first.
fn only_use(formula: &Formula, name: &str) -> Option<usize> {
    let (terms, variable) = (formula.terms(), Term::name(name));
    let mut uses = (0..terms.len()).filter(|&at| *terms[at] == variable);
    (uses.next()).filter(|_| uses.next().is_none() && formula.bound().all(|it| it != name))
}

/// A cure's reason, with each operand as the fix writes it. Empty if one is too long for that.
fn in_own_names(reason: &str, parameters: &[String], operands: &[Text]) -> String {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut text = String::new();
    for piece in reason.split_inclusive(|c| !is_word(c)) {
        let word = piece.trim_end_matches(|c| !is_word(c));
        let Some(at) = parameters.iter().position(|it| it == word) else {
            text += piece;
            continue;
        };
        let (operand, rest) = (&operands[at], &piece[word.len()..]);
        let bare = (operand.0.trim_end_matches(" as f64")).trim_end_matches(" as f32");
        let bare = &*bare
            .replace("std::f64::consts::", "")
            .replace("std::f32::consts::", "");
        text += &match bare {
            _ if bare.len() > QUOTED || bare.contains(['\n', '{']) => return String::new(),
            _ if !bare.contains(' ') => bare.trim_start_matches('*').into(),
            _ if text.ends_with('(') && rest == ")" => bare.into(),
            _ => format!("({bare})"),
        };
        text += rest;
    }
    text
}
