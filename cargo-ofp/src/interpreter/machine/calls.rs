//! Calls of closures, of the package's functions and of the standard macros.

use ofp_core::model::{FloatType, Op};
use quote::ToTokens;
use syn::{Expr, ExprPath, FnArg, Ident, Item, PathSegment, ReturnType, Type};

use super::expressions::{integer_range, named_kind};
use super::value::Environment;
use super::{DEEPEST, Kind, Machine, Step, Stop, Tag, Value, address, unsupported};
use crate::index::items::{Definition, Named, nearest, opened_name, type_ident};

pub(super) const BUILTIN: [&str; 7] = ["Some", "None", "Ok", "Err", "Less", "Equal", "Greater"];

/// The function that a path names.
#[derive(Clone)]
pub(super) enum Callee<'a> {
    Own(&'a Definition),
    /// One of another crate, or a constructor. `module` may be a type.
    Foreign {
        module: String,
        name: String,
    },
}

fn is_primitive(name: &str) -> bool {
    named_kind(name).is_some() || integer_range(name).is_ok()
}

impl<'a> Machine<'a> {
    pub(super) fn within(
        &mut self,
        scope: Environment<'a>,
        run: impl FnOnce(&mut Self) -> Step<'a>,
    ) -> Step<'a> {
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
        let scope = Environment {
            function,
            home: &function.home,
            latest: None,
        };
        self.within(scope, |machine| {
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
        match &*call.func {
            Expr::Path(path)
                if (path.path.get_ident()).is_none_or(|n| self.scope.find(n).is_none()) =>
            {
                if !self.callees.contains_key(&address(path))
                    && let Some(name) = opened_name(at)
                {
                    return self.invoke(&name, call);
                }
                let arguments = self.eval_all(&call.args)?;
                self.named(at, path, arguments)
            }
            other => {
                let (callee, arguments) = (self.eval(other)?, self.eval_all(&call.args)?);
                self.apply(at, &callee, arguments)
            }
        }
    }

    /// Runs a macro that was opened.
    fn invoke(&mut self, name: &str, call: &'a syn::ExprCall) -> Step<'a> {
        let mut arguments = call.args.iter();
        let mut operand = |machine: &mut Self| match arguments.next() {
            Some(operand) => machine.eval(operand),
            None => unsupported(format!("this `{name}!`")),
        };
        let holds = match name {
            "vec" if let Value::List(list) = operand(self)? => {
                return Ok(Value::of_cells(list.all()));
            }
            "assert" => operand(self)?.truth()?,
            "assert_eq" | "assert_ne" => {
                let (a, b) = (operand(self)?, operand(self)?);
                self.compare(&a, &b)?.is_some_and(|order| order.is_eq()) == (name == "assert_eq")
            }
            "panic" => false,
            "print" | "format" => true,
            _ => return unsupported(format!("`__{name}`")),
        };
        // A run that speaks for all data also sees what an assertion would say.
        if matches!(name, "print" | "format") || self.choices.is_some() {
            for argument in arguments {
                let value = self.eval(argument)?.behind().0.copied(true);
                self.footprint.shown.push(value);
            }
        }
        let value = if name == "format" {
            Value::Opaque
        } else {
            Value::UNIT
        };
        holds.then_some(value).ok_or(Stop::Panic)
    }

    /// The name of a type, with `Self` resolved.
    pub(super) fn type_name(&self, segment: &'a PathSegment) -> &'a Ident {
        let owner = self.scope.home.owner.as_ref().and_then(type_ident);
        owner
            .filter(|_| segment.ident == "Self")
            .unwrap_or(&segment.ident)
    }

    /// The last name of a path, and the type or module before it.
    pub(super) fn split(&self, path: &'a ExprPath) -> (Option<&'a Ident>, &'a Ident) {
        let mut segments = path.path.segments.iter().rev();
        let mut next = || segments.next().map(|segment| self.type_name(segment));
        let (name, before) = (next(), next());
        let qualified = path.qself.as_ref().and_then(|own| type_ident(&own.ty));
        (
            qualified.or(before),
            name.unwrap_or(&self.root.signature.ident),
        )
    }

    /// What the path of a call means.
    fn callee(&mut self, path: &'a ExprPath) -> Step<'a, Callee<'a>> {
        if let Some(known) = self.callees.get(&address(path)) {
            return Ok(known.clone());
        }
        let (owner, name) = self.split(path);
        let (module, name) = (
            owner.map(Ident::to_string).unwrap_or_default(),
            name.to_string(),
        );
        let is_float = owner.is_some_and(|owner| self.kind_of(owner).is_some());
        let home = self.scope.home;
        let callee = if is_float || module.starts_with(char::is_uppercase) || is_primitive(&module)
        {
            let mut namesakes = self.items.functions(&name);
            // A float's own function comes before a trait's.
            namesakes
                .retain(|f| f.owner() == owner && !(is_float && Op::from_method(&name).is_some()));
            let own = nearest(namesakes, |f| f.home.module == home.module);
            own.map_or(Callee::Foreign { module, name }, Callee::Own)
        } else {
            match self.items.resolve(&path.path, &home.module) {
                Some(Named::Function(function)) => Callee::Own(function),
                Some(Named::Foreign(mut full)) => Callee::Foreign {
                    name: full.pop().unwrap_or_default(),
                    module: full.pop().unwrap_or_default(),
                },
                _ if name.starts_with(char::is_uppercase) => Callee::Foreign { module, name },
                _ => return unsupported(format!("`{}`", ofp_syntax::one_line(path))),
            }
        };
        self.callees.insert(address(path), callee.clone());
        Ok(callee)
    }

    fn named(
        &mut self,
        at: &'a Expr,
        path: &'a ExprPath,
        mut arguments: Vec<Value<'a>>,
    ) -> Step<'a> {
        let (owner, ident) = self.split(path);
        let (module, name) = match self.callee(path)? {
            Callee::Own(function) => {
                if matches!(at, Expr::Call(_)) {
                    self.footprint.called.insert(address(at), function);
                }
                return self.enter(function, arguments);
            }
            Callee::Foreign { module, name } => (module, name),
        };
        let kind = owner.and_then(|owner| self.kind_of(owner));
        let is_generic = owner.is_some_and(|owner| self.scope.function.bounds(owner).is_some());
        match (module.as_str(), name.as_str(), arguments.as_slice()) {
            ("Vec" | "VecDeque", "new" | "with_capacity", _) => return Ok(Value::list([], false)),
            ("String", "new" | "from", _) => return Ok(Value::Opaque),
            ("Carried", "new", [Value::Number(number)]) => {
                let plain = number.declared(Kind::Float(FloatType::F64), self.bits.is_some())?;
                return Ok(Value::Number(
                    plain.cast(Kind::Carried, self.bits.is_some()),
                ));
            }
            (_, "from", [value]) if is_generic && self.is_num_cast(owner) => {
                return Ok(Value::option(Some(self.convert(value, owner)?)));
            }
            (_, "from", [Value::Ref(_)]) => return unsupported("`from` a reference"),
            (_, "from", [value]) if kind.is_some() || integer_range(&module).is_ok() => {
                return self.convert(value, owner);
            }
            (_, from, [value])
                if kind.is_some()
                    && from.strip_prefix("from_").is_some_and(is_primitive)
                    && !self.items.has_in_trait(from) =>
            {
                return Ok(Value::option(Some(self.convert(value, owner)?)));
            }
            ("NumCast", "from", [value])
            | ("" | "num_traits" | "num" | "cast", "cast", [value]) => {
                let kind = Kind::Float(self.float);
                return Ok(Value::option(Some(match value.behind().0 {
                    Value::Int(value, _) => self.whole(value, kind),
                    Value::Number(number) => Value::Number(number.cast(kind, self.bits.is_some())),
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
        if name == "default" && owner.is_some() {
            return self.default_of(at, owner.unwrap_or(ident));
        }
        let is_type = module.starts_with(char::is_uppercase) || is_primitive(&module);
        let method = match module.as_str() {
            "libm" => libm_method(&name),
            _ => (is_type || module == "cmp").then_some(name.as_str()),
        };
        match method.filter(|_| !arguments.is_empty()) {
            Some(method) => {
                let receiver = arguments.remove(0);
                self.method(at, method, receiver, arguments)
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
        let function = match self.methods.get(&(address(at), owner)) {
            Some(function) => *function,
            None => {
                let mut namesakes = self.items.functions(name);
                namesakes
                    .retain(|f| f.signature.receiver().is_some() && self.suits(f, owner, second));
                let here = &self.scope.function.home.module;
                match nearest(namesakes, |f| f.home.module == *here) {
                    Some(function) => function,
                    None => return unsupported(format!("the method `{name}`")),
                }
            }
        };
        self.methods.insert((address(at), owner), function);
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
            let item = name.and_then(|name| self.items.item(name, &method.home));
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
        let mut written = self.items.functions("default");
        written.retain(|f| f.owner() == Some(name));
        if let [function] = written[..] {
            return self.enter(function, Vec::new());
        }
        let text = name.to_string();
        Ok(match self.items.item(name, &self.scope.function.home) {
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
