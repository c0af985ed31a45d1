//! The names that are not variables. One that the source does not settle stops the run.

use ofp_core::model::FloatType;
use syn::{ExprPath, Ident, Item};

use super::calls::BUILTIN;
use super::expressions::integer_range;
use super::value::Environment;
use super::{Kind, Machine, Number, Step, Tag, Value, address, unsupported};
use crate::index::items::{Named, Surroundings, is_conditional, standard_constant};

impl<'a> Machine<'a> {
    /// The value of a path that is not a variable.
    pub(super) fn constant(&mut self, path: &'a ExprPath) -> Step<'a> {
        if let Some(known) = self.constants.get(&address(path)) {
            return Ok(known.copied(false));
        }
        let (owner, ident) = self.split(path);
        let name = ident.to_string();
        let value = if let Some(tag) = BUILTIN.into_iter().find(|builtin| name == *builtin) {
            Value::record(Tag::Builtin(tag), [])
        } else if let Some(value) = self.declared_constant(path, owner, ident)? {
            value
        } else if !name.starts_with(char::is_uppercase) {
            Value::Function(path)
        } else if name.contains(char::is_lowercase) {
            Value::record(Tag::Named(ident), [])
        } else {
            return unsupported(format!("the constant `{}`", ofp_syntax::one_line(path)));
        };
        self.constants.insert(address(path), value.copied(false));
        Ok(value)
    }

    fn declared_constant(
        &mut self,
        path: &'a ExprPath,
        owner: Option<&'a Ident>,
        name: &'a Ident,
    ) -> Step<'a, Option<Value<'a>>> {
        if let Some((home, item)) = owner.and_then(|owner| self.items.associated(owner, name)) {
            return self.own_constant(home, item);
        }
        let is_generic = owner.is_some_and(|owner| self.scope.function.bounds(owner).is_some());
        let full = match owner.and_then(|owner| self.kind_of(owner)) {
            Some(kind) if is_generic => return Ok(generic_constant(&name.to_string(), kind)),
            Some(Kind::Float(float)) => vec![float.name().into(), name.to_string()],
            _ => match self.items.resolve(&path.path, &self.scope.home.module) {
                Some(Named::Item(home, item)) => return self.own_constant(home, item),
                Some(Named::Foreign(full)) => full,
                _ => return Ok(None),
            },
        };
        let float = standard_constant(&full)
            .map(|(value, float)| Value::Number(Number::new(value, Kind::Float(float))));
        Ok(float.or_else(|| integer_constant(&full)))
    }

    fn own_constant(
        &mut self,
        home: &'a Surroundings,
        item: &'a Item,
    ) -> Step<'a, Option<Value<'a>>> {
        let Item::Const(item) = item else {
            return Ok(None);
        };
        if is_conditional(&item.attrs) {
            return Ok(None);
        }
        let scope = Environment {
            function: self.scope.function,
            home,
            latest: None,
        };
        let watcher = self.watcher.take();
        let value = self.within(scope, |machine| machine.eval(&item.expr));
        self.watcher = watcher;
        let mut value = value?;
        self.declare(&mut value, &item.ty)?;
        if let (Some(choices), Value::Number(number)) = (&self.choices, &mut value) {
            let other = choices.constant(&item.ident.to_string(), number.value);
            *number = Number::new(other, number.kind);
        }
        Ok(Some(value))
    }

    /// What a function of `num-traits` without arguments gives.
    pub(super) fn named_number(&self, name: &str, kind: Kind) -> Option<Value<'a>> {
        let float = match kind {
            Kind::Float(float) => float,
            _ => self.float,
        };
        let value = match name {
            "zero" | "default" => 0.0,
            "one" => 1.0,
            _ if self.items.has_in_trait(name) => return None,
            "nan" | "infinity" | "neg_infinity" | "epsilon" => {
                standard(float, &[&name.to_uppercase()])?
            }
            "max_value" | "min_value" | "min_positive_value" => {
                standard(float, &[&name.trim_end_matches("_value").to_uppercase()])?
            }
            _ => standard(float, &["consts", name])?,
        };
        Some(Value::Number(Number::new(value, kind)))
    }
}

fn standard(float: FloatType, names: &[&str]) -> Option<f64> {
    let path = [&[float.name()], names].concat();
    standard_constant(&Vec::from_iter(path.into_iter().map(String::from))).map(|(value, _)| value)
}

/// Those constants of a float trait whose names leave no doubt. Its `EPSILON` may be anything.
fn generic_constant<'a>(name: &str, kind: Kind) -> Option<Value<'a>> {
    let value = match name {
        "ZERO" => 0.0,
        "ONE" => 1.0,
        "NAN" | "INFINITY" | "NEG_INFINITY" => standard(FloatType::F64, &[name])?,
        _ => return None,
    };
    Some(Value::Number(Number::new(value, kind)))
}

/// The limits and width of an integer type, as far as an `i64` holds them on every target.
fn integer_constant<'a>(path: &[String]) -> Option<Value<'a>> {
    let (ty, name) = match path {
        [ty, name] => (ty, name),
        [library, ty, name] if library == "std" || library == "core" => (ty, name),
        _ => return None,
    };
    let ((least, most), bits) = (integer_range(ty).ok()?, ty[1..].parse::<i64>().ok());
    let is_held = bits.is_some_and(|bits| bits < 64 + i64::from(least < 0));
    Some(match name.as_str() {
        "BITS" => Value::Int(bits?, true),
        "MIN" if is_held || least == 0 => Value::Int(least, least == 0),
        "MAX" if is_held => Value::Int(most, least == 0),
        _ => return None,
    })
}
