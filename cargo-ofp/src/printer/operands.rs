//! Finds how to write, at the replaced expression, the value that each of a cure's inputs had.
//!
//! An operand is written again only if it has no effect and cannot have changed. Any other is
//! bound by a new `let`, once and in its turn.

use std::ops::Range;

use ofp_core::engine::printer::{Precedence, Text};
use ofp_core::model::{Op, SiteId, Splice};
use ofp_syntax::{Syntax, one_line, shape};
use syn::{BinOp, Expr, UnOp};

use super::body::Body;
use super::motion::cannot_fail;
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
    /// The sites within the replaced expression that those `let`s bind, and their names.
    pub inner: Vec<(SiteId, Text)>,
    /// Whether the replaced expression does more than give a value, and so must the fix.
    pub has_effects: bool,
    /// Whether one of them is a variable that may or may not be a reference.
    pub is_guess: bool,
}

/// What is known of one input of a cure.
pub struct Wanted<'a> {
    /// The cure's name for it.
    pub name: &'a str,
    /// If the fix says it once, in code that always runs, its turn among the other inputs.
    pub turn: Option<usize>,
    /// Whether it is an integer.
    pub is_integer: bool,
}

/// The search for one cure's operands.
pub struct Search<'a> {
    pub body: &'a Body<'a>,
    pub splice: &'a Splice,
    /// One for each input of the splice.
    pub wanted: &'a [Wanted<'a>],
    /// Whether the replaced expression stays, for where the cure has no answer.
    pub has_fallback: bool,
    /// Whether to take the less likely guess about a reference.
    pub second_guess: bool,
}

impl Operands {
    /// The replaced expression's own value. For `x += y`, that is `x + y`.
    pub fn original(&self, body: &Body<'_>, site: SiteId) -> Text {
        let text = |expr: &Expr| body.written_with(expr, &self.inner);
        match body.expr(site) {
            expr @ Expr::Binary(update) if shape::updated(expr).is_some() => {
                let operator = body.file.text[body.range(&update.op)].trim_end_matches('=');
                text(&update.left).infix(operator, &text(&update.right))
            }
            expr => text(expr),
        }
    }
}

fn lost(expr: &Expr) -> String {
    let text = one_line(expr);
    format!("it needs the value of `{text}` where the code no longer has it")
}

impl Search<'_> {
    pub fn run(&self) -> Result<Operands, String> {
        let (body, splice) = (self.body, self.splice);
        let reads: Vec<_> = (splice.inputs.iter())
            .map(|&input| converted(body, splice.site, input))
            .collect();
        let calls = self.other_calls(&reads)?;
        let acts = |&site: &SiteId| self.is_inside(site) && !body.is_inert(body.expr(site));
        let acting: Vec<_> = reads.iter().chain(&calls).copied().filter(acts).collect();
        acting.iter().try_for_each(|&site| self.can_move(site))?;
        let mut operands = Operands {
            has_effects: !acting.is_empty(),
            values: vec![Text::atom(""); reads.len()],
            ..Operands::default()
        };
        let keeps_order = calls.is_empty() && self.keeps_order(&reads, &acting);
        let inputs = reads.iter().enumerate().map(|(at, &it)| (it, Some(at)));
        let mut steps: Vec<_> = inputs.chain(calls.iter().map(|&it| (it, None))).collect();
        steps.sort_by_key(|&(site, _)| self.moment(site));
        for (site, position) in steps {
            let Some(position) = position else {
                let name = self.has_fallback.then(|| self.name_for(site, "value"));
                self.bind_inside(&mut operands, site, name.unwrap_or("_".into()));
                continue;
            };
            let wanted = &self.wanted[position];
            let value = match body.bound_name(site) {
                Some(name) => name,
                None if self.is_inside(site) => {
                    self.inside(&mut operands, site, wanted, keeps_order)?
                }
                None => self.outside(&mut operands, site, wanted)?,
            };
            operands.values[position] = self.as_float(value, splice.inputs[position], site, wanted);
        }
        if self.has_fallback && operands.has_effects {
            self.check_fallback(&operands)?;
        }
        for field in &splice.fields {
            let value = self.field(&mut operands, field)?;
            operands.values.push(value);
        }
        Ok(operands)
    }

    fn replaced(&self) -> Range<usize> {
        self.body.range(self.body.expr(self.splice.site))
    }

    fn is_inside(&self, site: SiteId) -> bool {
        self.body.around(site).any(|it| it == self.splice.site)
    }

    /// The `+=` or the like whose target a site is.
    fn update_of(&self, site: SiteId) -> Option<&Expr> {
        let parent = self.body.expr(self.body.parent(site)?);
        std::ptr::eq(shape::bare(shape::updated(parent)?), self.body.expr(site)).then_some(parent)
    }

    /// Sorts sites in the order in which their values are ready. A target is read last.
    fn moment(&self, site: SiteId) -> (usize, bool, std::cmp::Reverse<SiteId>) {
        let update = self.update_of(site);
        let end = self.body.range(update.unwrap_or(self.body.expr(site))).end;
        (end, update.is_some(), std::cmp::Reverse(site))
    }

    /// The calls with effects in the replaced expression whose values the cure does without.
    fn other_calls(&self, reads: &[SiteId]) -> Result<Vec<SiteId>, String> {
        let (body, expr) = (self.body, self.body.expr(self.splice.site));
        let parts = match shape::updated(expr) {
            Some(_) => shape::operands(expr),
            None => vec![expr],
        };
        let steps = parts.into_iter().flat_map(|it| body.effects_in(it, reads));
        let call = |step| match step {
            Syntax::Expr(call @ (Expr::Call(_) | Expr::MethodCall(_))) => {
                body.sites().find(|&it| std::ptr::eq(body.expr(it), call))
            }
            _ => None,
        };
        let refusal =
            "the expression to replace also changes a variable, or may leave the function";
        steps.map(call).collect::<Option<_>>().ok_or(refusal.into())
    }

    /// Whether a site in the replaced expression runs exactly once each time that does.
    fn always_runs(&self, site: SiteId) -> bool {
        let around = self.body.around(site).skip(1);
        let mut around = around.take_while(|&outer| outer >= self.splice.site);
        !around.any(|outer| match self.body.expr(outer) {
            Expr::Binary(both) => matches!(both.op, BinOp::And(_) | BinOp::Or(_)),
            other => matches!(other, Expr::If(_) | Expr::Match(_) | Expr::Closure(_)),
        })
    }

    /// Fails unless a part with effects can be taken out of the replaced expression.
    fn can_move(&self, site: SiteId) -> Result<(), String> {
        let (body, cured) = (self.body, self.body.cured.borrow());
        // The text of an earlier cure around it has it too.
        let is_written_again = |&outer: &SiteId| {
            let is_handed = |it: SiteId| self.splice.inputs.contains(&it);
            cured.iter().any(|it| it.0 == outer)
                && (self.has_fallback || body.around(outer).any(is_handed))
        };
        let mut around = body.around(site).skip(1).filter(|&it| self.is_inside(it));
        if self.always_runs(site) && !around.any(|outer| is_written_again(&outer)) {
            return Ok(());
        }
        let text = one_line(body.expr(site));
        Err(format!(
            "`{text}` may have effects, and could not run just as it does now"
        ))
    }

    /// Whether the fix, with its operands written in, evaluates those that act, and those that they
    /// could change, once each and in the original's order.
    fn keeps_order(&self, reads: &[SiteId], acting: &[SiteId]) -> bool {
        let body = self.body;
        let inside = reads
            .iter()
            .zip(self.wanted)
            .filter(|it| self.is_inside(*it.0));
        let mut ordered: Vec<_> = inside
            .filter(|(site, _)| acting.contains(site) || !body.is_fixed(body.expr(**site)))
            .collect();
        ordered.sort_by_key(|(site, _)| self.moment(**site));
        // The printer takes equal texts for equal values.
        let is_alone = |&site: &SiteId| {
            let mut others = reads.iter().filter(|&&other| other != site);
            others.all(|&it| {
                !body.around(it).any(|outer| outer == site) && body.text(it) != body.text(site)
            })
        };
        !acting.is_empty()
            && acting.iter().all(is_alone)
            && ordered.iter().all(|(_, wanted)| wanted.turn.is_some())
            && ordered.is_sorted_by_key(|(_, wanted)| wanted.turn)
    }

    /// Whether an inert site in the replaced expression has its value until that is done.
    fn lasts(&self, site: SiteId) -> bool {
        let expr = self.body.expr(site);
        let is_own_target =
            self.body.parent(site) == Some(self.splice.site) && self.update_of(site).is_some();
        is_own_target
            || self
                .body
                .keeps(expr, &self.body.range(expr), &self.replaced())
    }

    fn inside(
        &self,
        operands: &mut Operands,
        site: SiteId,
        wanted: &Wanted<'_>,
        keeps_order: bool,
    ) -> Result<Text, String> {
        let (body, expr) = (self.body, self.body.expr(site));
        let is_declared_inside = |part: &Expr| {
            let declared = body.variable(part).map(|variable| variable.declared.start);
            declared
                .is_some_and(|at| self.replaced().contains(&at) && !body.range(expr).contains(&at))
        };
        let lasts = body.is_inert(expr) && self.lasts(site);
        let can_run_ahead = self.always_runs(site) || lasts && cannot_fail(expr);
        if !can_run_ahead || !super::motion::all_parts(expr, |part| !is_declared_inside(part)) {
            return Err(lost(expr));
        }
        let text = self.value(operands, site);
        // A call may be costly, however short it is.
        let is_brief = text.0.len() <= SHORT && shape::is_pure(expr) || shape::is_plain_place(expr);
        let is_in_turn = wanted.turn.is_some() && (keeps_order || lasts);
        Ok(match is_in_turn || lasts && is_brief {
            true => text,
            false => self.bind_inside(operands, site, self.name_for(site, wanted.name)),
        })
    }

    fn bind_inside(&self, operands: &mut Operands, site: SiteId, name: String) -> Text {
        let value = self.value(operands, site);
        operands.lets.push(format!("let {name} = {};", value.0));
        if self.update_of(site).is_none() {
            operands.inner.push((site, Text::atom(&name)));
        }
        Text::atom(name)
    }

    fn outside(
        &self,
        operands: &mut Operands,
        site: SiteId,
        wanted: &Wanted<'_>,
    ) -> Result<Text, String> {
        let (body, expr, replaced) = (self.body, self.body.expr(site), self.replaced());
        let own = body.range(expr);
        if let Some(target) = shape::updated(expr) {
            let holds = body.is_inert(target) && body.keeps(target, &own, &replaced);
            return holds
                .then(|| body.written(target))
                .ok_or_else(|| lost(expr));
        }
        if let Some(name) = holder(body, expr, &replaced) {
            return Ok(Text::atom(name));
        }
        let has_run = self.has_run(site);
        let (is_inert, value) = (body.is_inert(expr), self.value(operands, site));
        if is_inert && (has_run || cannot_fail(expr)) && body.keeps(expr, &own, &replaced) {
            return Ok(value);
        }
        let update = self.update_of(site);
        let is_read_late = update.is_some_and(|it| !body.is_inert(shape::operands(it)[1]));
        if !has_run || is_read_late || !body.can_hoist(site, !is_inert) {
            return Err(lost(expr));
        }
        let name = Text::atom(match place_name(expr) {
            Some(name) => body.fresh(&format!("old_{name}")),
            None => self.name_for(site, wanted.name),
        });
        (operands.edits).push(body.before(site, &[format!("let {} = {};", name.0, value.0)]));
        if update.is_none() {
            operands.edits.push(body.replacing(site, &name));
            body.bound.borrow_mut().push((site, name.clone()));
        }
        Ok(name)
    }

    /// A field that only a callee reads, as it was when that was called.
    fn field(&self, operands: &mut Operands, field: &str) -> Result<Text, String> {
        let (body, replaced) = (self.body, self.replaced());
        let root = field.split(['.', '[']).next().unwrap_or(field);
        let holds = |&call: &SiteId| {
            let start = body.range(body.expr(call)).start;
            body.holds(root, &(start..start), &replaced)
        };
        match self.splice.through[..] {
            _ if self.splice.through.iter().all(holds) => Ok(Text::atom(field)),
            [call] if self.has_run(call) && body.can_hoist(call, false) => {
                let place = syn::parse_str(field).ok();
                let name = place.as_ref().and_then(place_name);
                let name = body.fresh(&format!("old_{}", name.as_deref().unwrap_or(root)));
                (operands.edits).push(body.before(call, &[format!("let {name} = {field};")]));
                Ok(Text::atom(name))
            }
            _ => Err(format!(
                "it needs the value of `{field}` where the code no longer has it"
            )),
        }
    }

    /// Whether a site has certainly run before the replaced expression does, in a block around that.
    fn has_run(&self, site: SiteId) -> bool {
        let (body, start) = (self.body, self.replaced().start);
        let block = body.block_around(body.range(body.statement_around(site)).start);
        body.is_certain(site) && block.contains(&start) && body.range(body.expr(site)).end <= start
    }

    /// Fails if what is left of the replaced expression would read a variable after a write that
    /// used to follow it.
    fn check_fallback(&self, operands: &Operands) -> Result<(), String> {
        let body = self.body;
        let is_bound = |site: SiteId| {
            body.bound_name(site).is_some() || operands.inner.iter().any(|it| it.0 == site)
        };
        let mut reads = body.sites().filter(|&site| {
            self.is_inside(site)
                && matches!(body.expr(site), Expr::Path(_))
                && !body
                    .around(site)
                    .any(|it| is_bound(it) || self.update_of(it).is_some())
        });
        let stale = reads.find(|&site| !self.lasts(site));
        stale.map_or(Ok(()), |site| Err(lost(body.expr(site))))
    }

    /// The text of a site, as a number and not a reference to one.
    fn value(&self, operands: &mut Operands, site: SiteId) -> Text {
        let expr = self.body.expr(site);
        let text = self.body.written_with(expr, &operands.inner);
        let Some(guess) = self.body.variable(expr).map(|it| it.indirection) else {
            return text;
        };
        operands.is_guess |= !guess.is_sure;
        match guess.is_reference != (self.second_guess && !guess.is_sure) {
            true => Text(format!("*{}", text.0), Precedence::Prefix),
            false => text,
        }
    }

    /// A free name for the value of a site, which the cure calls `name`.
    fn name_for(&self, site: SiteId, name: &str) -> String {
        let expr = self.body.expr(site);
        let inner = unwrapped_name(expr);
        // The engine has no name for an operand that is more than a place or a call.
        let is_nameless =
            name.trim_end_matches(|c: char| c == '_' || c.is_ascii_digit()) == "operand";
        let is_exponent = self.is_exponent(site);
        let name = match inner.as_deref() {
            Some(inner) => inner,
            None if is_nameless && is_exponent => "exponent",
            None if is_nameless => noun(expr),
            None => name,
        };
        let name = name.trim_end_matches("_get");
        let is_call = matches!(expr, Expr::Call(_) | Expr::MethodCall(_));
        match is_call && self.body.is_taken(name) {
            true => self.body.fresh(&format!("{name}_value")),
            false => self.body.fresh(name),
        }
    }

    /// Whether a site is the exponent of a `powi`.
    fn is_exponent(&self, site: SiteId) -> bool {
        let body = self.body;
        body.parent(site).is_some_and(|parent| {
            matches!(body.expr(parent), Expr::MethodCall(call) if call.method == "powi"
                && !std::ptr::eq(shape::bare(&call.receiver), body.expr(site)))
        })
    }

    /// The value that was taken for `input` at the site `read`, cast if it is an integer.
    fn as_float(&self, value: Text, input: SiteId, read: SiteId, wanted: &Wanted<'_>) -> Text {
        let body = self.body;
        let is_float = match body.expr(read) {
            Expr::Cast(cast) => !shape::is_integer(&cast.ty),
            Expr::Call(_) => read != input,
            _ => false,
        };
        if is_float || !(wanted.is_integer || self.is_exponent(input)) {
            return value;
        }
        let float = body.number.float.name();
        let cast = format!("{} as {float}", value.at(Precedence::Cast));
        match body.number.is_open() {
            true => body.number.named(&cast),
            false => Text(cast, Precedence::Cast),
        }
    }
}

/// What a person would call the value of an expression, by its last operation.
pub fn noun(expr: &Expr) -> &'static str {
    match shape::operation(expr) {
        Some(Op::Add) => "sum",
        Some(Op::Sub) => "difference",
        Some(Op::Mul) => "product",
        Some(Op::Div) => "ratio",
        Some(Op::Sqrt | Op::Cbrt) => "root",
        Some(Op::Powi | Op::Powf | Op::Exp) => "power",
        Some(Op::Ln | Op::Log2 | Op::Log10) => "logarithm",
        Some(Op::Asin | Op::Acos | Op::Atan | Op::Atan2) => "angle",
        _ => "value",
    }
}

/// A name for what is taken out of an `Option` or a `Result`: `next` of `it.next().unwrap_or(0.0)`.
fn unwrapped_name(expr: &Expr) -> Option<String> {
    let Expr::MethodCall(call) = expr else {
        return None;
    };
    let method = call.method.to_string();
    match shape::bare(&call.receiver) {
        _ if !method.starts_with("unwrap") && method != "expect" => None,
        Expr::MethodCall(inner) => Some(inner.method.to_string().replace("r#", "")),
        Expr::Call(inner) => place_name(&inner.func),
        place => place_name(place),
    }
}

/// The last name on the way to a place: `t` of `*t` and of `p.t`.
fn place_name(place: &Expr) -> Option<String> {
    match shape::bare(place) {
        Expr::Field(field) => match &field.member {
            syn::Member::Named(name) => Some(name.to_string().replace("r#", "")),
            syn::Member::Unnamed(_) => place_name(&field.base),
        },
        Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => place_name(&unary.expr),
        Expr::Index(index) => place_name(&index.expr),
        other => Some(shape::last_name(other)?.replace("r#", "").to_lowercase()),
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
        Expr::Call(call) => one_line(&call.func) == format!("{float}::from"),
        _ => false,
    };
    let around = body.around(input).skip(1);
    let around = around.take_while(|outer| *outer != site && converts(outer));
    around.last().unwrap_or(input)
}

/// The variable that was defined as this expression, if it has that value throughout `at`.
pub fn holder(body: &Body<'_>, expr: &Expr, at: &Range<usize>) -> Option<String> {
    let variable = body.variables.all.iter().find(|variable| {
        (variable.definition).is_some_and(|(_, value)| std::ptr::eq(shape::bare(value), expr))
    })?;
    let start = variable.scope.start;
    let holds =
        variable.scope.contains(&at.start) && body.holds(&variable.name, &(start..start), at);
    holds.then(|| variable.name.clone())
}
