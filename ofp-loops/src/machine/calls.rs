//! Calls of closures and of the package's functions, and the names that are not variables.

use std::f64::consts;

use ofp_core::model::{FloatType, Op};
use quote::ToTokens;
use syn::{Expr, ExprPath, FnArg, Ident, Item, PathSegment, ReturnType, Type};

use super::expressions::{integer_range, named_kind};
use super::value::Scope;
use super::{DEEPEST, Kind, Machine, Number, Step, Stop, Tag, Value, address, unsupported};
use crate::source::{Definition, nearest, type_ident};

const BUILTIN: [&str; 7] = ["Some", "None", "Ok", "Err", "Less", "Equal", "Greater"];

impl<'a> Machine<'a> {
    fn within(&mut self, scope: Scope<'a>, run: impl FnOnce(&mut Self) -> Step<'a>) -> Step<'a> {
        if self.calls == DEEPEST {
            return Err(Stop::OutOfSteps);
        }
        let outer = std::mem::replace(&mut self.scope, scope);
        self.calls += 1;
        let result = run(self);
        (self.scope, self.calls) = (outer, self.calls - 1);
        match result {
            Err(Stop::Return(value)) => Ok(value),
            other => other,
        }
    }

    pub(super) fn enter(
        &mut self,
        function: &'a Definition,
        arguments: Vec<Value<'a>>,
    ) -> Step<'a> {
        let substitute = self
            .substitutes
            .iter()
            .find(|(old, _)| std::ptr::eq(*old, function));
        let function = substitute.map_or(function, |(_, new)| new);
        let callees = &mut self.footprint.callees;
        if callees.iter().all(|(f, _)| !std::ptr::eq(*f, function)) {
            if function.is_conditional {
                return unsupported("code that depends on `cfg`");
            }
            callees.push((function, false));
        }
        if function.signature.inputs.len() != arguments.len() {
            return unsupported(format!("this call of `{}`", function.signature.ident));
        }
        let latest = None;
        self.within(Scope { function, latest }, |machine| {
            for (input, mut value) in function.signature.inputs.iter().zip(arguments) {
                match input {
                    FnArg::Receiver(_) => machine.scope.bind(None, value),
                    FnArg::Typed(typed) => {
                        machine.bind_length(&typed.ty, &value);
                        machine.declare(&mut value, &typed.ty)?;
                        machine.bind(&typed.pat, value)?;
                    }
                }
            }
            let mut result = match machine.block(&function.body) {
                Err(Stop::Return(value)) => value,
                other => other?,
            };
            if let ReturnType::Type(_, ty) = &function.signature.output {
                machine.declare(&mut result, ty)?;
            }
            Ok(result)
        })
    }

    /// Gives the `N` of a parameter's `[T; N]` its value.
    fn bind_length(&mut self, ty: &'a Type, value: &Value<'a>) {
        match (ty, value.behind().0) {
            (Type::Reference(reference), _) => self.bind_length(&reference.elem, value),
            (Type::Array(array), Value::List(list)) => {
                if let Some(name) = ofp_syntax::shape::variable(&array.len) {
                    self.scope.bind(Some(name), Value::size(list.len()));
                }
            }
            _ => {}
        }
    }

    /// Calls a closure, or a function that was passed by name.
    pub(super) fn apply(
        &mut self,
        at: &'a Expr,
        callee: &Value<'a>,
        arguments: Vec<Value<'a>>,
    ) -> Step<'a> {
        match callee.behind().0 {
            Value::Closure(closure, scope) => self.within(scope, |machine| {
                for (pattern, value) in closure.inputs.iter().zip(arguments) {
                    machine.bind(pattern, value)?;
                }
                machine.eval(&closure.body)
            }),
            Value::Function(path) => self.named(at, path, arguments),
            _ => unsupported("a call of a function that is passed in"),
        }
    }

    pub(super) fn call(&mut self, at: &'a Expr, call: &'a syn::ExprCall) -> Step<'a> {
        let (callee, arguments) = match &*call.func {
            Expr::Path(path) if path.path.is_ident("__assert") => (path, call.args.iter().take(1)),
            Expr::Path(path)
                if (path.path.get_ident()).is_none_or(|n| self.scope.find(n).is_none()) =>
            {
                (path, call.args.iter().take(usize::MAX))
            }
            other => {
                let (callee, arguments) = (self.eval(other)?, self.eval_all(&call.args)?);
                return self.apply(at, &callee, arguments);
            }
        };
        let arguments = self.eval_all(arguments)?;
        self.named(at, callee, arguments)
    }

    /// The name of a type, with `Self` resolved.
    pub(super) fn type_name(&self, segment: &'a PathSegment) -> &'a Ident {
        let owner = self.scope.function.owner();
        owner
            .filter(|_| segment.ident == "Self")
            .unwrap_or(&segment.ident)
    }

    /// The last name of a path, and the type or module before it.
    fn split(&self, path: &'a ExprPath) -> (Option<&'a Ident>, &'a Ident) {
        let mut segments = path.path.segments.iter().rev();
        let mut next = || segments.next().map(|segment| self.type_name(segment));
        let (name, before) = (next(), next());
        let qualified = path.qself.as_ref().and_then(|own| type_ident(&own.ty));
        (
            qualified.or(before),
            name.unwrap_or(&self.root.signature.ident),
        )
    }

    fn named(
        &mut self,
        at: &'a Expr,
        path: &'a ExprPath,
        mut arguments: Vec<Value<'a>>,
    ) -> Step<'a> {
        if let Some(function) = self.functions.get(&(address(path), None)) {
            return self.enter(function, arguments);
        }
        let (owner, ident) = self.split(path);
        let (name, kind) = (
            ident.to_string(),
            owner.and_then(|owner| self.kind_of(owner)),
        );
        let module = owner.map(Ident::to_string).unwrap_or_default();
        let holds = |truth: bool| truth.then_some(Value::UNIT).ok_or(Stop::Panic);
        let is_generic = owner.is_some_and(|owner| self.scope.function.bounds(owner).is_some());
        match (module.as_str(), name.as_str(), arguments.as_slice()) {
            ("", "__assert", [truth]) => return holds(truth.truth()?),
            ("", "__assert_eq" | "__assert_ne", [a, b, ..]) => {
                let is_equal = a.compare(b)?.is_some_and(|order| order.is_eq());
                return holds(is_equal == (name == "__assert_eq"));
            }
            ("", "__vec", [Value::List(list)]) => return Ok(Value::of_cells(list.all())),
            ("Vec" | "VecDeque", "new" | "with_capacity", _) => return Ok(Value::list([], false)),
            ("Carried", "new", [Value::Number(number)]) => {
                let plain = number.declared(Kind::Float(FloatType::F64), false)?;
                return Ok(Value::Number(plain.cast(Kind::Carried, false)));
            }
            (_, "from", [value]) if is_generic && self.is_num_cast(owner) => {
                return Ok(Value::option(Some(self.convert(value, owner)?)));
            }
            (_, "from", [Value::Ref(_)]) => return unsupported("`from` a reference"),
            (_, "from", [value]) if kind.is_some() || integer_range(&module).is_ok() => {
                return self.convert(value, owner);
            }
            (_, from, [value])
                if kind.is_some() && from.starts_with("from_") && from != "from_bits" =>
            {
                return Ok(Value::option(Some(self.convert(value, owner)?)));
            }
            ("NumCast", "from", [value]) | ("" | "num_traits", "cast", [value]) => {
                let kind = Kind::Float(self.float);
                return Ok(Value::option(Some(match value.behind().0 {
                    Value::Int(value, _) => self.whole(value, kind),
                    Value::Number(number) => Value::Number(number.cast(kind, self.is_exact)),
                    _ => return unsupported("a cast of an unknown type"),
                })));
            }
            ("iter", "once", [_]) => return self.iterate(Value::list(arguments, true)),
            ("mem", "swap", [Value::Ref(a), Value::Ref(b)]) => {
                a.swap(b);
                return Ok(Value::UNIT);
            }
            ("mem", "replace", [Value::Ref(cell), new]) => return Ok(cell.replace(new.clone())),
            (_, _, []) => {
                let kind = kind.or((module == "Zero" || module == "One").then_some(Kind::Open));
                if let Some(number) = kind.and_then(|kind| self.named_number(&name, kind)) {
                    return Ok(number);
                }
            }
            _ => {}
        }
        if let Some(tag) = BUILTIN.into_iter().find(|builtin| name == *builtin) {
            return Ok(Value::record(Tag::Builtin(tag), arguments));
        }
        if name.starts_with(char::is_uppercase) {
            return Ok(Value::record(Tag::Named(ident), arguments));
        }
        let is_type = module.starts_with(char::is_uppercase) || kind.is_some();
        let mut namesakes = self.sources.functions(&name);
        namesakes.retain(|f| f.owner() == owner.filter(|_| is_type));
        let near = match module.as_str() {
            "" => self.scope.function.home.module.last(),
            _ if is_type => self.scope.function.home.module.last(),
            _ => Some(&module),
        };
        let is_foreign = ["libm", "std", "core", "cmp"].contains(&module.as_str());
        match nearest(namesakes, |f| f.home.module.last() == near).filter(|_| !is_foreign) {
            Some(function) => {
                self.functions.insert((address(path), None), function);
                if matches!(at, Expr::Call(_)) {
                    self.footprint.called.insert(address(at), function);
                }
                self.enter(function, arguments)
            }
            None if name == "default" && owner.is_some() => {
                self.default_of(at, owner.unwrap_or(ident))
            }
            None if (is_type || is_foreign) && !arguments.is_empty() => {
                let receiver = arguments.remove(0);
                let name = libm_method(&name)
                    .filter(|_| module == "libm")
                    .unwrap_or(&name);
                self.method(at, name, receiver, arguments)
            }
            None => unsupported(format!("`{}`", ofp_syntax::one_line(path))),
        }
    }

    /// Whether `T::from` is that of `NumCast`, which gives an option.
    fn is_num_cast(&self, parameter: Option<&Ident>) -> bool {
        let bounds = parameter.and_then(|name| self.scope.function.bounds(name));
        let mut names = bounds
            .into_iter()
            .flatten()
            .flat_map(|path| path.segments.last());
        names.all(|last| last.ident != "From")
    }

    /// A method that the package defines for the type of the first argument.
    pub(super) fn own_method(
        &mut self,
        at: &'a Expr,
        name: &str,
        mut all: Vec<Value<'a>>,
    ) -> Step<'a> {
        let tag_of = |value: Option<&Value<'a>>| match value?.behind().0 {
            Value::Record(Tag::Named(name), _) => Some(name),
            _ => None,
        };
        let (owner, second) = (tag_of(all.first()), tag_of(all.get(1)));
        let function = match self.functions.get(&(address(at), owner)) {
            Some(function) => *function,
            None => {
                let mut namesakes = self.sources.functions(name);
                namesakes
                    .retain(|f| f.signature.receiver().is_some() && self.suits(f, owner, second));
                let here = &self.scope.function.home.module;
                match nearest(namesakes, |f| f.home.module == *here) {
                    Some(function) => function,
                    None => return unsupported(format!("the method `{name}`")),
                }
            }
        };
        self.functions.insert((address(at), owner), function);
        if !matches!(at, Expr::MethodCall(call) if call.method != name) {
            self.footprint.called.insert(address(at), function);
        }
        let is_lent = matches!(function.home.owner, Some(Type::Reference(_)))
            || (function.signature.receiver())
                .is_some_and(|own| !matches!(own.kind, syn::ReceiverKind::Value));
        while let Value::Ref(cell) = &all[0]
            && (!is_lent || matches!(*cell.borrow(), Value::Ref(_)))
        {
            let inner = cell.borrow().copied(false);
            all[0] = inner;
        }
        self.enter(function, all)
    }

    /// Whether a method is for a receiver, and a second argument, of these structs or of none.
    fn suits(&self, method: &Definition, owner: Option<&Ident>, second: Option<&Ident>) -> bool {
        let struct_in = |name: Option<&'_ Ident>| {
            let name = name.and_then(|name| {
                if name == "Self" {
                    method.owner()
                } else {
                    Some(name)
                }
            });
            let item = name.and_then(|name| self.sources.item(name, &method.home));
            match item {
                Some((_, Item::Struct(item))) => Some(item.ident.clone()),
                _ => None,
            }
        };
        let parameter = method
            .signature
            .inputs
            .iter()
            .nth(1)
            .and_then(|input| match input {
                FnArg::Typed(typed) => type_ident(&typed.ty),
                FnArg::Receiver(_) => None,
            });
        let is_owner = method.owner() == owner || struct_in(method.owner()).as_ref() == owner;
        is_owner && (method.home.of_trait.is_none() || struct_in(parameter).as_ref() == second)
    }

    /// What `Default` gives for the type of this name.
    pub(super) fn default_of(&mut self, at: &'a Expr, name: &'a Ident) -> Step<'a> {
        self.spend(10)?;
        let mut written = self.sources.functions("default");
        written.retain(|f| f.owner() == Some(name));
        if let [function] = written[..] {
            return self.enter(function, Vec::new());
        }
        let text = name.to_string();
        Ok(match self.sources.item(name, &self.scope.function.home) {
            _ if integer_range(&text).is_ok() => Value::Int(0, text.starts_with('u')),
            _ if text == "bool" => Value::Bool(false),
            _ if text == "Option" => Value::option(None),
            _ if text == "Vec" || text == "VecDeque" => Value::list([], false),
            Some((_, Item::Struct(item))) => {
                let mut fields = Vec::new();
                for field in &item.fields {
                    let value = match type_ident(&field.ty) {
                        Some(ty) if item.generics.type_params().any(|p| p.ident == *ty) => {
                            self.whole(0, Kind::Float(self.float))
                        }
                        Some(ty) => self.default_of(at, ty)?,
                        None => return unsupported("the default of this field"),
                    };
                    fields.push((field.ident.as_ref(), value.cell()));
                }
                fields.sort_by_key(|(name, _)| *name);
                Value::Record(Tag::Named(name), fields)
            }
            _ => match self.kind_of(name) {
                Some(kind) => self.whole(0, kind),
                None => return unsupported(format!("`{}`", at.to_token_stream())),
            },
        })
    }

    /// The value of a path that is not a variable.
    pub(super) fn constant(&mut self, path: &'a ExprPath) -> Step<'a> {
        if let Some(known) = self.constants.get(&address(path)) {
            return Ok(known.copied(false));
        }
        let (owner, ident) = self.split(path);
        let name = ident.to_string();
        let mut words = path.path.segments.iter();
        let kind = (words.find_map(|word| named_kind(&word.ident.to_string())))
            .or_else(|| self.kind_of(owner?));
        let limits = owner.and_then(|owner| integer_range(&owner.to_string()).ok());
        let value = if !name.starts_with(char::is_uppercase) {
            Value::Function(path)
        } else if let Some(tag) = BUILTIN.into_iter().find(|builtin| name == *builtin) {
            Value::record(Tag::Builtin(tag), [])
        } else if let Some((least, most)) = limits {
            Value::Int(if name == "MIN" { least } else { most }, least == 0)
        } else if let Some(number) = kind.and_then(|kind| self.named_number(&name, kind)) {
            number
        } else {
            match self.sources.item(ident, &self.scope.function.home) {
                Some((_, Item::Const(item))) if !crate::source::is_conditional(&item.attrs) => {
                    let scope = Scope {
                        function: self.scope.function,
                        latest: None,
                    };
                    let watcher = self.watcher.take();
                    let value = self.within(scope, |machine| machine.eval(&item.expr));
                    self.watcher = watcher;
                    let mut value = value?;
                    self.declare(&mut value, &item.ty)?;
                    value
                }
                _ if name.contains(char::is_lowercase) => Value::record(Tag::Named(ident), []),
                None if let Some(number) = self.named_number(&name, Kind::Open) => number,
                _ => return unsupported(format!("the constant `{name}`")),
            }
        };
        self.constants.insert(address(path), value.copied(false));
        Ok(value)
    }

    fn named_number(&self, name: &str, kind: Kind) -> Option<Value<'a>> {
        let float = match kind {
            Kind::Float(float) => float,
            _ => self.float,
        };
        let value = match name.to_lowercase().as_str() {
            "zero" | "default" => 0.0,
            "one" => 1.0,
            "nan" => f64::NAN,
            "infinity" => f64::INFINITY,
            "neg_infinity" => f64::NEG_INFINITY,
            "epsilon" => float.epsilon(),
            "max" | "max_value" => float.greatest(),
            "min" | "min_value" => -float.greatest(),
            "min_positive" | "min_positive_value" => float.least_normal(),
            "pi" => consts::PI,
            "tau" => consts::TAU,
            "e" => consts::E,
            "ln_2" => consts::LN_2,
            "ln_10" => consts::LN_10,
            "sqrt_2" => consts::SQRT_2,
            "frac_pi_2" => consts::FRAC_PI_2,
            _ => return None,
        };
        Some(Value::Number(Number::new(value, kind)))
    }
}

/// The method that a function of `libm` computes.
fn libm_method(name: &str) -> Option<&'static str> {
    let op = match name.strip_suffix('f').unwrap_or(name) {
        "log" => Op::Ln,
        "pow" => Op::Powf,
        "fabs" => Op::Abs,
        "fmax" => Op::Max,
        "fmin" => Op::Min,
        other => Op::from_method(other)?,
    };
    Some(op.spelling())
}
