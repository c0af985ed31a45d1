//! Finds how to write, at the replaced expression, the value that each of a cure's inputs had.

use ofp_core::model::{SiteId, Splice};
use ofp_syntax::shape;
use syn::{Expr, UnOp};

use super::body::Body;
use super::precedence::{self, Precedence, Text};
use crate::edit::Replacement;

/// An operand that is written more than once gets a name if it is longer than this.
const SHORT: usize = 16;

/// The arguments of a cure, and the changes that make them available.
#[derive(Default)]
pub struct Operands {
    /// One for each input and field of the splice.
    pub values: Vec<Text>,
    /// The `let`s to put just before the replaced expression.
    pub lets: Vec<String>,
    /// Changes elsewhere in the function.
    pub edits: Vec<Replacement>,
    /// Changes within the replaced expression, where it stays as the fallback.
    inner: Vec<(SiteId, Text)>,
    /// Whether one of them is a variable that may or may not be a reference.
    pub is_guess: bool,
}

/// What is known of one input of a cure.
pub struct Wanted<'a> {
    /// The cure's name for it.
    pub name: &'a str,
    /// Whether the fix says it once, in code that always runs, and keeps no fallback.
    pub is_single: bool,
    /// Whether it is an integer.
    pub is_integer: bool,
    /// Whether to take the less likely guess about a reference.
    pub second_guess: bool,
}

impl Operands {
    /// `wanted` has an item for each input of the splice.
    pub fn of(body: &Body<'_>, splice: &Splice, wanted: &[Wanted<'_>]) -> Result<Self, String> {
        let mut operands = Self::default();
        let mut inputs: Vec<_> = splice.inputs.iter().zip(wanted).enumerate().collect();
        // Calls that become `let`s keep their order.
        inputs.sort_by_key(|(_, (site, _))| body.range(body.expr(**site)).end);
        let mut values = Vec::new();
        for (position, (&input, wanted)) in inputs {
            values.push((position, operands.input(body, splice.site, input, wanted)?));
        }
        values.sort_by_key(|(position, _)| *position);
        operands.values = values.into_iter().map(|(_, text)| text).collect();
        operands.values.extend(splice.fields.iter().map(Text::atom));
        Ok(operands)
    }

    /// The replaced expression's own value. For `x += y`, that is `x + y`.
    pub fn original(&self, body: &Body<'_>, site: SiteId) -> Text {
        let text = |expr: &Expr| body.written_with(expr, &self.inner);
        match body.expr(site) {
            expr @ Expr::Binary(update) if shape::updated(expr).is_some() => {
                let (own, right) = precedence::of_operator(&update.op);
                let operator = body.file.text[body.range(&update.op)].trim_end_matches('=');
                let (left, right) = (text(&update.left).0, text(&update.right).at(right));
                Text(format!("{left} {operator} {right}"), own)
            }
            expr => text(expr),
        }
    }

    fn input(
        &mut self,
        body: &Body<'_>,
        site: SiteId,
        input: SiteId,
        wanted: &Wanted<'_>,
    ) -> Result<Text, String> {
        let read = converted(body, site, input);
        let mut value = self.reach(body, site, read, wanted)?;
        let at = body.range(body.expr(input)).start;
        let name = shape::variable(body.expr(read)).map(ToString::to_string);
        if let Some(variable) = name.and_then(|name| body.variables.named(&name, at)) {
            let guess = variable.indirection;
            self.is_guess |= !guess.is_sure;
            if guess.is_reference != (wanted.second_guess && !guess.is_sure) {
                value = Text(format!("*{}", value.0), Precedence::Prefix);
            }
        }
        let is_float = match body.expr(read) {
            Expr::Cast(cast) => !shape::is_integer(&cast.ty),
            Expr::Call(_) => read != input,
            _ => false,
        };
        let is_exponent = body.parent(input).is_some_and(|parent| {
            matches!(body.expr(parent), Expr::MethodCall(call) if call.method == "powi"
                && !std::ptr::eq(shape::bare(&call.receiver), body.expr(input)))
        });
        if (wanted.is_integer || is_exponent) && !is_float {
            let cast = format!(
                "{} as {}",
                value.at(Precedence::Cast),
                body.number.float.name()
            );
            value = match body.number.is_open() {
                true => body.number.named(&cast),
                false => Text(cast, Precedence::Cast),
            };
        }
        Ok(value)
    }

    fn reach(
        &mut self,
        body: &Body<'_>,
        site: SiteId,
        input: SiteId,
        wanted: &Wanted<'_>,
    ) -> Result<Text, String> {
        let (expr, replaced) = (body.expr(input), body.range(body.expr(site)));
        let own = body.range(expr);
        let lost = || {
            let text = ofp_syntax::one_line(expr);
            format!("it needs the value of `{text}` where the code no longer has it")
        };
        if let Some(target) = shape::updated(expr) {
            let holds = body.variables.hold(target, own.end, replaced.start);
            return holds.then(|| body.written(target)).ok_or_else(lost);
        }
        let holds = body.variables.hold(expr, own.start, replaced.start);
        let (text, is_repeatable) = (body.written(expr), body.is_repeatable(expr));
        if replaced.start <= own.start && own.end <= replaced.end {
            // A call may be costly, however short it is.
            let is_brief =
                text.0.len() <= SHORT && shape::is_pure(expr) || shape::is_plain_place(expr);
            if holds && (wanted.is_single || is_repeatable && is_brief) {
                return Ok(text);
            }
            let is_choice = |site: SiteId| matches!(body.expr(site), Expr::If(_) | Expr::Match(_));
            let mut around = std::iter::successors(body.parent(input), |&site| body.parent(site));
            if !holds || around.any(|outer| outer >= site && is_choice(outer) && !is_repeatable) {
                return Err(lost());
            }
            let name = Text::atom(body.fresh(wanted.name));
            self.lets.push(format!("let {} = {};", name.0, text.0));
            self.inner.push((input, name.clone()));
            return Ok(name);
        }
        if let Some(name) = holder(body, expr, replaced.start) {
            return Ok(Text::atom(name));
        }
        if holds && is_repeatable {
            return Ok(text);
        }
        // It has changed by then, or cannot be computed again, so it is kept from when it was.
        let statement = body.range(body.statement_around(input));
        let block = body.block_around(statement.start);
        if !body.can_hoist(input) || !block.contains(&replaced.start) || own.end > replaced.start {
            return Err(lost());
        }
        let name = match shape::variable(expr) {
            Some(variable) => body.fresh(&format!("old_{variable}")),
            None => body.fresh(wanted.name),
        };
        (self.edits).push(body.before(input, &[format!("let {name} = {};", text.0)]));
        if !is_repeatable {
            self.edits.push(body.replacing(input, &Text::atom(&name)));
        }
        Ok(Text::atom(name))
    }
}

/// The site that has the input's value as a float: the input, or what dereferences or casts it.
fn converted(body: &Body<'_>, site: SiteId, input: SiteId) -> SiteId {
    let float = body.number.float.name();
    let converts = |&outer: &SiteId| match body.expr(outer) {
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
        Expr::Cast(cast) => {
            shape::type_name(&cast.ty).is_some_and(|name| name == body.number.name || name == float)
        }
        Expr::Call(call) => ofp_syntax::one_line(&call.func) == format!("{float}::from"),
        _ => false,
    };
    let around = std::iter::successors(body.parent(input), |&inner| body.parent(inner));
    let around = around.take_while(|outer| *outer != site && converts(outer));
    around.last().unwrap_or(input)
}

/// The variable that was defined as this expression, if it still has that value at byte `at`.
pub fn holder(body: &Body<'_>, expr: &Expr, at: usize) -> Option<String> {
    let variable = body.variables.all.iter().find(|variable| {
        (variable.definition).is_some_and(|(_, value)| std::ptr::eq(shape::bare(value), expr))
    })?;
    let holds = variable.scope.contains(&at)
        && (body.variables).holds(&variable.name, variable.scope.start, at);
    holds.then(|| variable.name.clone())
}
