//! Puts a cure in the place of one expression: as it is if it is short, or else as a helper.

use std::collections::HashMap;

use ofp_core::engine::{Replacement, is_standard_constant};
use ofp_core::model::SiteId;
use ofp_syntax::shape;
use syn::{Expr, Local, Pat};

use super::body::{Body, Draft, comment};
use super::cure::{Arm, Cure, Printer, Short};
use super::operands::{Operands, Search, Wanted, holder};
use super::precedence::{Precedence, Text};
use crate::edit;
use crate::index::names_in;

/// How one replacement is to be written.
pub struct Style<'a> {
    /// The name of its helper, if it gets one.
    pub helper: &'a str,
    /// Whether it gets one even if it is short.
    pub prefers_helper: bool,
    /// Whether to take the less likely guess about references.
    pub second_guess: bool,
    /// `core` or `std`, as a path in the crate starts.
    pub library: &'a str,
    /// The inputs that are integers.
    pub integers: &'a [SiteId],
}

/// Writes one replacement into one function.
pub struct Writer<'a> {
    body: &'a Body<'a>,
    replacement: &'a Replacement,
    style: &'a Style<'a>,
    printer: Printer<'a>,
}

impl<'a> Writer<'a> {
    pub fn new(
        body: &'a Body<'a>,
        replacement: &'a Replacement,
        cure: &'a Cure<'a>,
        style: &'a Style<'a>,
    ) -> Self {
        let printer = Printer {
            cure,
            number: &body.number,
            names: HashMap::new(),
            known: HashMap::new(),
            unwraps: false,
            library: style.library,
        };
        Self {
            body,
            replacement,
            style,
            printer,
        }
    }

    /// Whether the cure must stand aside at the types that it was not verified at.
    fn is_typed(&self) -> bool {
        self.body.number.is_open() && !self.replacement.suits_any_float
    }

    fn is_total(&self) -> bool {
        self.printer.cure.is_total() && !self.is_typed()
    }

    /// What the cure needs around it, with its reason, and the edit of the expression itself.
    pub fn draft(&self) -> Result<(Draft, edit::Replacement), String> {
        let (body, cure, splice) = (self.body, self.printer.cure, &self.replacement.splice);
        self.refusal().map_or(Ok(()), Err)?;
        let short = cure.short().filter(|_| !self.style.prefers_helper);
        // At another type, a cure with two arms of its own would need a third.
        let short =
            short.filter(|s| !self.is_typed() || s.tested.is_none() || s.otherwise.is_none());
        let parameters = cure.parameters();
        let is_straight = short.as_ref().is_none_or(|short| short.tested.is_none());
        let turn = |position: usize| match &short {
            _ if !self.is_total() || !is_straight => None,
            Some(_) => cure.only_use(&parameters[position]),
            None => Some(position),
        };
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
        let reason = in_own_names(&self.replacement.reason, &parameters, &operands.values);
        draft.edits.append(&mut operands.edits);

        let value = match short {
            Some(short) => {
                let names = parameters.into_iter().zip(operands.values.clone());
                self.in_place(&short, names.collect(), original, &mut lets)
            }
            None => {
                draft.helpers.push(self.helper());
                let arguments: Vec<_> = operands.values.iter().map(|value| &*value.0).collect();
                let call = format!("{}({})", self.style.helper, arguments.join(", "));
                Text::atom(match self.is_total() {
                    true => call,
                    false => format!("{call}.unwrap_or({})", original.0),
                })
            }
        };
        let value = self.put(&reason, lets, value, operands, &mut draft);
        Ok((draft, value))
    }

    fn refusal(&self) -> Option<String> {
        let (body, splice) = (self.body, &self.replacement.splice);
        let code = self.printer.cure.text(&self.printer.cure.function.block);
        let converts = code.contains(" as f") || code.contains("f64::from");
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
        let splice = &self.replacement.splice;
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
            if is_standard_constant(name, splice.float, value) {
                continue;
            }
            if name.starts_with(char::is_uppercase) && name.contains("::") || name.contains('<') {
                return Err(format!("it holds only while `{name}` is {value:?}"));
            }
            let cast = if needs_cast {
                format!(" as {float}")
            } else {
                String::new()
            };
            let value = crate::number::exact(value, splice.float);
            let line = format!("const _: () = assert!({name}{cast} == {value});");
            if !lines.contains(&line) {
                lines.push(line);
            }
        }
        Ok(lines)
    }

    fn in_place(
        &self,
        short: &Short<'_>,
        names: HashMap<String, Text>,
        mut original: Text,
        lets: &mut Vec<String>,
    ) -> Text {
        let mut printer = Printer {
            names,
            known: self.known(),
            ..self.printer.clone()
        };
        for &(site, value) in &self.replacement.splice.constants {
            let (written, float) = (self.body.text(site), self.body.number.float.name());
            let name = written.rsplit("::").next().unwrap_or(written);
            if is_standard_constant(written, self.body.number.float, value)
                && !self.body.number.is_open()
            {
                let path = format!("core::{float}::consts::{name}");
                printer.names.insert(path, Text::atom(written));
            }
        }
        for local in &short.lets {
            lets.extend(self.bind(&mut printer, local));
        }
        if let Some(name) = printer.known.get(&original.squeezed()) {
            original = Text::atom(name);
        }
        let arm = |arm: &Arm<'_>| {
            let mut printer = printer.clone();
            let lines = arm
                .lets
                .iter()
                .filter_map(|local| self.bind(&mut printer, local));
            (lines.collect::<Vec<_>>(), printer.expr(arm.value))
        };
        let braced = |(lines, value): (Vec<String>, Text)| {
            let lines = lines.iter().chain([&value.0]);
            format!(
                "{{\n{}}}",
                lines
                    .map(|line| format!("    {line}\n"))
                    .collect::<String>()
            )
        };
        let fallback = || (Vec::new(), original.clone());
        let otherwise = short.otherwise.as_ref().map_or_else(fallback, arm);
        let typed = self.is_typed().then(|| self.body.number.is_verified_type());
        let (test, then, otherwise) = match (&short.tested, typed) {
            (Some((test, then)), None) => (printer.expr(test).0, arm(then), otherwise),
            (Some((test, then)), Some(typed)) => {
                let test = printer.expr(test).at(Precedence::And);
                (format!("{typed} && {test}"), arm(then), otherwise)
            }
            (None, Some(typed)) => (typed, otherwise, fallback()),
            (None, None) => {
                lets.extend(otherwise.0);
                return otherwise.1;
            }
        };
        let text = format!("if {test} {} else {}", braced(then), braced(otherwise));
        Text(text, Precedence::Loose)
    }

    /// What the user's variables are known to hold at the replaced expression.
    fn known(&self) -> HashMap<String, String> {
        let (body, number) = (self.body, &self.body.number);
        let at = body.range(body.expr(self.replacement.splice.site));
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

    /// One `let` of the cure, under names that are free; `None` if a variable already has its value.
    fn bind(&self, printer: &mut Printer<'_>, local: &Local) -> Option<String> {
        let value = printer.expr(&local.init.as_ref()?.expr);
        let (pattern, ty) = match &local.pat {
            Pat::Type(typed) => {
                let (number, ty) = (printer.number, printer.cure.text(&typed.ty));
                (
                    &*typed.pat,
                    format!(": {}", ty.replace(number.float.name(), &number.name)),
                )
            }
            pattern => (pattern, String::new()),
        };
        let names: Vec<_> = shape::bindings(pattern)
            .iter()
            .map(|n| n.to_string())
            .collect();
        if let (Pat::Ident(_), true) = (pattern, names_in(&value.0).eq([&*value.0])) {
            printer.names.insert(names[0].clone(), value);
            return None;
        }
        let fresh: Vec<_> = names.iter().map(|name| self.body.fresh(name)).collect();
        (printer.names).extend(names.into_iter().zip(fresh.iter().map(Text::atom)));
        Some(match pattern {
            Pat::Ident(_) => {
                printer.known.insert(value.squeezed(), fresh[0].clone());
                format!("let {}{ty} = {};", fresh[0], value.0)
            }
            Pat::Slice(_) => format!("let [{}]{ty} = {};", fresh.join(", "), value.0),
            _ => format!("let ({}){ty} = {};", fresh.join(", "), value.0),
        })
    }

    /// The cure as a function of its own.
    pub fn helper(&self) -> String {
        let (cure, number) = (self.printer.cure, &self.body.number);
        let printer = Printer {
            unwraps: self.is_total(),
            ..self.printer.clone()
        };
        let replaced = ofp_syntax::one_line(self.body.expr(self.replacement.splice.site));
        let replaced = match replaced.chars().count() {
            0..=64 => format!("`{replaced}`"),
            _ => format!("a value in `{}`", self.body.item.sig.ident),
        };
        let (result, doc) = match self.is_total() {
            true => (
                number.name.clone(),
                format!("An accurate form of {replaced}."),
            ),
            false => (
                format!("Option<{}>", number.name),
                format!("An accurate form of {replaced}, where it needs one."),
            ),
        };
        let parameters = cure.parameters().into_iter();
        let parameters: Vec<_> = parameters
            .map(|p| format!("{p}: {}", number.name))
            .collect();
        let lints = cure
            .function
            .attrs
            .iter()
            .filter(|a| a.path().is_ident("allow"));
        let lints = lints.map(|lint| format!("{}\n", cure.text(lint)));
        let lints: String = lints
            .filter(|lint| !lint.contains("(clippy::unnecessary_wraps)"))
            .collect();
        let items = cure.others.iter().flat_map(|item| cure.text(item).lines());
        let mut start: String = items.map(|line| format!("\n    {line}")).collect();
        if self.is_typed() {
            let other = number.is_verified_type().replace("==", "!=");
            start += &format!("\n    if {other} {{\n        return None;\n    }}");
        }
        format!(
            "/// {doc}\n{lints}#[inline]\nfn {}{}({}) -> {result} {{{start}{}",
            self.style.helper,
            number.parameter(),
            parameters.join(", "),
            &without_reason(&printer.body(), &self.replacement.reason)[1..],
        )
    }

    /// A call of the helper with these arguments, as a float.
    pub fn call(&self, arguments: &[String]) -> String {
        let unwrap = if self.is_total() { "" } else { ".unwrap()" };
        format!("{}({}){unwrap}", self.style.helper, arguments.join(", "))
    }

    fn put(
        &self,
        reason: &str,
        mut lets: Vec<String>,
        mut value: Text,
        operands: Operands,
        draft: &mut Draft,
    ) -> edit::Replacement {
        let (body, site) = (self.body, self.replacement.splice.site);
        let (expr, can_hoist) = (body.expr(site), body.can_hoist(site, operands.has_effects));
        if can_hoist && operands.has_effects {
            body.bound.borrow_mut().extend(operands.inner);
        }
        let parent = body.parent(site).map(|parent| body.expr(parent));
        let is_operand = body.needed(site) > Precedence::Loose
            || matches!(
                parent,
                Some(Expr::Call(_) | Expr::MethodCall(_) | Expr::Array(_))
            );
        if value.1 == Precedence::Loose && is_operand && can_hoist {
            let is_argument = parent.is_some_and(|parent| shape::method(parent).is_some());
            let name = body.fresh(if is_argument { "argument" } else { "accurate" });
            lets.push(format!("let {name} = {};", value.0));
            value = Text::atom(name);
        }
        if let Some(target) = shape::updated(expr) {
            value = Text(
                format!("{} = {}", body.written(target).0, value.0),
                Precedence::Loose,
            );
        }
        if !can_hoist && !lets.is_empty() {
            let lines: String = lets.drain(..).map(|line| format!("    {line}\n")).collect();
            value = Text(format!("{{\n{lines}    {}\n}}", value.0), Precedence::Loose);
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
            .push(body.before(site, &[comment(reason), lets].concat()));
        (range, lines.collect::<Vec<_>>().join("\n"))
    }
}

/// A helper's body without its only comment, if that repeats the reason given at the call.
fn without_reason(body: &str, reason: &str) -> String {
    let (comments, code): (Vec<_>, Vec<_>) = body
        .lines()
        .partition(|line| line.trim_start().starts_with("//"));
    let words = comments
        .iter()
        .flat_map(|line| line.split_whitespace().skip(1));
    match words.eq(reason.split_whitespace()) {
        true => code.join("\n"),
        false => body.into(),
    }
}

/// A cure's reason, where each operand that has a name of its own in the fix goes by that.
fn in_own_names(reason: &str, parameters: &[String], operands: &[Text]) -> String {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let is_name = |text: &&Text| text.0.chars().all(|c| is_word(c) || c == ':');
    let renamed = |piece: &str| {
        let word = piece.trim_end_matches(|c| !is_word(c));
        let operand = parameters
            .iter()
            .position(|it| it == word)
            .map(|at| &operands[at]);
        let name = operand.filter(is_name).map_or(word, |text| &text.0);
        format!("{name}{}", &piece[word.len()..])
    };
    reason
        .split_inclusive(|c| !is_word(c))
        .map(renamed)
        .collect()
}
