//! The drivers that one executable has and that may be run, and how to make calls of them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use fastrand::Rng;
use ofp_core::model::served::Offer;

use super::call::{Call, Value};
use super::plan::{Driver, Form, Gives, Shape};
use crate::index::{PRIMITIVES, is_within};

/// From this depth on, values are made in the shortest way, so that a recursive type ends.
const DEPTH: usize = 3;

/// The usable drivers of one executable.
pub struct Catalogue {
    /// All drivers of the plan.
    pub drivers: Arc<[Driver]>,
    offers: BTreeMap<usize, Offer>,
    /// For each type, the drivers that make one, the likeliest first; and those that change one.
    makers: BTreeMap<String, [Vec<usize>; 2]>,
    /// For each type that can be made, how many calls deep that takes.
    depths: BTreeMap<String, usize>,
}

/// The leaves that no value of this shape can do without.
fn needed(shape: &Shape, leaves: &mut Vec<usize>) {
    match shape {
        Shape::Leaf(leaf) => leaves.push(*leaf),
        Shape::Lent(inner, _) | Shape::Array(inner, _) => needed(inner, leaves),
        Shape::Parts(parts, _) => parts.iter().for_each(|part| needed(part, leaves)),
        Shape::List(..) | Shape::Maybe(_) | Shape::Fixed(_) => {}
    }
}

impl Catalogue {
    /// Works out which types the offered drivers can make.
    pub fn new(drivers: Arc<[Driver]>, offers: impl Iterator<Item = Offer>) -> Self {
        let offers = offers.map(|offer| (offer.key as usize, offer)).collect();
        let depths = PRIMITIVES.map(|name| (name.into(), 0)).into();
        let mut this = Self {
            drivers,
            offers,
            makers: BTreeMap::new(),
            depths,
        };
        let gives: Vec<_> = this
            .offers
            .iter()
            .filter_map(|(key, it)| Some((*key, it.gives.clone()?)))
            .collect();
        for depth in 1.. {
            let is_new = |(key, ty): &&(usize, String)| {
                !this.depths.contains_key(ty) && this.lacks(*key).is_none()
            };
            let new: Vec<_> = gives
                .iter()
                .filter(is_new)
                .map(|(_, ty)| (ty.clone(), depth))
                .collect();
            if new.is_empty() {
                break;
            }
            this.depths.extend(new);
        }
        let is_literal = |it: &Driver| match &it.form {
            Form::Excerpt(call) => !call.literals.is_empty(),
            _ => it.place.is_none() && !it.parameters.is_empty(),
        };
        let written_out: BTreeSet<_> = gives
            .iter()
            .filter(|(key, _)| is_literal(&this.drivers[*key]) && this.lacks(*key).is_none())
            .map(|(_, ty)| ty)
            .collect();
        for (key, ty) in &gives {
            let (driver, takes) = (&this.drivers[*key], &this.offers[key].takes);
            let is_step = driver.gives == Gives::Receiver;
            let is_circular = takes.iter().skip(usize::from(is_step)).any(|it| it == ty)
                && driver.place.is_some();
            if this.lacks(*key).is_none()
                && !is_circular
                && (driver.place.is_none() || !written_out.contains(ty))
            {
                this.makers.entry(ty.clone()).or_default()[usize::from(is_step)].push(*key);
            }
        }
        for [makers, _] in this.makers.values_mut() {
            let is_new =
                |it: &Driver| matches!(&it.form, Form::Function(path) if path.ends_with("::new"));
            makers.sort_by_key(|key| {
                (
                    !is_new(&this.drivers[*key]),
                    this.drivers[*key].parameters.is_empty(),
                )
            });
        }
        this
    }

    /// The keys of the entries that the executable has.
    pub fn entries(&self) -> impl Iterator<Item = usize> {
        self.offers
            .keys()
            .copied()
            .filter(|key| self.drivers[*key].is_entry)
    }

    fn types<'a>(
        &'a self,
        key: usize,
        shapes: impl Iterator<Item = &'a Shape>,
    ) -> impl Iterator<Item = &'a String> {
        let mut leaves = Vec::new();
        shapes.for_each(|shape| needed(shape, &mut leaves));
        leaves
            .into_iter()
            .map(move |leaf| &self.offers[&key].takes[leaf])
    }

    fn needs(&self, key: usize) -> impl Iterator<Item = &String> {
        self.types(
            key,
            self.drivers[key].parameters.iter().map(|(_, shape)| shape),
        )
    }

    /// A type that the driver needs and that nothing makes.
    pub fn lacks(&self, key: usize) -> Option<&String> {
        self.needs(key).find(|ty| !self.depths.contains_key(*ty))
    }

    /// A call of an entry, with constructors, variants and lengths drawn at random. Its numbers
    /// are all 1, except in a test's excerpt.
    pub fn draw(&self, key: usize, rng: &mut Rng) -> Option<Call> {
        let length = rng.usize(3..=5);
        Drawer {
            catalogue: self,
            rng,
            scope: &self.drivers[key].scope,
            length,
        }
        .call(key, 0)
    }
}

struct Drawer<'a> {
    catalogue: &'a Catalogue,
    rng: &'a mut Rng,
    scope: &'a str,
    /// Of every outermost list, since lists that go together must agree.
    length: usize,
}

impl Drawer<'_> {
    fn call(&mut self, key: usize, depth: usize) -> Option<Call> {
        let driver = &self.catalogue.drivers[key];
        let arguments = match &driver.form {
            Form::Excerpt(it) if !it.literals.is_empty() => vec![Value::Items(
                it.literals
                    .iter()
                    .map(|it| Value::Number(*it, ""))
                    .collect(),
            )],
            _ => driver
                .parameters
                .iter()
                .map(|(_, shape)| self.value(key, shape, depth))
                .collect::<Option<_>>()?,
        };
        Some(Call { key, arguments })
    }

    fn value(&mut self, key: usize, shape: &Shape, depth: usize) -> Option<Value> {
        let catalogue = self.catalogue;
        let can_hold = |item: &Shape| {
            depth < DEPTH
                && catalogue
                    .types(key, [item].into_iter())
                    .all(|ty| catalogue.depths.contains_key(ty))
        };
        let (item, count) = match shape {
            Shape::Leaf(leaf) => return self.leaf(&catalogue.offers[&key].takes[*leaf], depth),
            Shape::Lent(inner, _) => return self.value(key, inner, depth),
            Shape::Fixed(_) => return Some(Value::Parts(Vec::new())),
            Shape::Parts(parts, _) => {
                return parts
                    .iter()
                    .map(|it| self.value(key, it, depth))
                    .collect::<Option<_>>()
                    .map(Value::Parts);
            }
            Shape::Array(item, length) => (item, *length),
            Shape::List(item, _) => (item, if can_hold(item) { self.length } else { 0 }),
            Shape::Maybe(item) => (item, usize::from(can_hold(item) && self.rng.u8(..4) > 0)),
        };
        (0..count)
            .map(|_| self.value(key, item, depth))
            .collect::<Option<_>>()
            .map(Value::Items)
    }

    fn leaf(&mut self, ty: &str, depth: usize) -> Option<Value> {
        let catalogue = self.catalogue;
        if let Some(primitive) = PRIMITIVES.iter().find(|it| **it == ty) {
            return Some(Value::Number(1.0, primitive));
        }
        let fits = |key: &&usize| {
            let is_shorter = || {
                catalogue
                    .needs(**key)
                    .all(|it| catalogue.depths[it] < catalogue.depths[ty])
            };
            is_within(self.scope, &catalogue.drivers[**key].scope)
                && (depth < DEPTH || is_shorter())
        };
        let [makers, steps] = catalogue
            .makers
            .get(ty)?
            .each_ref()
            .map(|keys| keys.iter().filter(fits).copied().collect::<Vec<_>>());
        let first = makers
            .first()
            .filter(|key| catalogue.drivers[**key].place.is_some() && self.rng.bool());
        let maker = *first.or(self.rng.choice(&makers))?;
        let mut value = Value::Made(self.call(maker, depth + 1)?);
        if let Some(&step) = self
            .rng
            .choice(&steps)
            .filter(|_| depth == 0 && self.rng.u8(..3) > 0)
        {
            for _ in 0..self.length {
                let rest = catalogue.drivers[step].parameters[1..]
                    .iter()
                    .map(|(_, shape)| self.value(step, shape, depth + 1));
                let arguments = [Some(value)]
                    .into_iter()
                    .chain(rest)
                    .collect::<Option<_>>()?;
                value = Value::Made(Call {
                    key: step,
                    arguments,
                });
            }
        }
        Some(value)
    }
}
