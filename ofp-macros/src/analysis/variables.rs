//! Scopes, and which definition of a variable can reach a read.

use std::collections::HashMap;

use ofp_core::model::flow::{UNSEEN_CHANGE, Variable};
use syn::Ident;

/// What syntax shows about a variable's type.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Integer,
    Iterator,
    /// Neither a number nor a reference to one.
    Other,
    Unknown,
}

pub struct Binding {
    pub sort: Sort,
    /// Whether it, or what it refers to, can change.
    pub mutable: bool,
    /// Whether it may be a `&mut`, which a call that is given it can write through.
    pub is_lent: bool,
    /// Whether it may be a `&mut` that no type shows, since it came from something that can change.
    pub may_borrow: bool,
    /// Whether its one value has been logged, so that reads need not be.
    pub logged: bool,
    /// The site of the closure that it holds.
    pub closure: Option<u32>,
    declared: Moment,
    changes: Vec<Change>,
}

/// A stretch of code that may be skipped or repeated.
#[derive(Clone, Copy, PartialEq)]
pub enum Stretch {
    Conditional,
    /// The right side of `&&` or `||`, of which no trace says whether it ran.
    Lazy,
    Loop,
    Closure,
}

/// A point in the source: its rank in order of evaluation, and the stretch that it is in.
#[derive(Clone, Copy)]
pub struct Moment {
    clock: u32,
    stretch: usize,
}

/// What a statement does to a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    /// It certainly gives the whole variable a new value.
    Replaces,
    /// It assigns a part that syntax names.
    AssignsPart,
    /// It may change any of it, in a way that the trace does not show.
    Unseen,
    /// The same for what it refers to, if it is a `&mut`. If it is a number, that stays as it was.
    UnseenBehind,
}

/// How much of a variable a read takes, if it names no field.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// Its own value, with all of its fields.
    Whole,
    /// The same, or what it refers to if it is a reference.
    Behind,
    /// Nothing yet, since a field is picked from it next.
    Base,
}

struct Change {
    at: Moment,
    /// The field that changes, if only one does.
    field: Option<String>,
    effect: Effect,
}

pub struct Variables {
    pub flows: Vec<Variable>,
    pub bindings: Vec<Binding>,
    visible: Vec<(String, u32)>,
    /// Each stretch and its parent. The first is the whole body.
    stretches: Vec<(Stretch, usize)>,
    now: Moment,
    versions: HashMap<(u32, usize, Option<usize>), u32>,
}

impl Variables {
    pub fn new() -> Self {
        Self {
            flows: Vec::new(),
            bindings: Vec::new(),
            visible: Vec::new(),
            stretches: vec![(Stretch::Conditional, 0)],
            now: Moment {
                clock: 0,
                stretch: 0,
            },
            versions: HashMap::new(),
        }
    }

    pub fn declare(&mut self, name: &Ident, flow: Variable, mutable: bool) -> u32 {
        let (id, declared) = (self.flows.len() as u32, self.now());
        self.visible.push((name.to_string(), id));
        self.flows.push(flow);
        let (sort, changes) = (Sort::Unknown, Vec::new());
        self.bindings.push(Binding {
            sort,
            mutable,
            is_lent: false,
            may_borrow: false,
            logged: false,
            closure: None,
            declared,
            changes,
        });
        id
    }

    pub fn find(&self, name: &Ident) -> Option<u32> {
        let name = name.to_string();
        self.visible
            .iter()
            .rev()
            .find(|(known, _)| *known == name)
            .map(|(_, id)| *id)
    }

    /// Takes the variables from `first` on out of scope. Pass the result to [`Self::show`].
    pub fn hide(&mut self, first: usize) -> Vec<(String, u32)> {
        let kept = self
            .visible
            .partition_point(|(_, id)| (*id as usize) < first);
        self.visible.split_off(kept)
    }

    pub fn show(&mut self, hidden: Vec<(String, u32)>) {
        self.visible.extend(hidden);
    }

    pub fn get(&mut self, id: u32) -> &mut Binding {
        &mut self.bindings[id as usize]
    }

    /// Starts a scope. Pass the result to [`Self::close`].
    pub fn open(&mut self, stretch: Option<Stretch>) -> (usize, usize) {
        let outer = (self.visible.len(), self.now.stretch);
        if let Some(stretch) = stretch {
            self.stretches.push((stretch, self.now.stretch));
            self.now.stretch = self.stretches.len() - 1;
        }
        outer
    }

    pub fn close(&mut self, (visible, stretch): (usize, usize)) {
        self.visible.truncate(visible);
        self.now.stretch = stretch;
    }

    pub fn now(&mut self) -> Moment {
        self.now.clock += 1;
        self.now
    }

    pub fn change(&mut self, id: u32, field: Option<String>, effect: Effect) {
        let at = self.now();
        let is_lazy = |stretch: usize| self.stretches[stretch].0 == Stretch::Lazy;
        let effect = match effect {
            Effect::Replaces | Effect::AssignsPart if self.around(at.stretch).any(is_lazy) => {
                Effect::Unseen
            }
            other => other,
        };
        self.get(id).changes.push(Change { at, field, effect });
    }

    /// This stretch and those around it, innermost first.
    fn around(&self, stretch: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(stretch), |&inner| {
            (inner != 0).then(|| self.stretches[inner].1)
        })
    }

    fn contains(&self, stretch: usize, moment: Moment) -> bool {
        self.around(moment.stretch).any(|outer| outer == stretch)
    }

    /// The version of a read of a variable or one of its fields, once the whole body is known.
    pub fn version(&mut self, id: u32, field: Option<&str>, read: Moment, reading: Reading) -> u32 {
        let binding = &self.bindings[id as usize];
        let matters = |change: &&Change| {
            let overlaps = match (change.field.as_deref(), field) {
                (Some(changed), Some(read)) => changed == read,
                (Some(_), None) => reading != Reading::Base,
                (None, _) => true,
            };
            overlaps && (reading == Reading::Behind || change.effect != Effect::UnseenBehind)
        };
        let changes: Vec<&Change> = binding.changes.iter().filter(matters).collect();
        let earlier = changes
            .iter()
            .filter(|change| change.at.clock < read.clock)
            .count();
        let last = earlier.checked_sub(1).map(|index| changes[index]);
        let defined = last.map_or(binding.declared, |change| change.at);
        let repeated = self.around(read.stretch).find(|&stretch| {
            matches!(self.stretches[stretch].0, Stretch::Loop | Stretch::Closure)
                && !self.contains(stretch, defined)
                && changes
                    .iter()
                    .any(|change| self.contains(stretch, change.at))
        });
        let in_closure = |change: &&Change| {
            let is_later_closure = |stretch: usize| {
                self.stretches[stretch].0 == Stretch::Closure
                    && !self.contains(stretch, binding.declared)
                    && !self.contains(stretch, read)
            };
            change.at.clock < read.clock && self.around(change.at.stretch).any(is_later_closure)
        };
        let direct = last.is_none_or(|change| change.effect == Effect::Replaces)
            && self.contains(defined.stretch, read)
            && repeated.is_none()
            && !changes.iter().any(in_closure);
        if direct {
            return 0;
        }
        let next = self.versions.len() as u32 + 1;
        let is_unseen = changes[..earlier]
            .iter()
            .any(|change| matches!(change.effect, Effect::Unseen | Effect::UnseenBehind));
        let version = *self.versions.entry((id, earlier, repeated)).or_insert(next);
        version | if is_unseen { UNSEEN_CHANGE } else { 0 }
    }
}
