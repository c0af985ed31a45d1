//! What evaluating an expression may do besides giving a value.
//!
//! A fix may drop, repeat or move only code that does nothing else. The burden of proof is on the
//! code: whatever is not recognised here is taken to write anywhere.

use std::sync::PoisonError;

use syn::punctuated::Punctuated;
use syn::{BinOp, Expr, ExprCall, FnArg, ImplItemFn, Pat, Stmt, Token};

use crate::shape::{self, bare};
use crate::walk::statements;
use crate::{Definitions, Syntax, walk};

/// The most that some code may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// It gives a value.
    None,
    /// It may print, stop or jump, but changes nothing that the function can read.
    Visible,
    /// Anything.
    Writes,
}

/// The macros of the standard library that write to no variable.
const LOOKING: &str = "assert assert_eq assert_ne debug_assert debug_assert_eq debug_assert_ne dbg \
    eprint eprintln format matches panic print println todo unimplemented unreachable";
/// The methods of numbers and slices, operations aside, that only give a value.
const QUESTIONS: &str = "as_ clone into is_empty is_finite is_infinite is_nan is_normal \
    is_sign_negative is_sign_positive len sin_cos to_bits to_f32 to_f64";
/// The functions by which a number type makes a value.
const MAKERS: &str = "epsilon from from_bits from_f32 from_f64 from_usize infinity max_value \
    min_positive_value min_value nan neg_infinity one zero";

fn is_among(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}

/// The name that a call is made by, without its path.
fn called(expr: &Expr) -> Option<String> {
    match expr {
        Expr::MethodCall(call) => Some(call.method.to_string()),
        Expr::Call(call) => shape::last_name(&call.func),
        _ => None,
    }
}

/// The first word of the path that a function is called by, if it has more than one.
fn qualifier(expr: &Expr) -> Option<String> {
    let Expr::Call(call) = expr else { return None };
    let Expr::Path(path) = bare(&call.func) else {
        return None;
    };
    let segments = &path.path.segments;
    (segments.len() > 1).then(|| segments[0].ident.to_string())
}

/// Whether an operator also assigns.
fn assigns(operator: &BinOp) -> bool {
    use BinOp::{BitAndAssign, BitOrAssign, BitXorAssign, ShlAssign, ShrAssign};
    matches!(shape::arithmetic(operator), Some((_, true)))
        || matches!(
            operator,
            BitAndAssign(_) | BitOrAssign(_) | BitXorAssign(_) | ShlAssign(_) | ShrAssign(_)
        )
}

impl Definitions {
    /// The effect of an expression and of all that lies in it.
    pub fn effect(&self, expr: &Expr) -> Effect {
        let mut effect = Effect::None;
        walk(Syntax::Expr(expr), &mut |syntax| {
            effect = effect.max(self.step(syntax));
            !matches!(syntax, Syntax::Item(_))
        });
        effect
    }

    /// The effect of an expression or a macro by itself, its operands aside.
    pub fn step(&self, syntax: Syntax<'_>) -> Effect {
        Inquiry::new(self).step(syntax)
    }

    /// Whether a call that is known to reach a function of the package, or one that was identified
    /// as a mathematical function, may be left out or made again.
    ///
    /// Names are not resolved, so every function of the package that it could reach must pass.
    /// One of another crate is taken to do no more than what it was identified as.
    pub fn only_computes(&self, call: &Expr) -> bool {
        !self.is_stateful_operator(call) && Inquiry::new(self).reaches(call).unwrap_or(true)
    }
}

/// A call's name and number of operands, and whether it is of a method and has a longer path.
pub(crate) type Question = (String, usize, bool, bool);

/// One question, which may lead through several functions.
struct Inquiry<'a> {
    definitions: &'a Definitions,
    /// The source of each function that has been entered. A second visit can show nothing new.
    entered: Vec<&'a str>,
}

impl<'a> Inquiry<'a> {
    fn new(definitions: &'a Definitions) -> Self {
        Self {
            definitions,
            entered: Vec::new(),
        }
    }

    fn step(&mut self, syntax: Syntax<'_>) -> Effect {
        let expr = match syntax {
            Syntax::Expr(expr) => expr,
            Syntax::Macro(call) => return self.of_macro(call),
            _ => return Effect::None,
        };
        match expr {
            _ if self.definitions.is_stateful_operator(expr) => Effect::Writes,
            Expr::Binary(binary) if assigns(&binary.op) => Effect::Writes,
            Expr::Reference(lent) if lent.mutability.is_some() => Effect::Writes,
            Expr::Call(_) | Expr::MethodCall(_) if self.is_arithmetic(expr) => Effect::None,
            Expr::Array(_) | Expr::Binary(_) | Expr::Block(_) | Expr::Cast(_) => Effect::None,
            Expr::Closure(_) | Expr::Const(_) | Expr::Field(_) | Expr::Group(_) => Effect::None,
            Expr::If(_) | Expr::Index(_) | Expr::Let(_) | Expr::Lit(_) => Effect::None,
            Expr::Match(_) | Expr::Paren(_) | Expr::Path(_) | Expr::Range(_) => Effect::None,
            Expr::Reference(_) | Expr::Repeat(_) | Expr::Struct(_) => Effect::None,
            Expr::Tuple(_) | Expr::Unary(_) | Expr::Unsafe(_) => Effect::None,
            Expr::Break(_) | Expr::Continue(_) | Expr::Return(_) | Expr::Try(_) => Effect::Visible,
            Expr::Loop(_) | Expr::While(_) => Effect::Visible,
            Expr::ForLoop(repeat) if matches!(bare(&repeat.expr), Expr::Range(_)) => {
                Effect::Visible
            }
            Expr::Macro(call) => self.of_macro(&call.mac),
            _ => Effect::Writes,
        }
    }

    fn of_macro(&self, call: &syn::Macro) -> Effect {
        let name = shape::macro_name(call);
        if !is_among(LOOKING, &name) || self.definitions.has_macro(&name) {
            return Effect::Writes;
        }
        let Ok(arguments) = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
        else {
            return Effect::Writes;
        };
        // An argument that calls the package's own code is not followed, so this ends.
        let nothing = Definitions::default();
        let effects = arguments.iter().map(|argument| nothing.effect(argument));
        effects.fold(Effect::Visible, Effect::max)
    }

    /// Whether a call is one of those that numbers have, and the package gives it no other meaning.
    fn is_arithmetic(&mut self, call: &Expr) -> bool {
        let (name, owner) = (called(call).unwrap_or_default(), qualifier(call));
        let is_number = |owner: &str| shape::is_float_name(owner) || owner.len() == 1;
        let is_capital = name.starts_with(char::is_uppercase);
        let is_known = match (call, owner.as_deref()) {
            (_, Some("libm")) => return true,
            (_, Some(owner)) if is_number(owner) && (is_capital || is_among(MAKERS, &name)) => {
                return true;
            }
            _ if shape::operation(call).is_some() || shape::is_intended(call) => true,
            // As in `T::from(0.5).unwrap()`.
            (Expr::MethodCall(call), _) if name == "unwrap" => {
                let made = called(bare(&call.receiver)).unwrap_or_default();
                return is_among(MAKERS, &made) || is_among(QUESTIONS, &made);
            }
            (Expr::MethodCall(call), _) => call.args.is_empty() && is_among(QUESTIONS, &name),
            (_, owner) => is_capital || (owner.is_some() && is_among(MAKERS, &name)),
        };
        is_known && self.reaches(call).unwrap_or(true)
    }

    /// Whether all the functions of the package that a call could reach only compute; `None` if
    /// there are none.
    fn reaches(&mut self, call: &Expr) -> Option<bool> {
        let is_method = matches!(call, Expr::MethodCall(_));
        let key = (
            called(call)?,
            shape::operands(call).len(),
            is_method,
            qualifier(call).is_some(),
        );
        let answers = || {
            self.definitions
                .answers
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let Some(known) = answers().get(&key) {
            return *known;
        }
        let is_first = self.entered.is_empty();
        let answer = self.enter_all(call);
        // A later question passes over the functions that are still being asked about.
        if is_first || answer != Some(true) {
            let answers = self.definitions.answers.lock();
            answers
                .unwrap_or_else(PoisonError::into_inner)
                .insert(key, answer);
        }
        answer
    }

    fn enter_all(&mut self, call: &Expr) -> Option<bool> {
        let (count, mut answer) = (shape::operands(call).len(), None);
        for source in self.definitions.functions(&called(call)?) {
            // A trait's declaration has no body, and its implementations are among the others.
            if source.ends_with(';') {
                continue;
            }
            let Ok(function) = syn::parse_str::<ImplItemFn>(source) else {
                return Some(false);
            };
            let is_method = function.sig.receiver().is_some();
            let fits = match call {
                Expr::MethodCall(_) => is_method,
                _ => !is_method || qualifier(call).is_some(),
            };
            if !fits || function.sig.inputs.len() != count {
                continue;
            }
            if !self.entered.contains(&source.as_str()) {
                self.entered.push(source);
                if !self.only_computes(&function) {
                    return Some(false);
                }
            }
            answer = Some(true);
        }
        answer
    }

    fn only_computes(&mut self, function: &ImplItemFn) -> bool {
        let is_number = |input: &FnArg| {
            matches!(input, FnArg::Typed(typed)
                if shape::is_integer(&typed.ty) || shape::float_type(&typed.ty).is_some())
        };
        let callee = Callee {
            is_given_only_numbers: function.sig.inputs.iter().all(is_number),
            parameters: shape::parameter_names(&function.sig),
            locals: locals(&function.block),
            discarded: statements(&function.block).filter_map(discarded).collect(),
        };
        let mut passes = true;
        walk(Syntax::Block(&function.block), &mut |syntax| {
            passes = passes
                && match syntax {
                    Syntax::Expr(expr) => self.stays_inside(expr, &callee),
                    Syntax::Macro(_) => false,
                    _ => true,
                };
            passes && !matches!(syntax, Syntax::Item(_))
        });
        passes
    }

    /// Whether one step of a callee leaves nothing for its caller to see but the result.
    fn stays_inside(&mut self, expr: &Expr, callee: &Callee<'_>) -> bool {
        // What it is not given, it can reach only through a static or a call without arguments.
        let is_closed = callee.is_given_only_numbers;
        match expr {
            Expr::Path(_) => shape::last_name(expr)
                .is_none_or(|name| self.definitions.changing_static(&name).is_none()),
            _ if self.step(Syntax::Expr(expr)) < Effect::Writes => true,
            _ if self.definitions.is_stateful_operator(expr) => false,
            Expr::Assign(_) | Expr::Binary(_) => {
                let is_variable = |target: &&Expr| shape::variable(target).is_some();
                let targets = shape::targets(expr);
                is_closed || (!targets.is_empty() && targets.iter().all(is_variable))
            }
            Expr::Call(call) => match shape::variable(&call.func).map(ToString::to_string) {
                Some(name) if callee.parameters.contains(&name) => false,
                Some(name) if callee.locals.contains(&name) => is_closed,
                _ => self.reaches(expr).unwrap_or_else(|| {
                    let is_used = !callee.discarded.iter().any(|it| std::ptr::eq(*it, expr));
                    is_closed && self.is_part_of_a_formula(call, is_used)
                }),
            },
            Expr::MethodCall(_) => self.reaches(expr).unwrap_or(is_closed),
            Expr::ForLoop(_) | Expr::Reference(_) => is_closed,
            _ => false,
        }
    }

    /// Whether a call of code outside the package serves only to compute its caller's result.
    fn is_part_of_a_formula(&self, call: &ExprCall, is_used: bool) -> bool {
        if is_used {
            return !call.args.is_empty();
        }
        let fills = |it: &Expr| matches!(bare(it), Expr::Reference(it) if it.mutability.is_some());
        // A C library, which the package declares, may need a call that sets it up.
        let is_declared = |name: String| !self.definitions.functions(&name).is_empty();
        call.args.iter().any(fills) || shape::last_name(&call.func).is_some_and(is_declared)
    }
}

/// The expression of a statement that does without its value.
fn discarded(statement: &Stmt) -> Option<&Expr> {
    match statement {
        Stmt::Expr(expr, Some(_)) => Some(expr),
        Stmt::Local(local) if matches!(local.pat, Pat::Wild(_)) => Some(&local.init.as_ref()?.expr),
        _ => None,
    }
}

/// What a function's body has to work with.
struct Callee<'f> {
    is_given_only_numbers: bool,
    parameters: Vec<String>,
    locals: Vec<String>,
    discarded: Vec<&'f Expr>,
}

fn locals(body: &syn::Block) -> Vec<String> {
    let mut names = Vec::new();
    walk(Syntax::Block(body), &mut |syntax| {
        if let Syntax::Pat(Pat::Ident(name)) = syntax {
            names.push(name.ident.to_string());
        }
        true
    });
    names
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    const PACKAGE: &str = r#"
        static CALLS: AtomicU32 = AtomicU32::new(0);
        static TABLE: [f64; 2] = [1.0, 2.0];
        fn series(x: f64) -> f64 { let mut s = 0.0; for c in TABLE.iter() { s = s * x + c; } s }
        fn wrapper(x: f64) -> f64 { special::erf(series(x)) }
        fn counted(x: f64) -> f64 { CALLS.fetch_add(1, Relaxed); x.exp() }
        fn relay(x: f64) -> f64 { counted(x) }
        fn checked(x: f64) -> f64 { assert!(x > 0.0); x.exp() }
        fn noisy(x: f64) -> f64 { x + rand::random::<f64>() }
        fn metered(x: f64) -> f64 { metrics::record(x); x.exp() }
        extern "C" { fn quiet(); fn sine(x: f64) -> f64; }
        fn bound(x: f64) -> f64 { unsafe { quiet(); sine(x) } }
        fn filled(x: f64) -> f64 { let mut y = 0.0; gsl::si_e(x, &mut y); y }
        fn again(x: f64) -> f64 { if x > 1.0 { again(x / 2.0) } else { x } }
        fn applied(x: f64, f: impl FnMut(f64) -> f64) -> f64 { f(x) }
        trait Law { fn tail(&self, t: f64) -> f64; }
        impl Dial {
            fn tail(&self, t: f64) -> f64 { let mut r = self.rate; r *= t; (-r).exp() }
            fn half(&self, t: f64) -> f64 { self.tail(t) / 2.0 }
            fn step(&mut self, t: f64) -> f64 { self.steps += 1; t.exp() }
            fn cos(&self) -> f64 { self.turns.replace(0.0).cos() }
        }
        macro_rules! println { () => {} }"#;

    fn package() -> Definitions {
        Definitions::of_sources([(Path::new("lib.rs"), PACKAGE)])
    }

    #[test]
    fn only_what_is_recognised_has_no_effect() {
        let cases = [
            ("(-p.t * xs[i] as f64).exp().max(0.0)", Effect::None),
            ("T::from(0.5).unwrap() * T::one()", Effect::None),
            ("if x < 0.0 { libm::erf(x) } else { PI }", Effect::None),
            ("found? + 1.0", Effect::Visible),
            ("{ assert!(x > 0.0, \"{x}\"); x }", Effect::Visible),
            ("{ assert!(p.advance()); x }", Effect::Writes),
            ("{ println!(); x }", Effect::Writes),
            ("{ tick!(); x }", Effect::Writes),
            ("{ flags |= 1; x }", Effect::Writes),
            ("clock.get()", Effect::Writes),
            ("next()", Effect::Writes),
            ("dial.cos()", Effect::Writes),
        ];
        for (source, effect) in cases {
            let expr = syn::parse_str(source).unwrap();
            assert_eq!(package().effect(&expr), effect, "{source}");
        }
    }

    #[test]
    fn a_deref_with_state_hides_no_method_that_counts() {
        let more = "impl Deref for Quote { fn deref(&self) -> &f64 { self.looks.set(1); &self.0 } }
            impl Tally for f64 { fn tallied(self) -> f64 { counted(self) } }
            fn through(x: f64) -> f64 { x.tallied() }";
        let files = [(Path::new("lib.rs"), PACKAGE), (Path::new("more.rs"), more)];
        let call = syn::parse_str("through(x)").unwrap();
        assert!(!Definitions::of_sources(files).only_computes(&call));
    }

    #[test]
    fn a_callee_is_judged_by_its_source() {
        let computes = |call: &str| package().only_computes(&syn::parse_str(call).unwrap());
        for call in "wrapper(x) again(x) d.half(t) gsl::si(x) bound(x) filled(x)".split(' ') {
            assert!(computes(call), "{call}");
        }
        let others = "relay(x) checked(x) noisy(x) metered(x) applied(x,f) d.step(t) d.cos()";
        for call in others.split(' ') {
            assert!(!computes(call), "{call}");
        }
    }
}
