//! The data flow of calls: float methods, conversions and everything else.

use ofp_core::model::flow::Flow;
use ofp_core::model::{Relation, event};
use ofp_syntax::shape::{self, bare};
use syn::{Expr, ExprMethodCall, RangeLimits};

use super::Analysis;
use super::logging::{Use, has_index, role};
use super::patterns::position;
use super::variables::Reading;

fn question(name: &str) -> Option<Relation> {
    Some(match name {
        "is_zero" => Relation::Eq,
        "is_nan" => Relation::IsNan,
        "is_finite" => Relation::IsFinite,
        "is_infinite" => Relation::IsInfinite,
        "is_normal" => Relation::IsNormal,
        "is_sign_negative" => Relation::IsSignNegative,
        "is_sign_positive" => Relation::IsSignPositive,
        _ => return None,
    })
}

/// The type or module before a function's name.
fn owner(function: &Expr) -> Option<String> {
    let Expr::Path(path) = bare(function) else {
        return None;
    };
    match &path.qself {
        Some(qself) => shape::type_name(&qself.ty),
        None => Some(path.path.segments.iter().rev().nth(1)?.ident.to_string()),
    }
}

impl Analysis<'_> {
    pub(super) fn call(&mut self, expr: &Expr) -> bool {
        match expr {
            Expr::Call(call) if shape::is_opened(expr) => {
                self.expr(&call.args[0], Use::Moved);
                self.set(expr, Flow::Same(self.site(&call.args[0])));
                return false;
            }
            // Wrapping a constructor would cut short the temporaries that it borrows.
            Expr::Call(call) if self.is_constructor(call) => {
                self.sequence(expr, &call.args, false);
                return false;
            }
            // Whatever was put round it would be unreachable, which a crate may forbid.
            _ if self.diverges(expr) => {
                shape::operands(expr)
                    .into_iter()
                    .for_each(|operand| self.escapes(operand, Use::Unread));
                return false;
            }
            Expr::MethodCall(call) if self.optional(expr, call) => return false,
            Expr::MethodCall(call)
                if self.iteration(expr, call) || self.containment(expr, call) =>
            {
                return true;
            }
            _ => {}
        }
        let flow = self.kind_of_call(expr);
        let is_opaque = matches!(flow, Flow::Call(_) | Flow::Indirect);
        let how = if is_opaque { Use::Passed } else { Use::Moved };
        let mut operands: Vec<_> = shape::operands(expr)
            .into_iter()
            .map(|operand| (operand, how))
            .collect();
        if let Expr::MethodCall(call) = expr {
            let converts_element = has_index(&call.receiver)
                && ["into", "to_f64", "to_f32", "as_", "clone"]
                    .iter()
                    .any(|name| call.method == name);
            // Any other method may need its receiver as a mutable place.
            operands[0].1 = if is_opaque || (flow == Flow::Convert && !converts_element) {
                Use::Unread
            } else {
                Use::Borrowed
            };
        }
        let role = match flow {
            Flow::Op(op) => role(op),
            _ if is_opaque => event::INPUT,
            _ => 0,
        };
        let closure = match (expr, operands.last()) {
            (Expr::MethodCall(_), Some(&(last, _)))
                if operands.len() > 1 && matches!(bare(last), Expr::Closure(_)) =>
            {
                operands.pop()
            }
            _ => None,
        };
        let peeks = self.operands(&operands, role == event::CANCELS);
        if let Expr::MethodCall(call) = expr {
            self.reads_as(&call.receiver, Reading::Behind);
        }
        if let Some((closure, _)) = closure {
            self.closure(bare(closure), Some(expr));
        }
        for (operand, _) in operands.iter().filter(|_| is_opaque) {
            // A method may change its receiver, and any call what a `&mut` argument refers to.
            let is_receiver =
                matches!(expr, Expr::MethodCall(call) if std::ptr::eq(&*call.receiver, *operand));
            let is_lent = self.local(operand).is_some_and(|id| {
                let binding = &self.variables.bindings[id as usize];
                binding.is_lent || (binding.may_borrow && !binding.mutable)
            });
            if is_receiver || is_lent {
                self.changes(operand, false);
            }
        }
        let constructs = self.constructed(expr).filter(|_| flow == Flow::Call(None));
        self.set(expr, constructs.unwrap_or(flow));
        self.log_result(expr, role, peeks);
        true
    }

    /// The flow of a call of a function of this package that only puts its arguments in a struct.
    fn constructed(&self, expr: &Expr) -> Option<Flow> {
        let Expr::Call(call) = expr else { return None };
        let ty = match owner(&call.func) {
            Some(ty) if ty == "Self" => self.owner.into(),
            Some(ty) if ty.starts_with(char::is_uppercase) => ty,
            _ => String::new(),
        };
        let fields = self
            .definitions
            .constructor(&ty, &shape::last_name(&call.func)?)?;
        Some(Flow::Constructs(fields.to_vec()))
    }

    /// Whether a call's name says that it never returns.
    fn diverges(&self, call: &Expr) -> bool {
        let callee = &self.numbering.sites[self.site(call) as usize].callee;
        let name = callee.rsplit("::").next().unwrap_or(callee);
        let standard = [
            "exit",
            "abort",
            "unreachable_unchecked",
            "panic_any",
            "resume_unwind",
        ];
        self.definitions.diverges(name)
            || (standard.contains(&name) && matches!(call, Expr::Call(_)))
    }

    /// Whether it makes a tuple struct or variant, rather than calling a function such as `J0`.
    fn is_constructor(&self, call: &syn::ExprCall) -> bool {
        let name = shape::last_name(&call.func).unwrap_or_default();
        let borrows = call
            .args
            .iter()
            .any(|argument| matches!(bare(argument), Expr::Reference(_)));
        let is_function = self.definitions.has(&name) || (name.contains('_') && !borrows);
        name.starts_with(char::is_uppercase)
            && !call.args.is_empty()
            && !is_function
            && self.local(&call.func).is_none()
    }

    fn kind_of_call(&self, expr: &Expr) -> Flow {
        if let Some(op) = shape::operation(expr) {
            return if shape::operands(expr)
                .into_iter()
                .take(1)
                .any(|first| self.is_integer(first))
            {
                Flow::Call(None)
            } else {
                Flow::Op(op)
            };
        }
        let (name, count) = shape::method(expr).unwrap_or_default();
        if let Some(relation) = question(&name).filter(|_| count == 1) {
            return Flow::Relation(relation);
        }
        let Expr::Call(call) = expr else {
            return match (name.as_str(), count) {
                ("sin_cos", 1) => Flow::SinCos,
                (
                    "clone" | "to_owned" | "into" | "to_f64" | "to_f32" | "as_" | "unwrap" | "ok",
                    1,
                )
                | ("expect" | "ok_or" | "ok_or_else" | "map_err", 2) => Flow::Convert,
                ("partial_cmp" | "total_cmp" | "classify" | "is_subnormal", _) => Flow::Compare,
                _ => Flow::Call(None),
            };
        };
        let owner = owner(&call.func).unwrap_or_default();
        let is_number =
            shape::is_float_name(&owner) || (owner != "Self" && self.is_generic(&owner));
        let converts = matches!(
            (owner.as_str(), shape::last_name(&call.func).as_deref()),
            ("NumCast" | "From", Some("from"))
                | (
                    "FromPrimitive",
                    Some("from_f32" | "from_f64" | "from_usize")
                )
                | ("Into", Some("into"))
                | ("num_traits" | "num" | "cast", Some("cast"))
        );
        let constants = [
            "zero",
            "one",
            "epsilon",
            "infinity",
            "neg_infinity",
            "nan",
            "max_value",
            "min_value",
            "min_positive_value",
        ];
        match (name.as_str(), count) {
            _ if shape::is_intended(expr) => Flow::Intended,
            _ if converts && call.args.len() == 1 => Flow::Convert,
            ("sin_cos", 1) => Flow::SinCos,
            (_, 0)
                if is_number
                    && (constants.contains(&&*name) || name.starts_with(char::is_uppercase)) =>
            {
                Flow::Fixed
            }
            (_, 1) if is_number && name.starts_with("from") && !name.contains("_b") => {
                Flow::Convert
            }
            _ => match self.local(&call.func) {
                Some(id) => self.variables.bindings[id as usize]
                    .closure
                    .map_or(Flow::Indirect, |site| Flow::Call(Some(site))),
                None if self.is_generic_path(&call.func)
                    || !matches!(bare(&call.func), Expr::Path(_)) =>
                {
                    Flow::Indirect
                }
                None => Flow::Call(None),
            },
        }
    }

    /// Whether a callee's path may name several functions, as `T::f` and `f::<N>` do.
    fn is_generic_path(&self, function: &Expr) -> bool {
        let path = ofp_syntax::one_line(function);
        let words = path.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        words
            .filter(|word| word.starts_with(char::is_uppercase) && path != *word)
            .any(|word| self.is_generic(word))
    }

    /// Handles `test.then_some(value)` and `test.then(|| value)`, which are `Some(value)` if anything.
    fn optional(&mut self, expr: &Expr, call: &ExprMethodCall) -> bool {
        let (name, arguments) = (
            call.method.to_string(),
            Vec::from_iter(call.args.iter().map(bare)),
        );
        let value = match (name.as_str(), &arguments[..]) {
            ("then_some", [value]) => *value,
            ("then", [Expr::Closure(closure)])
                if closure.inputs.is_empty() && shape::is_pure(&closure.body) =>
            {
                &closure.body
            }
            _ => return false,
        };
        self.expr(&call.receiver, Use::Unread);
        self.expr(arguments[0], Use::Moved);
        self.set(
            expr,
            Flow::Parts(vec![(position(0, false), self.site(value))]),
        );
        true
    }

    /// Handles `(low..high).contains(&x)` for bounds that are not integers.
    fn containment(&mut self, expr: &Expr, call: &ExprMethodCall) -> bool {
        let (Expr::Range(range), Some(subject)) = (bare(&call.receiver), call.args.first()) else {
            return false;
        };
        let upper = if matches!(range.limits, RangeLimits::Closed(_)) {
            Relation::Le
        } else {
            Relation::Lt
        };
        let ends = [(Relation::Ge, &range.start), (upper, &range.end)];
        let ends: Vec<(Relation, &Expr)> = ends
            .into_iter()
            .filter_map(|(relation, end)| Some((relation, &**end.as_ref()?)))
            .collect();
        if call.method != "contains" || ends.iter().any(|(_, end)| self.is_integer(end)) {
            return false;
        }
        let operands: Vec<_> = ends
            .iter()
            .map(|(_, end)| *end)
            .chain([subject])
            .map(|e| (e, Use::Moved))
            .collect();
        let peeks = self.operands(&operands, false);
        self.set(
            expr,
            Flow::Contains(
                ends.iter()
                    .map(|(relation, end)| (*relation, self.site(end)))
                    .collect(),
            ),
        );
        self.log_result(expr, 0, peeks);
        true
    }
}
